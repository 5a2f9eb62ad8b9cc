"""Test the means of scores between 0 and 1, by betting against them.

A stake on a score's being above the most that its mean may be cannot gain on average, and nor can
one on its being below the least. So by Markov's inequality, one over the average wealth of many
such bettors is a p-value at any size and level. The scores need not be independent: it is enough
that each has the stated mean, given those before it.
"""

import numpy as np
from scipy import special

from harness._arrays import Array, Floats

# Shares of the most that a bettor could stake. Large ones suit a gross fault in a small sample.
_STAKES = 0.9 * 2.5 ** -np.arange(7)


def gains(scores: Array, least: Array | float, most: Array | float) -> Floats:
    """The logarithm of each bettor's return on each score, along a new last axis."""
    most, least = np.clip(most, 1e-12, 1), np.clip(least, 0, 1 - 1e-12)
    up, down = (scores - most) / most, (least - scores) / (1 - least)
    return np.log1p(np.concatenate([up[..., None] * _STAKES, down[..., None] * _STAKES], axis=-1))


def p_value(wealth: Floats) -> float:
    """From sums of gains, of any number of bettors."""
    return float(np.exp(min(np.log(wealth.size) - special.logsumexp(wealth), 0.0)))


def richest(wealth: Floats) -> int:
    """Which score, along the first axis, shows the most."""
    return int(wealth.reshape(len(wealth), -1).max(axis=1).argmax())
