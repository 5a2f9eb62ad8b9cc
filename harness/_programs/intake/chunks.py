"""R Markdown, Quarto, Sweave and Markdown, reduced to their code with each line in its place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from harness._programs.intake.languages import functions_defined, guess_language
from harness._programs.intake.magics import plain_python
from harness._sampling import Language, SourceFile

_FENCE = re.compile(r"([ \t>]*)(`{3,}|~{3,})[ \t]*(\{?)[ \t.]*([\w-]*)(.*)")
_SWEAVE = re.compile(r"[ \t]*<<(.*)>>=.*")
_NOT_RUN = re.compile(r"\beval\s*=\s*F(?:ALSE)?\b|^[ \t]*#\|\s*eval\s*:\s*(?i:false|no)\b", re.M)
_ENGINES: dict[str, Language] = {"r": "r", "webr-r": "r", "python": "python", "py": "python"}


@dataclass
class _Chunk:
    engine: str
    header: str
    live: bool  # a chunk to be run, as opposed to a listing
    start: int  # the index of its first line of code
    margin: str = ""
    fence: str = "@"
    lines: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    @property
    def language(self) -> Language | None:
        return _ENGINES.get(self.engine) if self.engine else guess_language(self.text)

    @property
    def runs(self) -> bool:
        return self.live and not _NOT_RUN.search(f"{self.header}\n{self.text}")


def read_chunks(path: str, text: str) -> list[SourceFile]:
    """One file for each language that the document has code in."""
    lines = text.split("\n")
    chunks = list(_chunks(lines))
    files = []
    for language in dict.fromkeys(_ENGINES.values()):
        code = [""] * len(lines)
        for chunk in _that_count([c for c in chunks if c.language == language], language):
            body = plain_python(chunk.text) if language == "python" else chunk.text
            code[chunk.start : chunk.start + len(chunk.lines)] = body.split("\n")
        if any(code):
            files.append(SourceFile(path, language, "\n".join(code).rstrip("\n") + "\n"))
    return files


def _that_count(chunks: list[_Chunk], language: Language) -> list[_Chunk]:
    """A chunk that is not run counts only for a function that no running chunk defines.

    Students switch off a slow answer, but also keep a failed attempt for the record.
    """
    chunks = [chunk for chunk in chunks if chunk.lines]
    running = [chunk for chunk in chunks if chunk.runs]
    if not running:
        return chunks
    defined = functions_defined("\n".join(chunk.text for chunk in running), language)
    return [c for c in chunks if c.runs or functions_defined(c.text, language) - defined]


def _chunks(lines: list[str]) -> Iterator[_Chunk]:
    chunk: _Chunk | None = None
    for index, line in enumerate(lines):
        opened = _opening(line, index + 1)
        if chunk is None:
            chunk = opened
        elif _closes(line, chunk):
            yield chunk
            chunk = None
        elif opened and opened.live and opened.fence == chunk.fence:  # a forgotten closing fence
            yield chunk
            chunk = opened
        else:
            chunk.lines.append(line.removeprefix(chunk.margin))
    if chunk is not None:
        yield chunk


def _opening(line: str, start: int) -> _Chunk | None:
    if (fence := _FENCE.match(line)) and "`" not in fence[5]:
        margin, marks, brace, engine, header = fence.groups()
        return _Chunk(engine.lower(), header, bool(brace), start, margin, marks)
    if sweave := _SWEAVE.fullmatch(line):
        return _Chunk("r", sweave[1], True, start)
    return None


def _closes(line: str, chunk: _Chunk) -> bool:
    marks = line.strip(" \t>")
    return marks.startswith(chunk.fence) and not marks.strip(chunk.fence[0])
