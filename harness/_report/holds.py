"""Answers that wait for the instructor, with their candidates side by side."""

import os
import shlex
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from harness._report import words
from harness._results import Candidate, RunResult, SubmissionResult, TaskResult

if TYPE_CHECKING:
    from rich.console import RenderableType

Hold = tuple[SubmissionResult, TaskResult]

USUAL_OUT = Path("reports")
_LINES_SHOWN = 24  # the last ones, where the draws are made


def held(run: RunResult) -> Iterator[Hold]:
    return ((each, task) for each in run.submissions for task in each.tasks if task.score is None)


def command(
    out: Path, student: SubmissionResult | None = None, task: TaskResult | None = None
) -> str:
    """All but the choice itself, which goes last."""
    parts = ["harness", "settle"]
    if out != USUAL_OUT:
        parts.append(f"--out={os.fsencode(out).decode(errors='replace')}")
    if student and task:
        parts += ["--"] * student.id.startswith("-") + [student.id, task.task]
    return subprocess.list2cmdline(parts) if os.name == "nt" else shlex.join(parts)


def reason(task: TaskResult) -> str:
    return next(iter([*task.attention, *words.explanation(task)]), "Not graded.")


def verdict(candidate: Candidate) -> str:
    result = candidate.result
    return ": ".join(filter(None, [words.mark(result), words.headline(result)]))


def side_by_side(student: SubmissionResult, task: TaskResult, settle: str = "") -> "RenderableType":
    from rich import box
    from rich.console import Group
    from rich.segment import Segment, Segments
    from rich.table import Table

    from harness._report.terminal import plain

    parts: list[RenderableType] = [plain(f"{student.id}, {task.task}", "bold"), plain(reason(task))]
    if task.candidates:
        table = Table(box=box.SQUARE, show_lines=True)
        for number, candidate in enumerate(task.candidates, 1):
            table.add_column(plain(f"{number}. {verdict(candidate)}"), overflow="fold")
        results = [candidate.result for candidate in task.candidates]
        table.add_row(*(plain(_numbered(result)) for result in results))
        table.add_row(*(plain(words.graded(result), "dim") for result in results))
        parts.append(table)
    if settle:
        choices = "|".join([*map(str, range(1, len(task.candidates) + 1)), "none", "points=N"])
        lines = f"To settle it, end this with one of {choices}:\n  {settle}\n"
        parts.append(Segments([Segment(words.printable(lines))]))  # never wrapped
    return Group(*parts, "")


def _numbered(result: TaskResult) -> str:
    lines = words.numbered(result.code) if result.code else []
    return "\n".join(f"{number:>3} {line.expandtabs(4)}" for number, line in lines[-_LINES_SHOWN:])
