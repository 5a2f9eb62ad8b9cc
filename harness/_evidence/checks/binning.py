"""Find each draw's cell exactly, with neither a sort nor a binary search.

A draw goes to one of many equal buckets by arithmetic. Most buckets hold one edge at most, so one
comparison then settles its cell. On some processors this is six times faster than numpy's sort.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from harness._arrays import Array, Floats
from harness._targets.grid import Grid

_BUCKETS = 1 << 15
# The buckets span all but one of these tails: whichever leaves the fewest draws to search for.
_TAILS = (0.002, 0.02, 0.1)
_CHUNK = 1 << 15  # the working arrays stay in the processor's cache
_FEW_DRAWS = 2000
_CROWDED = np.iinfo(np.uint16).max


@dataclass(frozen=True, eq=False)
class _Buckets:
    start: float
    density: float
    cell: Array  # the first cell that reaches into each bucket, or _CROWDED
    edge: Floats  # that cell's upper edge


def _bucket_of(values: Array, start: float, density: float) -> Array:
    """Each step is monotone in floating point, so draws and edges keep their order."""
    position = np.subtract(values, start, dtype=float)
    position *= density
    return position.clip(0, _BUCKETS - 1, out=position).astype(np.intp)


@lru_cache(maxsize=128)
def _buckets(grid: Grid) -> _Buckets | None:
    if not 2 <= len(grid.edges) < _CROWDED:
        return None
    options = []
    for tail in _TAILS:
        first = max(int(grid.cdf.searchsorted(tail)) - 1, 0)
        last = min(int(grid.cdf.searchsorted(1 - tail)) + 1, len(grid.edges) - 1)
        density = (_BUCKETS - 1) / (grid.edges[last] - grid.edges[first])
        if 0 < density < np.inf:
            homes = _bucket_of(grid.edges, grid.edges[first], density)
            searched = grid.masses[1:-1][homes[1:] == homes[:-1]].sum()
            options.append((searched, grid.edges[first], density, homes))
    if not options:
        return None
    _, start, density, homes = min(options, key=lambda option: option[0])
    held = np.bincount(homes, minlength=_BUCKETS)
    cell = held.cumsum() - held
    edge = np.where(held == 1, grid.edges.take(cell, mode="clip"), np.inf)
    return _Buckets(start, density, np.where(held > 1, _CROWDED, cell).astype(np.uint16), edge)


def cells_of(values: Array, grid: Grid) -> Array:
    """The same as `grid.edges.searchsorted(values)`, for values that are not NaN."""
    with np.errstate(all="ignore"):
        buckets = _buckets(grid) if len(values) > _FEW_DRAWS else None
        if buckets is None:
            return grid.edges.searchsorted(values.astype(float, copy=False))
        cells = np.empty(len(values), dtype=np.uint16)
        for at in range(0, len(values), _CHUNK):
            part, found = (
                values[at : at + _CHUNK].astype(float, copy=False),
                cells[at : at + _CHUNK],
            )
            homes = _bucket_of(part, buckets.start, buckets.density)
            buckets.cell.take(homes, mode="clip", out=found)
            found += part > buckets.edge.take(homes, mode="clip")
            crowded = np.flatnonzero(found == _CROWDED)
            found[crowded] = grid.edges.searchsorted(part[crowded])
    return cells


def count(indices: Array, length: int) -> Array:
    """np.bincount, without its copy of the whole input as 64-bit integers."""
    counts = np.bincount(indices[:_CHUNK], minlength=length)
    for at in range(_CHUNK, len(indices), _CHUNK):
        counts += np.bincount(indices[at : at + _CHUNK], minlength=length)
    return counts


def look_up(table: Array, indices: Array) -> Array:
    """`table[indices]`, likewise."""
    found = np.empty(len(indices), dtype=table.dtype)
    for at in range(0, len(indices), _CHUNK):
        table.take(indices[at : at + _CHUNK], mode="clip", out=found[at : at + _CHUNK])
    return found
