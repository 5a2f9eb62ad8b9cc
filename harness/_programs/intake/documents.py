"""R Markdown, Quarto, Sweave and Markdown, cut into their pieces of code as knitr cuts them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from harness._programs.intake.chunk_options import chunk_options
from harness._programs.intake.reading import Line

_CHUNK = re.compile(r"([ \t>]*)(`{3,})[ \t]*\{([\w-]+)([ ,].*)?\}[ \t]*")
_FENCE = re.compile(r"[ \t>]*`{3,}[ \t]*")
_LISTING = re.compile(r"([ \t>]*)(`{3,}+|~{3,}+)[ \t{.]*+([\w-]*+)([^`]*)")
_SWEAVE = re.compile(r"[ \t]*<<(.*)>>=.*")
_SWEAVE_END = re.compile(r"[ \t]*@[ \t]*(?:%.*)?")
_INLINE = re.compile(r"(?<!`)`(?:r[ #]|\{r\} )([^`]+)`|\\Sexpr\{([^}]{1,500})\}")
_SETS_A_NAME = re.compile(r"<-|->|\bassign\(|(?:^|;)\s*[\w.]+\s*=(?!=)")


@dataclass(eq=False)
class Piece:
    kind: Literal["chunk", "listing", "inline"]  # a listing is only shown
    engine: str
    start: int  # the number of its first line of code
    lines: list[Line]
    options: dict[str, str] = field(default_factory=dict)

    @property
    def text(self) -> str:
        return "\n".join(code for _, code in self.lines)

    @property
    def has_code(self) -> bool:
        return any(code.strip() and not code.startswith("#|") for _, code in self.lines)


def front_matter(lines: Sequence[str]) -> Sequence[str]:
    rules = [i for i, line in enumerate(lines) if line.rstrip() in ("---", "...")]
    return lines[: rules[1]] if len(rules) > 1 and not "".join(lines[: rules[0]]).strip() else ()


def pieces(lines: Sequence[str]) -> Iterator[Piece]:
    """knitr finds its chunks first, and so runs one even in a comment or a longer listing."""
    prose = index = 0
    while index < len(lines):
        if opened := _CHUNK.fullmatch(lines[index]):
            margin, fence, engine, header = opened.groups("")
            end, after = _end_of_chunk(lines, index + 1, margin, fence)
        elif opened := _SWEAVE.fullmatch(lines[index]):
            margin, engine, header = "", "r", opened[1]
            end, after = _end_of_sweave(lines, index + 1)
        else:
            index += 1
            continue
        yield from _in_prose(lines, prose, index)
        body = _body(lines, index + 1, end, margin)
        options = chunk_options(header, [code for _, code in body])
        yield Piece("chunk", options.get("engine", engine).lower(), index + 2, body, options)
        prose = index = after
    yield from _in_prose(lines, prose, len(lines))


def _end_of_chunk(lines: Sequence[str], start: int, margin: str, fence: str) -> tuple[int, int]:
    """Where its code ends, and where the text goes on.

    A fence of another length or indent ends it only if its own does not come before the next chunk.
    """
    other = None
    for index in range(start, len(lines)):
        line = lines[index].rstrip()
        if line == margin + fence:
            return index, index + 1
        if (opened := _CHUNK.fullmatch(line)) and len(opened[2]) >= len(fence):
            return (index, index) if other is None else (other, other + 1)
        if other is None and _FENCE.fullmatch(line):
            other = index
    return (len(lines), len(lines)) if other is None else (other, other + 1)


def _end_of_sweave(lines: Sequence[str], start: int) -> tuple[int, int]:
    for index in range(start, len(lines)):
        if _SWEAVE_END.fullmatch(lines[index]):
            return index, index + 1
        if _SWEAVE.fullmatch(lines[index]):
            return index, index
    return len(lines), len(lines)


def _body(lines: Sequence[str], start: int, end: int, margin: str) -> list[Line]:
    return [
        (index + 1, "" if lines[index] == margin.rstrip() else lines[index].removeprefix(margin))
        for index in range(start, end)
    ]


def _in_prose(lines: Sequence[str], start: int, end: int) -> list[Piece]:
    found = [*_listings(lines, start, end), *_inline(lines, start, end)]
    return sorted(found, key=lambda piece: piece.start)


def _listings(lines: Sequence[str], index: int, end: int) -> Iterator[Piece]:
    while index < end:
        opened = _LISTING.fullmatch(lines[index])
        index += 1
        if opened:
            margin, fence, engine, _ = opened.groups()
            close = next((i for i in range(index, end) if _closes(lines[i], fence)), end)
            yield Piece("listing", engine.lower(), index + 1, _body(lines, index, close, margin))
            index = close + 1


def _closes(line: str, fence: str) -> bool:
    marks = line.strip(" \t>")
    return marks.startswith(fence) and not marks.strip(fence[0])


def _inline(lines: Sequence[str], start: int, end: int) -> Iterator[Piece]:
    """Only what sets a name: the rest is printed, and nothing depends on it."""
    text = "\n".join(lines[start:end])
    number, position = start + 1, 0
    for found in _INLINE.finditer(text):
        number += text.count("\n", position, found.start())
        position, code = found.start(), (found[1] or found[2]).strip()
        if _SETS_A_NAME.search(code):
            yield Piece("inline", "r", number, list(enumerate(code.split("\n"), number)))
