"""Where graded lines stand in what their author handed in."""

from bisect import bisect_right
from itertools import groupby

from msgspec.structs import replace

from harness._programs.places import authors_line, file_at
from harness._results import Code
from harness._sampling import Program

_MOST_SPANS = 6


def placed(code: Code, program: Program) -> Code:
    count = len(code.text.rstrip().split("\n"))
    numbers = list(code.numbers or range(code.line, code.line + count))
    # A copy that was made to be run has its file's path, and then what sets it apart.
    copied = (each for each in program.files if code.file.startswith(f"{each.path} "))
    file = file_at(program, code.file) or next(copied, None)
    if file is None:
        return replace(code, place=_spans("line", numbers))
    if not file.cells:
        numbers = [authors_line(file, number) for number in numbers]
        return replace(code, numbers=tuple(numbers), place=_spans("line", sorted(set(numbers))))
    cells = [max(bisect_right(file.cells, number), 1) for number in numbers]
    within = [n - file.cells[cell - 1] + 1 for n, cell in zip(numbers, cells, strict=True)]
    return replace(code, numbers=tuple(within), place=_spans("code cell", sorted(set(cells))))


def _spans(noun: str, numbers: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    spans = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    if len(spans) > _MOST_SPANS:
        spans = [*spans[:2], "…", *spans[-3:]]
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(spans)}"
