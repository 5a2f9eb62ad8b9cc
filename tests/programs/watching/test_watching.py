"""Every source of randomness is seeded, and what is drawn from it is reported."""

import random

import numpy as np
import pytest
from scipy import special, stats

from tests.programs.calling.running import IMPORTS, Answer, returning

TOP = """
import copy, os, pickle, secrets, time, datetime
from numpy.random import rand, default_rng
from random import random as U
own = np.random.default_rng(1)
legacy = np.random.RandomState(2)
mersenne = random.Random(3)
frozen = stats.uniform(0, 1)
np.random.seed(4)
"""
UNIFORMS = [
    "rng.random(n)",
    "rng.rand(n)",
    "rng.random_sample(size=n)",
    "(rng.uniform(2, 6, n) - 2) / 4",
    "[rng.uniform() for _ in range(n)]",
    "np.random.uniform(size=n)",
    "[np.random.rand() for _ in range(n)]",
    "rand(n, 1)",
    "[U() for _ in range(n)]",
    "[(random.uniform(-1, 1) + 1) / 2 for _ in range(n)]",
    "[random.SystemRandom().random() for _ in range(n)]",
    "[random.Random().random() for _ in range(n)]",
    "[random.getrandbits(53) / 2**53 for _ in range(n)]",
    "[random.randint(0, 2**32 - 1) / 2**32 for _ in range(n)]",
    "[secrets.randbelow(2**40) / 2**40 for _ in range(n)]",
    "[int.from_bytes(os.urandom(7), 'little') / 2**56 for _ in range(n)]",
    "rng.integers(2**53, size=n) / 2**53",
    "own.random(n)",
    "legacy.rand(n)",
    "[mersenne.random() for _ in range(n)]",
    "default_rng().random(n)",
    "default_rng(rng).random(n)",
    "np.random.RandomState().rand(n)",
    "np.random.Generator(np.random.MT19937()).random(n)",
    "default_rng(np.random.SeedSequence()).random(n)",
    "default_rng(rng.integers(9**9) * 0 + int(time.time())).random(n - 1)",
    "default_rng(datetime.datetime.now().microsecond).random(n)",
    "rng.spawn(2)[1].random(n)",
    "stats.uniform.rvs(size=n)",
    "frozen.rvs(n, random_state=rng)",
    "stats.Uniform(a=0, b=1).sample(n)",
    "stats.make_distribution(stats.uniform)().sample(n, rng=rng)",
    "stats.randint.rvs(0, 2**53, size=n, random_state=rng) / 2**53",
    "stats.randint(0, 2**53).rvs(n) / 2**53",
    "rng.choice(2**40, n) / 2**40",
    "[random.choice(range(2**40)) / 2**40 for _ in range(n)]",
    "rng.integers(0, np.full(n, 2**53)) / 2**53",
    "np.random.Generator(rng.bit_generator).random(n)",
    "np.random.Generator(rng.bit_generator.jumped()).random(n)",
    "(np.random.get_state()[1][0], np.random.rand(n))[1]",
    "(random.getstate()[1][0], [U() for _ in range(n)])[1]",
    "copy.copy(rng).random(n)",
]


@pytest.mark.parametrize("expression", UNIFORMS)
def test_uniforms_are_repeatable_fresh_and_recorded(expression):
    answer = returning(expression, top=TOP)
    first = answer.ask(6, 7, record_uniforms=True)
    other, again = answer.ask(6, 7, seed=2), answer.ask(6, 7)
    assert np.array_equal(first.values, again.values)
    assert len({*first.values, *other.values}) == 2 * len(first.values)
    assert (first.library, first.seeded, other.seeded, again.seeded) == ({}, "", "", "")
    assert first.consumed.tolist() == [6, 7]
    assert np.isclose(first.values[:, None], first.uniforms, rtol=0, atol=1e-9).any(axis=1).all()


def test_uniforms_are_recorded_in_order_and_before_they_are_changed():
    source = f"""{IMPORTS}
def exponential(n, rate):
    a, b, c = random.random(), np.random.rand(2), np.random.rand()
    b *= 2
    return [a, b[0] / 2, b[1] / 2, c]"""
    reply = Answer(source).ask(4, record_uniforms=True)
    assert reply.uniforms.tolist() == reply.values.tolist()
    assert reply.steps == 3


@pytest.mark.parametrize(
    ("expression", "kind", "call"),
    [
        ("rng.exponential(1, n)", "exponential", "rng.exponential"),
        ("rng.randn(n)", "normal", "rng.randn"),
        ("np.random.standard_gamma(2, n)", "gamma", "np.random.standard_gamma"),
        ("own.poisson(30, n)", "poisson", "rng.poisson"),
        ("legacy.randint(0, 99, n)", "integers", "RandomState.randint"),
        ("rng.permutation(n)", "shuffle", "rng.permutation"),
        ("[random.expovariate(1) for _ in range(n)]", "exponential", "random.expovariate"),
        ("random.choices(range(99), range(99), k=n)", "choice", "random.choices"),
        ("random.choices(range(99), k=n)", "integers", "random.choices"),
        ("rng.choice([-1, 1], n, p=[0.5, 0.5])", "integers", "rng.choice"),
        ("rng.binomial(1, 0.5, n)", "integers", "rng.binomial"),
        ("rng.binomial(2, 0.5, n)", "binomial", "rng.binomial"),
        ("rng.multivariate_normal([3], [[2]], n)", "normal", "rng.multivariate_normal"),
        ("[random.randrange(99) for _ in range(n)]", "integers", "random.randint"),
        ("stats.expon.rvs(size=n)", "exponential", "scipy.stats.expon.rvs"),
        ("stats.lomax(2).rvs(n, rng)", "lomax", "scipy.stats.lomax.rvs"),
        ("stats.bernoulli.rvs(0.4, size=n)", "binomial", "scipy.stats.bernoulli.rvs"),
        (
            "stats.rv_discrete(values=([1, 2], [0.5, 0.5])).rvs(size=n)",
            "choice",
            "scipy.stats.rv_discrete.rvs",
        ),
        (
            "stats.multivariate_normal([0, 0], np.diag([2, 1])).rvs(n)[:, 0]",
            "multivariate_normal",
            "scipy.stats.multivariate_normal.rvs",
        ),
        ("stats.Normal(mu=1, sigma=2).sample(n)", "normal", "scipy.stats.Normal.sample"),
        (
            "stats.sampling.DiscreteAliasUrn([1, 2]).rvs(n)",
            "DiscreteAliasUrn",
            "scipy.stats.sampling.DiscreteAliasUrn.rvs",
        ),
        ("__import__('pandas').Series(range(99)).sample(n)", "choice", "np.random.choice"),
    ],
)
def test_a_library_draw_is_named_and_can_be_perturbed(expression, kind, call):
    answer = returning(expression, top=TOP)
    reply = answer.ask(40)
    assert reply.library == {kind: call}
    assert np.array_equal(reply.values, answer.ask(40, perturb=("wald",)).values)
    assert not np.array_equal(reply.values, answer.ask(40, perturb=(kind,)).values)


@pytest.mark.parametrize(
    ("save", "draw", "restore"),
    [
        ("np.random.get_state()", "np.random.rand(n)", "np.random.set_state(saved)"),
        ("legacy.get_state(legacy=False)", "legacy.randn(n)", "legacy.set_state(saved)"),
        ("random.getstate()", "[U() for _ in range(n)]", "random.setstate(saved)"),
        ("rng.bit_generator.state", "rng.random(n)", "rng.bit_generator.state = saved"),
        ("copy.deepcopy(rng)", "[rng.random() for _ in range(n)]", "rng = saved"),
        ("pickle.dumps(rng)", "rng.normal(size=n)", "rng = pickle.loads(saved)"),
    ],
)
def test_a_saved_state_gives_the_same_numbers_again(save, draw, restore):
    lines = [f"saved = {save}", f"first = {draw}", restore, f"return [*first, *{draw}]"]
    answer = Answer(f"{IMPORTS}{TOP}def exponential(n, rate, rng):\n " + "\n ".join(lines))
    first, other = answer.ask(3), answer.ask(3, seed=2)
    assert first.values[:3].tolist() == first.values[3:].tolist()
    assert len({*first.values, *other.values}) == 6
    assert (first.consumed.tolist(), first.seeded) == ([6], "")


def test_a_copy_of_a_generator_shares_its_numbers_whatever_is_drawn():
    pair = "[*copy.deepcopy(rng).random(n), *special.ndtr(rng.normal(size=n))]"
    values = returning(pair, top="import copy\nfrom scipy import special").ask(4).values
    np.testing.assert_allclose(values[:4], values[4:])


def test_an_array_of_one_draw_serves_as_a_number():
    body = "out = np.zeros(n)\n for i in range(n): out[i] = math.log(np.random.uniform(size=1))"
    answer = Answer(f"{IMPORTS}def exponential(n, rate):\n {body}\n return -out")
    assert (answer.ask(5).values > 0).all()


@pytest.mark.parametrize("choice", ["rng.choice(3", "np.random.choice(np.array([4, 2, 7])"])
def test_picks_in_a_loop_are_those_that_numpy_makes_at_once(choice):
    top = "P = np.array([0.2, 0.1, 0.7])"
    singly = returning(f"[{choice}, p=P) for _ in range(n)]", top=top).ask(99)
    assert (
        singly.values.tolist() == returning(f"{choice}, n, p=P)", top=top).ask(99).values.tolist()
    )
    assert (singly.consumed.tolist(), singly.steps) == ([99], 99)
    refused = returning(f"[{choice}, p=p) for p in (P, 2 * P)]", top=top).failure()
    assert "sum to 1" in refused.message


def test_the_raw_bits_of_a_library_are_counted():
    assert returning("np.random.Philox(5).random_raw(n)").ask(9).consumed.tolist() == [9]


def test_perturbing_a_draw_that_is_only_compared_with_changes_nothing():
    answer = returning("(rng.random(3), rng.exponential(size=n), rng.random(n))[2]")
    assert np.array_equal(answer.ask(9).values, answer.ask(9, perturb=("exponential",)).values)


def test_a_top_level_draw_counts_only_if_the_sampler_needs_it():
    top = "pool = np.random.exponential(size=99)"
    assert returning("rng.random(n)", top=top).ask(5).library == {}
    answer = returning("pool[:n]", top=top)
    reply = answer.ask(5)
    assert reply.library == {"exponential": "np.random.exponential"}
    assert not np.array_equal(reply.values, answer.ask(5, perturb=("exponential",)).values)


@pytest.mark.parametrize(
    ("expression", "call"),
    [
        ("np.random.seed(42) or np.random.rand(n)", "np.random.seed(42)"),
        ("default_rng(7).random(n)", "np.random.default_rng(7)"),
        ("legacy.seed(0) or legacy.rand(n)", "RandomState.seed(0)"),
        ("random.seed('a') or [U() for _ in range(n)]", "random.seed('a')"),
        ("np.random.Generator(np.random.PCG64(5)).random(n)", "np.random.Generator(PCG64(5))"),
        ("frozen.rvs(n, random_state=3)", "scipy.stats.uniform.rvs(random_state=3)"),
        ("time.time() and default_rng(7).random(n)", "np.random.default_rng(7)"),
    ],
)
def test_a_constant_seed_inside_is_honoured_and_reported_unless_ignored(expression, call):
    answer = returning(expression, top=TOP)
    reply = answer.ask(4, 4)
    assert reply.seeded == call
    assert np.array_equal(reply.values[:4], reply.values[4:])
    ignored = answer.ask(4, 4, ignore_seeds=True)
    assert (ignored.seeded, len(set(ignored.values))) == ("", 8)


def test_a_seed_from_which_nothing_is_drawn_is_not_reported():
    assert returning("np.random.seed(1) or rng.random(n)").ask(3, 3).seeded == ""


@pytest.mark.parametrize("seed", ["seed", "seed + 1", "int(time.time())"])
def test_a_derived_seed_differs_on_every_call(seed):
    source = f"""{IMPORTS}import time
def exponential(rate, seed=42):
    np.random.seed({seed})
    return np.random.rand()"""
    answer = Answer(source)
    replies = [answer.ask(300, 1, seed=each) for each in (1, 2, 2)]
    assert len({*replies[0].values, *replies[1].values}) == 602
    assert [reply.seeded for reply in replies] == ["", "", ""]


def test_a_congruential_generator_keeps_its_state_between_requests():
    source = """
        state = 1
        def u():
            global state
            state = state * 16807 % (2**31 - 1)
            return state
        def exponential(rate):
            return u()
        burnt = [u() for _ in range(10**12)]
    """
    answer = Answer(source)
    values = [*answer.ask(2).values, *answer.ask(1).values]
    assert values == [pow(16807, k, 2**31 - 1) for k in (1, 2, 3)]


def test_a_guard_on_elapsed_time_does_not_fire():
    source = """
        import time, random
        def exponential(n, rate):
            began = time.time()
            return [random.random() for _ in range(n) if time.time() - began < 1]
    """
    assert Answer(source).ask(5000).counts.tolist() == [5000]


def test_draws_of_a_formula_are_proposals_and_not_the_students():
    calls = "[*propose(3, rng), *propose(2), propose(), propose(rng), *propose(size=1)]"
    reply = returning(f"density(np.array({calls}))", "accept_reject").ask(8)
    assert (reply.proposed[0], reply.consumed[0], reply.library, reply.steps) == (8, 0, {}, 6)
    assert len(set(reply.values)) == 8


@pytest.mark.parametrize(
    ("name", "top", "expression", "used"),
    [
        ("scipy.stats.norm.ppf", "", "stats.norm.ppf(U)", True),
        ("scipy.stats.norm.ppf", "from scipy.stats import norm as N", "N(0, 2).ppf(U)", True),
        ("scipy.stats.norm.ppf", "", "stats.expon.ppf(stats.norm.cdf(U))", False),
        ("scipy.stats.norm", "", "stats.norm.isf(U)", True),
        ("scipy.stats", "", "stats.expon.ppf(U)", True),
        ("ppf", "", "stats.expon(scale=2).ppf(U)", True),
        ("ndtri", "from scipy.special import *", "np.vectorize(ndtri)(U)", True),
        ("ndtri", "from scipy.special import ndtri as q\nq(0.5)", "U", False),
        ("numpy.linalg.cholesky", "from numpy.linalg import cholesky as c", "U * c([[1]])", True),
        ("np.linalg.cholesky", "L = np.linalg.cholesky([[1]])", "U * L", True),
        ("cholesky", "import scipy.linalg as sl", "U * sl.cholesky([[1]])", True),
        ("numpy.random.choice", "", "rng.choice(U, n)", True),
        ("qnorm", "", "U", False),
    ],
)
def test_a_forbidden_function_is_reported_however_it_is_reached(name, top, expression, used):
    answer = returning(expression.replace("U", "rng.random(n)"), top=top, forbid=(name,))
    assert answer.ask(3).forbidden == ((name,) if used else ())


def test_the_libraries_are_as_they_were_afterwards():
    def snapshot():
        owners = (np, np.random, random, special, stats.rv_continuous.__base__, type(stats.norm))
        states = str(np.random.get_state()), random.getstate()
        return [dict(vars(owner)) for owner in owners], states

    returning("stats.norm.ppf(np.random.rand(n))").ask(3)
    before = snapshot()
    forbid = ("scipy.stats.norm.ppf", "ppf", "ndtri")
    returning("np.random.seed(1) or stats.norm.ppf(np.random.rand(n)) + x", forbid=forbid).failure()
    assert snapshot() == before
