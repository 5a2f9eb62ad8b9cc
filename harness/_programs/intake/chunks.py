"""A document, reduced to the code that knitting it would run."""

import json
import re
from collections.abc import Iterator

from harness._programs.intake.chunk_options import Switch, labels_in, parameters
from harness._programs.intake.documents import Piece, front_matter, pieces
from harness._programs.intake.languages import (
    could_be_another_answer,
    guess_language,
    standby_that_counts,
)
from harness._programs.intake.limits import check_code_size
from harness._programs.intake.magics import plain_python
from harness._programs.intake.reading import Assembly, Line, Reading
from harness._sampling import Language

_ENGINES: dict[str, Language] = {"r": "r", "webr-r": "r", "python": "python", "py": "python"}
_OTHER_LANGUAGES = frozenset({"julia", "rcpp", "c", "cc", "cpp", "cpp11", "octave", "stan", "sas"})
_REFERENCE = re.compile(r"([ \t]*)<<(.+)>>[ \t]*")
_DEEPEST_REFERENCE = 20
_COST_OF_A_REFERENCE = 200  # in characters


def read_chunks(path: str, text: str) -> Reading:
    """One file for each language that the document has code in."""
    lines = text.split("\n")
    document = _Document(lines)
    reading = Reading([], is_partial=any(p.engine in _OTHER_LANGUAGES for p in document.pieces))
    for language in dict.fromkeys(_ENGINES.values()):
        own = [piece for piece in document.pieces if _language(piece) == language]
        running = [piece for piece in own if piece in document.running]
        in_use = document.running | document.quoted
        standby = [piece for piece in own if piece not in in_use]
        counts = standby_that_counts(
            [piece.text for piece in standby], "\n".join(p.text for p in running), language
        )
        kept = {*running, *(piece for piece, ok in zip(standby, counts, strict=True) if ok)}
        assembly, spans = Assembly(), []
        for piece in document.pieces:
            code = _code(document, piece) if piece in kept else []
            span = assembly.add(piece.start, code)
            spans += [span] * (piece.kind == "chunk")
        file = assembly.file(path, language, spans)
        if file.text.strip():
            reading.files.append(file)
        left_out = [piece.text for piece in standby if piece not in kept]
        reading.is_partial |= could_be_another_answer(left_out, file.text, language)
    return reading


def _language(piece: Piece) -> Language | None:
    return _ENGINES.get(piece.engine) if piece.engine else guess_language(piece.text)


def _code(document: "_Document", piece: Piece) -> list[Line]:
    lines = list(document.expanded(piece))
    if _language(piece) == "r" or not lines:
        return lines
    python = plain_python("\n".join(code for _, code in lines)).split("\n")
    return [(number, code) for (number, _), code in zip(lines, python, strict=True)]


class _Document:
    def __init__(self, lines: list[str]) -> None:
        head = front_matter(lines)
        self.pieces = list(pieces(lines))
        if given := ", ".join(f"`{name}` = {value}" for name, value in parameters(head).items()):
            self.pieces.insert(0, Piece("inline", "r", 1, [(1, f"params <- list({given})")]))
        self._labelled = {p.options.get("label"): p for p in self.pieces if p.has_code}
        self._quoted_characters = 0
        self.running: set[Piece] = set()
        self.quoted: set[Piece] = set()  # their code runs as part of another chunk
        switch = Switch(head)
        for piece in self.pieces:
            if piece.kind == "inline" or (piece.kind == "chunk" and switch.is_on(piece.options)):
                self.running.add(piece)
                switch.follow("\n".join(code for _, code in self.expanded(piece)))

    def expanded(self, piece: Piece, within: tuple[Piece, ...] = ()) -> Iterator[Line]:
        """With the code of the chunks that it refers to."""
        within = (*within, piece)
        options = piece.options
        if options.get("file", "").lower().endswith(".r"):
            yield piece.start - 1, f"source({json.dumps(options['file'], ensure_ascii=False)})"
        elif not piece.has_code:
            for label in labels_in(options.get("ref.label") or options.get("label", "")):
                yield from self._quote(label, "", within)
        else:
            for number, code in piece.lines:
                if reference := _REFERENCE.fullmatch(code):
                    yield from self._quote(reference[2], reference[1], within)
                else:
                    yield number, code

    def _quote(self, label: str, indent: str, within: tuple[Piece, ...]) -> Iterator[Line]:
        piece = self._labelled.get(label)
        if piece and piece not in within and len(within) < _DEEPEST_REFERENCE:
            self.quoted.add(piece)
            self._quoted_characters += len(piece.text) + _COST_OF_A_REFERENCE
            check_code_size(self._quoted_characters)  # references within references multiply
            yield from ((number, indent + code) for number, code in self.expanded(piece, within))
