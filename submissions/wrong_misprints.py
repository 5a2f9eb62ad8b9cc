"""Copied faithfully from lecture notes with misprints. No KS test sees the one in P."""

import numpy as np


def exponential(n, rate, rng):
    return -rate * (1 - rng.random(n))


P = [-0.322232431088, -1, -0.342242088547, -0.0204231210245, 0.0000453642210148]
Q = [0.099348462606, 0.588581570495, 0.531103462366, 0.10353775285, 0.0038560700634]


def normal_inversion(n, mean, sd, rng):
    u = rng.random(n)
    y = np.sqrt(-2 * np.log(np.minimum(u, 1 - u)))
    z = y + np.polyval(P[::-1], y) / np.polyval(Q[::-1], y)
    return mean + sd * np.where(u < 0.5, -z, z)


def poisson(n, rate, rng):
    counts = np.zeros(n, dtype=int)
    log_product = np.log(rng.random(n))
    while (going := log_product >= -rate).any():
        counts[going] += 1
        log_product[going] += np.log(rng.random(going.sum()))
    return counts + 1


def box_muller(n, rng):
    radius = np.sqrt(-2 * np.log(1 - rng.random(n)))
    angle = 2 * np.pi * rng.random(n)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def disk_polar(n, rng):
    radius = rng.random(n)
    angle = 2 * np.pi * rng.random(n)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def mvn_cholesky(n, mean, cov, rng):
    lower = np.linalg.cholesky(cov)
    return mean + rng.standard_normal((n, len(mean))) @ lower.T


def gamma_rejection(n, rng):
    bound = 1.2573167664
    draws, proposals = [], 0
    while len(draws) < n:
        x = -1.5 * np.log(1 - rng.random(n - len(draws)))
        proposals += len(x)
        ratio = 3 * np.sqrt(x / np.pi) * np.exp(-x / 3)
        draws.extend(x[rng.random(len(x)) * bound < ratio])
    return np.array(draws), proposals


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
    return pairs.mean(), pairs.std(ddof=1) / len(pairs)
