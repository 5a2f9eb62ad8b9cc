"""Faults of laws on whole numbers that pooled cells and the CDF hide, and events that are rare."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from harness import assert_samples, check
from harness._evidence.checks.scaled_words import favoured

N = 100_000


def failed(report):
    frame = report.to_frame()
    return set(frame.name[frame.status == "fail"])


def scaled(rng, count, bits):
    words = rng.integers(2**bits, size=N, dtype=np.uint64)
    return (words.astype(object) * count >> bits).astype(np.uint64)


@pytest.mark.parametrize(
    ("count", "bits"), [(25_000, 16), (1_234_567_891, 32), (10**12, 32), (3 * 2**62 + 7, 64)]
)
def test_a_word_scaled_to_the_range_fails_at_every_size(count, bits, sampler_rng):
    law = stats.randint(0, count)
    assert_samples(sampler_rng.integers(count, size=N, dtype=np.uint64), law)
    assert f"2^{bits} random" in " ".join(
        repr(check(scaled(sampler_rng, count, bits), law)).split()
    )


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(2, 2**45), st.sampled_from([2**16, 2**31 - 1, 2**32, 2**64]), st.data())
def test_the_favoured_values_are_those_with_a_word_more(count, words, data):
    values = data.draw(st.lists(st.integers(0, count - 1), min_size=1, max_size=9))
    owned = [-(-(v + 1) * words // count) + (-v * words // count) for v in values]
    found = favoured(np.array(values, dtype=np.uint64), count, words)
    assert found.tolist() == [each > words // count for each in owned]


@pytest.mark.parametrize("p", [1e-4, 1e-6])
def test_values_of_no_pattern_that_never_come_up(p, sampler_rng):
    draws = sampler_rng.geometric(p, 2 * N)
    assert_samples(draws, stats.geom(p))
    moved = draws + 240 * (draws * 2654435761 % 1009 < 400)
    assert "unpooled counts" in failed(check(moved, stats.geom(p)))
    assert "unpooled counts" in failed(check(moved, lambda n, rng: rng.geometric(p, n)))


def test_one_value_among_many(sampler_rng):
    draws = sampler_rng.integers(10**9, size=N)
    draws[sampler_rng.choice(N, 24, replace=False)] = 123_456
    assert "each value" in failed(check(draws, stats.randint(0, 10**9)))


def test_a_parity_that_cancels_over_the_whole_range(sampler_rng):
    draws = sampler_rng.poisson(1e12, N)
    forced = sampler_rng.random(N) < 0.2
    draws[forced] += (draws[forced] + (draws[forced] > 10**12)) % 2
    assert "residues" in failed(check(draws, stats.poisson(1e12)))


def test_a_law_may_have_uneven_residues_of_its_own(sampler_rng):
    assert_samples(2 * sampler_rng.geometric(1e-4, N), lambda x: stats.geom.cdf(x // 2, 1e-4))


def test_the_tolerance_is_a_total_variation(sampler_rng):
    shares = sampler_rng.permutation(np.repeat([0.012, 0.008], 50))
    draws, law = sampler_rng.choice(100, N, p=shares), stats.randint(0, 100)
    assert not check(draws, law, tolerance=0.06)
    assert_samples(draws, law, tolerance=0.1)


@pytest.mark.parametrize("target", [stats.bernoulli(1e-10), {0: 1 - 1e-10, 1: 1e-10}])
def test_a_pass_says_what_would_see_a_rare_event(target):
    summary = assert_samples(np.zeros(1000, dtype=int), target).summary
    assert "n=400_000_000_000 and tolerance=1e-11 would see it" in summary


def test_the_advice_for_a_rare_event_is_enough():
    law = stats.bernoulli(1e-4)
    assert "n=400_000 and tolerance=1e-06" in check(np.zeros(1000, dtype=int), law).summary
    assert not check(np.zeros(400_000, dtype=int), law)


def test_draws_that_are_nearly_constant_are_not_called_constant():
    draws = np.zeros(3_000_000, dtype=np.int8)
    draws[1:37:2] = 1
    report = check(draws, stats.bernoulli(1e-10), tolerance=1e-12)
    assert "18 of 3,000,000" in report.summary
    assert not report.diagnosis
    report = check(lambda n, rng: rng.random(n) < 1e-3, stats.bernoulli(0.5), n=20_000)
    assert not {"fixed_seed", "constant_draws"} & {one.code for one in report.diagnosis}


def test_one_impossible_value_fails_unless_the_tolerance_is_loosened(sampler_rng):
    draws = np.append(sampler_rng.integers(2, size=N), 2)
    assert failed(check(draws, [0.5, 0.5, 0.0])) == {"support"}
    assert_samples(draws, [0.5, 0.5, 0.0], tolerance=1e-4)
