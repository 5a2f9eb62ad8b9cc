"""Compare draws with as many from a trusted sampler, where there is no formula.

Under one law, each of the pooled draws in a cell is as likely to be from either sample.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.checks import battery, fit, repeats, unpooled
from harness._evidence.checks.draws import LEVELS, Draws, Sample
from harness._evidence.checks.evidence import Check, Evidence, Kind, approximate, proven, skipped
from harness._targets.grid import Grid, Precision, grid_for
from harness._targets.target import Target, View

# The trusted sampler's own repeats, doubled and with this many more, are allowed as well.
_SPARE_REPEATS = 20
_FEWEST_CELLS_FOR_TOO_GOOD = 32
_ONE_VALUE = "the trusted sampler gives a single value"


def checks(target: Target, precision: Precision) -> list[Check]:
    finite = battery.possible_values(target, precision, False)[0]
    of_views = [check for view in target.views for check in _of_view(view, precision)]
    if target.columns == 1:
        judge = partial(_unpooled, tolerance=precision.tolerance)
        return [finite, *of_views, Check(battery.UNPOOLED, "law", _tally_unpooled, judge)]
    tally = partial(_tally_pairs, views=target.views[: target.columns], precision=precision)
    judge = partial(_pairs, tolerance=precision.tolerance)
    return [finite, *of_views, Check("pairs of coordinates", "law", tally, judge)]


def _of_view(view: View, precision: Precision) -> Iterator[Check]:
    grid = grid_for(view.law, precision)

    def both(
        name: str, kind: Kind, tally: Callable[[Sample], Any], judge: Callable[[Any], Evidence]
    ) -> Check:
        def tally_both(draws: Draws) -> Array:
            assert draws.trusted is not None
            return np.array([tally(side.sample(view, grid)) for side in (draws, draws.trusted)])

        return Check(name, kind, tally_both, judge, view.name)

    for name, judge in {
        "Kolmogorov-Smirnov": _kolmogorov_smirnov,
        "chi-square": _chi_square,
        "gaps and spikes": _windows,
        battery.TAILS: _tails,
        "smooth fit": _smooth,
    }.items():
        yield both(name, "law", lambda sample: sample.below, partial(judge, grid=grid))
    yield both(
        battery.TOO_GOOD, "independence", lambda sample: sample.below, partial(_too_good, grid=grid)
    )
    if repeats.applies(grid):
        yield both(battery.REPEATS, "independence", repeats.tally, _repeats)


def _worded(own: float, trusted: float, n: float, where: str) -> str:
    return f"{own:,.0f} of {n:,.0f} draws are {where}, and {trusted:,.0f} of the trusted sampler's"


def _kolmogorov_smirnov(below: Array, grid: Grid) -> Evidence:
    """The two-sample DKW bound of Wei and Dudley, for equal sizes."""
    n = below[0, -1]
    gaps = np.abs(below[0] - below[1]) / n - np.append(2 * grid.slack, 0)
    at = int(gaps.argmax())
    return proven(
        np.e * np.exp(-n * max(gaps[at], 0) ** 2),
        lambda: _worded(below[0, at], below[1, at], n, grid.span(0, at)),
    )


def _differences(below: Array, grid: Grid, least: float) -> tuple[Floats, Floats, Floats]:
    """In each pooled cell: the counts' difference, their sum, and the difference allowed."""
    ends, _, slack = fit.pooled_cells(grid, least)
    own, trusted = (fit.cell_counts(side, ends).astype(float) for side in below)
    used = own + trusted > 0
    return (own - trusted)[used], (own + trusted)[used], 2 * below[0, -1] * slack[used]


def _chi_square(below: Array, grid: Grid) -> Evidence:
    tried = []
    for least in fit.resolutions(below[0, -1]):
        difference, total, allowed = _differences(below, grid, least)
        statistic = (np.maximum(np.abs(difference) - allowed, 0) ** 2 / total).sum()
        if len(total) > 1:
            tried.append((special.chdtrc(len(total) - 1, statistic), statistic, len(total)))
    if not tried:
        return skipped(_ONE_VALUE)
    p, statistic, cells = min(tried)
    return approximate(p * len(tried), lambda: f"χ² = {statistic:,.1f} over {cells:,} pooled cells")


def _too_good(below: Array, grid: Grid) -> Evidence:
    difference, total, _ = _differences(below, grid, fit.resolutions(below[0, -1])[0])
    if len(total) < _FEWEST_CELLS_FOR_TOO_GOOD:
        return skipped("too few cells to tell")
    statistic, df = (difference**2 / total).sum(), len(total) - 1
    return approximate(
        special.chdtr(df, statistic), lambda: f"χ² = {statistic:,.1f} on {df:,} degrees of freedom"
    )


def _uneven(below: Array, grid: Grid, start: Array, stop: Array) -> Evidence:
    """Chernoff's bound for fair coins, which holds without replacement too."""
    padded, n = np.pad(below, ((0, 0), (1, 0))).astype(float), below[0, -1]
    slack = np.concatenate([[0], grid.slack, [0]])
    counts = padded[:, stop] - padded[:, start]
    half = counts.mean(axis=0)
    lead = np.maximum(np.abs(counts[0] - half) - n * (slack[start] + slack[stop]), 0)
    rate = special.rel_entr(half + lead, half) + special.rel_entr(half - lead, half)
    at = int(rate.argmax())
    return proven(
        2 * len(rate) * np.exp(-rate[at]),
        lambda: _worded(counts[0, at], counts[1, at], n, grid.span(start[at], stop[at] - 1)),
    )


def _windows(below: Array, grid: Grid) -> Evidence:
    start, stop, *_ = fit.windows(grid)
    return _uneven(below, grid, start, stop)


def _tails(below: Array, grid: Grid) -> Evidence:
    cuts = fit.tail_edges(grid, fit.size_class(below[0, -1])) + 1
    if not len(cuts):
        return skipped(_ONE_VALUE)
    lower = grid.cdf[cuts - 1] < 0.5
    return _uneven(below, grid, np.where(lower, 0, cuts), np.where(lower, cuts, below.shape[1]))


def _smooth(below: Array, grid: Grid) -> Evidence:
    difference, total, allowed = _differences(
        below, grid, fit.resolutions(below[0, -1], (1 / 512,))[0]
    )
    if len(total) < 2:
        return skipped(_ONE_VALUE)
    scores = special.ndtri((total.cumsum() - total / 2) / total.sum())
    rows = np.array([special.eval_hermitenorm(degree, scores) for degree in range(1, 5)])
    rows -= (rows @ total / total.sum())[:, None]
    sums = np.abs(rows @ difference) - np.abs(np.diff(rows, axis=1)) @ allowed[1:]
    z = np.maximum(sums, 0) / np.sqrt(rows**2 @ total + 1e-9)
    name = ("location", "spread", "skewness", "kurtosis")[z.argmax()]
    return approximate(
        2 * len(z) * special.ndtr(-z.max()),
        lambda: f"the {name} is {z.max():,.1f} standard errors from the trusted sampler's",
    )


def _tally_unpooled(draws: Draws) -> Array:
    """As in `unpooled`. The values that each first half favours, counted in both second halves."""
    assert draws.trusted is not None
    sides = [side.values for side in (draws, draws.trusted)]
    if not all(side.dtype.kind in "iu" or _are_small_and_whole(side) for side in sides):
        return np.zeros(3, dtype=np.int64)
    (own, own_later), (trusted, later) = (
        np.array_split(unpooled.from_first(side, 0), 2) for side in sides
    )
    values, times = np.unique(own, return_counts=True)
    trusted.sort()
    common = values[times > trusted.searchsorted(values, "right") - trusted.searchsorted(values)]
    return np.array([len(later), *(unpooled.among(np.sort(x), common) for x in (own_later, later))])


def _are_small_and_whole(values: Array) -> bool:
    whole = all((part == np.rint(part)).all() for part in (values[:16], values))
    return whole and np.abs(values).max(initial=0) < 2.0**24


def _unpooled(tallied: Array, tolerance: float) -> Evidence:
    n, own, trusted = tallied
    if not n:
        return skipped("the draws are not whole numbers")
    half = (own + trusted) / 2
    lead = max(abs(own - half) - n * tolerance, 0)
    rate = special.rel_entr(half + lead, half) + special.rel_entr(half - lead, half)
    where = "among the values that came up more than in the trusted sampler in the draws before"
    return proven(2 * np.exp(-rate), lambda: _worded(own, trusted, n, where))


def _tally_pairs(draws: Draws, views: tuple[View, ...], precision: Precision) -> Array:
    """For each side: the sums of the products of two coordinates' levels, and of their squares."""
    assert draws.trusted is not None
    sums = []
    for side in (draws, draws.trusted):
        codes = [side.sample(view, grid_for(view.law, precision)).codes for view in views]
        middles = [_middle_level(grid_for(view.law, precision)) for view in views]
        scores = (np.array(codes).T - np.array(middles)) / LEVELS
        count = np.full((len(views),) * 2, len(scores))
        sums.append([scores.T @ scores, (scores**2).T @ scores**2, count])
    return np.array(sums)


def _middle_level(grid: Grid) -> float:
    return len(grid.nearest(np.arange(1, LEVELS) / LEVELS)) / 2


def _pairs(sums: Array, tolerance: float) -> Evidence:
    (own, own_squares, n), (trusted, trusted_squares, _) = sums
    variance = own_squares + trusted_squares - (own + trusted) ** 2 / (2 * n)
    # A product is below 1, which serves as a correction for continuity.
    gaps = np.maximum(np.abs(own - trusted) - 4 * tolerance * n - 1, 0)
    z = np.triu(gaps / np.sqrt(np.maximum(variance, 1e-9)), 1)
    first, second = np.unravel_index(z.argmax(), z.shape)
    return approximate(
        len(z) * (len(z) - 1) * special.ndtr(-z.max()),
        lambda: (
            f"coordinates {first + 1} and {max(second, 1) + 1} vary together "
            f"{z.max():,.1f} standard errors differently from the trusted sampler's"
        ),
    )


def _repeats(tallies: Array) -> Evidence:
    own, (_, anywhere, _, nearby, _) = tallies[0, :5].copy(), tallies[1, :5]  # not the zeros
    spare = _SPARE_REPEATS if anywhere else 0
    own[[2, 4]] += 2 * anywhere + spare, 2 * nearby + spare
    return repeats.judge(own)
