"""Model-written right answers to all 41 tasks: plain loops on the `random` module."""

import math
import random
from statistics import NormalDist

import numpy as np


def _exp():
    return -math.log(1 - random.random())


def _normal():
    while True:
        x, y = random.uniform(-1, 1), random.uniform(-1, 1)
        if 0 < (s := x * x + y * y) < 1:
            return x * math.sqrt(-2 * math.log(s) / s)


def _pick(weights):
    u, total = random.random(), 0.0
    for index, weight in enumerate(weights):
        total += weight
        if u < total:
            return index
    return len(weights) - 1


def uniform(n, low, high):
    return [high - (high - low) * random.random() for _ in range(n)]


def exponential(rate):
    return _exp() / rate


def cauchy(n, loc, scale):
    return [loc + scale * math.tan(math.pi * random.random()) for _ in range(n)]


def logistic(n, loc, scale):
    return [loc - scale * math.log(1 / random.random() - 1) for _ in range(n)]


def weibull(shape, scale, n):
    return [scale * _exp() ** (1 / shape) for _ in range(n)]


def pareto(n, shape, minimum):
    return [minimum * math.exp(_exp() / shape) for _ in range(n)]


def lomax(n, shape):
    return [(1 - random.random()) ** (-1 / shape) - 1 for _ in range(n)]


def normal_inversion(n, mean, sd):
    law = NormalDist(mean, sd)
    return [law.inv_cdf(random.random()) for _ in range(n)]


def inverse_transform(n, quantile):
    return [quantile(random.random()) for _ in range(n)]


def generalized_inverse(n, cdf):
    draws = []
    for _ in range(n):
        u, low, high = random.random(), -64.0, 64.0
        while high - low > 1e-4:
            middle = (low + high) / 2
            low, high = (low, middle) if cdf(middle) >= u else (middle, high)
        draws.append((low + high) / 2)
    return draws


def bernoulli(n, p):
    return [random.random() <= p for _ in range(n)]


def discrete(n, values, probs):
    return [values[_pick(probs)] for _ in range(n)]


def binomial(n, trials, p):
    return [sum(random.random() < p for _ in range(trials)) for _ in range(n)]


def geometric(p):
    trials = 1
    while random.random() >= p:
        trials += 1
    return trials


def geometric_failures(n, p):
    return [geometric(p) - 1 for _ in range(n)]


def poisson(rate):
    count, product = 0, random.random()
    while product >= math.exp(-rate):
        count, product = count + 1, product * random.random()
    return count


def gamma_sum(n, shape, rate):
    return [sum(random.expovariate(rate) for _ in range(shape)) for _ in range(n)]


def beta_ratio(a, b):
    parts = [_exp() for _ in range(a + b)]
    return sum(parts[:a]) / sum(parts)


def chi_square(df):
    return sum(random.gauss(0, 1) ** 2 for _ in range(df))


def box_muller(n):
    values = []
    while len(values) < n:
        radius, angle = math.sqrt(2 * _exp()), math.tau * random.random()
        values += [radius * math.sin(angle), radius * math.cos(angle)]
    return values


def disk_polar():
    radius, angle = max(random.random(), random.random()), math.tau * random.random()
    return radius * math.cos(angle), radius * math.sin(angle)


def mvn_cholesky(n, mean, cov):
    factor = np.linalg.cholesky(cov)
    return [mean + factor @ [_normal() for _ in mean] for _ in range(n)]


def mvn_eigen(n, mean, cov):
    variances, axes = np.linalg.eig(cov)
    factor = axes.real * np.sqrt(np.abs(variances))
    return [mean + factor @ [random.gauss(0, 1) for _ in mean] for _ in range(n)]


def mvn_conditional(n, mean, cov, observed):
    free = len(mean) - len(observed)
    gain = cov[:free, free:] @ np.linalg.inv(cov[free:, free:])
    draws = []
    for whole in mvn_cholesky(n, mean, cov):
        draws.append(whole[:free] + gain @ (observed - whole[free:]))
    return draws


def accept_reject(n, density, propose, proposal_density, bound, rng):
    draws = []
    while len(draws) < n:
        x = propose(1, rng)[0]
        if random.random() * bound * proposal_density(x) <= density(x):
            draws.append(x)
    return draws


def gamma_rejection(n):
    draws, tries = [], 0
    while len(draws) < n:
        x, tries = 1.5 * _exp(), tries + 1
        ratio = 3 * math.sqrt(x / math.pi) * math.exp(-x / 3)
        if random.random() < ratio / 1.26:
            draws.append(x)
    return draws, round(n / tries, 3)


def half_normal_rejection():
    while True:
        x = _exp()
        if _exp() > (x - 1) ** 2 / 2:
            return x


def normal_rejection(n):
    return [random.choice([-1, 1]) * half_normal_rejection() for _ in range(n)]


def normal_mixture_rejection(n):
    """Its proposals come from a rejection sampler of their own, and no count is returned."""
    left, right, proposal = NormalDist(-1, 0.8), NormalDist(1, 0.5), NormalDist()
    draws = []
    while len(draws) < n:
        x = half_normal_rejection() * (1 if random.random() < 0.5 else -1)
        if random.random() * 3.13 * proposal.pdf(x) < 0.2 * left.pdf(x) + 0.8 * right.pdf(x):
            draws.append(x)
    return draws


def beta_rejection(n, a, b):
    def kernel(x):
        return x ** (a - 1) * (1 - x) ** (b - 1)

    top, draws, tries = kernel((a - 1) / (a + b - 2)), [], 0
    while len(draws) < n:
        x, tries = random.random(), tries + 1
        if top * random.random() < kernel(x):
            draws.append(x)
    return draws, tries


def disk_rejection():
    while True:
        x, y = random.uniform(-1, 1), random.uniform(-1, 1)
        if math.hypot(x, y) <= 1:
            return x, y


def ball_rejection(n, dim):
    """It gives up on a proposal as soon as it is outside."""
    draws = []
    while len(draws) < n:
        point, squares = [], 0.0
        while len(point) < dim and squares <= 1:
            point.append(random.uniform(-1, 1))
            squares += point[-1] ** 2
        if squares <= 1:
            draws.append(point)
    return draws


def ratio_of_uniforms(kernel, u_max, v_min, v_max):
    while True:
        u, v = u_max * (1 - random.random()), random.uniform(v_min, v_max)
        if u * u <= kernel(v / u):
            return v / u


def cauchy_ratio(n):
    return [y / abs(x) for x, y in (disk_rejection() for _ in range(n))]


def normal_mixture(weights, means, sds):
    which = random.choices(range(len(weights)), weights)[0]
    return random.gauss(means[which], sds[which])


def finite_mixture(n, weights, components, rng):
    return [components[_pick(weights)](1, rng)[0] for _ in range(n)]


def continuous_mixture(n, draw_latent, draw_given, rng):
    return [draw_given(latent, rng) for latent in draw_latent(n, rng)]


def zero_inflated_exponential(n, p, rate):
    return [0 if random.random() < p else _exp() / rate for _ in range(n)]


def student_t(df):
    return _normal() / math.sqrt(chi_square(df) / df)


def student_t_scaled(df, loc, scale):
    return random.gauss(loc, scale / math.sqrt(random.gammavariate(df / 2, 2 / df)))


def uniform_generator(n, seed):
    numbers = []
    for _ in range(n):
        seed = 16807 * seed % (2**31 - 1)
        numbers.append(seed / (2**31 - 1))
    return numbers
