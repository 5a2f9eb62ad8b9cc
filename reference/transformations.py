"""Transformations: build a law from simpler draws, by a sum, a ratio or a change of coordinates."""

import numpy as np

from ._parameters import Floats, positive, whole
from ._randomness import Seed, as_generator, log_unit_block, open_unit


def gamma_sum(n: int, shape: int, rate: float, rng: Seed = None) -> Floats:
    """Gamma with a whole shape: the sum of `shape` independent exponentials, each −ln(U)/rate."""
    n, shape, rate = whole("n", n), whole("shape", shape, least=1), positive("rate", rate)
    rng = as_generator(rng)
    total, terms = np.zeros(n), 0
    while terms < shape:
        logs = log_unit_block(shape - terms, n, rng)
        total -= logs.sum(axis=0)
        terms += len(logs)
    return total / rate


def beta_ratio(n: int, a: int, b: int, rng: Seed = None) -> Floats:
    """Beta(a, b) for whole a and b: the first a of a + b exponentials, over their total.

    Given the time of arrival a + b, the earlier arrivals are sorted uniforms, and the a-th
    smallest of a + b − 1 uniforms is Beta(a, b).
    """
    a, b, rng = whole("a", a, least=1), whole("b", b, least=1), as_generator(rng)
    first, rest = gamma_sum(n, a, 1, rng), gamma_sum(n, b, 1, rng)
    return first / (first + rest)


def chi_square(n: int, df: int, rng: Seed = None) -> Floats:
    """χ² with a whole df: the sum of df squared standard normals.

    Two squared normals add up to one Exp(rate 1/2), so only an odd one out is drawn as a normal.
    """
    n, rng = whole("n", n), as_generator(rng)
    pairs, odd = divmod(whole("df", df, least=1), 2)
    total = gamma_sum(n, pairs, 1 / 2, rng) if pairs else np.zeros(n)
    return total + rng.standard_normal(n) ** 2 if odd else total


def box_muller(n: int, rng: Seed = None) -> Floats:
    """n pairs of independent standard normals, shape (n, 2).

    Their joint density depends on the radius R alone, so the angle is uniform and independent of
    R, and R² is χ² with two degrees of freedom, which is Exp(rate 1/2).
    """
    rng = as_generator(rng)
    return _at_uniform_angles(np.sqrt(-2 * np.log(open_unit(n, rng))), rng)


def disk_polar(n: int, rng: Seed = None) -> Floats:
    """Uniform on the unit disk, shape (n, 2).

    The share of the area within radius r is r², so inversion gives the radius √U.
    """
    rng = as_generator(rng)
    return _at_uniform_angles(np.sqrt(open_unit(n, rng)), rng)


def _at_uniform_angles(radius: Floats, rng: np.random.Generator) -> Floats:
    angle = 2 * np.pi * open_unit(radius.size, rng)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
