"""Hold an inverse transform against the very uniforms that it used. No sampling noise enters."""

from dataclasses import dataclass, replace

import numpy as np

from harness._arrays import Array, Floats, Mask
from harness._evidence.checks import binning
from harness._evidence.checks.draws import Draws, Sample
from harness._evidence.checks.evidence import Evidence, approximate, skipped
from harness._targets.grid import Grid
from harness._targets.target import View

# Fewer draws could be in order by chance, or miss the part of (0, 1) where they are not.
_FEWEST_DRAWS = 200
_POINTS = 512
_EXTREMES = 32
# Draws may be out of order around this many joins of a formula, and this share of them in all.
_MOST_JOINS, _MOST_ASTRAY = 3, 0.05
_BESIDE_A_JOIN = 32  # these may seem in order only because their neighbours are sparse
# A right sampler is cleared on its first draws, with those of the most extreme uniforms.
_SCREENED, _EXTREME_SHARE = 1024, 1e-3


@dataclass(frozen=True)
class Inversion:
    """Uniforms, turned so that the draws increase with them, and the draws that they gave."""

    u: Floats
    x: Floats


def inversion(draws: Draws) -> Inversion | None:
    """Pair draws with uniforms, if each used one and they are monotone in them."""
    u, x = draws.uniforms, draws.values
    if u is None or x.ndim != 1 or len(u) != len(x) or len(x) < _FEWEST_DRAWS:
        return None
    order = np.argsort(u)
    u, ordered = u[order], x[order].astype(float)
    if np.isnan(ordered).any() or ordered[0] == ordered[-1]:
        return None
    if ordered[0] > ordered[-1]:
        u, ordered = 1 - u[::-1], ordered[::-1]
    kept = _in_order(ordered, float(np.finfo(x.dtype if x.dtype.kind == "f" else float).eps))
    return None if kept is None else Inversion(u[kept], ordered[kept])


def _in_order(x: Floats, eps: float) -> Mask | None:
    """The draws that are above all before them and below all after, if nearly all are.

    At such a draw F(x) must equal u, whatever happens elsewhere. So a wrong formula whose pieces
    fail to meet, and overlap a little, is still checked.
    """
    with np.errstate(invalid="ignore"):
        wiggle = 8 * eps * np.abs(x)  # floating point may swap very close draws
        astray = (np.maximum.accumulate(x) > x + wiggle) | (
            np.minimum.accumulate(x[::-1])[::-1] < x - wiggle
        )
    starts = np.flatnonzero(np.diff(astray, prepend=False) & astray)
    if len(starts) > _MOST_JOINS or astray.mean() > _MOST_ASTRAY:
        return None
    return (
        np.convolve(astray, np.ones(2 * _BESIDE_A_JOIN + 1), "same") == 0
        if len(starts)
        else ~astray
    )


def errors(pairs: Inversion, grid: Grid) -> tuple[Floats, Floats, Floats]:
    """At chosen draws: the uniform, the draw, and how far the uniform is from the CDF there."""
    n, law = len(pairs.x), grid.law
    changes = np.flatnonzero(pairs.x[1:] != pairs.x[:-1])
    changes = changes[:: len(changes) // _POINTS + 1]
    ends = np.arange(_EXTREMES)
    chosen: Array = np.unique(np.concatenate([ends, n - 1 - ends, changes, changes + 1]))
    chosen = chosen[np.isfinite(pairs.x[chosen])]
    u, x = pairs.u[chosen], pairs.x[chosen]
    wobble = grid.precision.wobble(law, x) + (1e-7 * np.abs(x) if law.atoms is not None else 0)
    low, high = law.below(x - wobble), law.below(x + wobble)
    error = np.maximum(np.maximum(low - u, u - high), 0)
    if law.discrete:
        # A value too rare to have been seen may be out of order, and move all the rest.
        seen = np.unique(pairs.x[np.isfinite(pairs.x)])
        reach = grid.precision.wobble(law, seen)
        error -= max(1 - (law.below(seen + reach) - law.below(seen - reach)).sum(), 0.0)
    return u, x, np.nan_to_num(error).clip(0)


def tally(draws: Draws, view: View, grid: Grid) -> list[tuple[float, float] | None]:
    """The largest error and the draw that has it. Only a sample with an error is sorted whole."""
    u = draws.uniforms
    if u is None or len(u) != len(draws.values):
        return [None]
    some = np.abs(u - 0.5) > 0.5 - _EXTREME_SHARE
    some[:_SCREENED] = True
    found = _largest_error(replace(draws, values=draws.values[some], uniforms=u[some]), grid)
    if found is None:
        return [None]
    if found[0] > grid.precision.tolerance or not _in_their_cells(u, draws.sample(view, grid)):
        found = _largest_error(draws, grid)
    return [found]


def _largest_error(draws: Draws, grid: Grid) -> tuple[float, float] | None:
    pairs = inversion(draws)
    if pairs is None:
        return None
    _, x, error = errors(pairs, grid)
    return (float(error.max()), float(x[error.argmax()])) if len(x) else None


def _in_their_cells(u: Floats, sample: Sample) -> bool:
    """At a jump of the CDF, an error shows only in the few uniforms next to it."""
    grid = sample.grid
    if not grid.law.discrete:
        return True
    reach = grid.masses / 2 + grid.precision.tolerance
    middles = binning.look_up(np.append(grid.cdf, 1) - grid.masses / 2, sample.cells)
    reaches = binning.look_up(reach, sample.cells)
    return bool(
        (np.abs(u - middles) <= reaches).all() or (np.abs(1 - u - middles) <= reaches).all()
    )


def judge(batches: list[tuple[float, float] | None], grid: Grid) -> Evidence:
    found = [batch for batch in batches if batch is not None]
    if len(found) < len(batches):
        return skipped("it applies only when each draw is a monotone function of one uniform")
    error, x = max(found)
    tolerance = grid.precision.tolerance
    if error <= tolerance:
        return approximate(
            1.0, lambda: f"the CDF at each draw is within {tolerance:g} of its uniform"
        )
    # Retested all the same: a larger sample may show that the draws are not monotone after all.
    return approximate(
        0.0,
        lambda: (
            f"each draw x should give back its uniform as F(x), to within {tolerance:g}, but "
            f"x = {x:.6g} misses by {error:.2g}"
        ),
    )
