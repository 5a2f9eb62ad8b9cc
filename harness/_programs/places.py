"""From a line of a file's code to the place that its author sees, and back."""

from bisect import bisect_right

from harness._sampling import Program, SourceFile


def file_at(program: Program, path: str) -> SourceFile | None:
    """A worker names the path, so it may be none of the program's."""
    return next((file for file in program.files if file.path == path), None)


def place(file: SourceFile, line: int) -> str:
    """As "cell 4, line 2" in a notebook, where only code cells are counted, or as "line 37"."""
    if cell := bisect_right(file.cells, line):
        return f"cell {cell}, line {line - file.cells[cell - 1] + 1}"
    return f"line {authors_line(file, line)}"


def authors_line(file: SourceFile, line: int) -> int:
    """The line of the script or document itself. It differs only near code that was spliced in."""
    return file.origins[line - 1] if 0 < line <= len(file.origins) else line


def lines_at(file: SourceFile, authors: int) -> list[int]:
    """The lines of `file.text` that stand for one line of the script or document."""
    if not file.origins:
        return [authors]
    return [line for line, origin in enumerate(file.origins, 1) if origin == authors]


def lines_of_part(file: SourceFile, number: int) -> range:
    """The lines of `file.text` in a notebook's code cell or a document's chunk, counted from 1."""
    ends = [*file.cells[1:], file.text.count("\n") + 1]
    cells = zip(file.cells, ends, strict=False)
    parts = [range(*cell) for cell in cells] or [range(a, b + 1) for a, b in file.chunks]
    return parts[number - 1] if 0 < number <= len(parts) else range(0)
