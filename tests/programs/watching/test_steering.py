"""A call can be replayed with chosen uniforms, and library draws are their quantiles."""

from contextlib import closing

import numpy as np
import pytest
from scipy import special, stats

from harness._programs.r.sampler import RSampler
from harness._sampling import Request, Steer
from tests.programs.calling.running import contract_of, returning
from tests.programs.r.programs import program

MADE = {
    "uniform": lambda u: 2 + 3 * u,
    "normal": lambda u: 1 + 2 * special.ndtri(u),
    "exponential": lambda u: -np.log1p(-u) / 2,
    "gamma": stats.gamma(3, scale=2).ppf,
    "index": lambda u: 1 + np.floor(6 * u),
    "weighted": lambda u: np.where(u < 0.3, 5, 7),
    "coin": lambda u: u > 0.8,
}
PYTHON = [
    ("uniform", "rng.uniform(2, 5, n)"),
    ("uniform", "[random.uniform(2, 5) for _ in range(n)]"),
    ("uniform", "[2 + 3 * np.random.rand() for _ in range(n)]"),
    ("uniform", "stats.uniform(2, 3).rvs(n)"),
    ("normal", "[rng.normal(1, 2) for _ in range(n)]"),
    ("normal", "1 + 2 * np.random.randn(n)"),
    ("normal", "stats.norm.rvs(1, 2, size=n)"),
    ("normal", "[random.gauss(1, 2) for _ in range(n)]"),
    ("exponential", "np.random.exponential(scale=0.5, size=n)"),
    ("exponential", "[random.expovariate(2) for _ in range(n)]"),
    ("gamma", "rng.gamma(3, 2, n)"),
    ("gamma", "rng.chisquare(6, n)"),
    ("index", "rng.integers(1, 6, n, endpoint=True)"),
    ("index", "[random.randint(1, 6) for _ in range(n)]"),
    ("index", "np.random.choice(range(1, 7), n)"),
    ("weighted", "rng.choice([5, 7], n, p=[0.3, 0.7])"),
    ("coin", "rng.binomial(1, 0.2, n)"),
]
R = [
    ("uniform", "runif(n, 2, 5)"),
    ("uniform", "replicate(n, 2 + 3 * runif(1))"),
    ("normal", "rnorm(n, sd = 2, mean = 1)"),
    ("exponential", "replicate(n, rexp(1, 2))"),
    ("gamma", "rgamma(n, 3, rate = 0.5)"),
    ("gamma", "rchisq(n, 6)"),
    ("index", "sample(6, n, TRUE)"),
    ("index", "replicate(n, sample.int(6, 1))"),
    ("weighted", "sample(c(5, 7), n, replace = TRUE, prob = c(3, 7))"),
    ("coin", "rbinom(n, 1, 0.2)"),
]


def assert_steered(sampler, law, rate=1.0):
    chosen = Steer(np.array([1, 1500, 10**6]), np.array([1e-6, 0.9, 0.5]))
    plain = Steer(np.empty(0, int), np.empty(0))
    reply = sampler.draw(
        Request(
            arguments={"rate": rate},
            sizes=(3, 1501, 3),
            seed=4,
            steering=(plain, chosen, plain),
            record_uniforms=True,
        )
    )
    seeded, changed = reply.uniforms, reply.uniforms.copy()
    changed[[1, 1500]] = 1e-6, 0.9
    expected = MADE[law](np.concatenate([seeded[:3], changed, seeded[:3]]))
    np.testing.assert_allclose(reply.values, expected, rtol=1e-8)
    assert reply.consumed.tolist() == [3, 1501, 3]
    assert reply.blocks.tolist() in ([3], [1, 1, 1])


@pytest.mark.parametrize(("law", "expression"), PYTHON)
def test_python_draws_follow_the_tape(law, expression):
    assert_steered(returning(expression), law)


def test_r_draws_follow_the_tape(tmp_path):
    text = f"exponential <- function(n, rate) switch(rate, {', '.join(call for _, call in R)})"
    with closing(RSampler(program(text), contract_of("exponential"), tmp_path)) as sampler:
        for number, (law, _) in enumerate(R, 1):
            assert_steered(sampler, law, number)


def test_a_draw_with_no_quantile_is_the_same_in_every_replay():
    plain = Steer(np.empty(0, int), np.empty(0))
    reply = returning("rng.wald(1, 2, n)").ask(4, 4, steering=(plain, plain))
    assert reply.values[:4].tolist() == reply.values[4:].tolist()
    assert reply.consumed.tolist() == [0, 0]
