"""A Jupyter notebook, reduced to its code."""

import json
import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from harness._programs.intake.languages import guess_language
from harness._programs.intake.limits import Unreadable, check_code_size
from harness._programs.intake.magics import plain_python
from harness._sampling import Language, SourceFile

_CELL_MAGIC = re.compile(r"(?:[ \t]*(?:#.*)?\n)*[ \t]*%%(\w+)(.*)\n?")
_RUNS_ITS_BODY = frozenset({"time", "timeit", "capture", "prun", "python", "python3", "px"})
_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_KEY = re.compile(r'"cell_type"\s*:\s*"(\w+)"|"(?:source|input)"\s*:\s*(?=["\[])(\[?)')
# The next line of a cell, past any markers that a merge conflict left.
_NEXT_LINE = re.compile(rf"(?:[\s,]|(?:<{{7}}|={{7}}|>{{7}}).*\n)*({_STRING})")


def is_notebook(text: str) -> bool:
    return text.lstrip().startswith("{") and '"cell_type"' in text


def read_notebook(path: str, text: str) -> tuple[list[SourceFile], list[str]]:
    """Its code in each language and any modules that it writes, and what is amiss with it."""
    try:
        notebook = json.loads(text, strict=False)
        cells, kernel, attention = list(_code_cells(notebook)), _kernel(notebook), []
    except (ValueError, RecursionError):
        cells, kernel = list(_salvaged_cells(text)), ""
        if not cells:
            raise Unreadable("is a damaged notebook, and no code could be recovered") from None
        attention = [f"{path} is a damaged notebook; {len(cells)} code cell(s) were recovered."]
    check_code_size(sum(map(len, cells)))
    cells = [_tidy(cell) for cell in cells]
    # Metadata is often stale or missing, so the code has the first word.
    guessed = guess_language("\n".join(cell for cell in cells if not _CELL_MAGIC.match(cell)))
    if guessed is None and kernel.startswith(("julia", "matlab", "octave")):
        raise Unreadable(f"is a notebook for {kernel}, not for Python or R")
    if guessed == "r" or (guessed is None and kernel in ("r", "ir")):
        return [_joined(path, "r", cells)], attention
    return _python_files(path, cells), attention


def _tidy(cell: str) -> str:
    cell = cell.encode("utf-8", errors="replace").decode()  # JSON can spell half a character
    return cell.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n")


def _code_cells(notebook: Any) -> Iterator[str]:
    """Before format 4, cells lie in worksheets and their code is called `input`."""
    if isinstance(notebook, list):
        for part in notebook:
            yield from _code_cells(part)
    elif isinstance(notebook, dict):
        yield from _code_cells(notebook.get("cells") or notebook.get("worksheets"))
        source = notebook.get("source", notebook.get("input"))
        if notebook.get("cell_type", "code") == "code" and isinstance(source, str | list):
            yield source if isinstance(source, str) else _from_lines(source)


def _from_lines(source: list[Any]) -> str:
    lines = [line for line in source if isinstance(line, str)]
    # Format 2 leaves the line ends out.
    return ("" if any("\n" in line for line in lines) else "\n").join(lines)


def _kernel(notebook: Any) -> str:
    for section, key in (("kernelspec", "language"), ("language_info", "name")):
        try:
            return str(notebook["metadata"][section][key]).lower()
        except (KeyError, TypeError):
            continue
    return ""


def _salvaged_cells(text: str) -> Iterator[str]:
    """Pair each cell's type with its source, whichever comes first, in JSON that does not parse."""
    kind: str | None = None
    source: str | None = None
    for key in _KEY.finditer(text):
        if key[1]:
            kind = key[1]
        else:
            source = _from_lines(list(_strings(text, key.end(), several=bool(key[2]))))
        if kind is not None and source is not None:
            if kind == "code":
                yield source
            kind = source = None


def _strings(text: str, position: int, *, several: bool) -> Iterator[str]:
    while line := _NEXT_LINE.match(text, position):
        try:
            yield json.loads(line[1], strict=False)
        except ValueError:
            return
        if not several:
            return
        position = line.end()


def _python_files(path: str, cells: list[str]) -> list[SourceFile]:
    python, r = [], []
    written: dict[str, str] = {}
    for cell in cells:
        magic = _CELL_MAGIC.match(cell)
        if magic is None or magic[1] in _RUNS_ITS_BODY:
            python.append(plain_python(cell))
            r.append("")
            continue
        body = cell[magic.end() :]
        python.append("\n".join(f"# {line}" for line in cell.split("\n")))
        r.append("\n" * magic[0].count("\n") + body if magic[1] == "R" else "")
        module = re.search(r"\b(\w+\.py)\b", magic[2])
        if magic[1] in ("writefile", "file") and module:
            name = str(PurePosixPath(path).with_name(module[1]))
            earlier = written.get(name, "") if {"-a", "--append"} & {*magic[2].split()} else ""
            written[name] = f"{earlier}{body}\n"
    files = [_joined(path, "python", python)]
    if any(r):
        files.append(_joined(path, "r", r))
    return files + [SourceFile(name, "python", text) for name, text in written.items()]


def _joined(path: str, language: Language, cells: list[str]) -> SourceFile:
    starts, line = [], 1
    for cell in cells:
        starts.append(line)
        line += cell.count("\n") + 1
    return SourceFile(path, language, "".join(f"{cell}\n" for cell in cells), tuple(starts))
