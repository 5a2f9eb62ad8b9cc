"""Exact tails of a count whose chance is known only to within a slack."""

import numpy as np
from scipy import special

from harness._arrays import Array, Floats


def at_least(count: Array | float, n: Array | float, chance: Array | float) -> Floats:
    count = np.asarray(count, dtype=float)
    tail = special.betainc(
        np.maximum(count, 1), np.maximum(n - count, 0) + 1, np.clip(chance, 0, 1)
    )
    return np.where(count > 0, tail, 1.0)


def at_most(count: Array | float, n: Array | float, chance: Array | float) -> Floats:
    count = np.asarray(count, dtype=float)
    tail = special.betaincc(count + 1, np.maximum(n - count, 1), np.clip(chance, 0, 1))
    return np.where(count < n, tail, 1.0)


def nearer_tail(count: Array, n: float, chance: Array, slack: Array) -> Floats:
    """The smaller one-sided p-value of each count. Twice it is a two-sided one."""
    many = count > n * chance
    tails = np.empty(len(count))
    tails[many] = at_least(count[many], n, (chance + slack)[many])
    tails[~many] = at_most(count[~many], n, (chance - slack)[~many])
    return tails


def worded(count: float, n: float, chance: float, where: str) -> str:
    expected = n * chance
    about = f"{expected:,.0f}" if expected >= 10 else f"{expected:.2g}"
    return f"{count:,.0f} of {n:,.0f} draws are {where}; about {about} should be"
