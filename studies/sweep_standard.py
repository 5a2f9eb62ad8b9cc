"""The sweep's cases from scipy's multivariate samplers, Python's `random` and base R."""

import random
from collections.abc import Iterator
from itertools import permutations
from typing import Any

import numpy as np
from scipy import stats

from studies.sweep_case import Case, as_given, member

_NAMES = vars(stats) | {
    "eye": np.eye,
    "S": np.array([[2.0, -0.9, 0.6], [-0.9, 3.0, 1.2], [0.6, 1.2, 1.5]]),
    "UNLIKE": np.array([[1e-4, 0.5], [0.5, 1e4]]),
}
_MULTIVARIATE = """
multivariate_normal([1, 2, 3], S); multivariate_normal([0, 0], UNLIKE)
multivariate_t([1, 2, 3], S, 4); multivariate_t([0, 0], UNLIKE, 0.1); multivariate_t([0, 0], 1, 1e9)
matrix_normal(eye(3)[:2], UNLIKE, S)
dirichlet([1, 2, 3]); dirichlet([0.01, 0.02, 0.03]); dirichlet([1e7, 1e8, 0.5])
multinomial(9, [0.2, 0.3, 0.5]); multinomial(10**9, [1e-8, 0.5, 0.5 - 1e-8])
multivariate_hypergeom([4, 6, 10], 9); multivariate_hypergeom([10**8, 3, 10**7], 10**7)
uniform_direction(3); uniform_direction(100)
vonmises_fisher([0, 1], 2); vonmises_fisher([0, 0.6, 0.8], 5); vonmises_fisher([0.5] * 4, 5)
vonmises_fisher([0, 0.6, 0.8], 1e-12); vonmises_fisher([0, 0.6, 0.8], 1e12)
vonmises_fisher([0.5] * 4, 1e-12); vonmises_fisher([0.5] * 4, 1e9); vonmises_fisher([0, 1], 1e12)
ortho_group(2); ortho_group(5); special_ortho_group(2); special_ortho_group(3)
special_ortho_group(6); unitary_group(2); unitary_group(4)
wishart(5, S); wishart(2.2, S); wishart(1e9, UNLIKE)
invwishart(5, S); invwishart(2.5, S); invwishart(1e9, UNLIKE)
"""

_WEIGHTS = [0.2, 0.0, 0.8]
_PAIRS = dict.fromkeys(permutations(range(4), 2), 1 / 12)
_RANDOM: dict[str, Any] = {
    "random()": "uniform",
    "uniform(2, 5)": "uniform(2, 3)",
    "triangular(1, 5, 2)": "triang(0.25, 1, 4)",
    "gauss(1, 2)": "norm(1, 2)",
    "normalvariate(1, 2)": "norm(1, 2)",
    "lognormvariate(0, 30)": "lognorm(30)",
    "expovariate(2)": "expon(0, 0.5)",
    "gammavariate(2.5, 3)": "gamma(2.5, 0, 3)",
    "gammavariate(0.001, 1)": "gamma(0.001)",
    "gammavariate(1e16, 1)": "gamma(1e16)",
    "betavariate(2, 5)": "beta(2, 5)",
    "betavariate(0.001, 0.001)": "beta(0.001, 0.001)",
    "paretovariate(2.5)": "pareto(2.5)",
    "weibullvariate(2, 0.05)": "weibull_min(0.05, 0, 2)",
    "vonmisesvariate(3, 2)": "vonmises(2, 3)",
    "vonmisesvariate(3, 1e15)": "norm(3, 1e-15 ** 0.5)",
    "randrange(25_000)": "randint(0, 25_000)",
    "randrange(3 * 2**61)": "randint(0, 3 * 2**61)",
    "choice('abc')": dict.fromkeys("abc", 1 / 3),
    "choices(range(3), [0.2, 0, 0.8])[0]": _WEIGHTS,
    "choices(range(3 * 2**51))[0]": "randint(0, 3 * 2**51)",
    "sample(range(4), 2)": _PAIRS,
    "sample(range(12), 12)": "permutation(12)",
}

_R: dict[str, Any] = {
    "runif(n)": "uniform",
    "rnorm(n, 1, 2)": "norm(1, 2)",
    "rexp(n, 2)": "expon(0, 0.5)",
    "rgamma(n, 2.5)": "gamma(2.5)",
    "rgamma(n, 0.001)": "gamma(0.001)",
    "rgamma(n, 1e14)": "gamma(1e14)",
    "rbeta(n, 2, 5)": "beta(2, 5)",
    "rbeta(n, 0.001, 0.001)": "beta(0.001, 0.001)",
    "rbeta(n, 1e15, 1e15)": "norm(0.5, (1 / 8e15) ** 0.5)",
    "rchisq(n, 3, ncp = 2)": "ncx2(3, 2)",
    "rt(n, 0.05)": "t(0.05)",
    "rf(n, 5, 9)": "f(5, 9)",
    "rcauchy(n)": "cauchy",
    "rlogis(n)": "logistic",
    "rlnorm(n, 0, 30)": "lognorm(30)",
    "rweibull(n, 0.05)": "weibull_min(0.05)",
    "rbinom(n, 20, 0.3)": "binom(20, 0.3)",
    "rbinom(n, 1e9, 0.5)": "binom(10**9, 0.5)",
    "rpois(n, 4)": "poisson(4)",
    "rpois(n, 1e14)": "poisson(1e14)",
    "rgeom(n, 0.2)": "geom(0.2, -1)",
    "rgeom(n, 1e-9)": "geom(1e-9, -1)",
    "rnbinom(n, 0.5, 0.01)": "nbinom(0.5, 0.01)",
    "rhyper(n, 15, 25, 8)": "hypergeom(40, 15, 8)",
    "rhyper(n, 9e8, 9e8, 1e8)": "hypergeom(18 * 10**8, 9 * 10**8, 10**8)",
    "rsignrank(n, 3)": [1 / 8, 1 / 8, 1 / 8, 2 / 8, 1 / 8, 1 / 8, 1 / 8],
    "rwilcox(n, 2, 2)": [1 / 6, 1 / 6, 2 / 6, 1 / 6, 1 / 6],
    "sample(1717986918, n, TRUE)": "randint(1, 1717986919)",
    "{RNGkind(sample.kind = 'Rounding'); sample(1717986918, n, TRUE)}": "randint(1, 1717986919)",
    "sample(0:299, n, TRUE, prob = 1:300)": np.arange(1, 301) / 45150,
    "t(vapply(seq_len(n), function(i) sample(6), integer(6)))": "permutation(6)",
    "t(rmultinom(n, 9, c(0.2, 0.3, 0.5)))": "multinomial(9, [0.2, 0.3, 0.5])",
    "t(matrix(rWishart(n, 3.5, diag(c(1, 2, 3))), 9))": "wishart(3.5, diag([1, 2, 3]))",
}


def _by_name(law: Any) -> Any:
    return lambda: law


def of_scipy() -> Iterator[Case]:
    for text in filter(None, map(str.strip, _MULTIVARIATE.replace("\n", ";").split(";"))):
        law = member(text, _NAMES)
        yield Case(f"stats.{text}", lambda n, seed, law=law: law(), law, 50_000)  # type: ignore[misc]


def of_random() -> Iterator[Case]:
    for call, law in _RANDOM.items():
        draw = member(f"lambda: {call}", vars(random).copy())()
        yield Case(f"random.{call}", as_given(draw), _by_name(law), 200_000)


def of_r() -> Iterator[Case]:
    for call, law in _R.items():
        yield Case(
            f"R: {call}", as_given(call), _by_name(law), 50_000 if "t(" in call[:2] else 500_000
        )
