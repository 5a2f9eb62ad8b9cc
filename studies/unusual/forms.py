"""Model-written right answers that say more than was asked, or return it in an unusual form."""

import math
from collections import namedtuple
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

Fit = namedtuple("Fit", "samples acceptance_rate M")


@dataclass
class Points:
    points: np.ndarray
    proposals: int
    pi_estimate: float


def _batches(n, attempt):
    """The first n accepted, then how many were accepted and proposed in all, surplus included."""
    kept, accepted, proposed = [], 0, 0
    while accepted < n:
        kept.append(attempt(2 * n + 10))
        accepted, proposed = accepted + len(kept[-1]), proposed + 2 * n + 10
    return np.concatenate(kept)[:n], accepted, proposed


def _half_normal(k, rng):
    x = rng.exponential(size=k)
    return x[rng.random(k) < np.exp(-((x - 1) ** 2) / 2)]


def half_normal_rejection(n, rng):
    draws, accepted, proposed = _batches(n, lambda k: _half_normal(k, rng))
    return Fit(draws, round(accepted / proposed, 3), math.sqrt(2 * math.e / math.pi))


def normal_rejection(n, rng):
    draws, accepted, proposed = _batches(n, lambda k: _half_normal(k, rng))
    signs = 2 * rng.binomial(1, 0.5, n) - 1
    return {"x": draws * signs, "rejection_rate": 1 - accepted / proposed, "theory": 0.7602}


def gamma_rejection(n, rng):
    def attempt(k):
        x = rng.exponential(1.5, k)
        return x[rng.random(k) < np.sqrt(2 * math.e * x / 3) * np.exp(-x / 3)]

    draws, _, proposed = _batches(n, attempt)
    return draws, proposed


def beta_rejection(n, a, b, rng):
    def attempt(k):
        x = rng.random(k)
        return x[rng.random(k) < x ** (a - 1) * (1 - x) ** (b - 1)]

    return _batches(n, attempt)[0]


def disk_rejection(n, rng):
    points, tries = np.empty((0, 2)), 0
    while len(points) < n:
        square = rng.uniform(-1, 1, (n - len(points), 2))
        points, tries = np.vstack([points, square[(square**2).sum(1) < 1]]), tries + len(square)
    return Points(points, tries, 4 * n / tries)


def cauchy_ratio(n, rng):
    def attempt(k):
        u, v = rng.random(k), rng.uniform(-1, 1, k)
        return (v / u)[u * u + v * v < 1]

    draws, accepted, proposed = _batches(n, attempt)
    return draws, 100 * accepted / proposed


def normal_mixture_rejection(n, rng):
    def bell(x, mean, sd):
        return np.exp(-(((x - mean) / sd) ** 2) / 2) / sd

    x, gaps = np.empty(n), np.arange(n)
    while len(gaps):
        x[gaps] = z = rng.standard_normal(len(gaps))
        ratio = (0.2 * bell(z, -1, 0.8) + 0.8 * bell(z, 1, 0.5)) / bell(z, 0, 1)
        gaps = gaps[3.13 * rng.random(len(gaps)) > ratio]
    return SimpleNamespace(draws=x, M=3.13)


def normal_mixture(n, weights, means, sds, rng):
    labels = np.searchsorted(np.cumsum(weights), rng.random(n))
    return np.asarray(means)[labels] + np.asarray(sds)[labels] * rng.standard_normal(n), labels


def exponential(n, rate, rng):
    x = -np.log1p(-rng.random(n)) / rate
    return {"samples": x, "mean": x.mean(), "theoretical_mean": 1 / rate}


def weibull(n, shape, scale, rng):
    u = rng.random(n)
    return {"u": u, "x": scale * (-np.log1p(-u)) ** (1 / shape)}


def bernoulli(n, p, rng):
    return list(rng.random(n) < p)


def uniform(n, low, high, rng):
    return (low + (high - low) * rng.random(n)).reshape(n, 1)


def box_muller(n, rng):
    radius, angle = np.sqrt(rng.exponential(2, n)), rng.uniform(-np.pi, np.pi, n)
    return radius * np.sin(angle), radius * np.cos(angle)


def lomax(n, shape, rng):
    yield from (1 - rng.random(n)) ** (-1 / shape) - 1
