"""What a student typed into a platform's text box, which arrives as a web page."""

from html.parser import HTMLParser

_ENDS_A_LINE = frozenset({"p", "div", "pre", "li", "tr"})
_NOT_THE_STUDENTS = frozenset({"title", "style", "script", "h1"})


def entry_text(page: str) -> str:
    parser = _Text()
    parser.feed(page)
    parser.close()
    # Editors keep an indent by writing it in no-break spaces.
    return "".join(parser.pieces).replace("\xa0", " ").strip("\n") + "\n"


class _Text(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self._skipping = self._verbatim = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._skipping |= tag in _NOT_THE_STUDENTS
        self._verbatim |= tag == "pre"
        if tag == "br":
            self.pieces.append("\n")
        elif tag in _ENDS_A_LINE:
            self._end_line()

    def handle_endtag(self, tag: str) -> None:
        self._skipping &= tag not in _NOT_THE_STUDENTS
        self._verbatim &= tag != "pre"
        if tag in _ENDS_A_LINE:
            self._end_line()

    def handle_data(self, data: str) -> None:
        is_layout = not self._verbatim and "\n" in data and not data.strip(" \t\n")
        if not (self._skipping or is_layout):
            self.pieces.append(data)

    def _end_line(self) -> None:
        if self.pieces and not self.pieces[-1].endswith("\n"):
            self.pieces.append("\n")
