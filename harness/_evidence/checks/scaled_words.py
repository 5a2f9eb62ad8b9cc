"""Whole numbers made by scaling a random word to their range, with none rejected.

When W words are shared out among m values, W mod m of the values get one word more than the rest.
They are spread evenly over the range, so no cell shows it, and m may be too large for any value to
come twice. But which values they are is known, so the number of draws among them is binomial.
"""

import math
from functools import lru_cache

import numpy as np

from harness._arrays import Array
from harness._evidence.checks import binomial, unpooled
from harness._evidence.checks.draws import Sample
from harness._evidence.checks.evidence import UNREMARKABLE, Evidence, proven, skipped
from harness._targets.grid import Grid

# The words of integer types, of C's rand, of floats' fractions, and of the Lehmer generators.
_WORDS = {f"2^{bits}": 2**bits for bits in (8, 15, 16, 23, 24, 30, 31, 32, 48, 52, 53, 63, 64)} | {
    "2^31 − 1": 2**31 - 1
}
# With more words a value, the bias is too slight for any sample. With fewer, draws collide.
_MOST_WORDS_A_VALUE, _FEWEST_WORDS = 1 << 12, 1 << 30


@lru_cache(maxsize=64)
def _suspects(count: int) -> list[tuple[str, int]]:
    return [
        (name, words)
        for name, words in _WORDS.items()
        if words % count and min(count / 16, _FEWEST_WORDS) < words < count * _MOST_WORDS_A_VALUE
    ]


def _count(grid: Grid) -> int:
    values = grid.law.evenly
    return values.stop - values.start if values else 0


def applies(grid: Grid) -> bool:
    return 1 < _count(grid) < 2**64 and unpooled.applies(grid) and bool(_suspects(_count(grid)))


def tally(sample: Sample) -> Array:
    """How many draws each size of word would favour, and then how many there are in all."""
    count, values = _count(sample.grid), sample.grid.law.evenly
    assert values is not None
    if not unpooled.is_exact(sample):
        return np.zeros(len(_suspects(count)) + 1, dtype=np.int64)
    numbers = unpooled.from_first(sample.values, values.start)
    hits = [np.count_nonzero(favoured(numbers, count, words)) for _, words in _suspects(count)]
    return np.array([*hits, len(numbers)])


def favoured(numbers: Array, count: int, words: int) -> Array:
    """Whether −v·W mod m < W mod m, worked in 64-bit fractions of m, as products would overflow."""
    high, low = divmod((-words % count << 128) // count, 2**64)
    # Half a step of these remainders, so that none lies at the threshold.
    half_step = (math.gcd(words, count) << 63) // count
    fraction = numbers * np.uint64(high) + np.uint64(half_step)
    if count > 2**31:
        fraction += (numbers * (low / 2.0**64 * (1 - 2.0**-52))).astype(np.uint64)
    return np.asarray(fraction < np.uint64((words % count << 64) // count))


def judge(tallied: Array, grid: Grid) -> Evidence:
    hits, n, count = tallied[:-1], tallied[-1], _count(grid)
    if not n:
        return skipped("floats this large cannot hold every whole number")
    chances = np.array([words % count / count for _, words in _suspects(count)])
    tails = binomial.at_least(hits, n, chances + grid.precision.tolerance)
    p = len(tails) * tails.min()
    # Several tails may be 0 in floating point, and the likeliest word is the one farthest off.
    at = int(((hits - n * chances) / np.sqrt(chances * (1 - chances) + 1 / n)).argmax())
    where = f"among the values that are favoured when one of {_suspects(count)[at][0]} random words"
    facts = binomial.worded(hits[at], n, chances[at], f"{where} is scaled to the range")
    return proven(p, lambda: facts if p < UNREMARKABLE else "no size of word stands out")
