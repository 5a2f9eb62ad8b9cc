"""Laws far from 0, where floats are coarse: right passes, wrong fails, and a pass is truthful."""

import re

import numpy as np
import pytest
from scipy import stats

from harness import assert_samples, check

N = 50_000
PAIR = [[2.0, 1.0], [1.0, 2.0]]
FLAT = [[5.0, 1.0, 6.0], [1.0, 2.0, 3.0], [6.0, 3.0, 9.0]]


def text(result):
    return " ".join(str(result).split())


def ruled_out(result):
    return float(re.search(r"above ([\d.]+) would have been caught", text(result))[1])


@pytest.mark.parametrize("family", [stats.norm, stats.uniform, stats.expon, stats.cauchy])
@pytest.mark.parametrize(
    ("dtype", "loc"), [("f2", 3), ("f4", 3e3), ("f4", 1e4), ("f4", 1e5), ("f8", 1e13)]
)
def test_an_error_as_large_as_a_pass_rules_out_is_caught(family, dtype, loc):
    rng, law = np.random.default_rng(0), family(loc, 1.7)
    u = rng.uniform(1e-5, 1 - 1e-5, N)  # float16 holds no larger Cauchy draw
    right = check(law.ppf(u).astype(dtype), law)
    assert right.passed
    error = ruled_out(right)
    assert error < 0.2
    for start in rng.uniform(0, 1 - error, 3):
        moved = np.where((u > start) & (u < start + error), start + error, u)
        result = check(law.ppf(moved).astype(dtype), law)
        assert re.search("✗ Kolmogorov-Smirnov", text(result))


@pytest.mark.parametrize("widened", [False, True])
@pytest.mark.parametrize("cov", [PAIR, FLAT])
@pytest.mark.parametrize("size", [30, 1e3, 1e5, 1e6])
def test_a_float32_normal_vector_far_from_0_passes(size, cov, widened):
    mean = size * np.array([1, -1, 0.3])[: len(cov)]

    def draw(n, rng):
        draws = rng.multivariate_normal(mean, cov, n).astype("f4")
        return draws.astype(float) if widened else draws

    assert_samples(draw, stats.multivariate_normal(mean, cov, allow_singular=True), n=N)


def test_a_wrong_float32_normal_vector_far_from_0_fails():
    def draw(n, rng):
        return rng.multivariate_normal([1e3, 1e3], [[2, 0.8], [0.8, 2]], n).astype("f4")

    assert not check(draw, stats.multivariate_normal([1e3, 1e3], PAIR), n=N).passed


def test_a_law_within_one_float_is_no_fixed_seed_and_rules_nothing_out():
    result = check(lambda n, rng: (4e7 + rng.random(n)).astype("f4"), stats.uniform(4e7), n=N)
    assert result.verdict == "error"
    assert "little is ruled out, since the draws' rounding is coarse" in text(result)


def test_draws_rounded_to_halves_are_not_taken_for_float32():
    assert not check(lambda n, rng: np.rint(2 * rng.normal(1e5, 1, n)) / 2, "norm(1e5)", n=N).passed


def test_messages_quote_the_right_numbers_far_from_0():
    narrow = check(lambda n, rng: rng.normal(1e12, 0.5, n), "norm(1e12)", n=N)
    assert re.search(r"standard deviation 0\.(5|49)\d*; it should be 1\.", text(narrow))
    wide = check(lambda n, rng: 1e3 + 2 * rng.standard_cauchy(n), "cauchy(1e3)", n=N)
    assert "it should run from 999 to 1001" in text(wide)
