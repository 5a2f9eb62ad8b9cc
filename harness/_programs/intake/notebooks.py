"""A Jupyter notebook, reduced to its code."""

import json
import re
from collections.abc import Iterator
from typing import Any

from harness._programs.intake.cells import CELL_MAGIC, run_cells
from harness._programs.intake.languages import guess_language
from harness._programs.intake.limits import Unreadable, check_code_size
from harness._programs.intake.reading import Reading
from harness._sampling import Language, SourceFile

_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"'
_KEY = re.compile(r'"cell_type"\s*:\s*"(\w+)"|"(?:source|input)"\s*:\s*(?=["\[])(\[?)')
# The next line of a cell, past any markers that a merge conflict left.
_NEXT_LINE = re.compile(rf"(?:[\s,]|(?:<{{7}}|={{7}}|>{{7}}).*\n)*({_STRING})")


def is_notebook(text: str) -> bool:
    return text.lstrip().startswith("{") and '"cell_type"' in text


def read_notebook(path: str, text: str) -> Reading:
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
    guessed = guess_language("\n".join(cell for cell in cells if not CELL_MAGIC.match(cell)))
    if guessed is None and kernel.startswith(("julia", "matlab", "octave")):
        raise Unreadable(f"is a notebook for {kernel}, not for Python or R")
    if guessed == "r" or (guessed is None and kernel in ("r", "ir")):
        return Reading([_joined(path, "r", cells)], attention, bool(attention))
    run = run_cells(path, cells)
    files = [_joined(path, "python", run.python)] + [_joined(path, "r", run.r)] * any(run.r)
    return Reading(files + run.written, attention, run.is_partial or bool(attention))


def _joined(path: str, language: Language, cells: list[str]) -> SourceFile:
    starts, line = [], 1
    for cell in cells:
        starts.append(line)
        line += cell.count("\n") + 1
    return SourceFile(path, language, "".join(f"{cell}\n" for cell in cells), tuple(starts))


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
