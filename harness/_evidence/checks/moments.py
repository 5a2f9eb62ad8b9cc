"""Moments, and smooth departures from the law.

A draw scores by its cell, and far cells share one score. So each statistic is a sum of bounded
terms with a known law, and its tail is right for skewed and heavy-tailed targets as well.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.checks.evidence import Evidence, skipped
from harness._evidence.checks.fit import cell_counts, size_class
from harness._targets.grid import Grid

_BULK_CELLS = 128
# Values are capped where this many draws are expected beyond, so that no few decide the sum.
_EXPECTED_BEYOND_CAP = 8
# Below this many standard errors nothing is suspicious, and the normal tail will do.
_ORDINARY = 2.0
# The tail index is read off a table, so an order this close to it may not exist.
_INDEX_MARGIN = 0.1


@dataclass(frozen=True, eq=False)
class _Scores:
    ends: Array
    masses: Floats
    names: list[str]
    rows: Floats  # each has mean 0 and variance 1 under the law
    bias: Floats  # the most that the slack can move each row's mean
    half_step: Floats  # the continuity correction


def mean(below: Array, grid: Grid) -> Evidence:
    return _test(below, grid, "mean", order=1)


def variance(below: Array, grid: Grid) -> Evidence:
    return _test(below, grid, "variance", order=2)


def shape(below: Array, grid: Grid) -> Evidence:
    """Skewness and kurtosis, net of the lower moments."""
    return _test(below, grid, "shape", order=4)


def smooth(below: Array, grid: Grid) -> Evidence:
    """Neyman's smooth test, on the uniform and on the normal scale. It needs no moments."""
    return _test(below, grid, "smooth", order=0)


def _test(below: Array, grid: Grid, family: str, order: int) -> Evidence:
    if order and grid.law.finite_moments < order + _INDEX_MARGIN:
        return skipped(f"the law has no finite moment of order {order}")
    n = int(below[-1])
    scores = _scores(grid, size_class(n), family)
    if scores is None:
        return skipped("the law has too few values for these draws to tell")
    means = scores.rows @ cell_counts(below, scores.ends) / n
    sizes = np.maximum(np.abs(means) - scores.bias - scores.half_step / n, 0)
    at = int(sizes.argmax())
    z = sizes[at] * np.sqrt(n)
    if z < _ORDINARY:
        p, bound = special.ndtr(-z), 1.0
    else:
        row = np.sign(means[at]) * scores.rows[at]
        p, tilt = _upper_tail(row, scores.masses, sizes[at], n)
        bound = _chernoff(row, scores.masses, grid.slack[scores.ends[:-1]], abs(means[at]), n, tilt)
    tests = 2 * len(sizes)
    side = "above" if means[at] > 0 else "below"
    return Evidence(
        min(tests * p, 1.0),
        lambda: f"{scores.names[at]} is {z:,.1f} standard errors {side} the law's",
        min(tests * bound, 1.0),
    )


def _upper_tail(scores: Floats, masses: Floats, seen: float, n: int) -> tuple[float, float]:
    """The saddlepoint tail of a mean of n scores, and the tilt at the saddlepoint."""
    top = scores.max()
    low, high, tilt = 0.0, np.inf, min(seen, 1 / top)
    for _ in range(60):
        weights = masses * np.exp(tilt * (scores - top))
        total = weights.sum()
        centre = weights @ scores / total
        spread = max(weights @ (scores - centre) ** 2 / total, 1e-300)
        rate = n * (tilt * (seen - top) - np.log(total))
        if abs(centre - seen) * np.sqrt(n) < 1e-3 * np.sqrt(spread) or rate > 800:
            break
        low, high = (tilt, high) if centre < seen else (low, tilt)
        step = tilt + (seen - centre) / spread
        tilt = step if low < step < min(high, 4 * tilt) else min((low + high) / 2, 4 * tilt)
    bound = float(np.exp(-max(rate, 0.0)))
    root = np.sqrt(2 * max(rate, 1e-12))
    p = special.ndtr(-(root + np.log(tilt * np.sqrt(n * spread) / root) / root))
    return min(float(p), bound), tilt


def _chernoff(
    scores: Floats, masses: Floats, slack: Floats, seen: float, n: int, tilt: float
) -> float:
    """A bound on the tail under every law whose CDF is within the slack, for any tilt."""
    weights = np.exp(tilt * (scores - scores.max()))
    most = masses @ weights + slack @ np.abs(np.diff(weights))
    return float(np.exp(min(n * (np.log(most) - tilt * (seen - scores.max())), 0.0)))


@lru_cache(maxsize=1024)
def _cells(grid: Grid, size: int) -> tuple[Array, Floats, Floats]:
    cap = min(max(_EXPECTED_BEYOND_CAP / size, 10 * grid.precision.tolerance), 0.05)
    far = cap * 1.5 ** np.arange(np.log(0.1 / cap) / np.log(1.5))
    edges = grid.nearest(np.concatenate([far, 1 - far, np.arange(1, _BULK_CELLS) / _BULK_CELLS]))
    cdf = grid.cdf[edges]
    edges = edges[(np.minimum(cdf, 1 - cdf) >= cap / 2) & (np.diff(cdf, prepend=0) > 0)]
    masses = np.diff(grid.cdf[edges], prepend=0.0, append=1.0)
    return edges, masses, np.cumsum(masses) - masses / 2


@lru_cache(maxsize=4096)
def _scores(grid: Grid, size: int, family: str) -> _Scores | None:
    edges, masses, ranks = _cells(grid, size)
    if family == "smooth":
        names = ["location", "spread", "lopsidedness", "peakedness"]
        named = [
            *zip(names, _polynomials(ranks, masses), strict=False),
            *zip(names, _polynomials(special.ndtri(ranks), masses), strict=False),
        ]
    else:
        values = grid.law.quantile(ranks)
        powers = _polynomials(values, masses)
        if family == "mean":
            named = [("mean", row) for row in powers[:1]]
        elif family == "variance":
            squares = _polynomials(powers[0] ** 2, masses) if len(powers) > 1 else []
            named = [("variance", row) for row in squares[:1]]
        else:
            named = list(zip(["spread", "skewness", "kurtosis"], powers[1:], strict=False))
    if not named:
        return None
    rows = np.array([row for _, row in named])
    steps = np.abs(np.diff(rows, axis=1))
    return _Scores(
        ends=np.append(edges, len(grid.edges)),
        masses=masses,
        names=[f"the {name}" for name, _ in named],
        rows=rows,
        bias=steps @ grid.slack[edges],
        half_step=steps[:, min(int(masses.argmax()), len(edges) - 1)] / 2,
    )


def _polynomials(values: Floats, masses: Floats, degree: int = 4) -> list[Floats]:
    """Orthonormal polynomials in `values`, from degree 1 up to what the cells can tell apart."""
    values = values - np.median(values)
    if not 0 < np.abs(values).max() < np.inf:
        return []
    values = values / np.abs(values).max()
    basis = [np.ones(len(values))]
    for _ in range(min(degree, len(values) - 1)):
        row = values * basis[-1]
        for earlier in basis + basis:  # twice, as once leaves rounding behind
            row = row - (masses @ (row * earlier)) * earlier
        norm = np.sqrt(masses @ row**2)
        if norm < 1e-9:
            break
        basis.append(row / norm)
    return basis[1:]
