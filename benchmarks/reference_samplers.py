"""Time each reference sampler beside scipy's sampler of the same law, and print the ratios.

python benchmarks/reference_samplers.py [--n 100000]
"""

import argparse
import math
import time
import timeit
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import stats

import reference

MEAN = [1.0, -2.0, 0.5]
COV = [[4.0, 1.2, -0.8], [1.2, 1.0, 0.1], [-0.8, 0.1, 2.0]]
V_MAX = math.sqrt(2 / math.e)
REPEATS = 5

Sampler = Callable[[int, np.random.Generator], Any]


def rvs(law: Any, *columns: int) -> Sampler:
    return lambda n, rng: law.rvs(size=(n, *columns), random_state=rng)


def mixture(weights: list[float], *components: Any) -> Sampler:
    law = stats.Mixture(components, weights=weights)
    return lambda n, rng: law.sample(n, rng=rng)


def ball(dim: int) -> Sampler:
    """scipy has no ball: this is its sphere, times a radius."""
    sphere, radius = rvs(stats.uniform_direction(dim)), rvs(stats.powerlaw(dim), 1)
    return lambda n, rng: sphere(n, rng) * radius(n, rng)


def zero_inflated(n: int, rng: np.random.Generator) -> Any:
    return rvs(stats.bernoulli(0.7))(n, rng) * rvs(stats.expon(scale=0.5))(n, rng)


TWO_BELLS = mixture([0.2, 0.8], stats.Normal(mu=-1, sigma=0.8), stats.Normal(mu=1, sigma=0.5))
BELLS = [lambda k, rng: rng.normal(-1, 0.8, k), lambda k, rng: rng.normal(1, 0.5, k)]
TABLE = ([0, 1, 5], [0.2, 0.5, 0.3])
GIVEN = stats.multivariate_normal(*reference.conditional_moments(MEAN, COV, [2.0]))

# The sampler, its parameters, and scipy's way to the same law.
CASES: list[tuple[str, tuple[Any, ...], Sampler]] = [
    ("uniform", (-2, 5), rvs(stats.uniform(-2, 7))),
    ("exponential", (2.5,), rvs(stats.expon(scale=0.4))),
    ("cauchy", (3, 0.5), rvs(stats.cauchy(3, 0.5))),
    ("logistic", (-1, 2), rvs(stats.logistic(-1, 2))),
    ("weibull", (0.7, 3), rvs(stats.weibull_min(0.7, scale=3))),
    ("pareto", (5, 2), rvs(stats.pareto(5, scale=2))),
    ("lomax", (2.5,), rvs(stats.lomax(2.5))),
    ("normal_inversion", (3, 2), rvs(stats.norm(3, 2))),
    ("inverse_transform", (np.sqrt,), rvs(stats.powerlaw(2))),
    ("generalized_inverse", (lambda x: np.clip(x, 0, 1) ** 2,), rvs(stats.powerlaw(2))),
    ("bernoulli", (0.3,), rvs(stats.bernoulli(0.3))),
    ("discrete", TABLE, rvs(stats.rv_discrete(values=TABLE))),
    ("binomial", (12, 0.3), rvs(stats.binom(12, 0.3))),
    ("binomial", (10**6, 0.3), rvs(stats.binom(10**6, 0.3))),
    ("geometric", (0.2,), rvs(stats.geom(0.2))),
    ("geometric_failures", (0.2,), rvs(stats.geom(0.2, loc=-1))),
    ("poisson", (4.5,), rvs(stats.poisson(4.5))),
    ("poisson", (1000,), rvs(stats.poisson(1000))),
    ("gamma_sum", (3, 2), rvs(stats.gamma(3, scale=0.5))),
    ("gamma_sum", (1000, 2), rvs(stats.gamma(1000, scale=0.5))),
    ("beta_ratio", (2, 5), rvs(stats.beta(2, 5))),
    ("chi_square", (5,), rvs(stats.chi2(5))),
    ("box_muller", (), rvs(stats.norm(), 2)),
    ("disk_polar", (), ball(2)),
    ("mvn_cholesky", (MEAN, COV), rvs(stats.multivariate_normal(MEAN, COV))),
    ("mvn_eigen", (MEAN, COV), rvs(stats.multivariate_normal(MEAN, COV))),
    ("mvn_conditional", (MEAN, COV, [2.0]), rvs(GIVEN)),
    (
        "accept_reject",
        (lambda x: x * (1 - x), lambda k, rng: rng.random(k), np.ones_like, 0.25),
        rvs(stats.beta(2, 2)),
    ),
    ("gamma_rejection", (), rvs(stats.gamma(1.5))),
    ("half_normal_rejection", (), rvs(stats.halfnorm())),
    ("normal_rejection", (), rvs(stats.norm())),
    ("normal_mixture_rejection", (), TWO_BELLS),
    ("beta_rejection", (2.5, 4), rvs(stats.beta(2.5, 4))),
    ("disk_rejection", (), ball(2)),
    ("ball_rejection", (4,), ball(4)),
    ("ratio_of_uniforms", (lambda x: np.exp(-x * x / 2), 1, -V_MAX, V_MAX), rvs(stats.norm())),
    ("cauchy_ratio", (), rvs(stats.cauchy())),
    ("normal_mixture", ([0.2, 0.8], [-1, 1], [0.8, 0.5]), TWO_BELLS),
    ("finite_mixture", ([0.2, 0.8], BELLS), TWO_BELLS),
    (
        "continuous_mixture",
        (lambda k, rng: rng.gamma(3, 1, k), lambda rate, rng: rng.exponential(1 / rate)),
        rvs(stats.lomax(3)),
    ),
    ("zero_inflated_exponential", (0.3, 2), zero_inflated),
    ("student_t", (3.5,), rvs(stats.t(3.5))),
    ("student_t_scaled", (4, 2, 3), rvs(stats.t(4, 2, 3))),
    ("uniform_generator", (), rvs(stats.uniform())),
]


def best_seconds(call: Callable[[], object]) -> float:
    return min(timeit.repeat(call, timer=time.thread_time, number=1, repeat=REPEATS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--n", type=int, default=100_000, help="draws in a call")
    n = parser.parse_args().n
    print(f"{'sampler':<36}{'ms':>9}{'scipy, ms':>11}{'ratio':>8}")
    ratios = []
    for name, parameters, theirs in CASES:
        ours = best_seconds(partial(getattr(reference, name), n, *parameters, 1))
        scipys = best_seconds(partial(theirs, n, np.random.default_rng(1)))
        ratios.append(ours / scipys)
        if parameters and all(isinstance(value, int | float) for value in parameters):
            name += f"({', '.join(map(str, parameters))})"
        print(f"{name:<36}{1e3 * ours:>9.2f}{1e3 * scipys:>11.2f}{ratios[-1]:>8.2f}")
    print(f"{'median':<56}{np.median(ratios):>8.2f}")


if __name__ == "__main__":
    main()
