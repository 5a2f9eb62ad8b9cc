import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import reference
from reference import congruential, rejection
from tests.reference.examples import call, draws


class Scripted(np.random.Generator):
    """A generator whose uniforms are the given ones, over and over."""

    def __init__(self, *uniforms):
        super().__init__(np.random.PCG64(0))
        self.uniforms = np.array(uniforms, dtype=float)

    def random(self, size):
        return np.resize(self.uniforms, size)


@pytest.mark.parametrize(
    "name",
    [
        "exponential",
        "cauchy",
        "logistic",
        "weibull",
        "pareto",
        "lomax",
        "normal_inversion",
        "generalized_inverse",
        "geometric",
        "binomial",
        "gamma_sum",
        "beta_ratio",
        "box_muller",
    ],
)
def test_the_most_extreme_uniforms_give_finite_draws(name):
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        assert np.isfinite(draws(name, 2, Scripted(0, 1 - 2**-53))).all()


def test_a_value_of_probability_zero_is_never_drawn():
    ends = Scripted(0, 0.5, 1 - 2**-53)
    assert reference.discrete(3, list("abcde"), [0, 0.5, 0, 0.5, 0], ends).tolist() == list("bbd")


@pytest.mark.parametrize(
    ("name", "changes", "value"),
    [
        ("bernoulli", {"p": 0}, 0),
        ("bernoulli", {"p": 1}, 1),
        ("binomial", {"p": 0}, 0),
        ("binomial", {"p": 1}, 12),
        ("binomial", {"trials": 0}, 0),
        ("geometric", {"p": 1}, 1),
        ("geometric_failures", {"p": 1}, 0),
        ("poisson", {"rate": 0}, 0),
        ("zero_inflated_exponential", {"p": 1}, 0),
    ],
)
def test_a_certain_outcome_always_comes(name, changes, value):
    assert draws(name, 3, Scripted(0, 0.5, 1 - 2**-53), **changes).tolist() == [value] * 3


def test_the_normal_quantile_is_as_close_as_promised():
    tail = np.geomspace(1e-15, 0.5, 2000)
    u = np.concatenate([tail, 1 - tail])
    error = reference.normal_inversion(u.size, 0, 1, Scripted(*u)) - stats.norm.ppf(u)
    assert f"{np.abs(error).max():.1e}" == "1.5e-08"


@pytest.mark.parametrize(("trials", "p"), [(5000, 0.5), (10**9, 0.3), (10**9, 1e-9), (80, 0.999)])
def test_binomial_is_exact_where_its_table_would_underflow(trials, p):
    u = [1e-9, 0.01, 0.3, 0.77, 1 - 1e-9]
    expected = stats.binom.ppf(u, trials, p)
    assert reference.binomial(5, trials, p, Scripted(*u)).tolist() == expected.tolist()


def test_poisson_counts_the_factors_that_keep_the_product_above_the_threshold():
    assert reference.poisson(2, 1000, Scripted(0.5)).tolist() == [int(1000 / math.log(2))] * 2


@pytest.mark.parametrize(("name", "large"), [("poisson", "rate"), ("gamma_sum", "shape")])
def test_many_uniforms_a_draw_do_not_cost_memory(name, large):
    tracemalloc.start()
    call(name, 10_000, 0, **{large: 1000})
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 8e6  # all the uniforms at once would take 80 MB


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.sets(st.floats(-1e300, 1e300), min_size=1, max_size=5))
def test_generalized_inverse_lands_exactly_on_atoms_anywhere(values):
    atoms = np.sort(list(values))
    tops = np.arange(1, atoms.size + 1) / atoms.size  # at the top of a jump, the CDF is flat

    def cdf(x):
        return np.searchsorted(atoms, x, side="right") / atoms.size

    for u in tops, tops - 0.1:
        found = reference.generalized_inverse(atoms.size, cdf, Scripted(*u))
        assert found.tolist() == atoms.tolist()


def test_generalized_inverse_finds_a_far_off_density():
    law, u = stats.norm(-1e9, 3), [1e-12, 0.2, 0.9]
    found = reference.generalized_inverse(3, law.cdf, Scripted(*u))
    assert found == pytest.approx(law.ppf(u), abs=1e-6)


def test_functions_may_take_one_number_at_a_time():
    def cdf(x):
        return 1 - math.exp(-x) if x > 0 else 0

    expected = pytest.approx(reference.exponential(20, 1, rng=3))
    assert reference.inverse_transform(20, lambda u: -math.log(1 - u), rng=3) == expected
    assert reference.generalized_inverse(20, cdf, rng=3) == expected


@pytest.mark.parametrize("n", [0, 1, 5, 40_000])
def test_proposals_are_counted_up_to_the_last_acceptance(n):
    counter = iter(range(1, 10**9))
    kept, proposals = reference.accept_reject(
        n,
        density=lambda x: x % 3 == 0,
        propose=lambda k, rng: np.fromiter(counter, int, k),
        proposal_density=np.ones_like,
        bound=1,
    )
    assert (kept.tolist(), proposals) == (list(range(3, 3 * n + 1, 3)), 3 * n)


@pytest.mark.parametrize(
    ("name", "zero"), [("accept_reject", "density"), ("ratio_of_uniforms", "kernel")]
)
def test_a_density_of_zero_ends_in_an_error(name, zero, monkeypatch):
    monkeypatch.setattr(rejection, "PATIENCE", 100_000)
    with pytest.raises(ValueError, match=f"{zero} is zero"):
        call(name, 1, 0, **{zero: np.zeros_like})


def test_singular_draws_stay_in_their_subspace():
    factor = np.array([[1.0, 2.0], [0.3, -1.0], [1.3, 1.0], [0.0, 0.0]])
    x = reference.mvn_eigen(1000, [0, 0, 5, 7], factor @ factor.T, rng=0)
    assert x[:, 0] + x[:, 1] + 5 == pytest.approx(x[:, 2], abs=1e-12)
    assert (x[:, 3] == 7).all()


def test_a_tiny_variance_beside_a_huge_one_is_kept():
    x = reference.mvn_eigen(10_000, [0, 0], [[1e12, 0.5], [0.5, 1e-12]], rng=0)
    assert x.std(axis=0) == pytest.approx([1e6, 1e-6], rel=0.05)


def test_the_generator_is_its_recurrence():
    # A state is known from its top 52 bits and one of 4,096 endings.
    tops = (reference.uniform_generator(50, seed=1) * 2**52).astype(int).tolist()

    def run(state):
        for _ in tops:
            yield state >> 12
            state = (int(congruential.MULTIPLIER) * state + int(congruential.INCREMENT)) % 2**64

    assert any(list(run((tops[0] << 12) + ending)) == tops for ending in range(4096))


def test_every_whole_seed_has_a_stream_of_its_own():
    seeds = [0, 1, -1, 2**31 - 1, 2**64, 2**64 + 1]
    assert len({reference.uniform_generator(1, seed)[0] for seed in seeds}) == len(seeds)
    assert reference.uniform_generator(0, 1).shape == (0,)
