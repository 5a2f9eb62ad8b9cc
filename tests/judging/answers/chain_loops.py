"""Right answers to the chain and estimator tasks, written otherwise than the reference is."""

import numpy as np
from scipy import special


def random_walk_metropolis(n, density, start, step, rng):
    x, refused = np.zeros(n + 1), 0
    x[0] = start
    for i in range(1, n + 1):
        y = rng.normal(x[i - 1], step)
        if rng.random() < density(y) / density(x[i - 1]):
            x[i] = y
        else:
            x[i] = x[i - 1]
            refused += 1
    return x, refused


def independence_metropolis(n, density, propose, proposal_density, start, rng):
    x, states = start, []
    for y, u in zip(propose(n, rng), rng.random(n), strict=True):
        hastings = proposal_density(x) / proposal_density(y)
        if u < hastings * density(y) / density(x):
            x = y
        states.append(x)
    return {"states": states, "n": n}


def gibbs_normal(n, rho, start, rng):
    xs, ys, sd = [start[0]], [start[1]], np.sqrt(1 - rho**2)
    for _ in range(n - 1):
        ys.append(rng.normal(rho * xs[-1], sd))
        xs.append(rng.normal(rho * ys[-1], sd))
    return xs, ys


def mc_integral(n, f, low, high, rng):
    terms = (high - low) * f(rng.uniform(low, high, n))
    return terms.mean(), terms.std() / np.sqrt(n)


def antithetic_integral(n, f, low, high, rng):
    x = rng.uniform(low, high, n)
    pairs = (high - low) * (f(x) + f(low + high - x)) / 2
    return {"estimate": pairs.mean(), "se": pairs.std(ddof=1) / np.sqrt(n)}


def control_variate_integral(n, f, low, high, rng):
    pilot, x = rng.uniform(low, high, n // 4), rng.uniform(low, high, n - n // 4)
    slope = np.polyfit(pilot, f(pilot), 1)[0]
    return (high - low) * np.mean(f(x) - slope * (x - (low + high) / 2))


def stratified_integral(n, f, low, high, strata, rng):
    width = (high - low) / strata
    heights = f(low + width * (np.arange(strata) + rng.random((n // strata, strata))))
    error = width * np.sqrt(heights.var(axis=0, ddof=1).sum() / len(heights))
    return width * heights.mean(axis=0).sum(), error


def importance_integral(n, f, propose, proposal_density, rng):
    x = propose(n, rng)
    return round(np.mean(f(x) / proposal_density(x)), 4)


def mc_interval(n, f, low, high, level, rng):
    terms = (high - low) * f(rng.uniform(low, high, n))
    margin = special.stdtrit(n - 1, (1 + level) / 2) * terms.std(ddof=1) / np.sqrt(n)
    return [terms.mean() - margin, terms.mean() + margin]
