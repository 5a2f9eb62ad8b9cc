"""Does the sample follow the law? Each check reads `below`: the draws at or below each edge."""

from functools import lru_cache

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.checks import binomial
from harness._evidence.checks.evidence import Evidence, approximate, proven, skipped
from harness._targets.grid import Grid, pooled_edges

# With fewer expected in a cell, the chi-square tail is too thin at the levels used.
LEAST_EXPECTED = 20
# A broad misfit shows best in a few cells, and a rough one in many.
_RESOLUTIONS = (1 / 16, 1 / 128, 1 / 2048)
_FEW_CELLS = 8
_WINDOW_WIDTHS = (1, 2, 4, 8, 16, 32, 64)
_NO_EDGES = "the law has a single value, as far as floating point can tell"


def size_class(n: float) -> int:
    """The power of two at or below n, so that tables built for one size serve its neighbours."""
    return 1 << max(int(n).bit_length() - 1, 0)


def dkw(gap: Array | float, n: Array | float) -> Floats:
    """The Dvoretzky-Kiefer-Wolfowitz bound, which holds for discrete and mixed laws too."""
    return np.asarray(2 * np.exp(-2 * n * np.maximum(gap, 0) ** 2))


def kolmogorov_smirnov(below: Array, grid: Grid) -> Evidence:
    n = below[-1]
    if not len(grid.edges):
        return skipped(_NO_EDGES)
    gaps = np.abs(below[:-1] / n - grid.cdf) - grid.slack
    at = int(gaps.argmax())
    return proven(
        float(dkw(gaps[at], n)),
        lambda: (
            f"{below[at] / n:.2%} of the draws are {grid.span(0, at)}; {grid.cdf[at]:.2%} should be"
        ),
    )


@lru_cache(maxsize=2048)
def pooled_cells(grid: Grid, least: float) -> tuple[Array, Floats, Floats]:
    """Indices into `below` that end each pooled cell, and the cells' masses and slacks."""
    edges = pooled_edges(grid, least)
    slack = np.concatenate([[0], grid.slack[edges], [0]])
    masses = np.diff(grid.cdf[edges], prepend=0.0, append=1.0)
    return np.append(edges, len(grid.edges)), masses, slack[:-1] + slack[1:]


def cell_counts(below: Array, ends: Array) -> Array:
    counts = below[ends]
    counts[1:] -= counts[:-1].copy()
    return counts


def resolutions(n: float, wanted: tuple[float, ...] = _RESOLUTIONS) -> list[float]:
    return sorted({max(least, LEAST_EXPECTED / size_class(n)) for least in wanted})


def chi_square(below: Array, grid: Grid) -> Evidence:
    n = below[-1]
    tried = {}
    for least in resolutions(n):
        ends, masses, slack = pooled_cells(grid, least)
        if len(ends) < 2 or len(ends) in tried:
            continue
        expected = n * masses
        excess = cell_counts(below, ends) - expected
        allowed = n * slack + (0.5 if len(ends) <= _FEW_CELLS else 0.0)
        observed = expected + np.sign(excess) * np.maximum(np.abs(excess) - allowed, 0)
        # Cressie and Read's form, whose tail is nearer the chi-square than Pearson's.
        terms = observed * (np.cbrt(observed / expected) ** 2 - 1) - (observed - expected) * 2 / 3
        statistic = max(1.8 * terms.sum(), 0.0)
        tried[len(ends)] = (special.chdtrc(len(ends) - 1, statistic), statistic, len(ends))
    if not tried:
        return skipped("too few draws to fill two cells")
    p, statistic, cells = min(tried.values())
    return approximate(p * len(tried), lambda: f"χ² = {statistic:,.1f} over {cells:,} pooled cells")


@lru_cache(maxsize=256)
def windows(grid: Grid) -> tuple[Array, Array, Floats, Floats]:
    """Runs of cells, as starts and stops into `below` with a zero put in front."""
    cells = len(grid.masses)
    widths = [width for width in _WINDOW_WIDTHS if width == 1 or width * 64 <= cells]
    starts = [np.arange(0, cells - width + 1, max(1, width // 2)) for width in widths]
    start = np.concatenate(starts)
    stop = np.concatenate([first + width for first, width in zip(starts, widths, strict=True)])
    cdf = np.concatenate([[0], grid.cdf, [1]])
    slack = np.concatenate([[0], grid.slack, [0]])
    return start, stop, cdf[stop] - cdf[start], slack[stop] + slack[start]


def gaps_and_spikes(below: Array, grid: Grid) -> Evidence:
    """Look for one value, or one narrow stretch, that comes too often or too seldom."""
    n = below[-1]
    if not len(grid.edges):
        return skipped(_NO_EDGES)
    start, stop, masses, slack = windows(grid)
    padded = np.concatenate([[0.0], below])
    counts = padded[stop] - padded[start]
    # The deviance only picks the windows to test exactly; a poor pick costs power, not safety.
    expected = np.clip(counts, n * (masses - slack), n * (masses + slack)) + 1e-12
    deviance = counts * np.log((counts + 1e-12) / expected) - counts + expected
    picks = np.arange(len(counts)) if len(counts) <= 16 else deviance.argmax(keepdims=True)
    tails = binomial.nearer_tail(counts[picks], n, masses[picks], slack[picks])
    at = picks[np.lexsort((-deviance[picks], tails))[0]]  # several tails may underflow to 0
    return proven(
        2 * len(counts) * tails.min(),
        lambda: binomial.worded(counts[at], n, masses[at], grid.span(start[at], stop[at] - 1)),
    )


@lru_cache(maxsize=1024)
def tail_edges(grid: Grid, size: int) -> Array:
    shares = 2.0 ** -np.arange(5, np.log2(size) + 5)
    return grid.nearest(np.concatenate([shares, 1 - shares]))


def tails(below: Array, grid: Grid) -> Evidence:
    """Count the draws beyond far quantiles, and ask whether the extremes reach far enough."""
    n = below[-1]
    fixed = tail_edges(grid, size_class(n))
    if not len(fixed):
        return skipped(_NO_EDGES)
    # The innermost edges with no draw beyond them. Each is one test, wherever it falls.
    empty = np.array([below.searchsorted(0, side="right") - 1, below.searchsorted(n)])
    edges = np.concatenate([fixed, empty[(empty >= 0) & (empty < len(grid.edges))]])
    p = binomial.nearer_tail(below[edges], n, grid.cdf[edges], grid.slack[edges])
    p[: len(fixed)] *= len(fixed)
    at = edges[p.argmin()]

    def describe() -> str:
        if grid.cdf[at] < 0.5:
            return binomial.worded(below[at], n, grid.cdf[at], grid.span(0, at))
        above = grid.span(at + 1, len(grid.edges))
        return binomial.worded(n - below[at], n, 1 - grid.cdf[at], above)

    return proven(4 * p.min(), describe)
