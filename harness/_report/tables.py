"""Results as pandas tables, and those as CSV files that a spreadsheet opens safely."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from harness._report import words
from harness._results import RunResult, SubmissionResult

_BEFORE_TASKS = ("id", "name", "platform_id", "score", "max_score")
_AFTER_TASKS = ("late", "late_penalty", "overridden", "comment")
_CHECK_COLUMNS = (
    *("id", "task", "verdict", "check", "status"),
    *("p_value", "where", "detail", "draws", "stages"),
)
_FORMULA_STARTS = ("=", "+", "-", "@")
_BATCH = 100  # submissions whose checks are in one table at a time, which bounds memory


def gradebook(run: RunResult) -> pd.DataFrame:
    """One row a submission, and one column a task. What was not graded is NaN."""
    tasks = task_names(run)
    marks = [f"{task} (task)" if task in _BEFORE_TASKS + _AFTER_TASKS else task for task in tasks]
    rows = []
    for s in run.submissions:
        scores = {task.task: task.score for task in s.tasks}
        rows.append(
            (s.id, s.name, s.platform_id, s.score, s.max_score)
            + tuple(scores.get(task) for task in tasks)
            + (s.late, s.late_penalty, words.has_override(s), s.comment)
        )
    table = pd.DataFrame(rows, columns=[*_BEFORE_TASKS, *marks, *_AFTER_TASKS])
    return table.astype(dict.fromkeys(["score", "max_score", "late_penalty", *marks], float))


def checks(run: RunResult) -> pd.DataFrame:
    """One row for each check of each task of each submission."""
    return _checks(run.submissions)


def write_gradebook(run: RunResult, path: Path) -> None:
    _write([gradebook(run)], path)


def write_checks(run: RunResult, path: Path) -> None:
    starts = range(0, max(len(run.submissions), 1), _BATCH)
    _write((_checks(run.submissions[start : start + _BATCH]) for start in starts), path)


def task_names(run: RunResult) -> list[str]:
    """The run's tasks, then any that only results kept from an earlier run have."""
    graded = (task.task for submission in run.submissions for task in submission.tasks)
    return list(dict.fromkeys([*run.tasks, *graded]))


def _checks(submissions: Sequence[SubmissionResult]) -> pd.DataFrame:
    rows = [
        (s.id, t.task, t.verdict, c.name, c.status, c.p_value, c.where, c.detail, c.draws, c.stages)
        for s in submissions
        for t in s.tasks
        for c in t.checks
    ]
    return pd.DataFrame(rows, columns=_CHECK_COLUMNS).astype({"p_value": float})


def _write(parts: Iterable[pd.DataFrame], path: Path) -> None:
    # Without the byte order mark of "utf-8-sig", Excel garbles accents.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        for index, table in enumerate(parts):
            for column in table.select_dtypes(exclude=["number", "bool"]):
                table[column] = table[column].map({t: _as_text(t) for t in table[column].unique()})
            table.rename(columns=_as_text).to_csv(
                file, index=False, header=index == 0, float_format="%.10g", lineterminator="\r\n"
            )


def _as_text(cell: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell as a formula."""
    text = words.printable(cell)
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
