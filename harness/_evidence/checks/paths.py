"""The checks of a process: what sums a path up, its steps, and their dependence on the past.

Steps arrive as quantiles of their laws given the past, which makes them independent uniforms.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._evidence.checks import battery, binomial, dependence, too_good
from harness._evidence.checks.contingency import independence, pair_table, three_way, worst
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check, Evidence, approximate, proven, skipped
from harness._evidence.checks.support import Faults
from harness._targets.closed_forms import STANDARD_UNIFORM
from harness._targets.grid import Precision, grid_for
from harness._targets.processes.base import Fault, Paths, Process, Reading, level
from harness._targets.processes.markov import MarkovChain
from harness._targets.target import Target, View

PAST = "dependence on the past"
BETWEEN = "independence between paths"


@dataclass(eq=False, kw_only=True)
class PathDraws(Draws):
    """`values` holds the rows that sum the paths up. With a fault there are none."""

    paths: Paths
    fault: Fault | None
    reading: Reading
    steps: Draws


def drawn(process: Process, paths: Paths, rng: np.random.Generator) -> PathDraws:
    if fault := process.fault(paths):
        none = Paths(np.empty(0), np.empty(0, int), np.empty(0, int))
        reading = Reading(np.empty((0, process.summary.columns)), none, level(none.values))
    else:
        reading = process.read(paths, rng)
    return PathDraws(
        values=reading.rows,
        counts=np.array([len(reading.rows)]),
        paths=paths,
        fault=fault,
        reading=reading,
        steps=Draws.of(reading.steps.values),
    )


def _tally_faults(draws: Any, kind: str) -> Faults:
    fault = draws.fault
    found = (fault.paths, fault.example) if fault and fault.kind == kind else ()
    return Faults(len(draws.paths), *found)


def _judge_faults(found: Faults) -> Evidence:
    have = "has" if found.faults == 1 else "have"
    seen = f"{found.faults:,} of {found.draws:,} paths {have} {found.example}"
    return proven(not found.faults, lambda: seen if found.faults else f"all {found.draws:,} paths")


def _on_steps(check: Check) -> Check:
    def tally(draws: Any) -> list[Any]:
        return [check.tally(draws.steps)] if len(draws.steps.values) else []

    def judge(parts: list[Any]) -> Evidence:
        return check.judge(sum(parts[1:], parts[0])) if parts else skipped("no path has a step")

    return replace(check, tally=tally, judge=judge)


def _tally_pairs(draws: Any, partner: Callable[[Paths], tuple[Array, Array]]) -> Array:
    codes = level(draws.reading.steps.values)
    first, second = partner(draws.reading.steps)
    return pair_table(codes[first], codes[second])


def _half_a_path_on(steps: Paths) -> tuple[Array, Array]:
    length = steps.lengths[steps.owner]
    first = np.flatnonzero(steps.place < length // 2)
    return first, first + ((length + 1) // 2)[first]


def _mirrored(steps: Paths) -> tuple[Array, Array]:
    length = steps.lengths[steps.owner]
    first = np.flatnonzero(steps.place < length // 2)
    return first, first + (length - 1 - 2 * steps.place)[first]


def _in_next_path(steps: Paths) -> tuple[Array, Array]:
    following = np.append(steps.lengths[1:], 0)[steps.owner]
    first = np.flatnonzero((steps.owner % 2 == 0) & (steps.place < following))
    return first, first + steps.lengths[steps.owner][first]


def _tally_past(draws: Any) -> Array:
    steps, codes = draws.reading.steps, level(draws.reading.steps.values)
    progress = level(steps.place / steps.lengths[steps.owner])
    return np.array([pair_table(draws.reading.past, codes), pair_table(progress, codes)])


def _dependence(process: Process, view: View, precision: Precision) -> list[Check]:
    grid, step = grid_for(view.law, precision), f"the {process.step}"

    def past(tables: Array) -> Evidence:
        names = (process.past, "its place in the path")
        return worst(
            [independence(table, step, name) for table, name in zip(tables, names, strict=True)]
        )

    def recent(runs: Array) -> Evidence:
        pairs = [(runs.sum(axis=2), "the next"), (runs.sum(axis=1), "the next but one")]
        return worst([*(independence(table, step, name) for table, name in pairs), three_way(runs)])

    def paired(name: str, partner: Any, other: str) -> Check:
        judge = partial(independence, first=step, second=other)
        return Check(name, "independence", partial(_tally_pairs, partner=partner), judge)

    in_a_row: list[tuple[str, Any, Any]] = [
        (PAST, dependence.tally_runs, recent),
        (PAST, dependence.tally_far_lags, dependence.far_lags),
        (battery.TOO_GOOD, too_good.tally, partial(too_good.judge, grid=grid)),
    ]
    return [
        Check(PAST, "independence", _tally_past, past),
        *(
            _on_steps(replace(battery.on_view(view, grid, name, "independence", *rest), view=""))
            for name, *rest in in_a_row
        ),
        paired(PAST, _half_a_path_on, "the one half a path later"),
        paired(PAST, _mirrored, "the one as far from the path's other end"),
        paired(BETWEEN, _in_next_path, "the one at the same place in the next path"),
    ]


def transitions(counts: Array, chain: MarkovChain, tolerance: float) -> Evidence:
    """The visits to a state are themselves random, so the binomial tails are not exact."""
    visits = counts.sum(axis=1)
    tails = np.ones(counts.shape)
    for state in np.flatnonzero(visits):
        slack = np.full(len(counts), tolerance)
        tails[state] = binomial.nearer_tail(
            counts[state], visits[state], chain.matrix[state], slack
        )
    off = np.abs(counts / visits.clip(1)[:, None] - chain.matrix)
    i, j = np.unravel_index(np.lexsort((-off.ravel(), tails.ravel()))[0], tails.shape)
    return approximate(
        float(2 * np.count_nonzero(chain.matrix) * tails[i, j]),
        lambda: (
            f"{counts[i, j] / max(visits[i], 1):.1%} of the steps from state {i + chain.base} go "
            f"to state {j + chain.base}; {chain.matrix[i, j]:.1%} should"
        ),
    )


def of_transitions(chain: MarkovChain, tolerance: float) -> Check:
    def tally(draws: Any) -> Array:
        return chain.transitions(draws.paths)

    return Check(
        "transitions", "law", tally, partial(transitions, chain=chain, tolerance=tolerance)
    )


def step_view(process: Process) -> View:
    step = process.step
    return View(f"quantile of each {step}", STANDARD_UNIFORM, reported_as=f"{step}s")


@lru_cache(maxsize=128)
def of_process(process: Process, precision: Precision) -> list[Check]:
    view, summary = step_view(process), process.summary
    checks = [
        Check("count and shape", "count", partial(_tally_faults, kind="count"), _judge_faults),
        Check("possible paths", "count", partial(_tally_faults, kind="support"), _judge_faults),
        *battery.of_law(summary, precision),
        *map(_on_steps, battery.of_law(Target(views=(view,)), precision)),
        *_dependence(process, view, precision),
    ]
    if isinstance(process, MarkovChain):
        checks.append(of_transitions(process, precision.tolerance))
    # All the rows of a batch stand as one call, and the steps tell more of repeats than they do.
    idle = (battery.BETWEEN_CALLS, "calls agree", battery.REPEATS)
    for check in battery.of_independence(summary, precision):
        if check.name not in idle:
            names = {battery.WITHIN_PAIRS: PAST, battery.TOO_GOOD: battery.TOO_GOOD}
            checks.append(replace(check, name=names.get(check.name, BETWEEN)))
    return checks
