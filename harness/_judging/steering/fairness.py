"""Which library draws are fair. One rule holds: a draw is unfair when it does the task's job."""

from collections.abc import Iterable, Sequence

import numpy as np

from harness._evidence.seen import Case
from harness._tasks.catalogue import CATALOGUE
from harness._tasks.model import TaskSpec

_INDEX = "integers"  # a fair coin or an even pick, however it is drawn
# Whoever may draw a law from a library may also build it, as an earlier task had them do.
_BUILT_FROM = {
    "normal": ("exponential",),
    "gamma": ("exponential", "normal"),
    "chisquare": ("exponential", "normal"),
}
# The laws that an earlier answer may draw on another's behalf, and the tasks whose job they are.
_JOBS = {"exponential": ("exponential",), "normal": ("normal", "box_muller")}


def fair_kinds(listed: Iterable[str], task: TaskSpec | None, cases: Sequence[Case]) -> set[str]:
    implied = {part for kind in listed for part in _BUILT_FROM.get(kind, ())}
    if not (cases and all(map(_is_an_even_pick, cases))) or {"choice", "binomial"} & {*listed}:
        implied.add(_INDEX)
    if (
        task
        and task.required_method == "rejection"
        and not any(c.target.law.discrete for c in cases)
    ):
        implied.add("binomial")  # a coin that decides on a proposal
    return {*listed} | (implied - {*(task.forbid if task else ())})


def own_interval(task: TaskSpec | None, case: Case) -> tuple[float, float] | None:
    """Uniforms on any interval are fair, unless the task is to make them from those on (0, 1)."""
    if task is None or task.target is not CATALOGUE["uniform"].target or task.any_draw_is_fair:
        return None
    interval = float(case.parameters["low"]), float(case.parameters["high"])
    return None if interval == (0, 1) else interval


def _is_an_even_pick(case: Case) -> bool:
    law = case.target.law
    if case.target.columns > 1 or not law.discrete:
        return False
    masses = np.diff(law.table.cdf, prepend=0, append=1)
    return bool(np.ptp(masses[masses > 1e-12]) < 1e-9)


def answers_that_may_use(kind: str, task: TaskSpec | None) -> tuple[str, ...]:
    """The other tasks whose answers this one may call, although they make that kind of draw."""
    if task is None or kind not in _JOBS or kind in task.forbid:
        return ()
    if any(word in task.name for word in _JOBS[kind]):
        return ()
    return tuple(
        name for name, other in CATALOGUE.items() if kind in other.fair and name != task.name
    )
