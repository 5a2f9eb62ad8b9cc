"""Model-written right answers to the further laws and the processes, each unlike the reference."""

import numpy as np


def normal(n, mean, sd, rng):
    kept = np.empty(0)
    while len(kept) < n:
        x, y = 2 * rng.random((2, n)) - 1
        s = x * x + y * y
        x, s = x[s < 1], s[s < 1]
        kept = np.append(kept, x * np.sqrt(-2 * np.log(s) / s))
    return mean + sd * kept[:n]


def laplace(n, loc, scale, rng):
    return loc + rng.exponential(scale, n) - rng.exponential(scale, n)


def rayleigh(n, sigma, rng):
    return sigma * np.sqrt(-2 * np.log(1 - rng.random(n)))


def triangular(n, low, mode, high, rng):
    u, v = rng.random((2, n))
    return low + (high - mode) * np.minimum(u, v) + (mode - low) * np.maximum(u, v)


def gamma(n, shape, rate, rng):
    """Marsaglia and Tsang's rejection from a cubed normal."""
    if shape < 1:
        return gamma(n, shape + 1, rate, rng) * rng.random(n) ** (1 / shape)
    d, kept = shape - 1 / 3, np.empty(0)
    while len(kept) < n:
        z = rng.standard_normal(n)
        z = z[z > -np.sqrt(9 * d)]
        v = (1 + z / np.sqrt(9 * d)) ** 3
        kept = np.append(
            kept, v[-rng.exponential(size=len(v)) < z * z / 2 + d * (1 - v + np.log(v))]
        )
    return d * kept[:n] / rate


def truncated_normal(n, mean, sd, low, high, rng):
    kept = np.empty(0)
    while len(kept) < n:
        x = rng.normal(mean, sd, n)
        kept = np.append(kept, x[(low < x) & (x < high)])
    return kept[:n]


def negative_binomial(n, successes, p, rng):
    return rng.poisson(rng.gamma(successes, (1 - p) / p, n))


def dirichlet(n, alpha, rng):
    """Break a stick, with a beta share at each break."""
    left, parts = np.ones(n), []
    for i in range(len(alpha) - 1):
        own, others = rng.gamma(alpha[i], size=n), rng.gamma(sum(alpha[i + 1 :]), size=n)
        parts.append(left * own / (own + others))
        left = left * others / (own + others)
    return np.column_stack([*parts, left])


def poisson_process(rate, horizon, rng):
    count = rng.poisson(rate * horizon)
    return np.sort(horizon * rng.random(count)), count


def thinned_poisson_process(intensity, bound, horizon, rng):
    t, times = 0.0, []
    while (t := t + rng.exponential(1 / bound)) <= horizon:
        if rng.random() < intensity(t) / bound:
            times.append(t)
    return times


def markov_chain(n, matrix, start, rng):
    """Without the start. Each step's move is drawn for every state, and one of them is used."""
    moves = (rng.random((n, 1, 1)) > np.cumsum(matrix, axis=1)[:, :-1]).sum(axis=2).tolist()
    state = start
    return [state := move[state] for move in moves]


def brownian_motion(n, horizon, sigma, rng):
    """With its times, and without the leading 0."""
    dt = horizon / n
    return dt * np.arange(1, n + 1), np.cumsum(rng.normal(0, sigma * np.sqrt(dt), n))


def permutation(size, rng):
    return np.argsort(rng.random(size)) + 1
