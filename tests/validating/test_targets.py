"""Every form of target passes a right sampler and fails a wrong one."""

import math
import random
import statistics
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from harness import Density, HarnessError, assert_samples, check

N = 20_000
NORMAL = stats.Normal()


def drawn(method, *parameters, then=lambda x: x, **options):
    return lambda n, rng: then(getattr(rng, method)(*parameters, size=n, **options))


def chosen(values, probabilities):
    return drawn("choice", values, p=probabilities)


def poisson_by_sum(k):
    return sum(math.exp(-3) * 3**j / math.factorial(j) for j in range(k + 1))


STANDARD = drawn("normal"), drawn("normal", 0, 1.1)
EXPONENTIAL = drawn("exponential"), drawn("exponential", 1.1)
POISSON = drawn("poisson", 3), drawn("binomial", 12, 0.25)
THREE = chosen([0, 1, 2], [0.2, 0.3, 0.5]), chosen([0, 1, 2], [0.24, 0.26, 0.5])
CORRELATED = [[1, 0.5], [0.5, 1]]

FORMS = {
    "frozen": (stats.expon(), *EXPONENTIAL),
    "unfrozen": (stats.norm, *STANDARD),
    "discrete with loc": (
        stats.poisson(3, loc=2),
        drawn("poisson", 3, then=lambda k: k + 2),
        drawn("poisson", 5),
    ),
    "string": ("gamma(1, scale=2/2)", *EXPONENTIAL),
    "string of a newer class": ("Normal(mu=0, sigma=1)", *STANDARD),
    "string of a table": ("{0: 0.2, 1: 0.3, 2: 1/2}", *THREE),
    "newer class": (stats.Normal, *STANDARD),
    "transformed": (stats.exp(NORMAL), drawn("lognormal"), drawn("lognormal", 0.1)),
    "truncated": (stats.truncate(NORMAL, lb=0), drawn("normal", then=abs), drawn("rayleigh")),
    "mixture": (
        stats.Mixture([NORMAL - 2, NORMAL + 2]),
        lambda n, rng: rng.normal(rng.choice([-2, 2], n)),
        drawn("normal", 0, 5**0.5),
    ),
    "made": (stats.make_distribution(stats.gamma)(a=1.0), *EXPONENTIAL),
    "a law's cdf": (stats.poisson(3).cdf, *POISSON),
    "ufunc": (special.ndtr, *STANDARD),
    "object with a cdf": (statistics.NormalDist(), *STANDARD),
    "scalar CDF": (lambda x: 1 - math.exp(-x), *EXPONENTIAL),
    "CDF on its support": (
        lambda x: 1 - (2 / x) ** 2,
        drawn("pareto", 2, then=lambda x: 2 + 2 * x),
        drawn("pareto", 2, then=lambda x: 1 + 3 * x),
    ),
    "CDF with an atom": (
        lambda x: np.where(x < 0, 0, special.ndtr(x)),
        drawn("normal", then=lambda x: x.clip(0)),
        drawn("normal", then=lambda x: x.clip(0.001)),
    ),
    "CDF of nudged steps": (
        lambda x: np.clip(np.floor(10 * x + 1e-9) + 1, 0, 10) / 10,
        drawn("integers", 10, then=lambda k: k * 0.1),
        drawn("integers", 10, then=lambda k: k * 0.1 + 0.001),
    ),
    "CDF of nudged whole steps": (
        lambda x: 1 - 0.7 ** np.maximum(np.floor(x + 1e-6) + 1, 0),
        drawn("geometric", 0.3, then=lambda k: k - 1),
        drawn("geometric", 0.3),
    ),
    "CDF of a nudged die": (
        lambda x: np.clip(np.floor(x + 1e-9), 0, 6) / 6,
        drawn("integers", 1, 7),
        drawn("integers", 1, 6),
    ),
    "CDF of endless nudged steps": (
        lambda x: 1 - 0.7 ** np.maximum(np.floor(10 * x + 1e-9), 0),
        drawn("geometric", 0.3, then=lambda k: k / 10),
        drawn("geometric", 0.33, then=lambda k: k / 10),
    ),
    "CDF of countless steps": (
        lambda x: np.clip(np.floor(10 * x + 1e-9), 0, 20_000) / 20_000,
        drawn("integers", 1, 20_001, then=lambda k: k * 0.1),
        drawn("integers", 1, 19_001, then=lambda k: k * 0.1),
    ),
    "CDF with a wide gap": (
        lambda x: (special.ndtr(x) + special.ndtr(x - 1e6)) / 2,
        lambda n, rng: rng.normal(rng.choice([0, 1e6], n)),
        lambda n, rng: rng.normal(rng.choice([0, 1e6], n), 1.2),
    ),
    "CDF of steps": (
        lambda x: 0 if x < 0.1 else 0.5 if x < 0.7 else 1,
        chosen([0.1, 0.7], [0.5, 0.5]),
        chosen([0.1, 0.7], [0.45, 0.55]),
    ),
    "CDF of whole numbers": (
        lambda x: special.pdtr(np.floor(x), 3) if x >= 0 else 0,
        POISSON[0],
        drawn("poisson", 3, then=lambda k: k + 0.25),
    ),
    "CDF that takes only integers": (poisson_by_sum, *POISSON),
    "dict": ({0: Fraction(1, 5), 1: 0.3, 2: 0.5}, *THREE),
    "list": ([0.2, 0.3, 0.5], *THREE),
    "two lists": (([2, 1, 0], [0.5, 0.3, 0.2]), *THREE),
    "pairs": ([(0, 0.2), (1, 0.3), (2, 0.5)], *THREE),
    "series": (pd.Series([0.5, 0.3, 0.2], [2, 1, 0]), *THREE),
    "density": (Density(lambda x: np.exp(-x * x / 2)), *STANDARD),
    "scalar density": (Density(lambda x: 7 * math.exp(-x), (0, None)), *EXPONENTIAL),
    "multivariate normal": (
        stats.multivariate_normal([0, 0], CORRELATED),
        drawn("multivariate_normal", [0, 0], CORRELATED),
        drawn("multivariate_normal", [0, 0], np.eye(2)),
    ),
    "dirichlet": (
        "dirichlet([0.01, 0.02, 0.03])",
        drawn("dirichlet", [0.01, 0.02, 0.03]),
        drawn("dirichlet", [0.02, 0.04, 0.06]),
    ),
    "multinomial": (
        "multinomial(9, [0.2, 0.3, 0.5])",
        drawn("multinomial", 9, [0.2, 0.3, 0.5]),
        drawn("multivariate_hypergeometric", [4, 6, 10], 9),
    ),
    "multivariate hypergeometric": (
        "multivariate_hypergeom([4, 6, 10], 9)",
        drawn("multivariate_hypergeometric", [4, 6, 10], 9),
        drawn("multinomial", 9, [0.2, 0.3, 0.5]),
    ),
    "mass at the ends": ("beta(0.05, 0.05)", drawn("beta", 0.05, 0.05), drawn("beta", 0.06, 0.06)),
    "float32": (
        "gamma(0.05)",
        drawn("standard_gamma", 0.05, dtype="f4"),
        drawn("standard_gamma", 0.06, dtype="f4"),
    ),
    "no quantiles": (
        "poisson(1e14)",
        drawn("normal", 1e14, 1e7, then=lambda x: np.rint(x).astype(np.int64)),
        drawn("normal", 1e14, 1e7, then=lambda x: 2 * np.rint(x / 2).astype(np.int64)),
    ),
    "64 bits": (
        "randint(0, 2**64)",
        lambda: random.getrandbits(64),
        lambda: int(random.random() * 2**64),
    ),
    "huge neighbours": (
        "randint(2**62, 2**62 + 4)",
        drawn("integers", 2**62, 2**62 + 4),
        drawn("integers", 2**62, 2**62 + 3),
    ),
    "huge table": (
        {2**62: 0.5, 2**62 + 1: 0.5},
        drawn("integers", 2**62, 2**62 + 2),
        drawn("integers", 2**62 + 1, 2**62 + 3),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_right_sampler_passes_and_a_wrong_one_fails(form):
    target, right, wrong = FORMS[form]
    assert_samples(right, target, n=N)
    assert check(wrong, target, n=N).verdict == "fail"


def legacy(method, *parameters):
    return lambda n: getattr(np.random, method)(*parameters, size=n)


@pytest.mark.parametrize("law", ["binom(12, 2/3)", "hypergeom(2**48 + 2**47, 2**48, 12)"])
def test_numpys_legacy_hypergeometric_fails_on_a_huge_population(law):
    assert check(legacy("hypergeometric", 2**48, 2**47, 12), law, n=N).verdict == "fail"
    assert_samples(legacy("binomial", 12, 2 / 3), law, n=N)
    assert_samples(legacy("hypergeometric", 2**28, 2**27, 12), law, n=N)


def test_numpys_legacy_wald_fails_at_a_huge_mean():
    law = stats.invgauss(1e9 / 2.25, scale=2.25)
    assert check(legacy("wald", 1e9, 2.25), law).verdict == "fail"
    assert_samples(wald_without_cancellation, law)


def wald_without_cancellation(n, rng, mean=1e9, scale=2.25):
    """Older releases of numpy have the same bug in `Generator.wald`, so it is no counterpart."""
    half = mean * rng.standard_normal(n) ** 2 / (2 * scale)
    ratio = 1 + half + np.sqrt(half * (half + 2))
    return np.where(rng.random(n) < ratio / (1 + ratio), mean / ratio, mean * ratio)


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("exponential", "did you mean 'expon'"),
        ("gamma", "it takes a, loc, scale"),
        ("gamma(-1)", "out of its range"),
        (stats.gamma, "needs a value for a"),
        (stats.norm([0, 1], [1, -1]), "out of its range"),
        (stats.norm.pdf, "give the law itself"),
        (stats.random_table([1, 2], [2, 1]), "the multivariate ones are"),
        (None, "a target is"),
        ({}, "0 values"),
        ({1: 0.2, 2: 0.3}, "sum to 0.5"),
        ({1: -0.5, 2: 1.5}, "probability of 1 is -0.5"),
        ({np.inf: 1}, "inf is not a finite number"),
        (np.arange(500.0), "looks like draws"),
        (lambda x: x * np.nan, "its CDF is nan"),
        (lambda x: np.exp(-x), "between 0 and 1"),
        (lambda x: special.ndtr(x) / 2, "tends to 0.5"),
        (lambda x: special.ndtr(x) * 2, "tends to 2"),
        (lambda x: {}[x], "raised KeyError"),
        (Density(np.exp, (1, 0)), "low < high"),
        (Density(lambda x: 1 / x, (0, 1)), "does not fall fast enough"),
        (Density(np.sin, (0, 5)), "is negative"),
    ],
)
def test_a_bad_target_is_the_callers_error(target, cause):
    with pytest.raises(HarnessError, match=cause):
        check(STANDARD[0], target, n=N)
