"""The laws of the catalogue. Each raises ValueError, naming the parameter, for a bad value."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from harness._arrays import Floats
from harness._targets.law import Law


def require(holds: Any, name: str, what: str) -> None:
    if not np.all(holds):
        raise ValueError(f"{name} must be {what}")


def _positive(**values: float) -> None:
    for name, value in values.items():
        require(np.ndim(value) == 0 and 0 < value < np.inf, name, "a positive number")


def _finite(**values: float) -> None:
    for name, value in values.items():
        require(np.ndim(value) == 0 and np.isfinite(value), name, "a finite number")


def _probability(p: float) -> None:
    require(np.ndim(p) == 0 and 0 <= p <= 1, "p", "between 0 and 1")


def require_whole(least: int = 1, **values: float) -> None:
    for name, value in values.items():
        whole = np.ndim(value) == 0 and least <= value < np.inf and value == int(value)
        require(whole, name, f"a whole number, {least} or more")


def _shares(name: str, values: Sequence[float], count: int) -> Floats:
    shares = np.asarray(values, dtype=float)
    require(shares.shape == (count,), name, f"a list of {count} numbers")
    require(shares >= 0, name, "0 or more")
    require(abs(shares.sum() - 1) < 1e-6, name, f"numbers that sum to 1, not {shares.sum():g}")
    return shares / shares.sum()


def uniform(low: float = 0.0, high: float = 1.0) -> Law:
    _finite(low=low, high=high)
    require(low < high, "low", "less than high")
    return Law(lambda x: (x - low) / (high - low), low, high, spread=high - low)


def exponential(rate: float) -> Law:
    _positive(rate=rate)
    return Law(lambda x: -np.expm1(-rate * x), 0.0)


def cauchy(loc: float = 0.0, scale: float = 1.0) -> Law:
    _finite(loc=loc)
    _positive(scale=scale)
    return Law(lambda x: np.arctan2(scale, loc - x) / np.pi, centre=loc)


def logistic(loc: float, scale: float) -> Law:
    _finite(loc=loc)
    _positive(scale=scale)
    return Law(lambda x: special.expit((x - loc) / scale), centre=loc)


def weibull(shape: float, scale: float) -> Law:
    _positive(shape=shape, scale=scale)
    return Law(lambda x: -np.expm1(-((x / scale) ** shape)), 0.0)


def pareto(shape: float, minimum: float) -> Law:
    _positive(shape=shape, minimum=minimum)
    return Law(lambda x: 1 - (minimum / x) ** shape, minimum)


def lomax(shape: float) -> Law:
    _positive(shape=shape)
    return Law(lambda x: -np.expm1(-shape * np.log1p(x)), 0.0)


def normal(mean: float = 0.0, sd: float = 1.0) -> Law:
    _finite(mean=mean)
    _positive(sd=sd)
    return Law(lambda x: special.ndtr((x - mean) / sd), centre=mean, spread=sd)


def half_normal() -> Law:
    return Law(lambda x: special.erf(x / np.sqrt(2)), 0.0)


def laplace() -> Law:
    return Law(lambda x: 0.5 - 0.5 * np.sign(x) * np.expm1(-np.abs(x)))


def gamma(shape: float, rate: float = 1.0) -> Law:
    _positive(shape=shape, rate=rate)
    return Law(lambda x: special.gammainc(shape, rate * x), 0.0)


@lru_cache(maxsize=64)
def chi_square(df: float) -> Law:
    _positive(df=df)
    return gamma(df / 2, 0.5)


def beta(a: float, b: float, low: float = 0.0, high: float = 1.0) -> Law:
    _positive(a=a, b=b)
    return Law(lambda x: special.betainc(a, b, (x - low) / (high - low)), low, high)


def student_t(df: float, loc: float = 0.0, scale: float = 1.0) -> Law:
    _finite(loc=loc)
    _positive(df=df, scale=scale)
    return Law(lambda x: special.stdtr(df, (x - loc) / scale), centre=loc)


def finite(values: Sequence[float], probs: Sequence[float]) -> Law:
    listed = np.asarray(values, dtype=float)
    require(listed.ndim == 1 and np.isfinite(listed).all(), "values", "a list of finite numbers")
    shares = _shares("probs", probs, len(listed))
    atoms, which = np.unique(listed[shares > 0], return_inverse=True)
    cumulative = np.cumsum(np.bincount(which, shares[shares > 0]))
    return Law(
        lambda x: cumulative[np.searchsorted(atoms, x, side="right") - 1],
        atoms[0],
        atoms[-1],
        atoms=atoms,
    )


def evenly(count: int, first: int = 0) -> Law:
    """Each of `count` whole numbers is as likely as any other."""
    start, values = float(first), range(first, first + count)
    last = start + (count - 1)
    return Law(lambda k: (k - start + 1) / float(count), start, last, whole=True, evenly=values)


def on_counts(masses: Floats) -> Law:
    """The law with these masses at 0, 1, 2, …"""
    cumulative = np.cumsum(masses.clip(0))
    cumulative /= cumulative[-1]
    return Law(lambda x: cumulative[x.astype(np.intp)], 0, len(masses) - 1, whole=True)


def bernoulli(p: float) -> Law:
    _probability(p)
    return finite([0, 1], [1 - p, p])


def binomial(trials: int, p: float) -> Law:
    require_whole(0, trials=trials)
    _probability(p)
    if p in (0, 1):
        return finite([trials * p], [1])
    return Law(lambda k: special.betaincc(k + 1, trials - k, p), 0, trials, whole=True)


def geometric(p: float, first: int = 1) -> Law:
    require(np.ndim(p) == 0 and 0 < p <= 1, "p", "above 0 and at most 1")
    if p == 1:
        return finite([first], [1])
    return Law(lambda k: -np.expm1((k + 1 - first) * np.log1p(-p)), first, whole=True)


def poisson(rate: float) -> Law:
    if np.ndim(rate) == 0 and rate == 0:
        return finite([0], [1])
    _positive(rate=rate)
    return Law(lambda k: special.gammaincc(k + 1, rate), 0, whole=True)


def negative_binomial(successes: float, p: float) -> Law:
    return Law(lambda k: special.betainc(successes, k + 1, p), 0, whole=True)


def mixture(weights: Sequence[float], laws: Sequence[Law]) -> Law:
    shares = _shares("weights", weights, len(laws))
    parts = [(share, law) for share, law in zip(shares, laws, strict=True) if share > 0]
    if len(parts) == 1:
        return parts[0][1]
    return Law(
        lambda x: np.sum([share * law.below(x) for share, law in parts], axis=0),
        min(law.low for _, law in parts),
        max(law.high for _, law in parts),
    )


def normal_mixture(weights: Sequence[float], means: Sequence[float], sds: Sequence[float]) -> Law:
    require(np.ndim(means) == 1, "means", "a list of numbers")
    require(np.shape(sds) == np.shape(means), "sds", "a list as long as means")
    require(np.asarray(sds) > 0, "sds", "positive")
    return mixture(weights, [normal(mean, sd) for mean, sd in zip(means, sds, strict=True)])


def zero_inflated_exponential(p: float, rate: float) -> Law:
    _probability(p)
    return mixture([p, 1 - p], [finite([0], [1]), exponential(rate)])


def box_ratio(u_max: float, v_min: float, v_max: float) -> Law:
    """The law of v/u for a point uniform on the box (0, u_max) x (v_min, v_max)."""

    def area_under(slope: Floats, height: float) -> Floats:
        """The area of the part of (0, u_max) x (0, height) in which v/u < slope."""
        triangle = slope * u_max**2 / 2
        return np.where(slope * u_max <= height, triangle, height * (u_max - height / slope / 2))

    def cdf(x: Floats) -> Floats:
        signed = np.where(x >= 0, area_under(x, v_max), -area_under(-x, -v_min))
        return (signed - u_max * v_min) / (u_max * (v_max - v_min))

    return Law(cdf)


STANDARD_NORMAL = normal()
STANDARD_UNIFORM = uniform()
