"""What Gradescope's run_autograder runs: one submission in, its results.json out.

Standard output is shown to the instructor only.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

from harness._course.assignment.loading import load_assignment
from harness._course.export.files import replacing
from harness._course.inputs import Inputs
from harness._course.marks.overrides import Overrides
from harness._course.options import Options
from harness._course.run import grade_class
from harness._programs.intake.read import read_submission
from harness._programs.sandbox.guards import workers_are_not_root
from harness._report import terminal, words
from harness._results import SubmissionResult, TaskResult

_HELD = (
    "This task awaits a manual mark. Gradescope needs a number, so it shows 0 for now, which is "
    "not your mark. Please tell your instructor if it stays so."
)


def main(root: Path) -> None:
    started = time.monotonic()
    folder, assignment = root / "submission", load_assignment(root / "source" / "assignment")
    # The folder's name is the id for everyone, so the same file always meets the same seeds.
    submission = read_submission(folder)
    private = [folder, root / "results", root / "source" / "assignment"]
    inputs = Inputs(assignment, Overrides(), None, [submission], private, [])
    run = grade_class(Options(paths=(folder,), jobs=1), inputs)
    [result] = run.submissions
    with replacing(root / "results" / "results.json") as file:
        file.write(json.dumps(gradescope_results(result, time.monotonic() - started)).encode())
    if held := _held(result):
        print(words.printable(f"AWAITS YOUR MARK, and counts as 0 until then: {', '.join(held)}."))
    terminal.show(terminal.run_notes(run))
    if not workers_are_not_root():
        print("Submitted code could not be given a user of its own, and ran as the grader's.")
    for remark in result.attention:
        print(words.printable(remark))
    for task in result.tasks:
        for remark in filter(None, [*task.attention, task.for_instructor]):
            print(words.printable(f"{task.task}: {remark}"))


def gradescope_results(result: SubmissionResult, seconds: float) -> dict[str, Any]:
    lines = [f"{words.standing(result.tasks)}.", *result.attention]
    if held := _held(result):
        lines.insert(
            0, f"This score is not final. Your instructor has yet to mark: {', '.join(held)}."
        )
    return {
        "score": sum(task.score or 0.0 for task in result.tasks),
        "execution_time": round(seconds),
        "output": words.printable("\n".join(lines)),
        "output_format": "text",
        "stdout_visibility": "hidden",
        "extra_data": {"held": held},
        "tests": [_test(number, task) for number, task in enumerate(result.tasks, 1)],
    }


def _held(result: SubmissionResult) -> list[str]:
    return [task.task for task in result.tasks if task.score is None]


def _test(number: int, task: TaskResult) -> dict[str, Any]:
    """Without the command that repeats it, which holds the seed."""
    parts = [*words.explanation(task), task.traceback, *task.notes]
    if task.called_as:
        parts.append(f"Called as {task.called_as}")
    is_held = task.score is None
    return {
        "name": task.task + " (awaiting a manual mark)" * is_held,
        "number": str(number),
        "score": task.score or 0.0,
        "max_score": task.max_score,
        "status": "passed" if task.passed else "failed",
        "output": words.printable("\n\n".join(filter(None, [_HELD * is_held, *parts]))),
        "output_format": "text",
        "tags": ["held"] * is_held,
        "visibility": "visible",
    }


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
