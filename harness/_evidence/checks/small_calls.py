"""Faults that show only at small n, at one index, or from one call to the next."""

from functools import lru_cache

import numpy as np

from harness._arrays import Array
from harness._evidence.checks.contingency import independence, pair_table, worst
from harness._evidence.checks.draws import Sample
from harness._evidence.checks.evidence import Evidence, proven, skipped
from harness._evidence.checks.fit import dkw
from harness._targets.grid import Grid

SIZES = (1, 2, 7)
_PLACES = [(size, index) for size in SIZES for index in range(size)]
_GROUPS = {
    "small calls": [True] * len(_PLACES),
    "the last draw of a call": [index == size - 1 for size, index in _PLACES],
    "the first draw of a call": [index == 0 for _, index in _PLACES],
    **{f"calls with n = {n}": [size == n for size, _ in _PLACES] for n in SIZES},
    **{
        f"draw {place[1] + 1} of calls with n = {place[0]}": [place == other for other in _PLACES]
        for place in _PLACES[1:]
    },
}
_MEMBERS = np.array(list(_GROUPS.values()), dtype=np.int64)
_FIRST_PLACE = np.zeros(max(SIZES) + 1, dtype=np.intp)
_FIRST_PLACE[list(SIZES)] = [_PLACES.index((size, 0)) for size in SIZES]


@lru_cache(maxsize=256)
def _coarse_edges(grid: Grid) -> Array:
    return grid.nearest(np.arange(1, 64) / 64)


def tally_law(sample: Sample, asked: Array) -> Array:
    """Counts by place in the call and by cell. Draws beyond those asked for take the last place."""
    edges = sample.grid.edges[_coarse_edges(sample.grid)]
    size = np.repeat(asked, sample.counts)
    index = np.arange(len(size)) - np.repeat(
        np.cumsum(sample.counts) - sample.counts, sample.counts
    )
    place = _FIRST_PLACE[size] + np.minimum(index, size - 1)
    cells = len(edges) + 1
    flat = place * cells + edges.searchsorted(sample.values)
    return np.bincount(flat, minlength=len(_PLACES) * cells).reshape(len(_PLACES), cells)


def judge_law(counts: Array, grid: Grid) -> Evidence:
    edges = _coarse_edges(grid)
    if not len(edges):
        return skipped("the law has a single value")
    below = (_MEMBERS @ counts).cumsum(axis=1)
    sizes = below[:, -1:]
    shares = below[:, :-1] / np.maximum(sizes, 1)
    p = dkw(np.abs(shares - grid.cdf[edges]) - grid.slack[edges], sizes)
    group, at = np.unravel_index(p.argmin(), p.shape)
    return proven(
        len(_GROUPS) * p[group, at],
        lambda: (
            f"in {list(_GROUPS)[group]}, {shares[group, at]:.0%} of the values are "
            f"{grid.span(0, edges[at])}; {grid.cdf[edges[at]]:.0%} should be"
        ),
    )


def tally_dependence(sample: Sample) -> Array:
    codes, counts = sample.codes, sample.counts[sample.counts > 0]
    starts = np.cumsum(counts) - counts
    inner = np.ones(len(codes), dtype=bool)
    inner[starts] = False
    later, firsts, long = np.flatnonzero(inner), codes[starts], counts > 1
    return np.array(
        [
            pair_table(codes[later - 1], codes[later]),
            pair_table(firsts[long], codes[(starts + counts - 1)[long]]),
            pair_table(firsts[:-1], firsts[1:]),
            pair_table(codes[starts[1:] - 1], firsts[1:]),
        ]
    )


def judge_dependence(tables: Array) -> Evidence:
    return worst(
        [
            independence(tables[0], "a draw in a small call", "the next"),
            independence(tables[1], "a small call's first draw", "its last"),
            independence(tables[2], "one call's first draw", "the next call's first"),
            independence(tables[3], "one call's last draw", "the next call's first"),
        ]
    )
