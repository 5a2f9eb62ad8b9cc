"""From a verdict to points."""

from collections.abc import Iterable

from harness._course.assignment.settings import Settings
from harness._results import TaskResult

SLIP_CREDIT = 0.5
NO_CREDIT = {"library_sampler", "forbidden_call", "wrong_method"}  # the method was the homework


def score(result: TaskResult, settings: Settings) -> None:
    """Fill in `max_score` and, unless the task was not graded, `score`."""
    task = settings.for_task(result.task)
    result.max_score = task.points
    if result.score is not None:
        result.score = tidy(task.points * _share(result, settings.credit | task.credit))


def _share(result: TaskResult, credit: dict[str, float]) -> float:
    if result.verdict == "pass":
        return 1.0
    if result.verdict == "fail" and result.slip:
        return credit.get(result.slip, 0.0 if result.slip in NO_CREDIT else SLIP_CREDIT)
    return credit.get(result.diagnosis[0].code, 0.0) if result.diagnosis else 0.0


def total(scores: Iterable[float | None]) -> float | None:
    """None while any part is not graded: a partial sum would be uploaded as a low mark."""
    parts = list(scores)
    return None if None in parts else tidy(sum(part or 0.0 for part in parts))


def tidy(points: float) -> float:
    """0.1 + 0.2 must be 0.3 in a gradebook."""
    return round(points, 6)
