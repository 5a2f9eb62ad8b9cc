"""Sums of very many terms, from their cumulants.

At such sizes scipy's CDFs lose a far tail, give NaN or hang, while a few terms of Cornish and
Fisher's expansion are exact to about 1e-9.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

from harness._arrays import Floats
from harness._targets.law import Law

Cumulants = tuple[float, float, float, float]

# The first terms that are left out go as the cube of the skewness, and as 1/variance^1.5.
_MOST_SKEWNESS = 2e-3
_LEAST_VARIANCE = 2.5e5
# The expansion is monotone well past this, and nothing lies beyond.
_FARTHEST_SDS = 30


def _chi_square(df: float, nc: float = 0.0) -> Cumulants:
    return df + nc, 2 * (df + 2 * nc), 8 * (df + 3 * nc), 48 * (df + 4 * nc)


def _gamma(a: float) -> Cumulants:
    return a, a, 2 * a, 6 * a


def _binomial(n: float, p: float) -> Cumulants:
    variance = n * p * (1 - p)
    return n * p, variance, variance * (1 - 2 * p), variance * (1 - 6 * p * (1 - p))


def _skellam(mu1: float, mu2: float) -> Cumulants:
    return mu1 - mu2, mu1 + mu2, mu1 - mu2, mu1 + mu2


_CUMULANTS: dict[str, Callable[..., Cumulants]] = {
    "binom": _binomial,
    "nbinom": lambda n, p: _binomial(-n, (p - 1) / p),
    "poisson": lambda mu: _skellam(mu, 0),
    "skellam": _skellam,
    "gamma": _gamma,
    "erlang": _gamma,
    "chi2": _chi_square,
    "ncx2": _chi_square,
}


def near_normal(
    name: str, parameters: Mapping[str, Any], support: tuple[float, float], whole: bool
) -> Law | None:
    """The law that scipy calls `name`, if it is such a sum."""
    if name not in _CUMULANTS:
        return None
    shapes = {key: float(value) for key, value in parameters.items()}
    loc, scale = shapes.pop("loc", 0.0), shapes.pop("scale", 1.0)
    mean, variance, third, fourth = _CUMULANTS[name](**shapes)
    if not _LEAST_VARIANCE <= variance < np.inf:
        return None
    # Whole numbers are a smooth law rounded, and rounding adds 1/12 to its variance.
    sd = (variance - whole / 12) ** 0.5
    skewness, kurtosis = third / variance / sd, fourth / variance / variance
    if not abs(skewness) <= _MOST_SKEWNESS:
        return None

    def cdf(x: Floats) -> Floats:
        z = (((x - loc) / scale - mean + whole / 2) / sd).clip(-_FARTHEST_SDS, _FARTHEST_SDS)
        second = skewness**2 * (4 * z * z - 7) / 36 - kurtosis * (z * z - 3) / 24
        return special.ndtr(z - skewness * (z * z - 1) / 6 + z * second)

    return Law(cdf, *support, whole=whole, centre=loc + mean * scale, spread=sd * scale)
