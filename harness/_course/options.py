"""What a run was asked to do, from the command line or from Python."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import Any

from harness._course.assignment.settings import MAX_INTEGER
from harness._errors import HarnessError


@dataclass(frozen=True, kw_only=True)
class Options:
    paths: tuple[Path, ...]
    assignment: Path | None = None
    overrides: Path | None = None
    tasks: tuple[str, ...] | None = None
    only: tuple[str, ...] | None = None
    out: Path | None = None  # None: write nothing, and keep no cache
    seed: int | None = None
    jobs: int | None = None
    scheduler: str | None = None
    require_guards: bool = False


def options_from(*, paths: Any, tasks: Any, only: Any, **given: Any) -> Options:
    """Check what a user gave. None stands for an option's default."""
    several = isinstance(paths, Iterable) and not isinstance(paths, str | bytes)
    checked: dict[str, Any] = {
        "paths": tuple(_path("path", each) for each in (paths if several else [paths]))
    }
    if not checked["paths"]:
        raise HarnessError("there is nothing to grade: name a folder, a zip or a file")
    if tasks is not None:
        names = tasks.replace(",", " ").split() if isinstance(tasks, str) else tasks
        checked["tasks"] = _names("tasks", names)
    if only is not None:
        checked["only"] = _names("only", [only] if isinstance(only, str) else only)
    for name in "assignment", "overrides", "out":
        if given[name] is not None:
            checked[name] = _path(name, given[name])
    for name, least in ("seed", 0), ("jobs", 1):
        if given[name] is not None:
            checked[name] = _integer(name, given[name], least)
    return Options(**given | checked)


def _path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or value == "":
        raise HarnessError(f"{name}: expected a path, not {value!r}")
    return Path(os.path.expanduser(value))


def _names(name: str, values: object) -> tuple[str, ...]:
    names = tuple(values) if isinstance(values, Iterable) else ()
    if not names or not all(isinstance(each, str) for each in names):
        raise HarnessError(f"{name}: expected one name or more, not {values!r}")
    return names


def _integer(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise HarnessError(f"{name}: expected a whole number, {least} or more, not {value!r}")
    if int(value) > MAX_INTEGER:
        raise HarnessError(f"{name}: {value} is too large; the limit is 2**63 - 1")
    return int(value)
