"""The last bits and digits of large whole numbers, over their whole range and in each part."""

from functools import lru_cache

import numpy as np

from harness._arrays import Array, Floats
from harness._evidence.checks import binomial
from harness._evidence.checks.draws import LEVELS, Sample
from harness._evidence.checks.evidence import Evidence, proven, skipped
from harness._targets.grid import Grid

_MODULI = (2, 3, 4, 5, 8, 16)
_CLASSES = [(modulus, residue) for modulus in _MODULI for residue in range(modulus)]
_PERIOD = 240  # every modulus divides it
_MEMBERS = np.array([np.arange(_PERIOD) % modulus == residue for modulus, residue in _CLASSES]).T
# Up to this many values, the residues' shares are summed from the CDF. Past it they are even.
_MOST_SUMMED = 1 << 14
# With fewer values than this, each has a cell of its own and residues add nothing.
_FEWEST_VALUES = 64
# Differences of a CDF below this may be its rounding.
_LEAST_MASS = 1e-11


def applies(grid: Grid) -> bool:
    wide = grid.law.whole and bool(np.ptp(grid.law.table.edges) > _FEWEST_VALUES)
    return wide and (_is_summed(grid) or _is_smooth(grid))


def _is_summed(grid: Grid) -> bool:
    table = grid.law.table
    first, last = np.floor(table.edges[[0, -1]])
    return bool(last - first <= _MOST_SUMMED * table.cells / 4096 and max(-first, last) < 2.0**53)


def _is_smooth(grid: Grid) -> bool:
    """A law may have uneven residues of its own, as that of twice a Poisson count has."""
    starts = grid.law.quantile(np.array([0.2, 0.5, 0.8]))
    if grid.law.evenly or np.abs(starts).max() > 2.0**52:
        return True
    masses = np.diff(grid.law.below(starts[:, None] + np.arange(_PERIOD)))
    turns = np.abs(np.diff(masses)).sum(axis=1)
    return bool((turns <= 4 * masses.max(axis=1) + _PERIOD * _LEAST_MASS).all())


def tally(sample: Sample) -> Array:
    """Counts by level and by residue."""
    values, levels = sample.values, sample.codes
    if values.dtype.kind == "f":
        # Past this, floats skip whole numbers through no fault of the sampler.
        exact = 2 / sample.grid.precision.eps
        if np.abs(sample.grid.law.quantile(np.array([1e-6, 1 - 1e-6]))).max() > exact:
            return np.zeros((LEVELS, _PERIOD), dtype=np.int64)
        held = np.abs(values) < 2.0**62
        values, levels = np.rint(values[held]).astype(np.int64), levels[held]
    places = (values % _PERIOD).astype(np.intp, copy=False)
    places += levels * np.uint16(_PERIOD)
    return np.bincount(places, minlength=LEVELS * _PERIOD).reshape(LEVELS, _PERIOD)


@lru_cache(maxsize=64)
def _shares(grid: Grid) -> tuple[Floats, float]:
    law, table = grid.law, grid.law.table
    slack = table.cdf[0] + 1 - table.cdf[-1] + 2 * grid.precision.tolerance
    if _is_summed(grid):
        values = np.arange(*np.floor(table.edges[[0, -1]]) + [0, 1])
        masses = np.diff(law.below(values))
        shares = np.bincount((values[1:] % _PERIOD).astype(np.intp), masses, _PERIOD)
        return shares.astype(float), slack
    # Residues are uneven by no more than the variation of the masses.
    masses = np.diff(table.cdf) / np.maximum(np.diff(table.edges), 1)
    variation = np.abs(np.diff(masses, prepend=0, append=0)).sum()
    return np.full(_PERIOD, 1 / _PERIOD), variation + slack


def judge(counts: Array, grid: Grid) -> Evidence:
    n = counts.sum()
    if not n:
        return skipped("floats this large cannot hold every whole number")
    shares, slack = _shares(grid)
    # A fault may favour odd values in one part of the range, and even values in another.
    parts = [(counts.sum(axis=0), 1.0, slack, "")]
    if not _is_summed(grid):
        cuts = grid.nearest(np.arange(1, LEVELS) / LEVELS)
        masses = np.diff(grid.cdf[cuts], prepend=0, append=1)
        firsts, lasts = np.append(0, cuts + 1), np.append(cuts, len(grid.edges))
        slack += 2 * grid.slack[cuts].max(initial=0)
        parts += [
            (row, mass, slack, f"{grid.span(first, last)} and ")
            for row, mass, first, last in zip(counts, masses, firsts, lasts, strict=False)
        ]
    seen = np.array([part[0] for part in parts]) @ _MEMBERS
    due = np.outer([part[1] for part in parts], shares @ _MEMBERS)
    slacks = np.repeat([part[2] for part in parts], len(_CLASSES))
    tails = binomial.nearer_tail(seen.ravel(), n, due.ravel(), slacks).reshape(seen.shape)
    # The whole range has half of the level, and its parts share the rest.
    tails[1:] *= len(parts) - 1
    part, at = np.unravel_index(tails.argmin(), tails.shape)
    where = "{1} more than a multiple of {0}".format(*_CLASSES[at]).removeprefix("0 more than ")
    return proven(
        2 * len(_CLASSES) * min(len(parts), 2) * tails[part, at],
        lambda: binomial.worded(seen[part, at], n, due[part, at], parts[part][3] + where),
    )
