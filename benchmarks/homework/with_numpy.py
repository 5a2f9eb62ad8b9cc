import numpy as np


def exponential(n, rate):
    draws = np.zeros(n)
    for i in range(n):
        draws[i] = -np.log(1 - np.random.rand()) / rate
    return draws


def weibull(n, shape, scale):
    return [scale * (-np.log(np.random.uniform())) ** (1 / shape) for _ in range(n)]


def discrete(n, values, probs):
    cumulative, draws = np.cumsum(probs), []
    for u in np.random.rand(n):
        i = 0
        while u > cumulative[i]:
            i += 1
        draws.append(values[i])
    return draws


def geometric(n, p):
    draws = []
    for _ in range(n):
        trials = 1
        while np.random.rand() > p:
            trials += 1
        draws.append(trials)
    return draws


def poisson(n, rate):
    draws = []
    for _ in range(n):
        k, product = 0, np.random.rand()
        while product >= np.exp(-rate):
            k += 1
            product *= np.random.rand()
        draws.append(k)
    return draws


def binomial(n, trials, p):
    return [np.sum(np.random.rand(trials) < p) for _ in range(n)]


def box_muller(n):
    pairs = np.zeros((n, 2))
    for i in range(n):
        u, v = np.random.rand(), np.random.rand()
        radius = np.sqrt(-2 * np.log(u))
        pairs[i] = radius * np.cos(2 * np.pi * v), radius * np.sin(2 * np.pi * v)
    return pairs


def gamma_rejection(n):
    draws, tries = [], 0
    while len(draws) < n:
        y = -1.5 * np.log(np.random.rand())
        tries += 1
        if np.random.rand() < np.sqrt(2 * np.e * y / 3) * np.exp(-y / 3):
            draws.append(y)
    return draws, tries


def beta_rejection(n, a, b):
    mode = (a - 1) / (a + b - 2)
    top, draws = mode ** (a - 1) * (1 - mode) ** (b - 1), []
    while len(draws) < n:
        x = np.random.uniform(0, 1)
        if np.random.uniform(0, top) <= x ** (a - 1) * (1 - x) ** (b - 1):
            draws.append(x)
    return draws


def normal_mixture(n, weights, means, sds):
    draws = []
    for _ in range(n):
        k = np.random.choice(len(weights), p=weights)
        draws.append(np.random.normal(means[k], sds[k]))
    return draws
