"""Telling a run that broke down from one in which the homework was at fault."""

import re
from collections import Counter
from collections.abc import Iterable

from harness._results import SubmissionResult

_HEADLINE = "NOTHING WAS GRADED, through a fault of this machine or of the grader."
# How the sandbox and the marker begin such a reason.
_OUR_FAULT = re.compile(r"This was not graded, because |This task was not graded, through a fault")


def breakdown_note(submissions: Iterable[SubmissionResult]) -> list[str]:
    """A note with the commonest cause, if some code had to be run and none could be."""
    causes: Counter[str] = Counter()
    for task in (task for submission in submissions for task in submission.tasks):
        score = task.computed_score if task.overridden else task.score
        if score is not None and task.verdict != "missing":
            return []
        if score is None and task.diagnosis and _OUR_FAULT.match(task.diagnosis[0].message):
            error = task.for_instructor.splitlines()[-1:]
            causes[" ".join([task.diagnosis[0].message, *error])] += 1
    return [f"{_HEADLINE} {cause}" for cause, _ in causes.most_common(1)]


def is_breakdown_note(note: str) -> bool:
    return note.startswith(_HEADLINE)
