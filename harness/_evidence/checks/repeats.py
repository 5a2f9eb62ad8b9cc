"""Equal draws where the law has a density."""

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.checks.draws import Sample
from harness._evidence.checks.evidence import Evidence, approximate
from harness._targets.grid import Grid

_MOST_CDF_CALLS = 2048
_NEAR_LAGS = (1, 2)
_BOTH_SIDES = 2  # a CDF that is within the tolerance can jump by twice as much
# With this many repeats allowed, too many would show as dozens in every 16th cell.
_ALLOWED_TO_SCREEN, _SCREEN_EVERY = 500, 16
_WHAT_THEY_DO = (
    "exactly repeat another",
    "exactly equal one of the two before them",
    "are exactly 0",
)


def applies(grid: Grid) -> bool:
    wide = grid.law.whole and grid.law.scale * grid.precision.collision > 1
    coarse = grid.precision.rounded or grid.precision.fragile(grid.law) > grid.precision.collision
    return (wide or not grid.law.discrete) and not coarse


def tally(sample: Sample) -> Floats:
    """Draws; then repeats, near repeats and zeros, each with the number that is allowed."""
    values, grid, n = sample.values, sample.grid, len(sample.values)
    chance = grid.precision.collision
    # The most repeats come from 1/chance equally likely values.
    allowed = max(n + np.expm1(n * np.log1p(-chance)) / chance, 0.0) if chance < 1 else n
    repeats = _estimated_repeats(sample) if allowed > _ALLOWED_TO_SCREEN else np.inf
    if repeats > allowed / 2:
        repeated = _repeated(sample.sorted)
        repeats = _unexcused(repeated, grid) if len(repeated) > allowed else len(repeated)
    neighbours = [values[lag:][values[lag:] == values[:-lag]] for lag in _NEAR_LAGS]
    near = _unexcused(np.sort(np.concatenate(neighbours)), grid)
    # A slot that is never filled holds 0, and may be too rare to show among all the repeats.
    zeros = _unexcused(values[values == 0], grid)
    near_allowed, zeros_allowed = n * chance * len(_NEAR_LAGS), n * chance * _BOTH_SIDES
    return np.array([n, repeats, allowed, near, near_allowed, zeros, zeros_allowed])


def _repeated(ordered: Array) -> Array:
    return ordered[1:][ordered[1:] == ordered[:-1]]


def _estimated_repeats(sample: Sample) -> float:
    """Equal draws share a cell, so sorting those of a few cells tells if all need be sorted."""
    some = sample.values.compress(sample.cells & (_SCREEN_EVERY - 1) == _SCREEN_EVERY // 2)
    if len(some) * _SCREEN_EVERY < len(sample.values) / 2:
        return np.inf
    return len(_repeated(np.sort(some))) * len(sample.values) / len(some)


def _unexcused(repeated: Array, grid: Grid) -> int:
    """How many of these sorted values are not atoms, of the law or of floating point."""
    repeated = repeated[np.isfinite(repeated)].astype(float)
    if not len(repeated):
        return 0
    law, precision = grid.law, grid.precision
    most = min(_MOST_CDF_CALLS, law.table.cells // 2)
    probes = np.unique(repeated[:: -(-len(repeated) // most)])
    wobble = precision.wobble(law, probes)
    mass = law.below(probes + wobble) - law.below(probes - wobble - law.whole)
    plain = mass <= precision.collision
    # A value between two probes counts only if both of them do.
    left = np.searchsorted(probes, repeated, side="right") - 1
    right = np.minimum(np.searchsorted(probes, repeated), len(probes) - 1)
    return int(np.count_nonzero(plain[left] & plain[right]))


def judge(tallied: Floats) -> Evidence:
    n, counts, allowed = tallied[0], tallied[1::2], tallied[2::2]
    chances = np.where(counts > allowed, special.gammainc(np.maximum(counts, 1), allowed), 1.0)
    worst = int(chances.argmin())

    def describe() -> str:
        if chances[worst] == 1:
            return "no more repeats than floating point explains"
        return f"{counts[worst]:,.0f} of {n:,.0f} draws {_WHAT_THEY_DO[worst]}"

    return approximate(len(chances) * float(chances[worst]), describe)
