"""Two tries at the exponential, and no word on which one counts. The other tasks are right."""

import numpy as np
from scipy.special import ndtri

# Right, but only for a rate that the assignment does not set.
waits = -np.log(np.random.rand(5000)) / 4
print(waits.mean())


def second_try(size, lam):
    return -np.log(np.random.rand(size)) * lam


def normal_inversion(n, mean, sd, rng):
    return mean + sd * ndtri(rng.random(n))


def poisson(n, rate, rng):
    counts, product = np.zeros(n, int), rng.random(n)
    while (going := product >= np.exp(-rate)).any():
        counts[going] += 1
        product[going] *= rng.random(going.sum())
    return counts


def box_muller(n, rng):
    radius, angle = np.sqrt(-2 * np.log(rng.random(n))), 2 * np.pi * rng.random(n)
    return radius * np.cos(angle), radius * np.sin(angle)


def disk_polar(n, rng):
    radius, angle = np.sqrt(rng.random(n)), 2 * np.pi * rng.random(n)
    return radius * np.cos(angle), radius * np.sin(angle)


def mvn_cholesky(n, mean, cov, rng):
    return mean + rng.standard_normal((n, len(mean))) @ np.linalg.cholesky(cov).T


def gamma_rejection(n, rng):
    x = -1.5 * np.log(rng.random(2 * n + 50))
    kept = np.flatnonzero(rng.random(x.size) < np.sqrt(2 * np.e * x / 3) * np.exp(-x / 3))[:n]
    return x[kept], kept[-1] + 1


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
