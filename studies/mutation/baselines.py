"""What simpler graders would say of a sampler. They are given every fair advantage.

They get as many draws as the judge's first stage, fail a wrong count or a value that is not finite,
look at each coordinate of a vector, and are made exact at atoms by a randomised CDF.
"""

import numpy as np
from scipy import special

from harness._arrays import Array
from harness._targets.law import Law
from harness._targets.target import Target

KS_LEVEL = 0.05
DKW_LEVEL = 1e-6


def _distance(values: Array, law: Law, rng: np.random.Generator) -> float:
    x = values.astype(float)
    step = 1e-12 * (np.abs(x) + law.scale)
    low, high = law.below(x - step), law.below(x + step)
    shares = np.sort(low + (high - low) * rng.random(len(x)))
    gaps = shares - np.arange(len(x)) / len(x)
    return float(max(gaps.max(), 1 / len(x) - gaps.min()))


def scaled_distance(values: Array, n: int, target: Target, seed: int) -> float:
    """√n times the Kolmogorov-Smirnov distance, in the coordinate where it is largest."""
    if len(values) != n or not np.isfinite(values).all():
        return np.inf
    rng = np.random.default_rng(seed)
    columns = values.reshape(n, -1).T
    # A target lists its coordinates first.
    pairs = zip(columns, target.views, strict=False)
    with np.errstate(all="ignore"):
        return max(_distance(column, view.law, rng) for column, view in pairs) * n**0.5


def ks_rejects(distance: float, tests: int) -> bool:
    return bool(special.kolmogorov(distance) * tests < KS_LEVEL)


def dkw_rejects(distance: float, tests: int) -> bool:
    return bool(2 * np.exp(-2 * distance**2) * tests < DKW_LEVEL)
