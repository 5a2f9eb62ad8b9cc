"""Where graded lines stand in what their author handed in."""

from itertools import groupby

from msgspec.structs import replace

from harness._results import Code
from harness._sampling import Program

_MOST_SPANS = 6


def placed(code: Code, program: Program) -> Code:
    count = len(code.text.rstrip().split("\n"))
    numbers = list(code.numbers or range(code.line, code.line + count))
    return replace(code, place=_spans("line", numbers))


def _spans(noun: str, numbers: list[int]) -> str:
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    spans = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    if len(spans) > _MOST_SPANS:
        spans = [*spans[:2], "…", *spans[-3:]]
    return f"{noun}{'s' * (len(numbers) > 1)} {', '.join(spans)}"
