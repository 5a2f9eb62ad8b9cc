"""Each tail or bound against an independent way to the same number."""

import itertools

import numpy as np
import pytest
from scipy import stats

from harness._evidence.checks import binomial, fit, moments, too_good
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Evidence
from harness._targets import closed_forms as laws
from harness._targets.grid import Precision, grid_for
from harness._targets.target import View

EXACT = Precision(tolerance=0)


def below(values, law, precision=EXACT):
    grid = grid_for(law, precision)
    return Draws.of(values).sample(View("", law), grid).below, grid


@pytest.mark.parametrize("count", [0, 1, 17, 30, 99, 100])
def test_binomial_tails(count):
    assert binomial.at_least(count, 100, 0.3) == pytest.approx(stats.binom.sf(count - 1, 100, 0.3))
    assert binomial.at_most(count, 100, 0.3) == pytest.approx(stats.binom.cdf(count, 100, 0.3))


def test_kolmogorov_smirnov_is_scipys_on_a_continuous_law(sampler_rng):
    values = sampler_rng.normal(0.1, 1, 5000)
    p = fit.kolmogorov_smirnov(*below(values, laws.STANDARD_NORMAL)).p
    exact = stats.kstest(values, stats.norm.cdf).pvalue
    assert exact <= p <= 5 * exact


def test_kolmogorov_smirnov_holds_at_atoms_where_scipys_does_not(sampler_rng):
    values = sampler_rng.poisson(2, 5000)
    assert stats.kstest(values, stats.poisson(2).cdf).pvalue < 1e-100
    assert fit.kolmogorov_smirnov(*below(values, laws.poisson(2))).p > 1e-4


@pytest.mark.parametrize("total", [260, 280, 320])
def test_saddlepoint_follows_the_exact_tail_of_a_skewed_sum(total):
    """Poisson draws sum to a Poisson. The normal tail is far too thin here."""
    values, n = np.arange(15), 1000
    masses = stats.poisson.pmf(values, 0.2)
    scores, seen = (values - 0.2) / 0.2**0.5, ((total - 0.5) / n - 0.2) / 0.2**0.5
    p, tilt = moments._upper_tail(scores, masses, seen, n)
    bound = moments._chernoff(scores, masses, np.zeros(14), seen, n, tilt)
    assert moments._chernoff(scores, masses, np.full(14, 1e-6), seen, n, tilt) > bound
    exact = stats.poisson.sf(total - 1, 200)
    assert p == pytest.approx(exact, rel=0.1)
    assert stats.norm.sf(seen * n**0.5) < exact / 1.9
    assert exact <= bound < 50 * exact


@pytest.mark.parametrize(
    ("df", "checked"),
    [(0.9, []), (1.5, ["mean"]), (3, ["mean", "variance"]), (6, ["mean", "variance", "shape"])],
)
def test_only_moments_that_exist_are_compared(df, checked, sampler_rng):
    counted = below(sampler_rng.standard_t(df, 5000), laws.student_t(df))
    names = ["mean", "variance", "shape"]
    assert [name for name in names if getattr(moments, name)(*counted).p is not None] == checked


@pytest.mark.parametrize("statistic", [0.05, 0.3, 1.0])
def test_bound_on_too_good_a_fit_is_above_the_exact_chance(statistic):
    expected = np.full(4, 25.0)
    counts = np.array([(*c, 100 - sum(c)) for c in itertools.product(range(18, 33), repeat=3)])
    close = counts[((counts - expected) ** 2 / expected).sum(axis=1) <= statistic]
    exact = stats.multinomial.pmf(close, 100, expected / 100).sum()
    assert 0 < exact <= too_good._lower_tail_bound(statistic, 3, expected, 100)


def test_an_error_within_the_tolerance_is_no_evidence(sampler_rng):
    values = sampler_rng.normal(0.02, 1, 400_000)  # the CDF is off by 0.008
    for check in fit.kolmogorov_smirnov, fit.chi_square, fit.tails, moments.mean, moments.smooth:
        assert check(*below(values, laws.STANDARD_NORMAL, Precision(tolerance=0.01))).p > 1e-4
        assert check(*below(values, laws.STANDARD_NORMAL)).p < 1e-4


def test_a_nan_p_value_never_passes_in_silence():
    with pytest.raises(FloatingPointError):
        Evidence(float("nan"), str)
