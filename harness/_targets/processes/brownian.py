"""Brownian motion, seen at equal steps. Its increments are independent normals."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from harness._arrays import Floats
from harness._targets import closed_forms
from harness._targets.processes.base import (
    Fault,
    Paths,
    Process,
    Reading,
    end_steps,
    level,
    require_positive,
    wrong_length,
)
from harness._targets.target import Target, View, column


@dataclass(frozen=True, eq=False)
class Brownian(Process):
    horizon: float
    sigma: float
    # The sd of an increment, from the number of steps, if it is not the right one.
    sd: Callable[[Any], Any] | None = None

    step = "increment"
    past = "the height at which it starts"
    counted = True

    def right_sd(self, steps: Any) -> Any:
        return self.sigma * np.sqrt(self.horizon / steps)

    @cached_property
    def summary(self) -> Target:
        law = closed_forms.normal(0, self.sigma * np.sqrt(self.horizon))
        end = View("value at the horizon", law, column(0), reported_as="end of the path")
        return Target(views=(end, *end_steps(self.step, 1)), columns=3)

    def steps_expected(self, n: int) -> float:
        return n

    def after_zero(self, paths: Paths) -> Paths:
        """With a leading 0, n values are read as n points: n − 1 steps up to the horizon."""
        return paths.keeping(paths.place > 0).without_empty() if _from_zero(paths) else paths

    def _fault(self, paths: Paths) -> Fault | None:
        extra = paths.lengths - paths.asked
        allowed = (extra == 0) | (_from_zero(paths) & (extra == 1))
        return wrong_length(paths, allowed, "n = {n:,} asks for that many, or {more:,} from a 0")

    def increments(self, paths: Paths) -> Floats:
        """Of paths with no leading 0."""
        return paths.values - paths.before(0.0)

    def read(self, paths: Paths, rng: np.random.Generator) -> Reading:
        paths = self.after_zero(paths)
        sds = (self.sd or self.right_sd)(paths.lengths) + np.zeros(len(paths))
        scores = paths.with_values(paths.values / sds[paths.owner])
        steps = paths.with_values(special.ndtr(self.increments(scores)))
        height = special.ndtr(scores.before(0.0) / np.sqrt(paths.place.clip(1)))
        end = scores.last() * self.right_sd(paths.lengths)
        return Reading(np.column_stack([end, steps.first(), steps.last()]), steps, level(height))


def _from_zero(paths: Paths) -> bool:
    return bool((paths.first() == 0).all())


def brownian_motion(horizon: float, sigma: float) -> Brownian:
    require_positive(horizon=horizon, sigma=sigma)
    return Brownian(horizon, sigma)
