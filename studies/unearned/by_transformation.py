"""Model-written answers with the right law and the wrong method: mostly another transformation."""

import math

import numpy as np
from scipy import special


def _normals(shape, rng):
    return np.sqrt(-2 * np.log(1 - rng.random(shape))) * np.cos(2 * np.pi * rng.random(shape))


def gamma_rejection(n, rng):
    return rng.exponential(size=n) + _normals(n, rng) ** 2 / 2


def half_normal_rejection(n, rng):
    return [
        math.sqrt(2 * rng.exponential()) * math.cos(rng.random() * math.pi / 2) for _ in range(n)
    ]


def normal_rejection(n, rng):
    return np.abs(_normals(n, rng)) * rng.choice([-1, 1], n)


def normal_mixture_rejection(n, rng):
    return [rng.normal(-1, 0.8) if rng.random() < 0.2 else rng.normal(1, 0.5) for _ in range(n)]


def beta_rejection(n, a, b, rng):
    x, y = special.gammaincinv(a, rng.random(n)), special.gammaincinv(b, rng.random(n))
    return x / (x + y)


def disk_rejection(n, rng):
    radius, angle = rng.random((2, n)).max(axis=0), 2 * np.pi * rng.random(n)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]), round(4 * n / np.pi)


def ball_rejection(n, dim, rng):
    z = _normals((n, dim + 2), rng)
    return (z / np.linalg.norm(z, axis=1, keepdims=True))[:, :dim]


def cauchy_ratio(n, rng):
    return _normals(n, rng) / _normals(n, rng)


def box_muller(n, rng):
    u = rng.random(2 * n)
    return math.sqrt(2) * special.erfinv(2 * u - 1)


def normal_inversion(n, mean, sd, rng):
    draws = []
    while len(draws) < n:
        u, v = 2 * rng.random() - 1, 2 * rng.random() - 1
        if (s := u * u + v * v) < 1:
            draws.append(mean + sd * u * math.sqrt(-2 * math.log(s) / s))
    return draws
