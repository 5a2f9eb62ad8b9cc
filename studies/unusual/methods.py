"""Model-written right answers that get there by an unusual road."""

import math

import numpy as np


def _bisect(cdf, u, low, high, within):
    low, high = np.full(len(u), float(low)), np.full(len(u), float(high))
    while (high - low).max() > within:
        middle = (low + high) / 2
        below = cdf(middle) < u
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def exponential(n, rate, rng):
    return _bisect(lambda x: -np.expm1(-rate * x), rng.random(n), 0, 150, 1e-6)


def weibull(n, shape, scale, rng):
    return _bisect(lambda x: -np.expm1(-((x / scale) ** shape)), rng.random(n), 0, 1000, 1e-6)


def logistic(n, loc, scale, rng):
    u = rng.random(n)
    return np.round(loc + scale * np.log(u / (1 - u)), 7)


def pareto(n, shape, minimum, rng):
    if n == 0:
        return []
    return [*pareto(n - 1, shape, minimum, rng), minimum / (1 - rng.random()) ** (1 / shape)]


def lomax(n, shape, rng):
    draws = np.array([])
    for _ in range(n):
        draws = np.append(draws, (1 - rng.random()) ** (-1 / shape) - 1)
    return draws


def uniform(n, low, high, rng):
    if n == 1:
        return [low + (high - low) * rng.random()]
    if n < 64:
        return uniform(n // 2, low, high, rng) + uniform(n - n // 2, low, high, rng)
    return list(high - (high - low) * rng.random(n))


def generalized_inverse(n, cdf, rng):
    return _bisect(cdf, rng.random(n), -1000, 1000, 1e-4)


def discrete(n, values, probs, rng):
    picks, waiting = np.zeros(n, int), np.arange(n)
    while len(waiting):
        picks[waiting] = tried = rng.integers(len(values), size=len(waiting))
        waiting = waiting[rng.random(len(waiting)) * max(probs) >= np.asarray(probs)[tried]]
    return np.asarray(values)[picks]


def geometric(n, p, rng):
    return 1 + np.floor(np.log(1 - rng.random(n)) / math.log(1 - p))


def geometric_failures(n, p, rng):
    return geometric(n, p, rng) - 1


def binomial(n, trials, p, rng):
    return sum((rng.random(n) < p).astype(int) for _ in range(trials))


def poisson(n, rate, rng):
    masses = [math.exp(k * math.log(rate) - rate - math.lgamma(k + 1)) for k in range(120)]
    return np.searchsorted(np.cumsum(masses), rng.random(n))


def box_muller(n, rng):
    u = rng.random((2, n), dtype=np.float32)
    radius, angle = np.sqrt(-2 * np.log(u[0])), np.float32(2 * np.pi) * u[1]
    return np.concatenate([radius * np.cos(angle), radius * np.sin(angle)])


def chi_square(n, df, rng):
    return (rng.standard_normal((n, df)) ** 2).sum(axis=1)


def student_t(n, df, rng):
    return rng.standard_normal(n) / np.sqrt(chi_square(n, df, rng) / df)


def gamma_sum(n, shape, rate, rng):
    return -np.log(rng.random((shape, n), dtype=np.float32).astype(float).prod(axis=0)) / rate


def beta_ratio(n, a, b, rng):
    return np.sort(rng.random((n, a + b - 1)), axis=1)[:, a - 1]


def mvn_cholesky(n, mean, cov, rng):
    z = rng.multivariate_normal(np.zeros(len(mean)), np.eye(len(mean)), n)
    return (np.linalg.cholesky(cov) @ z.T).T + mean


def disk_polar(n, rng):
    point = np.maximum(rng.random(n), rng.random(n)) * np.exp(2j * np.pi * rng.random(n))
    return np.column_stack([point.real, point.imag])


def zero_inflated_exponential(n, p, rate, rng):
    return np.maximum(-np.log((1 - rng.random(n)) / (1 - p)) / rate, 0)
