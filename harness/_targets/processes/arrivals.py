"""A Poisson process on (0, horizon], at a rate that may vary.

Given their number, the arrivals are sorted independent draws. So each, given the one before it and
how many are still to come, is the least of that many, and has a law that is known.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from harness._targets import closed_forms
from harness._targets.law import Law
from harness._targets.processes.base import (
    Fault,
    Paths,
    Process,
    Reading,
    fault_in,
    level,
    require_positive,
)
from harness._targets.target import Target, View, column

MOST_ARRIVALS = 100_000
# By rounding, as in float32, a right arrival may lie this share of the horizon past it.
_ROUNDING = 1e-6
# A coarse uniform is now and then exactly 0. So many arrivals at 0 are not that.
_ZEROS = 8
_GRID = 4097


@dataclass(frozen=True, eq=False)
class Arrivals(Process):
    rate: Callable[[Any], Any]
    expected: Callable[[Any], Any]  # the mean number of arrivals up to a time
    horizon: float
    bound: float | None = None  # the rate of the process that is thinned

    step = "gap"
    past = "the time at which it starts"

    @cached_property
    def mean(self) -> float:
        return float(self.expected(self.horizon))

    def at_rate(self, rate: Callable[[Any], Any]) -> "Arrivals":
        """On the same horizon, by numerical integration."""
        t = np.linspace(0, self.horizon, _GRID)
        totals = np.append(0, np.cumsum(rate((t[:-1] + t[1:]) / 2) * np.diff(t)))
        return Arrivals(rate, lambda at: np.interp(at, t, totals), self.horizon)

    @cached_property
    def summary(self) -> Target:
        horizon, expected, half = self.horizon, self.expected, self.expected(self.horizon / 2)
        counts = [
            View(
                f"number of arrivals{part}",
                closed_forms.poisson(mean),
                column(index),
                not part,
                "counts",
            )
            for index, (part, mean) in enumerate(
                [
                    ("", self.mean),
                    (" in the first half", half),
                    (" in the second half", self.mean - half),
                ]
            )
        ]
        # In a path with no arrival, each of these is the whole horizon.
        first = Law(lambda t: -np.expm1(-expected(t)), 0.0, horizon)
        rest = Law(lambda t: -np.expm1(expected(horizon - t) - self.mean), 0.0, horizon)
        waits = (
            View("wait for the first arrival", first, column(3), False, "gaps"),
            View("time left after the last arrival", rest, column(4), False, "gaps"),
        )
        return Target(views=(*counts, *waits), columns=5, independent=((counts[1], counts[2]),))

    def steps_expected(self, n: int) -> float:
        return self.mean

    def _fault(self, paths: Paths) -> Fault | None:
        t, before = paths.values, paths.before(0.0)
        too_early = t <= 0 if np.count_nonzero(t == 0) >= _ZEROS else t < 0
        return (
            fault_in(
                paths, too_early, lambda at: f"an arrival that is not after 0, such as {t[at]:.4g}"
            )
            or fault_in(
                paths,
                t > self.horizon * (1 + _ROUNDING),
                lambda at: f"an arrival past the horizon, such as {t[at]:.6g}",
            )
            or fault_in(
                paths,
                t < before,
                lambda at: f"times out of order, such as {before[at]:.4g}, {t[at]:.4g}",
            )
        )

    def read(self, paths: Paths, rng: np.random.Generator) -> Reading:
        paths = paths.with_values(np.minimum(paths.values, self.horizon))
        shares = paths.with_values(self.expected(paths.values) / self.mean)
        before, to_come = shares.before(0.0), paths.lengths[paths.owner] - paths.place
        with np.errstate(all="ignore"):
            left = np.nan_to_num((1 - shares.values) / (1 - before)).clip(0, 1)
        early = paths.count(paths.values <= self.horizon / 2)
        ends = paths.first(self.horizon), self.horizon - paths.last(0.0)
        rows = np.column_stack([paths.lengths, early, paths.lengths - early, *ends])
        return Reading(rows, paths.with_values(1 - left**to_come), level(before))


def _checked(process: Arrivals, name: str) -> Arrivals:
    enough = 1e-3 <= process.mean <= MOST_ARRIVALS
    closed_forms.require(enough, name, f"such that 0.001 to {MOST_ARRIVALS:,} arrivals are due")
    return process


def poisson_process(rate: float, horizon: float) -> Arrivals:
    require_positive(rate=rate, horizon=horizon)
    return _checked(Arrivals(lambda t: rate + 0 * t, lambda t: rate * t, horizon), "rate · horizon")


def thinned(
    rate: Callable[[Any], Any], expected: Callable[[Any], Any], bound: float, horizon: float
) -> Arrivals:
    require_positive(bound=bound, horizon=horizon)
    highest = float(rate(np.linspace(0, horizon, _GRID)).max())
    closed_forms.require(highest <= bound * (1 + 1e-9), "bound", f"at least {highest:g}")
    return _checked(Arrivals(rate, expected, horizon, bound), "horizon")
