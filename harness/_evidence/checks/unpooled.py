"""Single values of a discrete law, where cells hold several and would average a fault away.

The first half of the draws picks the values that look too common. The second half knows nothing of
that choice, so the number of its draws among them is exactly binomial, however many values the law
has. Where they far outnumber the draws, this counts collisions. The tolerance bounds the error in
the chance of any set of values, which is the total variation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.checks import binomial
from harness._evidence.checks.draws import Sample
from harness._evidence.checks.evidence import Evidence, proven, skipped
from harness._targets.grid import Grid, Precision

# The chi-square sees values that are likelier than this one by one, in a sample of ordinary size.
_RARE = 1 / 512
_SHARE_OF_RARE = 0.1
# Up to this many values, counts are kept for each, and add up over batches.
_MOST_COUNTED = 1 << 20
# For masses that cost a call of the CDF: far fewer calls than one Kolmogorov-Smirnov test makes.
_MOST_CDF_CALLS = 1 << 17
_TOO_COARSE = "numbers of this type and size cannot tell the law's values apart"


@dataclass(frozen=True, eq=False)
class _Values:
    """The law's values, numbered from 0."""

    number: Callable[[Array], Array]  # as uint64, so that a draw below the first is past the last
    masses: Callable[[Array], Floats]
    named: Callable[[int], str]
    counted: int  # how many of them have a count each, or 0
    costly: bool = False


def applies(grid: Grid) -> bool:
    law, table = grid.law, grid.law.table
    if not law.discrete or law.smoothed:
        return False
    if grid.precision.tolerance > Precision.tolerance:
        return True
    if law.atoms is not None:
        each = masses = np.diff(law.below(law.atoms), prepend=0)
    else:
        masses = np.diff(table.cdf)
        each = masses / np.maximum(np.diff(table.edges), 1)
    return bool(masses[each < _RARE].sum() > _SHARE_OF_RARE)


def from_first(values: Array, first: int) -> Array:
    if values.dtype.kind == "f":
        values = np.nan_to_num(np.rint(values)).astype(np.int64)
    return values.astype(np.uint64) - np.uint64(first % 2**64)


def is_exact(sample: Sample) -> bool:
    """Whether each draw stands for one value of the law, and could not be its neighbour."""
    law, precision = sample.grid.law, sample.grid.precision
    if law.atoms is not None:
        reach = precision.wobble(law, law.atoms) + precision.step(law.atoms) / 2
        return bool((np.diff(law.atoms) > 2 * np.maximum(reach[1:], reach[:-1])).all())
    ends = law.table.edges[[0, -1]]
    if sample.values.dtype.kind == "f":
        return bool(np.abs(ends).max() * precision.eps < 1)
    return law.high - law.low <= 2.0**64 if law.evenly else bool(np.abs(ends).max() < 2.0**53)


@lru_cache(maxsize=64)
def _values_of(grid: Grid) -> _Values:
    law = grid.law
    if (atoms := law.atoms) is not None:
        listed, between = np.diff(law.below(atoms), prepend=0), atoms[:-1] + np.diff(atoms) / 2
        return _Values(
            lambda values: between.searchsorted(values).astype(np.uint64),
            listed.take,
            lambda at: law.named(atoms[at]),
            len(atoms),
        )
    first, last = (int(edge) for edge in np.floor(law.table.edges[[0, -1]]))
    if law.evenly:
        first, last = law.evenly.start, law.evenly.stop - 1
    count = last - first + 1

    def masses(numbers: Array) -> Floats:
        if law.evenly:
            return np.where(numbers <= count - 1, 1 / count, 0.0)
        values = (numbers + np.uint64(first % 2**64)).view(np.int64)
        return law.below(values) - law.below(values - 1)

    most = _MOST_COUNTED if law.evenly else _MOST_CDF_CALLS
    return _Values(
        lambda values: from_first(values, first),
        masses,
        lambda at: f"{first + at:,}",
        count if count <= most else 0,
        costly=not law.evenly,
    )


@lru_cache(maxsize=8)
def _counted_masses(grid: Grid) -> Floats:
    values, law = _values_of(grid), grid.law
    if not values.costly:
        return values.masses(np.arange(values.counted))
    return np.diff(law.below(np.floor(law.table.edges[0]) + np.arange(-1, values.counted)))


@dataclass(frozen=True)
class Tally:
    """Either `counts`, or the rest."""

    counts: Array | int = 0  # by half and by value, with one last place for all other values
    picked: Array | int = 0  # the second halves' draws, those that were picked, and those due
    commonest: tuple[tuple[float, str], ...] = ()  # of each batch: a p-value, and its facts

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.counts + other.counts, self.picked + other.picked, self.commonest + other.commonest
        )


def tally(sample: Sample) -> Tally:
    """Two checks read it, and it is made once."""
    if sample not in _MADE:
        _MADE[sample] = _tally(sample)
    return _MADE[sample]


_MADE: WeakKeyDictionary[Sample, Tally] = WeakKeyDictionary()


def _tally(sample: Sample) -> Tally:
    if not is_exact(sample) or len(sample.values) < 2:
        return Tally()
    values = _values_of(sample.grid)
    halves = np.array_split(values.number(sample.values), 2)
    if size := values.counted:
        places = [np.minimum(half, size).view(np.int64) for half in halves]
        return Tally(np.array([np.bincount(one, minlength=size + 1) for one in places]))
    seen, times = np.unique(halves[0], return_counts=True)
    top = int(times.argmax())
    kept = slice(None, None, -(-2 * len(seen) // _MOST_CDF_CALLS) if values.costly else 1)
    masses = values.masses(seen[kept])
    common = times[kept] > len(halves[0]) * masses
    second = np.sort(halves[1])
    picked = [len(second), among(second, seen[kept][common]), len(second) * masses[common].sum()]
    commonest = _again(seen[top : top + 1], second, values, sample.grid.precision.tolerance)
    return Tally(picked=np.array(picked), commonest=(commonest,))


def among(ordered: Array, chosen: Array) -> int:
    """How many of the sorted draws have one of the sorted values."""
    if not len(chosen):
        return 0
    return int(np.count_nonzero(chosen.take(chosen.searchsorted(ordered), mode="clip") == ordered))


def _again(value: Array, second: Array, values: _Values, tolerance: float) -> tuple[float, str]:
    """The commonest value of the first half, in the second."""
    count, mass = int((second == value).sum()), max(float(values.masses(value)[0]), 0.0)
    p = binomial.at_least(count, len(second), mass + tolerance)
    where = f"equal to {values.named(int(value[0]))}"
    return float(p), binomial.worded(count, len(second), mass, where)


def each_value(tallied: Tally, grid: Grid) -> Evidence:
    if tallied.commonest:
        p, facts = min(tallied.commonest)
        return proven(p * len(tallied.commonest), lambda: facts)
    if isinstance(tallied.counts, int):
        return skipped(_TOO_COARSE)
    n, counts = tallied.counts.sum(), tallied.counts.sum(axis=0)[:-1]
    masses, slack = _counted_masses(grid).clip(0), grid.precision.tolerance
    # The deviance only picks the value to test exactly; a poor pick costs power, not safety.
    expected = np.clip(counts, n * (masses - slack), n * (masses + slack)) + 1e-12
    at = special.kl_div(counts, expected).argmax(keepdims=True)
    tail = binomial.nearer_tail(counts[at], n, masses[at], np.array([slack]))[0]
    where = f"equal to {_values_of(grid).named(int(at[0]))}"
    return proven(
        2 * len(counts) * tail, lambda: binomial.worded(counts[at[0]], n, masses[at[0]], where)
    )


def all_values(tallied: Tally, grid: Grid) -> Evidence:
    if not isinstance(tallied.counts, int):
        (first, second), masses = tallied.counts, _counted_masses(grid)
        common = first[:-1] > first.sum() * masses
        n, hits, chance = second.sum(), second[:-1][common].sum(), masses[common].sum()
    elif not isinstance(tallied.picked, int):
        # Batches differ in their chance, and by Hoeffding's theorem their mean is the worst case.
        n, hits, chance = *tallied.picked[:2], tallied.picked[2] / tallied.picked[0]
    else:
        return skipped(_TOO_COARSE)
    arrays = np.array([hits]), np.array([chance]), np.array([grid.precision.tolerance])
    tail = binomial.nearer_tail(arrays[0], n, *arrays[1:])[0]
    where = "among the values that came up more than their share in the draws before them"
    return proven(2 * tail, lambda: binomial.worded(hits, n, chance, where))
