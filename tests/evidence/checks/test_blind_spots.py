"""Faults that Kolmogorov-Smirnov passes at the same level, each caught by a check of its own."""

import numpy as np
import pytest
from scipy import special, stats

import harness

N = 100_000


def replaced(values, where, new):
    values[where] = new
    return values


def chained(rng, n, rho):
    z = rng.normal(size=n + 1)
    return (z[1:] + rho * z[:-1]) / np.hypot(1, rho)


def sizes_follow(rng, n):
    """A large draw is followed by one of large size and either sign: no correlation at all."""
    u = rng.random(n + 1)
    follows = np.arange(n) % 2 * (rng.random(n) < 0.3) > 0
    return np.where(follows, 0.5 + rng.choice([-0.5, 0.5], n) * u[:-1], u[1:])


def third_is_the_sum(rng, n):
    u = rng.random((n // 3 + 1, 3))
    return replaced(u, (slice(None), 2), (u[:, 0] + u[:, 1]) % 1).ravel()[:n]


def signs_recycled(rng, n):
    return np.abs(rng.normal(size=n)) * np.resize(rng.permutation([-1, 1] * 350), n)


def antithetic(rng, n, mirrored):
    u = rng.random(n // 2 + 1)
    return np.concatenate([u[: n - n // 2], 1 - u[: n // 2][:: -1 if mirrored else 1]])


def drifting(rng, n):
    return rng.normal(np.linspace(-0.06, 0.06, n))


def stratified(rng, n):
    return rng.permutation(np.arange(n) + rng.random(n)) / n


def sticky(rng, n):
    values = rng.normal(size=n)
    stuck = np.flatnonzero(rng.random(n - 1) < 0.001)
    return replaced(values, stuck + 1, values[stuck])


def one_value_missing(rng, n):
    values = rng.integers(0, 1000, n)
    return replaced(values, values == 617, rng.integers(0, 617, (values == 617).sum()))


FAULTS = {
    "clipped tails": (lambda r, n: r.normal(size=n).clip(-3.2, 3.2), stats.norm(), "tails"),
    "fat tails": (
        lambda r, n: r.normal(size=n) * np.where(r.random(n) < 0.001, 5, 1),
        stats.norm(),
        "tails",
    ),
    "twelve uniforms": (
        lambda r, n: r.random((12, n)).sum(axis=0) - 6,
        stats.norm(),
        "moments: skewness and kurtosis",
    ),
    "a narrow gap": (
        lambda r, n: (u := r.random(n) * 0.999) + 0.001 * (u > 0.4),
        stats.uniform(),
        "gaps and spikes",
    ),
    "one value missing": (one_value_missing, stats.randint(0, 1000), "each value"),
    "no odd values": (lambda r, n: r.poisson(1e9, n) // 2 * 2, stats.poisson(1e9), "residues"),
    "strata": (stratified, stats.uniform(), "too good a fit"),
    "16-bit uniforms": (
        lambda r, n: special.ndtri((r.integers(0, 2**16, n) + 0.5) / 2**16),
        stats.norm(),
        "repeats and rounding",
    ),
    "a few draws repeated": (sticky, stats.norm(), "repeats and rounding"),
    "slight correlation": (
        lambda r, n: chained(r, n, 0.04),
        stats.norm(),
        "independence of neighbours",
    ),
    "dependent squares": (sizes_follow, stats.uniform(), "independence of neighbours"),
    "dependent triples": (third_is_the_sum, stats.uniform(), "independence of triples"),
    "recycled signs": (signs_recycled, stats.norm(), "independence at far lags"),
    "antithetic halves": (
        lambda r, n: antithetic(r, n, False),
        stats.uniform(),
        "independence of the halves",
    ),
    "drift": (drifting, stats.norm(), "independence of position"),
}


def failed_checks(report):
    frame = report.to_frame()
    return set(frame.name[frame.status == "fail"])


@pytest.mark.parametrize("fault", FAULTS)
def test_fault_is_caught_by_its_check(fault):
    draw, law, check = FAULTS[fault]
    report = harness.check(lambda n, rng: draw(rng, n), law, n=2 * N)
    assert "Kolmogorov-Smirnov" not in failed_checks(report)
    assert not report.passed
    # The first check to fail ends the retests, so another may have been quicker.
    assert report.to_frame().set_index("name").p_value[check] < 1e-4


@pytest.mark.parametrize(
    "fault", ["strata", "16-bit uniforms", "dependent triples", "antithetic halves"]
)
def test_fixed_draws_show_it_too(fault, sampler_rng):
    draw, law, check = FAULTS[fault]
    assert check in failed_checks(harness.check(draw(sampler_rng, N), law))


def test_a_small_shift_that_each_call_shares():
    report = harness.check(lambda n, rng: rng.normal(rng.normal(0, 0.02), 1, n), stats.norm())
    assert report.to_frame().set_index("name").p_value["calls agree"] < 1e-12
    assert not report.passed


def test_mirrored_halves():
    report = harness.check(lambda n, rng: antithetic(rng, n, True), stats.uniform(), n=N)
    assert report.to_frame().set_index("name").p_value["independence of the halves"] < 1e-12
    assert not report.passed


def test_fault_only_at_small_n():
    def off_for_one(n, rng):
        return rng.normal(size=n) + (n == 1)

    assert failed_checks(harness.check(off_for_one, stats.norm(), n=N)) >= {"small calls"}


def test_one_draw_shared_by_a_whole_call():
    def shared_scale(n, rng):
        return rng.normal(size=n) / np.sqrt(rng.chisquare(1)) if n < 10 else rng.standard_cauchy(n)

    report = harness.check(shared_scale, stats.cauchy(), n=N)
    assert "independence in small calls" in failed_checks(report)


def test_uncorrelated_pairs_that_depend_on_each_other():
    def same_size(n, rng):
        return rng.normal(size=(n, 1)) * rng.choice([-1, 1], (n, 2))

    report = harness.check(same_size, stats.multivariate_normal([0, 0], np.eye(2)), n=20_000)
    assert {"quadratic form", "independence within pairs"} <= failed_checks(report)
    assert "covariance recovery" not in failed_checks(report)


@pytest.mark.parametrize(("share", "passes"), [(2e-4, False), (1e-6, True)])
def test_a_few_exact_zeros_are_seen_unless_they_are_within_the_tolerance(share, passes):
    def draw(n, rng):
        return replaced(rng.normal(size=n), rng.random(n) < share, 0)

    assert harness.check(draw, stats.norm(), n=100_000).passed == passes


def test_zeros_that_a_right_sampler_gets_by_underflow_are_no_fault():
    assert harness.check(lambda n, rng: rng.gamma(0.01, size=n), stats.gamma(0.01)).passed
