"""Results as rows: in pandas tables, and in CSV files that a spreadsheet opens safely.

The files do without pandas, whose import would be a fifth of a student's wait.
"""

import csv
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from harness._report import words
from harness._results import RunResult

if TYPE_CHECKING:
    import pandas as pd

Row = tuple[str | float | None, ...]

_BEFORE_TASKS = ("id", "name", "platform_id", "score", "max_score")
_AFTER_TASKS = ("late", "late_penalty", "overridden", "comment")
_CHECK_COLUMNS = (
    *("id", "task", "verdict", "check", "status"),
    *("p_value", "where", "detail", "draws", "stages"),
)
_FORMULA_STARTS = ("=", "+", "-", "@")


def gradebook(run: RunResult) -> "pd.DataFrame":
    """One row a submission, and one column a task. What was not graded is NaN."""
    import pandas as pd

    columns = _gradebook_columns(run)
    numbers = [
        "score",
        "max_score",
        "late_penalty",
        *columns[len(_BEFORE_TASKS) : -len(_AFTER_TASKS)],
    ]
    table = pd.DataFrame(list(_gradebook_rows(run)), columns=columns)
    return table.astype(dict.fromkeys(numbers, float))


def checks(run: RunResult) -> "pd.DataFrame":
    """One row for each check of each task of each submission."""
    import pandas as pd

    return pd.DataFrame(list(_check_rows(run)), columns=_CHECK_COLUMNS).astype({"p_value": float})


def write_gradebook(run: RunResult, path: Path) -> None:
    _write(_gradebook_columns(run), _gradebook_rows(run), path)


def write_checks(run: RunResult, path: Path) -> None:
    _write(_CHECK_COLUMNS, _check_rows(run), path)


def task_names(run: RunResult) -> list[str]:
    """The run's tasks, then any that only results kept from an earlier run have."""
    graded = (task.task for submission in run.submissions for task in submission.tasks)
    return list(dict.fromkeys([*run.tasks, *graded]))


def _gradebook_columns(run: RunResult) -> list[str]:
    own = _BEFORE_TASKS + _AFTER_TASKS
    marks = [f"{task} (task)" if task in own else task for task in task_names(run)]
    return [*_BEFORE_TASKS, *marks, *_AFTER_TASKS]


def _gradebook_rows(run: RunResult) -> Iterator[Row]:
    tasks = task_names(run)
    for s in run.submissions:
        scores = {task.task: task.score for task in s.tasks}
        yield (
            *(s.id, s.name, s.platform_id, s.score, s.max_score),
            *map(scores.get, tasks),
            *(s.late, s.late_penalty, words.has_override(s), s.comment),
        )


def _check_rows(run: RunResult) -> Iterator[Row]:
    return (
        (s.id, t.task, t.verdict, c.name, c.status, c.p_value, c.where, c.detail, c.draws, c.stages)
        for s in run.submissions
        for t in s.tasks
        for c in t.checks
    )


def _write(columns: Sequence[str], rows: Iterable[Row], path: Path) -> None:
    # Without the byte order mark of "utf-8-sig", Excel garbles accents.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_as_text, columns))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: str | float | None) -> str | float | None:
    if isinstance(value, str):
        return _as_text(value)
    return f"{value:.10g}" if isinstance(value, float) else value


@lru_cache(maxsize=4096)
def _as_text(cell: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell as a formula."""
    text = words.printable(cell)
    return "'" + text if text.lstrip().startswith(_FORMULA_STARTS) else text
