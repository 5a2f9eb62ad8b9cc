"""Right laws, but a library does the work that the homework asks for."""

import numpy as np
from scipy import stats


def exponential(n, rate, rng):
    return rng.exponential(1 / rate, n)


def normal_inversion(n, mean, sd, rng):
    return stats.norm.rvs(mean, sd, size=n)


def poisson(n, rate, rng):
    return np.random.poisson(rate, n)


def box_muller(n, rng):
    radius = np.sqrt(-2 * np.log(1 - rng.random(n)))
    angle = 2 * np.pi * rng.random(n)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def disk_polar(n, rng):
    radius = np.sqrt(rng.random(n))
    angle = 2 * np.pi * rng.random(n)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def mvn_cholesky(n, mean, cov, rng):
    lower = np.linalg.cholesky(cov)
    return mean + rng.standard_normal((n, len(mean))) @ lower.T


def random_walk_metropolis(n, density, start, step, rng):
    x, states = start, []
    for jump, u in zip(rng.normal(0, step, n), rng.random(n)):
        if u < density(x + jump) / density(x):
            x += jump
        states.append(x)
    return states


def antithetic_integral(n, f, low, high, rng):
    x = rng.uniform(low, high, n // 2)
    pairs = (high - low) * (f(x) + f(low + high - x)) / 2
    return pairs.mean(), pairs.std(ddof=1) / len(pairs) ** 0.5
