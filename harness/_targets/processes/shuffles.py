"""A uniformly random order. Each entry is equally likely to have any rank among those up to it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from harness._arrays import Array
from harness._targets import permutations
from harness._targets.closed_forms import require
from harness._targets.processes.base import (
    Fault,
    Paths,
    Process,
    Reading,
    fault_in,
    level,
    wrong_length,
)
from harness._targets.target import Target


@dataclass(frozen=True, eq=False)
class Shuffle(Process):
    size: int

    step = "rank"
    past = "its place in the order"

    @cached_property
    def summary(self) -> Target:
        target = permutations.permutation(self.size)
        views = tuple(replace(view, reported_as="every order alike") for view in target.views)
        return replace(target, views=views)

    def steps_expected(self, n: int) -> float:
        return self.size

    def orders(self, paths: Paths) -> Array:
        """One a row, counted from 0."""
        return (paths.values.reshape(-1, self.size) - _base(paths)).astype(np.intp)

    def _fault(self, paths: Paths) -> Fault | None:
        if fault := wrong_length(paths, paths.lengths == self.size, f"size is {self.size}"):
            return fault
        x, base = paths.sorted().values, _base(paths)
        outside = (x != np.rint(x)) | (x < base) | (x >= base + self.size)
        due = f"0 to {self.size - 1}, or 1 to {self.size}"
        return fault_in(
            paths, outside, lambda at: f"a value outside {due}, such as {x[at]:g}"
        ) or fault_in(
            paths,
            x == paths.with_values(x).before(-1),
            lambda at: f"a value twice, such as {x[at]:g}",
        )

    def read(self, paths: Paths, rng: np.random.Generator) -> Reading:
        orders = self.orders(paths)
        places = np.arange(1, self.size)
        below = np.column_stack([(orders[:, :i] < orders[:, i, None]).sum(axis=1) for i in places])
        shares = (below + rng.random(below.shape)) / (places + 1)
        steps = Paths(shares.ravel(), paths.lengths - 1, paths.asked)
        return Reading(orders.astype(float), steps, level(steps.place / (self.size - 1)))


def _base(paths: Paths) -> int:
    return int(paths.values.min(initial=1) >= 1)


def permutation(size: int) -> Shuffle:
    whole = np.ndim(size) == 0 and size in range(2, permutations.LONGEST + 1)
    require(whole, "size", f"a whole number from 2 to {permutations.LONGEST:,}")
    return Shuffle(int(size))
