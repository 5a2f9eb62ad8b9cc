"""Two tasks done, one stub, and the rest not started."""

import numpy as np


def exponential(n, rate, rng):
    return -np.log(1 - rng.random(n)) / rate


def poisson(n, rate, rng):
    raise NotImplementedError


def box_muller(n, rng):
    radius = np.sqrt(-2 * np.log(1 - rng.random(n)))
    angle = 2 * np.pi * rng.random(n)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
