"""What draws are for: estimating an expectation, and saying how far off the estimate may be."""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._parameters import Function, finite, vectorised


class Estimate(NamedTuple):
    value: float
    standard_error: float
    interval: tuple[float, float]


def monte_carlo(phi: Function, draws: ArrayLike, level: float = 0.95) -> Estimate:
    """Estimate E φ(X) by the average of φ over independent draws of X.

    If φ(X) has a finite variance, the central limit theorem makes the average nearly normal with
    standard deviation sd(φ(X))/√n. The interval then covers E φ(X) with probability near `level`.
    """
    if not 0 < finite("level", level) < 1:
        raise ValueError(f"level must be strictly between 0 and 1, not {level}")
    draws = np.atleast_1d(draws)
    if len(draws) < 2:
        raise ValueError(f"draws must hold at least 2 values, not {len(draws)}")
    values = vectorised("phi", phi)(draws)
    average = float(values.mean())
    error = float(values.std(ddof=1)) / math.sqrt(values.size)
    margin = NormalDist().inv_cdf((1 + level) / 2) * error
    return Estimate(average, error, (average - margin, average + margin))
