"""Inversion: if U is uniform on (0, 1), then F⁻¹(U) has the distribution function F.

The reason is that F⁻¹(U) ≤ x exactly when U ≤ F(x), which has probability F(x). Most samplers
here just solve F(x) = U for x. `log1p(-u)` is ln(1 − u), computed without losing a small u.
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from ._parameters import Floats, Function, Integers, finite, positive, vectorised
from ._randomness import Seed, open_unit

# Odeh and Evans's coefficients for the normal quantile, from the constant term up.
P = (-0.322232431088, -1.0, -0.342242088547, -0.0204231210245, -0.0000453642210148)
Q = (0.099348462606, 0.588581570495, 0.531103462366, 0.10353775285, 0.0038560700634)


def uniform(n: int, low: float, high: float, rng: Seed = None) -> Floats:
    """Uniform on (low, high): F(x) = (x − low)/(high − low)."""
    low, high = finite("low", low), finite("high", high)
    return low + positive("high - low", high - low) * open_unit(n, rng)


def exponential(n: int, rate: float, rng: Seed = None) -> Floats:
    """Exponential with mean 1/rate: F(x) = 1 − exp(−rate·x), so x = −ln(1 − U)/rate."""
    rate = positive("rate", rate)
    return -np.log1p(-open_unit(n, rng)) / rate


def cauchy(n: int, loc: float, scale: float, rng: Seed = None) -> Floats:
    """Cauchy: F(x) = 1/2 + arctan((x − loc)/scale)/π, so x = loc + scale·tan(π(U − 1/2))."""
    loc, scale = finite("loc", loc), positive("scale", scale)
    return loc + scale * np.tan(np.pi * (open_unit(n, rng) - 0.5))


def logistic(n: int, loc: float, scale: float, rng: Seed = None) -> Floats:
    """Logistic: F(x) = 1/(1 + exp(−(x − loc)/scale)), so x = loc + scale·ln(U/(1 − U))."""
    loc, scale = finite("loc", loc), positive("scale", scale)
    u = open_unit(n, rng)
    return loc + scale * np.log(u / (1 - u))


def weibull(n: int, shape: float, scale: float, rng: Seed = None) -> Floats:
    """Weibull: F(x) = 1 − exp(−(x/scale)^shape), so x = scale·(−ln(1 − U))^(1/shape)."""
    shape, scale = positive("shape", shape), positive("scale", scale)
    return scale * (-np.log1p(-open_unit(n, rng))) ** (1 / shape)


def pareto(n: int, shape: float, minimum: float, rng: Seed = None) -> Floats:
    """Pareto: F(x) = 1 − (minimum/x)^shape for x ≥ minimum, so x = minimum·(1 − U)^(−1/shape)."""
    shape, minimum = positive("shape", shape), positive("minimum", minimum)
    return minimum * (1 - open_unit(n, rng)) ** (-1 / shape)


def lomax(n: int, shape: float, rng: Seed = None) -> Floats:
    """Lomax: F(x) = 1 − (1 + x)^−shape for x ≥ 0, so x = (1 − U)^(−1/shape) − 1.

    It is computed as exp(−ln(1 − U)/shape) − 1, which keeps its digits near 0.
    """
    shape = positive("shape", shape)
    return np.expm1(-np.log1p(-open_unit(n, rng)) / shape)


def normal_inversion(n: int, mean: float, sd: float, rng: Seed = None) -> Floats:
    """Normal: mean + sd·Φ⁻¹(U), where Φ⁻¹ has no closed form and is approximated to 1.5e-8.

    For u > 1/2 and y = √(−2 ln(1 − u)), Φ⁻¹(u) ≈ y + P(y)/Q(y). Below 1/2, Φ⁻¹(u) = −Φ⁻¹(1 − u).
    """
    mean, sd = finite("mean", mean), positive("sd", sd)
    u = open_unit(n, rng)
    y = np.sqrt(-2 * np.log(np.minimum(u, 1 - u)))
    return mean + sd * np.copysign(y + polyval(y, P) / polyval(y, Q), u - 0.5)


def inverse_transform(n: int, quantile: Function, rng: Seed = None) -> Floats:
    """Any law whose quantile function F⁻¹ is known: quantile(U)."""
    return vectorised("quantile", quantile)(open_unit(n, rng))


def generalized_inverse(n: int, cdf: Function, rng: Seed = None) -> Floats:
    """Any law whose distribution function is known: inf{x: cdf(x) ≥ U}, by bisection.

    Keep cdf(low) < U ≤ cdf(high), and halve the *number of floats* between the two. After 64
    halvings they are neighbours, so `high` is the infimum itself: a jump of the CDF gives its atom
    exactly, and a flat part is never landed in.
    """
    cdf = vectorised("cdf", cdf)
    u = open_unit(n, rng)
    if u.size == 0:
        return u
    low = _rank(np.full(u.size, _double_until(lambda x: cdf(x) < u.min(), start=-1.0)))
    high = _rank(np.full(u.size, _double_until(lambda x: cdf(x) >= u.max(), start=1.0)))
    for _ in range(64):
        middle = (low & high) + ((low ^ high) >> 1)  # (low + high) // 2, without overflow
        reached = cdf(_unrank(middle)) >= u
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return _unrank(high)


def _double_until(far_enough: Callable[[Floats], NDArray[np.bool_]], start: float) -> float:
    x = start
    while not far_enough(np.array([x, x])).all():  # two points, so that x is seen to be an array
        x *= 2
        if np.isinf(x):
            raise ValueError(f"cdf must tend to {int(x > 0)} as x goes to {x}")
    return x


def _rank(x: Floats) -> Integers:
    """Number the floats in order, with 0.0 as 0. The bits of a positive float do just that."""
    return np.sign(x).astype(np.int64) * np.abs(x).view(np.int64)


def _unrank(rank: Integers) -> Floats:
    return np.copysign(np.abs(rank).view(np.float64), rank)
