"""A target that is itself wrong, or that hangs, never costs a sampler its pass."""

import threading

import numpy as np
import pytest
from scipy import special, stats

from harness import Density, HarnessError, assert_samples, check
from harness._targets import deadline, review
from harness._targets.adapt import adapted

N = 20_000


def normal(sd=1.0):
    return lambda n, rng: rng.normal(0, sd, n)


def normal_law(**methods):
    """A law in scipy's classic form, with some of its methods replaced."""
    right = {"_cdf": special.ndtr, "_pdf": stats.norm.pdf, "_sf": lambda x: special.ndtr(-x)}
    members = {name: _method(function) for name, function in (right | methods).items()}
    return type("law", (stats.rv_continuous,), members)(name="law")()


def _method(function):
    return lambda self, x: function(x)


def too_wide(x):
    return special.ndtr(x / 1.2)


def test_the_density_stands_in_for_a_wrong_cdf():
    law = normal_law(_cdf=too_wide)
    assert "density disagree" in repr(assert_samples(normal(), law, n=N))
    assert check(normal(0.9), law, n=N).verdict == "fail"


def test_the_density_stands_in_for_a_cdf_that_is_nan():
    law = normal_law(_cdf=lambda x: np.where(abs(x - 0.3) < 0.1, np.nan, special.ndtr(x)))
    assert_samples(normal(), law, n=N)
    assert check(normal(1.1), law, n=N).verdict == "fail"


def test_the_masses_stand_in_for_a_wrong_discrete_cdf():
    class Shifted(stats.rv_discrete):
        def _pmf(self, k):
            return stats.poisson.pmf(k, 4)

        def _cdf(self, k):
            return stats.poisson.cdf(k, 4.3)

    law = Shifted(name="shifted")()
    assert_samples(lambda n, rng: rng.poisson(4, n), law, n=N)
    assert check(lambda n, rng: rng.poisson(3.8, n), law, n=N).verdict == "fail"


def test_no_one_is_blamed_when_nothing_confirms_a_cdf_that_contradicts_its_survival():
    law = normal_law(_cdf=too_wide, _pdf=lambda x: x * np.nan)
    with pytest.raises(HarnessError, match="cannot be evaluated well enough"):
        check(normal(), law, n=N)
    assert check(normal(5), law, n=N).verdict == "fail"


def test_a_cdf_that_drops_its_tails_is_allowed_the_mass_it_dropped():
    def dropped(x):
        return np.where(abs(x) < 100, stats.cauchy.cdf(x), x > 0)

    law = normal_law(_cdf=dropped, _sf=lambda x: dropped(-x), _pdf=lambda x: abs(x) < 100)
    assert "within 0.0064" in " ".join(repr(assert_samples(stats.cauchy, law, n=N)).split())
    assert check(stats.cauchy(0, 1.3), law, n=N).verdict == "fail"


def test_a_right_sampler_passes_where_scipys_own_cdf_underflows():
    def flat_topped(n, rng):
        # A gamma of shape a is one of shape a + 1 times U^(1/a), and here 1/a is the power.
        return rng.gamma(1.001, size=n) ** 0.001 * rng.uniform(-1, 1, n)

    assert_samples(flat_topped, stats.gennorm(1000), n=N)


def test_scipys_lost_tail_at_a_huge_shape_is_allowed_for():
    shape = 1e13
    found = adapted(stats.invgamma(shape))
    doubt = found.review(np.array([1 / shape]))
    x = shape - np.linspace(4, 6, 41) * shape**0.5
    # Wilson and Hilferty's cube root, whose error is of the order of 1/shape.
    exact = special.ndtr((np.cbrt(x / shape) - 1 + 1 / (9 * shape)) * 3 * shape**0.5)
    assert np.abs(1 - doubt.law.below(1 / x) - exact).max() < doubt.slack < 1e-4


def test_a_peak_that_the_integration_missed_is_found_at_the_draws():
    density = Density(lambda x: np.exp(-(x**2) / 2) + np.exp(-((x - 1e5) ** 2) / 2))

    def mixed(share):
        return lambda n, rng: rng.normal(1e5 * (rng.random(n) < share))

    assert_samples(mixed(0.5), density, n=N)
    assert check(mixed(0.4), density, n=N).verdict == "fail"


def test_a_pass_says_which_part_of_the_target_could_not_be_reached():
    report = assert_samples(normal(), lambda x: np.where(x < 3, special.ndtr(x), np.nan), n=N)
    assert "evaluated only from" in " ".join(repr(report).split())


def test_whole_draws_against_a_smooth_cdf_get_a_hint():
    report = check(lambda n, rng: rng.geometric(0.3, n), lambda k: 1 - 0.7**k, n=N)
    assert not report.passed
    assert "argument down" in " ".join(repr(report).split())


def forever(x):
    while True:
        x = x + 0


@pytest.mark.parametrize("target", [forever, Density(forever), normal_law(_cdf=forever)])
def test_a_target_that_hangs_is_given_up_and_stopped(target, monkeypatch):
    monkeypatch.setattr(deadline, "SECONDS", 0.1)
    before = set(threading.enumerate())
    with pytest.raises(HarnessError, match="gave no answer"):
        check(normal(), target, n=N)
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()


def test_compiled_code_that_hangs_is_stopped(monkeypatch):
    monkeypatch.setattr(deadline, "SECONDS", 0.2)
    with pytest.raises(deadline.NoAnswer):
        deadline.in_process(lambda: sum(range(10**15)))


def test_quantiles_are_never_asked_for():
    assert_samples(normal(), normal_law(_ppf=forever, _isf=forever), n=N)


def rippled(x):
    return special.ndtr(x + 0.001 * np.sin(500 * x))


def raising(x):
    raise OverflowError


def test_a_second_look_that_raises_hides_no_sure_failure():
    law = normal_law(_pdf=raising, _sf=raising)
    assert check(normal(1.3), law, n=N).verdict == "fail"
    with_nan = check(lambda n, rng: rng.choice([0.1, np.nan], n), law, n=N)
    assert "NaN" in with_nan.diagnosis[0].message


def test_a_slight_misfit_with_a_cdf_that_nothing_confirms_blames_no_one():
    with pytest.raises(HarnessError, match="either may be at fault"):
        check(normal(), normal_law(_cdf=rippled, _pdf=raising, _sf=raising), n=10 * N)


def test_a_density_too_slow_to_integrate_mends_the_cdf_cell_by_cell(monkeypatch):
    monkeypatch.setattr(review, "_SLOW_SECONDS_A_POINT", -1)
    law = normal_law(_cdf=rippled)
    assert "density disagree" in repr(assert_samples(normal(), law, n=N))
    assert check(normal(1.1), law, n=N).verdict == "fail"
