"""A second sampler as the target."""

import random

import numpy as np
import pytest
from scipy import stats

from harness import HarnessError, assert_samples, check
from harness._evidence.checks import two_sample
from harness._evidence.checks.draws import Draws
from harness._targets.grid import Precision
from harness._validating.trusted import Trusted

N = 20_000


def normals(columns, correlation=0.0, shift=0.0):
    """The first and last coordinates are correlated, and the last is shifted."""

    def sampler(n, rng):
        rows = rng.normal(size=(n, columns))
        rows[:, -1] = correlation * rows[:, 0] + (1 - correlation**2) ** 0.5 * rows[:, -1] + shift
        return rows

    return sampler


def exponential(n, rng):
    return rng.exponential(size=n)


def poisson(n, rng):
    return rng.poisson(3, n)


def wide(n, rng):
    return rng.integers(0, 10**12, n)


def half_zeros(n, rng):
    return rng.normal(size=n).clip(0)


# The trusted sampler, a right one, and a wrong one.
PAIRS = {
    "continuous": (stats.expon.rvs, exponential, lambda n, rng: rng.gamma(1.1, size=n)),
    "one at a time": (lambda: random.expovariate(1), exponential, lambda n, rng: rng.random(n)),
    "dependent": (exponential, exponential, lambda n, rng: np.sort(exponential(n, rng))),
    "discrete": (stats.poisson(3).rvs, poisson, lambda n, rng: rng.binomial(12, 0.25, n)),
    "between the values": (poisson, poisson, lambda n, rng: poisson(n, rng) + 0.25),
    "in another precision": (
        lambda n, rng: poisson(n, rng) / 10,
        lambda n, rng: (poisson(n, rng) / 10).astype("f4"),
        lambda n, rng: poisson(n, rng) / 10.1,
    ),
    "constant": (lambda n: np.ones(n), lambda n: np.ones(n), lambda n: np.full(n, 1.1)),
    "last digits": (wide, wide, lambda n, rng: wide(n, rng) // 2 * 2),
    "past 53 bits": (
        lambda n, rng: 2**62 + poisson(n, rng),
        lambda n, rng: poisson(n, rng) + 2**62,
        lambda n, rng: 2**62 + 1 + poisson(n, rng),
    ),
    "an atom": (half_zeros, half_zeros, lambda n, rng: half_zeros(n, rng) - 1e-4),
    "shares": (
        stats.dirichlet([1, 2, 3]).rvs,
        lambda n, rng: rng.dirichlet([1, 2, 3], n),
        lambda n, rng: rng.dirichlet([1.2, 2.4, 3.6], n),
    ),
    "distant coordinates": (normals(4, 0.15), normals(4, 0.15), normals(4)),
    "the tenth coordinate": (normals(10), normals(10), normals(10, shift=0.15)),
}


@pytest.mark.parametrize("name", PAIRS)
def test_a_right_sampler_passes_and_a_wrong_one_fails(name):
    trusted, right, wrong = PAIRS[name]
    assert_samples(right, trusted, n=N)
    assert check(wrong, trusted, n=N).verdict == "fail"


def test_fixed_draws_against_a_trusted_sampler(sampler_rng):
    draws = exponential(N, sampler_rng)
    assert_samples(draws, exponential)
    assert not check(draws * 1.1, exponential)
    assert not check(np.append(draws, np.inf), exponential)


@pytest.mark.parametrize(
    ("trusted", "cause"),
    [
        (lambda n, rng: 1 / 0, "ZeroDivisionError"),
        (lambda n, rng: rng.random(n + 1), "draws for n"),
        (lambda n, rng: np.full(n, np.nan), "not finite"),
        (lambda n: np.random.default_rng(1).random(n), "same draws on every call"),
    ],
)
def test_a_broken_trusted_sampler_blames_no_one(trusted, cause):
    with pytest.raises(HarnessError, match=cause):
        check(exponential, trusted, n=N)


@pytest.mark.parametrize("sampler", [exponential, poisson, half_zeros, normals(3, 0.5)])
def test_p_values_are_conservative_under_one_law(sampler, sampler_rng):
    runs, size, level = 150, 2000, 0.05
    checks = two_sample.checks(Trusted(sampler, 0, size).target, Precision())
    checks = [one for one in checks if one.view in ("", "coordinate 1")]
    small = np.zeros(len(checks), dtype=int)
    for _ in range(runs):
        draws = Draws.of(sampler(size, sampler_rng))
        draws.trusted = Draws.of(sampler(size, sampler_rng))
        p_values = [one.judge(one.tally(draws)).p for one in checks]
        small += [p is not None and p <= level for p in p_values]
    assert 0 < small.max() <= stats.binom.isf(1e-6 / len(checks), runs, level)
