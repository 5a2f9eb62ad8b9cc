"""A batch of draws, with the sorted and coded forms that the checks share."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from harness._arrays import Array, Floats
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
    _samples: dict[tuple[View, Grid], "Sample"] = field(default_factory=dict, repr=False)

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
    def below(self) -> Array:
        """How many draws are at or below each edge, and then how many there are in all."""
        ordered = self.sorted.astype(float, copy=False)
        return np.append(ordered.searchsorted(self.grid.edges, side="right"), len(ordered))

    @cached_property
    def codes(self) -> Array:
        """Each draw's level, of at most LEVELS that are about equally likely."""
        centre, unit, levels = _code_book(self.grid)
        single = np.empty(len(self.values), dtype=np.float32)
        with np.errstate(all="ignore"):
            if unit == 1:
                np.subtract(self.values, centre, out=single, casting="unsafe")
            else:
                np.divide(self.values - centre, unit, out=single, casting="unsafe")
        return levels.take(single.view(np.uint32) >> 16)

    @cached_property
    def triples(self) -> Array:
        """The counts of each run of three levels."""
        codes = self.codes
        runs = codes[:-2].astype(np.uint16) << 8
        runs |= (codes[1:-1] << 4) | codes[2:]
        return np.bincount(runs, minlength=LEVELS**3).reshape(LEVELS, LEVELS, LEVELS)

    def calls(self, array: Array) -> list[Array]:
        """Cut an array with one entry a draw into one piece a call."""
        return [array] if len(self.counts) == 1 else np.split(array, np.cumsum(self.counts)[:-1])


@lru_cache(maxsize=256)
def _code_book(grid: Grid) -> tuple[float, float, Array]:
    """A level for each value of the top 16 bits of a float32: many times faster than a search.

    The levels need not be exact, as the checks that use them take their shares from the draws.
    """
    cuts = grid.edges[grid.nearest(np.arange(1, LEVELS) / LEVELS)]
    if not len(cuts):
        return 0.0, 1.0, np.zeros(1 << 16, dtype=np.uint8)
    centre = float(cuts[len(cuts) // 2])
    unit = 1.0 if 1e-20 < grid.law.scale < 1e20 else grid.law.scale
    floats = (np.arange(1 << 16, dtype=np.uint32) << 16).view(np.float32)
    with np.errstate(all="ignore"):
        cuts = ((cuts - centre) / unit).astype(np.float32)
        levels = np.zeros(1 << 16, dtype=np.uint8)
        for cut in cuts:
            levels += floats > cut
    return centre, unit, levels
