"""Processes: one call gives one path, in which each step is drawn given the steps before it."""

import math
from bisect import bisect_left

import numpy as np
from numpy.typing import ArrayLike

from ._parameters import (
    SUM_TOLERANCE,
    Floats,
    Function,
    Integers,
    array,
    positive,
    vectorised,
    whole,
)
from ._randomness import Seed, as_generator, open_unit
from .inversion import exponential


def poisson_process(rate: float, horizon: float, rng: Seed = None) -> Floats:
    """The arrival times in (0, horizon]: the gaps between them are exponential with that rate.

    Gaps are added until the horizon is passed, and the arrivals beyond it are left out. Their
    number is random, so no batch of a fixed size is sure to be enough.
    """
    rate, horizon, rng = positive("rate", rate), positive("horizon", horizon), as_generator(rng)
    times, latest, batch = np.empty(0), 0.0, math.ceil(rate * horizon) + 8
    while latest <= horizon:
        times = np.append(times, latest + np.cumsum(exponential(batch, rate, rng)))
        latest = times[-1]
    return times[times <= horizon]


def thinned_poisson_process(
    intensity: Function, bound: float, horizon: float, rng: Seed = None
) -> Floats:
    """Arrivals at the rate intensity(t) ≤ bound, by thinning a process of rate `bound`.

    An arrival at t is kept with probability intensity(t)/bound, so the kept ones come at the rate
    bound · intensity(t)/bound. One at which the intensity exceeds the bound raises a ValueError.
    """
    bound, rng = positive("bound", bound), as_generator(rng)
    times = poisson_process(bound, horizon, rng)
    rates = vectorised("intensity", intensity, least=0)(times)
    if (rates > bound).any():
        raise ValueError(f"bound = {bound:g} is too small: the intensity reaches {rates.max():g}")
    return times[open_unit(len(times), rng) * bound < rates]


def markov_chain(n: int, matrix: ArrayLike, start: int, rng: Seed = None) -> Integers:
    """`start`, and the n states that follow it. States count from 0.

    Row i of the matrix is the law of the state after i. So each step inverts the row of the state
    that the chain is in: it takes the first state whose cumulative sum reaches U.
    """
    rows = _transition_matrix(matrix)
    if (start := whole("start", start)) >= len(rows):
        raise ValueError(f"start must be a state from 0 to {len(rows) - 1}, not {start}")
    cumulative = np.cumsum(rows, axis=1)
    cumulative /= cumulative[:, -1:]  # rounding must not leave a gap below 1
    sums, path = cumulative.tolist(), [start]
    for u in open_unit(n, rng).tolist():
        path.append(bisect_left(sums[path[-1]], u))
    return np.array(path)


def _transition_matrix(matrix: ArrayLike) -> Floats:
    rows = array("matrix", matrix, ndim=2)
    square = rows.shape[0] == rows.shape[1] > 0
    if not square or rows.min() < 0 or np.abs(rows.sum(axis=1) - 1).max() > SUM_TOLERANCE:
        raise ValueError(f"matrix must be square, with rows of probabilities, not {matrix!r}")
    return rows


def brownian_motion(n: int, horizon: float, sigma: float, rng: Seed = None) -> Floats:
    """W at 0 and after each of n equal steps up to the horizon: n + 1 values.

    The increments are independent normals with variance σ²·dt, so their sd is σ·√dt.
    """
    dt = positive("horizon", horizon) / whole("n", n, least=1)
    increments = (
        positive("sigma", sigma) * math.sqrt(dt) * as_generator(rng).standard_normal(int(n))
    )
    return np.append(0.0, np.cumsum(increments))


def permutation(size: int, rng: Seed = None) -> Integers:
    """A uniformly random order of 0 … size − 1, by the Fisher-Yates shuffle.

    Place i swaps with one of the places 0 … i, its own included. That makes 1·2⋯size equally
    likely ways to choose, and each gives a different order.
    """
    order = list(range(whole("size", size)))
    for i, u in enumerate(open_unit(size, rng).tolist()):
        j = math.floor(u * (i + 1))
        order[i], order[j] = order[j], order[i]
    return np.array(order, dtype=np.int64)
