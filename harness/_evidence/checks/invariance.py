"""Chains that start at exact draws of the target. If they keep it, so is every later state one."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._evidence.checks import battery, bets
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check, Evidence, proven
from harness._evidence.checks.regions import Regions, cell_shares, percent, regions_of
from harness._targets.grid import Precision, grid_for
from harness._targets.target import Target, View

OCCUPATION = "time spent in each region"
# A wrong move may show at once, or only as the chain drifts away.
_EARLY_INDICES = (1, 4)
_MIXING_LEVELS = 8


@dataclass(eq=False, kw_only=True)
class Runs(Draws):
    """Independent chains. As draws, they are all their states end to end."""

    paths: Floats  # (chains, steps, columns), without the starts
    starts: Floats | None = None
    seed: int = 0  # for whatever a check has to leave to chance
    _states: dict[int, Draws] = field(default_factory=dict, init=False)

    @classmethod
    def along(cls, paths: Floats, **more: Any) -> "Runs":
        chains, steps, columns = paths.shape
        values = paths.reshape((-1, columns) if columns > 1 else -1)
        return cls(values=values, counts=np.full(chains, steps), paths=paths, **more)

    def after(self, steps: int) -> Draws:
        """One state of each chain."""
        if steps not in self._states:
            states = self.paths[:, min(steps, self.paths.shape[1]) - 1]
            self._states[steps] = Draws.of(
                states.copy() if self.values.ndim > 1 else states.ravel()
            )
        return self._states[steps]

    def seen_in(self, view: View) -> Floats:
        """(chains, steps)."""
        return view.project(self.values).reshape(self.paths.shape[:2])

    @cached_property
    def moved(self) -> Floats:
        """(chains, steps - 1)."""
        return np.asarray((self.paths[:, 1:] != self.paths[:, :-1]).any(axis=2))


@lru_cache(maxsize=128)
def at_indices(target: Target, precision: Precision, steps: int) -> list[Check]:
    """The battery's checks of the joint law, on the states at a few indices."""
    checks = battery.of_law(target, precision) + [
        check
        for check in battery.of_independence(target, precision)
        if check.name == battery.WITHIN_PAIRS
    ]
    indices = [index for index in _EARLY_INDICES if index < steps] + [steps]
    return [_at(check, index) for index in indices for check in checks]


def _at(check: Check, index: int) -> Check:
    def tally(runs: Any) -> Any:
        return check.tally(runs.after(index))

    view = ", ".join(filter(None, [check.view, f"state {index}"]))
    return replace(check, kind="law", tally=tally, view=view)


@dataclass(frozen=True)
class _Occupation:
    chains: int
    shares: Floats
    wealth: Floats

    def __add__(self, other: "_Occupation") -> "_Occupation":
        return _Occupation(
            self.chains + other.chains, self.shares + other.shares, self.wealth + other.wealth
        )


@lru_cache(maxsize=128)
def over_time(target: Target, precision: Precision) -> list[Check]:
    """Each chain's share of time in a region has the region's mass for its mean."""
    return [
        Check(
            OCCUPATION,
            "law",
            partial(_tally_occupation, view=view, regions=regions),
            partial(_judge_occupation, regions=regions),
            view.name,
        )
        for view in target.views
        if (regions := regions_of(grid_for(view.law, precision)))
    ]


def _tally_occupation(runs: Any, view: View, regions: Regions) -> _Occupation:
    shares = regions.shares(runs.seen_in(view)).clip(0, 1)
    gains = bets.gains(shares, regions.masses - regions.slack, regions.masses + regions.slack)
    return _Occupation(len(shares), shares.sum(axis=0), gains.sum(axis=0))


def _judge_occupation(found: _Occupation, regions: Regions) -> Evidence:
    at = bets.richest(found.wealth)
    seen, due = percent(found.shares[at] / found.chains), percent(regions.masses[at])
    return proven(
        bets.p_value(found.wealth),
        lambda: (
            f"chains that start in equilibrium spend {seen} of their time {regions.names[at]}; "
            f"they should spend {due}"
        ),
    )


def memory(runs: Runs, target: Target, precision: Precision) -> float:
    """From 0 to about 1: how far where a chain spends its time depends on which chain it is.

    It is the largest share of a score's variance that lies between the chains' averages, over all
    scores of a state's level. A chain that never leaves its part of the target gives 1.
    """
    worst = 0.0
    for view in target.views:
        grid = grid_for(view.law, precision)
        cuts = grid.nearest(np.arange(1, _MIXING_LEVELS) / _MIXING_LEVELS)
        shares = cell_shares(grid.edges[cuts].searchsorted(runs.seen_in(view)), len(cuts) + 1)
        pooled = shares.mean(axis=0)
        if (pooled == 0).any() and np.diff(grid.cdf[cuts], prepend=0, append=1)[
            pooled == 0
        ].max() > 0.1:
            return 1.0
        apart = (shares - pooled) / np.sqrt(pooled.clip(1e-12) * len(shares))
        worst = max(worst, float(np.linalg.norm(apart, 2) ** 2))
    return worst
