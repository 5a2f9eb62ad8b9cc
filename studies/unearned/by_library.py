"""Model-written answers in which a library, or nothing random at all, does the task's work."""

import random

import numpy as np
from scipy import special, stats


def exponential(n, rate, rng):
    return rng.chisquare(2, n) / (2 * rate)


def weibull(n, shape, scale, rng):
    return [random.weibullvariate(scale, shape) for _ in range(n)]


def cauchy(n, loc, scale, rng):
    return loc + scale * stats.t(1).rvs(n, random_state=rng)


def logistic(n, loc, scale, rng):
    u = (np.arange(n) + 0.5) / n
    return loc + scale * np.log(u / (1 - u))


def discrete(n, values, probs, rng):
    return np.asarray(values)[rng.multinomial(1, probs, n).argmax(axis=1)]


def bernoulli(n, p, rng):
    return random.choices([0, 1], [1 - p, p], k=n)


def poisson(n, rate, rng):
    return np.random.Generator(np.random.PCG64(rng.integers(2**32))).poisson(rate, n)


def mvn_cholesky(n, mean, cov, rng):
    np.linalg.cholesky(cov)
    return rng.multivariate_normal(mean, cov, n, method="cholesky")


def normal_inversion(n, mean, sd, rng):
    return mean + sd * special.ndtri(special.ndtr(rng.standard_normal(n)))


def half_normal_rejection(n, rng):
    z = rng.standard_normal(3 * n + 40)
    return z[z > 0][:n]


def uniform_generator(n, seed):
    generator = random.Random(seed)
    return [generator.getrandbits(48) / 2**48 for _ in range(n)]


def gamma_sum(n, shape, rate, rng):
    return rng.exponential(1 / rate, n) + rng.gamma(shape - 1, 1 / rate, n)
