"""From a task's parameter values to cases with targets."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from harness._errors import HarnessError
from harness._evidence.seen import Case
from harness._judging.kinds import kind_of
from harness._sampling import Formula
from harness._targets.adapt import as_target
from harness._targets.target import Target
from harness._tasks.model import TaskSpec


class Values:
    """Parameter values as a key, so that a class shares each target and its tables."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self.values = values
        self._text = repr({name: np.asarray(value).tolist() for name, value in values.items()})

    def __hash__(self) -> int:
        return hash(self._text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Values) and self._text == other._text


def label(parameters: Mapping[str, Any]) -> str:
    shown = [
        f"{name} = {_shown(value)}"
        for index, (name, value) in enumerate(parameters.items())
        if index == 0 or not isinstance(value, Formula)
    ]
    return ", ".join(shown)


def _shown(value: Any) -> str:
    if isinstance(value, Formula):
        return value.label
    if isinstance(value, list | tuple | np.ndarray):
        return f"[{', '.join(map(_shown, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


@lru_cache(maxsize=256)
def _case(
    make: Callable[..., Any],
    acceptance: Callable[..., float] | None,
    proposal: Callable[..., Any] | None,
    given: Values,
    hidden: bool,
) -> Case:
    def remake(**parameters: Any) -> Target:
        return as_target(make(**parameters), tabulate=False)

    values = given.values
    target = as_target(make(**values))
    rate = None if acceptance is None else float(acceptance(**values))
    if rate is not None and not 0 < rate <= 1 + 1e-9:
        raise ValueError(f"the acceptance rate must be above 0 and at most 1, not {rate:g}")
    return Case(
        target=target,
        label=label(values),
        parameters=values,
        remake=remake,
        hidden=hidden,
        acceptance=rate,
        proposal=proposal(**values) if proposal else None,
    )


def case_of(task: TaskSpec, parameters: Mapping[str, Any], hidden: bool) -> Case:
    """For a task whose `target` gives a law."""
    return _case(task.target, task.acceptance, task.proposal, Values(parameters), hidden)


def cases_of(task: TaskSpec) -> list[Case]:
    """The task's cases, the visible ones first."""
    return kind_of(task).cases()


def validate(task: TaskSpec) -> None:
    """Raise HarnessError if a case has no target that can be evaluated."""
    for values in [*task.cases, *task.hidden_cases]:
        try:
            for view in kind_of(task).case(values, False).target.views:
                _ = view.law.table
        except Exception as error:  # an instructor's own target may raise anything
            cause = str(error) if isinstance(error, ValueError) else f"{error!r}"
            where = f" with {label(values)}" if values else ""
            raise HarnessError(f"{task.name}{where}: {cause}") from error
