"""Stretches of a law, and the share of a run's time or weight that falls in each."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from harness._arrays import Array, Floats
from harness._targets.grid import Grid

_TAILS = np.array([0.005, 0.02, 0.06, 0.125, 0.25, 0.375])


@dataclass(frozen=True, eq=False)
class Regions:
    edges: Floats
    members: Floats  # (cells, regions): 1 where the cell is in the region
    masses: Floats
    slack: Floats
    names: list[str]

    def cells(self, values: Array) -> Array:
        return np.searchsorted(self.edges, values)

    def shares(self, runs: Array, weights: Floats | None = None) -> Floats:
        """One run a row, in and out."""
        return cell_shares(self.cells(runs), len(self.members), weights) @ self.members


def cell_shares(cells: Array, count: int, weights: Floats | None = None) -> Floats:
    places = (cells + count * np.arange(len(cells))[:, None]).ravel()
    totals = np.bincount(places, None if weights is None else weights.ravel(), count * len(cells))
    totals = totals.reshape(len(cells), count)
    return np.asarray(totals / totals.sum(axis=1, keepdims=True))


@lru_cache(maxsize=256)
def regions_of(grid: Grid) -> Regions | None:
    """Each tail at several depths, and middles of several widths. None for a law of one value."""
    at = grid.nearest(np.concatenate([_TAILS, [0.5], 1 - _TAILS]))
    if not len(at):
        return None
    cdf, last = np.concatenate([[0], grid.cdf[at], [1]]), len(at)
    slack = np.concatenate([[0], grid.slack[at], [0]])
    # Each is a run of cells, from the first to the last.
    runs = [(0, k) if cdf[k + 1] <= 0.5 else (k + 1, last) for k in range(last)]
    runs += [(k, last - k) for k in range(2, (last + 1) // 2)]
    first, end = np.array(runs).T
    cells = np.arange(last + 1)[:, None]
    ends = np.concatenate([[-1], at, [len(grid.edges)]])
    return Regions(
        edges=grid.edges[at],
        members=((cells >= first) & (cells <= end)).astype(float),
        masses=cdf[end + 1] - cdf[first],
        slack=slack[end + 1] + slack[first],
        names=[grid.span(ends[a] + 1, ends[b + 1]) for a, b in runs],
    )


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"
