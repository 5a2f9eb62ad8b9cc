"""Equal draws where the law has a density, and the last digits of large whole numbers."""

from functools import lru_cache

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.checks import binomial
from harness._evidence.checks.draws import Sample
from harness._evidence.checks.evidence import Evidence, approximate, proven, skipped
from harness._targets.grid import Grid

_MOST_CDF_CALLS = 2048
_NEAR_LAGS = (1, 2)
# With this many repeats allowed, too many would show as dozens in every 16th cell.
_ALLOWED_TO_SCREEN, _SCREEN_EVERY = 500, 16
_MODULI = (2, 3, 4, 5, 8, 16)
_PERIOD = 240  # every modulus divides it
# Up to this many values, the residues' shares are summed from the CDF. Past it they are even.
_MOST_SUMMED = 1 << 14
# With fewer values than this, each has a cell of its own and residues add nothing.
_FEWEST_VALUES = 64


def applies(grid: Grid) -> bool:
    wide = grid.law.whole and grid.law.scale * grid.precision.collision > 1
    return (wide or not grid.law.discrete) and not grid.precision.rounded


def tally(sample: Sample) -> Floats:
    """Draws, repeats, the repeats allowed, near repeats, and the near repeats allowed."""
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
    return np.array([n, repeats, allowed, near, n * chance * len(_NEAR_LAGS)])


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
    n, repeats, allowed, near, near_allowed = tallied
    anywhere = special.gammainc(repeats, allowed) if repeats > allowed else 1.0
    nearby = special.gammainc(near, near_allowed) if near > near_allowed else 1.0

    def describe() -> str:
        if nearby == anywhere == 1:
            return "no more repeats than floating point explains"
        if nearby < anywhere:
            return f"{near:,.0f} of {n:,.0f} draws exactly equal one of the two before them"
        return f"{repeats:,.0f} of {n:,.0f} draws exactly repeat another"

    return approximate(2 * min(anywhere, nearby), describe)


def has_residues(grid: Grid) -> bool:
    return grid.law.whole and bool(np.ptp(grid.law.table.edges) > _FEWEST_VALUES)


def tally_residues(sample: Sample) -> Array:
    values = sample.values
    if values.dtype.kind == "f":
        # Past this, floats skip whole numbers through no fault of the sampler.
        exact = 2.0 ** (np.finfo(values.dtype).nmant + 1)
        if np.abs(sample.grid.law.quantile(np.array([1e-6, 1 - 1e-6]))).max() > exact:
            return np.zeros(_PERIOD, dtype=np.int64)
        values = np.rint(values[np.abs(values) < 2.0**62]).astype(np.int64)
    return np.bincount((values % _PERIOD).astype(np.intp), minlength=_PERIOD)


@lru_cache(maxsize=64)
def _residue_shares(grid: Grid) -> tuple[Floats, float]:
    law, table = grid.law, grid.law.table
    first, last = np.floor(table.edges[[0, -1]])
    beyond = table.cdf[0] + 1 - table.cdf[-1]
    if last - first <= _MOST_SUMMED * table.cells / 4096 and max(-first, last) < 2.0**53:
        values = np.arange(first, last + 1)
        masses = np.diff(law.below(values))
        shares = np.bincount((values[1:] % _PERIOD).astype(np.intp), masses, _PERIOD)
        return shares.astype(float), beyond + 2 * grid.precision.tolerance
    # Residues are uneven by no more than the variation of the masses.
    masses = np.diff(table.cdf) / np.maximum(np.diff(table.edges), 1)
    variation = np.abs(np.diff(masses, prepend=0, append=0)).sum()
    return np.full(_PERIOD, 1 / _PERIOD), variation + beyond + 2 * grid.precision.tolerance


def judge_residues(counts: Array, grid: Grid) -> Evidence:
    n = counts.sum()
    if not n:
        return skipped("floats this large cannot hold every whole number")
    shares, slack = _residue_shares(grid)
    classes = [(modulus, residue) for modulus in _MODULI for residue in range(modulus)]
    seen = np.concatenate([counts.reshape(-1, modulus).sum(axis=0) for modulus in _MODULI])
    due = np.concatenate([shares.reshape(-1, modulus).sum(axis=0) for modulus in _MODULI])
    tails = binomial.nearer_tail(seen, n, due, np.full(len(due), slack))
    at = int(tails.argmin())
    where = "{1} more than a multiple of {0}".format(*classes[at]).removeprefix("0 more than ")
    return proven(2 * len(tails) * tails[at], lambda: binomial.worded(seen[at], n, due[at], where))
