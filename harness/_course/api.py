"""`harness.grade`."""

import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from harness._course.options import options_from
from harness._course.output.folder import INDEX
from harness._course.output.last_run import remember
from harness._course.run import grade_class
from harness._results import RunResult

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]


class Grades:
    """What `harness.grade` found. `page` is the class page, or None if nothing was written."""

    def __init__(self, run: RunResult, page: Path | None) -> None:
        self._run = run
        self.page = page

    @cached_property
    def gradebook(self) -> "pd.DataFrame":
        """One row for each submission, as in gradebook.csv."""
        from harness._report.tables import gradebook

        return gradebook(self._run)

    @cached_property
    def checks(self) -> "pd.DataFrame":
        """One row for each check of each task of each submission, as in checks.csv."""
        from harness._report.tables import checks

        return checks(self._run)

    @cached_property
    def results(self) -> dict[str, Any]:
        """Everything, as in results.json."""
        return msgspec.json.decode(msgspec.json.encode(self._run))

    def __repr__(self) -> str:
        return repr(self.gradebook)

    def _repr_html_(self) -> str:
        return self.gradebook._repr_html_()


def grade(
    path: PathLike | Iterable[PathLike],
    *,
    assignment: PathLike | None = None,
    overrides: PathLike | None = None,
    tasks: str | Iterable[str] | None = None,
    only: str | Iterable[str] | None = None,
    out: PathLike | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    require_guards: bool = False,
) -> Grades:
    """Grade a folder, a zip or a file of homework, or several, as `harness grade` does.

    The options are those of the command, except that nothing is written unless `out` is given.
    Raises `HarnessError` for a wrong call; a wrong submission is a result, never an exception.
    """
    options = options_from(
        paths=path,
        assignment=assignment,
        overrides=overrides,
        tasks=tasks,
        only=only,
        out=out,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        require_guards=require_guards,
    )
    run = grade_class(options)
    remember(options)
    return Grades(run, options.out / INDEX if options.out else None)
