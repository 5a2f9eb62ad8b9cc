import math
import random


def exponential(rate):
    return -math.log(1 - random.random()) / rate


def weibull(shape, scale):
    return scale * (-math.log(1 - random.random())) ** (1 / shape)


def discrete(values, probs):
    u, total = random.random(), 0
    for i in range(len(values)):
        total += probs[i]
        if u < total:
            return values[i]
    return values[-1]


def geometric(p):
    return math.floor(math.log(1 - random.random()) / math.log(1 - p)) + 1


def poisson(rate):
    u, k, mass = random.random(), 0, math.exp(-rate)
    total = mass
    while u >= total:
        k += 1
        mass *= rate / k
        total += mass
    return k


def binomial(trials, p):
    return sum(1 for _ in range(trials) if random.random() < p)


def box_muller():
    while True:
        x, y = random.uniform(-1, 1), random.uniform(-1, 1)
        s = x * x + y * y
        if s < 1:
            factor = math.sqrt(-2 * math.log(s) / s)
            return x * factor, y * factor


def gamma_rejection():
    while True:
        y = random.expovariate(2 / 3)
        density = 2 / math.sqrt(math.pi) * math.sqrt(y) * math.exp(-y)
        if random.random() < density / (1.26 * 2 / 3 * math.exp(-2 * y / 3)):
            return y


def beta_rejection(a, b):
    grid = [i / 20 for i in range(21)]
    top = 1.05 * max(x ** (a - 1) * (1 - x) ** (b - 1) for x in grid)
    while True:
        x = random.random()
        if top * random.random() < x ** (a - 1) * (1 - x) ** (b - 1):
            return x


def normal_mixture(weights, means, sds):
    k = random.choices(range(len(weights)), weights)[0]
    radius = math.sqrt(-2 * math.log(1 - random.random()))
    return means[k] + sds[k] * radius * math.cos(2 * math.pi * random.random())
