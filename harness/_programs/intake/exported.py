"""A script that was saved from a notebook, with the code that the saving hid put back."""

import ast
import re
from collections.abc import Iterator

from harness._programs.intake.cells import run_cells
from harness._programs.intake.reading import Assembly, Line, Reading
from harness._sampling import Language, SourceFile

# nbconvert turns each magic into a call, and Colab comments it out, with its whole cell.
_CALL = re.compile(
    r"((?:[\w., \t]+=)?[ \t]*)get_ipython\(\)\.(run_cell_magic|run_line_magic|magic)(\(.*\));?"
)
_COLAB = "# Commented out IPython magic"
_COMMENTED = re.compile(r"^([ \t]*)# (?=%(?:time|pylab|run)\b)")
_BARE = re.compile(r"^[ \t]*%(?:time|pylab|run)\b", re.M)


def read_script(path: str, text: str) -> Reading:
    if not ("get_ipython()." in text or _COLAB in text or _BARE.search(text)):
        return Reading([SourceFile(path, "python", text)])
    cells = [cell for cell in _cells(text.split("\n"), _COLAB in text) if cell]
    run = run_cells(path, ["\n".join(code for _, code in cell) for cell in cells])
    files = [_assembled(path, "python", cells, run.python)]
    files += [_assembled(path, "r", cells, run.r)] if any(run.r) else []
    return Reading(files + run.written, is_partial=run.is_partial)


def _assembled(
    path: str, language: Language, cells: list[list[Line]], texts: list[str]
) -> SourceFile:
    assembly = Assembly()
    for cell, text in zip(cells, texts, strict=True):
        numbers = (number for number, _ in cell)
        assembly.add(cell[0][0], zip(numbers, text.split("\n"), strict=False))
    return assembly.file(path, language)


def _cells(lines: list[str], is_colabs: bool) -> Iterator[list[Line]]:
    """Each cell that has a magic, and each stretch between them."""
    cell: list[Line] = []
    is_commented = False
    for number, line in enumerate(lines, 1):
        starts = line.startswith("# %%") and number > 1 and lines[number - 2].startswith(_COLAB)
        if starts or (is_commented and not line.startswith("#")):
            yield cell
            cell, is_commented = [], starts
        if is_commented:
            cell.append((number, line[2:]))
        elif (magic := _as_magic(line)).startswith("%%"):
            yield cell
            yield [(number, code) for code in magic.rstrip("\n").split("\n")]
            cell = []
        else:
            cell.append((number, _COMMENTED.sub(r"\1", magic) if is_colabs else magic))
    yield cell


def _as_magic(line: str) -> str:
    if not (call := _CALL.fullmatch(line.rstrip())):
        return line
    before, method, literal = call.groups()
    try:
        given = ast.literal_eval(literal)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return line
    match method, given:
        case "run_cell_magic", (str(name), str(arguments), str(body)) if not before:
            magic = f"%%{name} {arguments}\n{body}"
        case "run_line_magic", (str(name), str(arguments)) if "\n" not in arguments:
            magic = f"{before}%{name} {arguments}"
        case "magic", str(whole) if "\n" not in whole:
            magic = f"{before}%{whole.lstrip('%')}"
        case _:
            return line
    return re.sub(r"\r\n?", "\n", magic.encode(errors="replace").decode())
