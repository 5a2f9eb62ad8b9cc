"""Each sampler against a law from scipy, through the harness's own pytest interface."""

import math

import numpy as np
import pytest
from scipy import stats

import reference
from harness import assert_samples
from tests.reference.examples import COV, MEAN, UNIVARIATE, call, draws

N = 50_000


@pytest.mark.parametrize("name", UNIVARIATE)
def test_univariate_law(name, sampler_rng):
    assert_samples(draws(name, N, sampler_rng), UNIVARIATE[name][1])


@pytest.mark.parametrize(
    ("name", "changes", "law"),
    [
        ("poisson", {"rate": 1000}, stats.poisson(1000)),
        ("poisson", {"rate": 0.01}, stats.poisson(0.01)),
        ("gamma_sum", {"shape": 1000}, stats.gamma(1000, scale=0.5)),
        ("chi_square", {"df": 1}, stats.chi2(1)),
        ("geometric", {"p": 1e-9}, stats.geom(1e-9)),
        ("beta_rejection", {"a": 1, "b": 1}, stats.uniform()),
        ("beta_rejection", {"a": 3, "b": 1}, stats.beta(3, 1)),
        ("beta_rejection", {"a": 900, "b": 700}, stats.beta(900, 700)),
    ],
)
def test_law_at_the_edges(name, changes, law, sampler_rng):
    assert_samples(draws(name, 10_000, sampler_rng, **changes), law)


def test_poisson_in_small_calls(sampler_rng):
    """These take many uniforms of one draw at a time, which large calls never do."""
    calls = [reference.poisson(5, 30, sampler_rng) for _ in range(1000)]
    assert_samples(np.concatenate(calls), stats.poisson(30))


@pytest.mark.parametrize(
    ("name", "mean", "cov"),
    [
        ("box_muller", [0, 0], np.eye(2)),
        ("mvn_cholesky", MEAN, COV),
        ("mvn_eigen", MEAN, COV),
        ("mvn_conditional", [0.4, -1.925], [[3.68, 1.24], [1.24, 0.995]]),
    ],
)
def test_normal_vectors(name, mean, cov, sampler_rng):
    assert_samples(draws(name, N, sampler_rng), stats.multivariate_normal(mean, cov))


@pytest.mark.parametrize("name", ["disk_polar", "disk_rejection", "ball_rejection"])
def test_points_fill_the_ball_evenly(name, sampler_rng):
    points = draws(name, N, sampler_rng)
    assert_samples(np.linalg.norm(points, axis=1), stats.powerlaw(points.shape[1]))
    assert_samples(np.arctan2(points[:, -1], points[:, 0]), stats.uniform(-np.pi, 2 * np.pi))


def test_uniform_generator(sampler_rng):
    assert_samples(reference.uniform_generator(N, sampler_rng.integers(2**62)), stats.uniform())


def test_neighbouring_seeds_are_unrelated():
    firsts = [reference.uniform_generator(1, seed)[0] for seed in range(5000)]
    assert_samples(np.array(firsts), stats.uniform())


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("accept_reject", 2 / 3),
        ("gamma_rejection", 0.79534),
        ("half_normal_rejection", 0.76017),
        ("normal_rejection", 0.76017),
        ("normal_mixture_rejection", 0.32000),
        ("beta_rejection", 1 / stats.beta(2.5, 4).pdf(1 / 3)),
        ("disk_rejection", math.pi / 4),
        ("ball_rejection", math.pi**2 / 32),
        ("ratio_of_uniforms", math.sqrt(math.pi * math.e) / 4),
        ("cauchy_ratio", math.pi / 4),
    ],
)
def test_proposals_follow_the_acceptance_rate(name, rate, sampler_rng):
    _, proposals = call(name, N, sampler_rng)
    fewest, most = stats.nbinom(N, rate).interval(1 - 1e-9)
    assert fewest <= proposals - N <= most
