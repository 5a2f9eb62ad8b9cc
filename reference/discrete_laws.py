"""Discrete laws: cut (0, 1) into one piece for each value, and see which piece holds U."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._parameters import Integers, at_least, probabilities, probability, same_length, whole
from ._randomness import Seed, as_generator, log_unit_block, open_unit

SMALLEST_GEOMETRIC_P = 1e-17  # below it a count can overflow a 64-bit integer


def bernoulli(n: int, p: float, rng: Seed = None) -> Integers:
    """1 with probability p, else 0: the event U < p has probability p."""
    p = probability("p", p)
    return (open_unit(n, rng) < p).astype(np.int64)


def discrete(n: int, values: ArrayLike, probs: ArrayLike, rng: Seed = None) -> NDArray[Any]:
    """values[i] with probability probs[i]: the first i whose cumulative sum reaches U."""
    values, probs = np.atleast_1d(values), probabilities("probs", probs)
    same_length(values=values, probs=probs)
    cumulative = np.cumsum(probs)
    cumulative /= cumulative[-1]  # rounding must not leave a gap below 1
    return values[np.searchsorted(cumulative, open_unit(n, rng))]


def binomial(n: int, trials: int, p: float, rng: Seed = None) -> Integers:
    """The number of successes in `trials` Bernoulli(p) trials, by inversion of its table.

    The table comes from P(k + 1)/P(k) = (trials − k)/(k + 1) · p/(1 − p), in logarithms, since
    P(0) underflows when there are many trials.
    """
    trials, p = whole("trials", trials), probability("p", p)
    if p in (0, 1):
        return trials * bernoulli(n, p, rng)
    # Values further than this from the mean have probability under 1e-19, which no U can pick.
    mean, reach = trials * p, 10 * math.sqrt(trials * p * (1 - p)) + 30
    k = np.arange(max(0, int(mean - reach)), min(trials, int(mean + reach)) + 1)
    log_ratios = np.log((trials - k[:-1]) / (k[:-1] + 1)) + math.log(p / (1 - p))
    log_table = np.concatenate([[0.0], np.cumsum(log_ratios)])
    table = np.exp(log_table - log_table.max())
    return discrete(n, k, table / table.sum(), rng)


def geometric(n: int, p: float, rng: Seed = None) -> Integers:
    """Trials up to the first success, 1, 2, …: the failures before it, and the success itself."""
    return geometric_failures(n, p, rng) + 1


def geometric_failures(n: int, p: float, rng: Seed = None) -> Integers:
    """Failures before the first success, 0, 1, …

    P(X ≥ k) = (1 − p)^k, so inversion gives X = ⌊ln(1 − U)/ln(1 − p)⌋.
    """
    p = at_least("p", probability("p", p), SMALLEST_GEOMETRIC_P)
    log_failure = math.log1p(-p) if p < 1 else -math.inf
    return np.floor(np.log1p(-open_unit(n, rng)) / log_failure).astype(np.int64)


def poisson(n: int, rate: float, rng: Seed = None) -> Integers:
    """Poisson: the largest k with U₁⋯U_k ≥ exp(−rate).

    Each −ln U is an Exp(1) gap between arrivals, so k counts the arrivals up to time `rate`.
    The product is kept as a sum of logarithms, as exp(−rate) underflows past a rate of 745.
    """
    n, rate, rng = whole("n", n), at_least("rate", rate, 0), as_generator(rng)
    counts = np.zeros(n, dtype=np.int64)
    running, log_product, used = np.arange(n), np.zeros(n), 0
    while running.size:
        logs = log_unit_block(int(rate) + 1, running.size, rng)  # a column for each running draw
        logs[0] += log_product
        log_product = logs.sum(axis=0)
        if (done := log_product < -rate).any():
            partial_sums = np.cumsum(logs.compress(done, axis=1), axis=0)
            counts[running.compress(done)] = used + (partial_sums >= -rate).sum(axis=0)
            running, log_product = running.compress(~done), log_product.compress(~done)
        used += len(logs)
    return counts
