"""A batch of draws, with the binned and coded forms that the checks share."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from harness._arrays import Array, Floats
from harness._evidence.checks import binning
from harness._targets.grid import Grid
from harness._targets.target import View

LEVELS = 16


@dataclass(eq=False, kw_only=True)
class Draws:
    """Calls' results, end to end. Each optional array but `uniforms` has one entry a call."""

    values: Array
    counts: Array
    asked: Array | None = None
    returned: Array | None = None  # as `counts`, but before flat values were paired up
    extras: Floats | None = None
    consumed: Array | None = None
    proposed: Array | None = None
    uniforms: Floats | None = None
    trusted: "Draws | None" = None  # as many from the trusted sampler, when that is the target
    _samples: dict[tuple[View, Grid], "Sample"] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, values: Array) -> "Draws":
        return cls(values=values, counts=np.array([len(values)]))

    def sample(self, view: View, grid: Grid) -> "Sample":
        if (view, grid) not in self._samples:
            with np.errstate(all="ignore"):
                projected = np.ascontiguousarray(view.project(self.values))
            self._samples[view, grid] = Sample(projected, self.counts, grid)
        return self._samples[view, grid]


@dataclass(frozen=True, eq=False)
class Sample:
    """One view of a batch."""

    values: Array
    counts: Array
    grid: Grid

    @cached_property
    def sorted(self) -> Array:
        ordered = np.sort(self.values)
        return (
            ordered.astype(float) if ordered.dtype.kind == "f" and ordered.itemsize < 8 else ordered
        )

    @cached_property
    def cells(self) -> Array:
        return binning.cells_of(self.values, self.grid)

    @cached_property
    def below(self) -> Array:
        """How many draws are at or below each edge, and then how many there are in all."""
        return binning.count(self.cells, len(self.grid.masses)).cumsum()

    @cached_property
    def codes(self) -> Array:
        """Each draw's level, of at most LEVELS that are about equally likely."""
        return binning.look_up(_levels(self.grid), self.cells)

    @cached_property
    def triples(self) -> Array:
        """The counts of each run of three levels."""
        codes = self.codes
        runs = codes[:-2] * np.uint16(LEVELS**2)
        runs += codes[1:-1] * np.uint8(LEVELS) + codes[2:]
        return binning.count(runs, LEVELS**3).reshape(LEVELS, LEVELS, LEVELS)

    def calls(self, array: Array, most: int | None = None) -> list[Array]:
        """Cut an array with one entry a draw into one piece a call, for the first `most` calls."""
        return (
            [array] if len(self.counts) == 1 else np.split(array, self.counts[:most].cumsum())[:-1]
        )


@lru_cache(maxsize=256)
def _levels(grid: Grid) -> Array:
    cuts = grid.nearest(np.arange(1, LEVELS) / LEVELS)
    return cuts.searchsorted(np.arange(len(grid.masses))).astype(np.uint8)
