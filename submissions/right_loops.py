"""Every task right, as plain loops over the `random` module. Slow is not wrong."""

import math
import random


def exponential(lam, size):
    return [-math.log(1 - random.random()) / lam for _ in range(size)]


def standard_quantile(u):
    if u < 0.5:
        return -standard_quantile(1 - u)
    y = math.sqrt(-2 * math.log(1 - u))
    p = -0.322232431088 - y * (1 + y * (0.342242088547 + y * (0.0204231210245 + y * 0.0000453642210148)))
    q = 0.099348462606 + y * (0.588581570495 + y * (0.531103462366 + y * (0.10353775285 + y * 0.0038560700634)))
    return y + p / q


def normal_inversion(mu, sigma):
    return mu + sigma * standard_quantile(random.random())


def poisson(lam):
    k, waited = 0, -math.log(1 - random.random())
    while waited <= lam:
        k += 1
        waited -= math.log(1 - random.random())
    return k


def box_muller():
    radius = math.sqrt(-2 * math.log(1 - random.random()))
    angle = random.uniform(0, 2 * math.pi)
    return radius * math.cos(angle), radius * math.sin(angle)


def disk_polar(n):
    points = []
    for _ in range(n):
        radius, angle = math.sqrt(random.random()), random.uniform(0, 2 * math.pi)
        points.append((radius * math.cos(angle), radius * math.sin(angle)))
    return points


def cholesky(matrix):
    lower = [[0.0] * len(matrix) for _ in matrix]
    for i in range(len(matrix)):
        for j in range(i + 1):
            rest = matrix[i][j] - sum(lower[i][k] * lower[j][k] for k in range(j))
            lower[i][j] = math.sqrt(rest) if i == j else rest / lower[j][j]
    return lower


def mvn_cholesky(mu, Sigma, n):
    lower = cholesky(Sigma)
    rows = []
    for _ in range(n):
        z = [random.gauss(0, 1) for _ in mu]
        rows.append([m + sum(a * b for a, b in zip(row, z)) for m, row in zip(mu, lower)])
    return rows


def gamma_rejection(n):
    draws, tries = [], 0
    while len(draws) < n:
        tries += 1
        x = -1.5 * math.log(1 - random.random())
        if random.random() * 1.2573167664 < 3 * math.sqrt(x / math.pi) * math.exp(-x / 3):
            draws.append(x)
    return draws, n / tries


def random_walk_metropolis(n, density, start, step):
    chain = [start]
    for _ in range(n):
        x = chain[-1]
        y = random.gauss(x, step)
        chain.append(y if random.random() * density(x) < density(y) else x)
    return chain


def antithetic_integral(n, f, low, high):
    total = 0
    for _ in range(n // 2):
        x = random.uniform(low, high)
        total += f(x) + f(low + high - x)
    return (high - low) * total / n
