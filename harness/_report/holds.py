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
_NARROWEST = 34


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
    return ": ".join(filter(None, [f"Would get {words.mark(result)}", words.headline(result)]))


def side_by_side(student: SubmissionResult, task: TaskResult, settle: str = "") -> "RenderableType":
    """As many candidates to a row as fit without their code being wrapped."""
    from rich.columns import Columns
    from rich.console import Group
    from rich.segment import Segment, Segments

    from harness._report.terminal import plain

    parts: list[RenderableType] = [plain(f"{student.id}, {task.task}", "bold"), plain(reason(task))]
    if task.candidates:
        parts.append(Columns(_panel(task, *each) for each in enumerate(task.candidates, 1)))
    if settle:
        choices = "|".join([*map(str, range(1, len(task.candidates) + 1)), "none", "points=N"])
        lines = f"To settle it, end this with one of {choices}:\n  {settle}\n"
        parts.append(Segments([Segment(words.printable(lines))]))  # never wrapped
    return Group(*parts, "")


def _panel(task: TaskResult, number: int, candidate: Candidate) -> "RenderableType":
    from rich import box
    from rich.console import Group
    from rich.panel import Panel

    from harness._report.terminal import plain

    result = candidate.result
    shown = words.numbered(result.code)[-_LINES_SHOWN:] if result.code else []
    lines = [f"{at:>3} {line.expandtabs(4)}" for at, line in shown]
    parts = [plain(f"{number}. {verdict(candidate)}", "bold")]
    if candidate.remark not in ("", reason(task)):
        parts.append(plain(candidate.remark))
    parts += [plain("\n".join(["", *lines, ""])), plain(words.graded(result), "dim")]
    width = max([_NARROWEST, *map(len, lines)]) + 4  # with the frame
    return Panel(Group(*parts), box=box.SQUARE, width=width)
