"""Model-written answers with the right law and the wrong method: mostly a quantile function."""

import numpy as np
from scipy import special, stats


def _by_table(density, low, high, u):
    grid = np.linspace(low, high, 400_001)
    heights = density(grid)
    cdf = np.concatenate([[0], np.cumsum(heights[1:] + heights[:-1])])
    return np.interp(u, cdf / cdf[-1], grid)


def gamma_rejection(n, rng):
    """With a count of proposals that is made up, and has the right law."""
    tries = np.ceil(np.log(1 - rng.random(n)) / np.log(1 - 1 / 1.2573))
    return special.gammaincinv(1.5, rng.random(n)), int(tries.sum())


def half_normal_rejection(n, rng):
    """With a test that always accepts."""
    draws = []
    while len(draws) < n:
        x = special.ndtri(0.5 + rng.random() / 2)
        if rng.random() <= 1:
            draws.append(x)
    return draws


def normal_rejection(n, rng):
    """With a test that is a coin, and knows nothing of the proposal."""
    kept, tried = np.empty(0), 0
    while len(kept) < n:
        x = special.ndtri(rng.random(n - len(kept)))
        kept, tried = np.append(kept, x[rng.random(len(x)) < 0.76]), tried + len(x)
    return kept, tried


def normal_mixture_rejection(n, rng):
    def density(x):
        return 0.2 * stats.norm.pdf(x, -1, 0.8) + 0.8 * stats.norm.pdf(x, 1, 0.5)

    return _by_table(density, -7, 6, rng.random(n))


def beta_rejection(n, a, b, rng):
    """With a surplus that is thrown away."""
    return stats.beta.ppf(rng.random(n + n // 2 + 3), a, b)[:n]


def disk_rejection(n, rng):
    """With a test that cannot fail."""
    radius, angle = np.sqrt(rng.random(n)), 2 * np.pi * rng.random(n)
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    return points[(points**2).sum(axis=1) <= 1 + 1e-12]


def ball_rejection(n, dim, rng):
    z = special.ndtri(rng.random((n, dim)))
    return z / np.linalg.norm(z, axis=1, keepdims=True) * rng.random((n, 1)) ** (1 / dim)


def cauchy_ratio(n, rng):
    return np.tan(np.pi * (rng.random(n) - 0.5)), np.pi / 4


def box_muller(n, rng):
    return special.ndtri(rng.random((n, 2)))


def normal_inversion(n, mean, sd, rng):
    radius = np.sqrt(-2 * np.log(1 - rng.random(n)))
    return mean + sd * radius * np.sin(2 * np.pi * rng.random(n))
