"""Laws of rows and matrices, and tables of keys: a right sampler passes and a wrong one fails."""

import math
from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from harness import HarnessError, assert_samples, check
from harness._targets.adapt import as_target
from studies.calibration_groups import structured as right
from studies.calibration_groups.structured import MEAN, RIGHT, SCALE, WORDS

N = 4000


def as_sampler(draw):
    return lambda n, rng: draw(rng, n)


def swaps(rng, n, k, first_partner):
    rows, every = np.tile(np.arange(k), (n, 1)), np.arange(n)
    for i in range(k - 1):
        j = rng.integers(first_partner(i), k, n)
        rows[every, i], rows[every, j] = rows[every, j], rows[every, i]
    return rows


def unit(rows):
    return rows / np.linalg.norm(rows, axis=-1, keepdims=True)


def same_partials(rng, n):
    """Each correlation is right on its own, but one sign is tied to the others."""
    matrices = right.lkj(rng, n)
    signs = np.ones((n, 4))
    signs[:, 3] = np.sign(matrices[:, 3, 0] * matrices[:, 1, 0])
    return matrices * signs[:, None] * signs[:, :, None]


WRONG = {
    "words": lambda rng, n: rng.choice(list(WORDS), n),
    "tuples": lambda rng, n: (rng.integers(4, size=(n, 1)) + [0, 1]) % 4,
    "short permutation": lambda rng, n: swaps(rng, n, 4, lambda i: 0),
    "long permutation": lambda rng, n: swaps(rng, n, 30, lambda i: i + 1),
    "array parameters": lambda rng, n: stats.gamma([[0.5, 1], [2, 9]]).ppf(rng.random((n, 2, 1))),
    "array parameters, discrete": lambda rng, n: rng.poisson([0.5, 3, 38], (n, 3)),
    "multivariate_t": lambda rng, n: right.student(rng, n, scales=3),
    "matrix_normal": lambda rng, n: (
        1 + rng.normal(size=(n, 2, 3)) @ right.ROOT.T * [[2**0.5], [3**0.5]]
    ),
    "wishart": lambda rng, n: right.wishart(rng, n, root=right.ROOT.T),
    "invwishart": lambda rng, n: right.invwishart(rng, n, df=6),
    "lkj": same_partials,
    "ortho_group": lambda rng, n: right.rotations(rng, n, 4),
    "special_ortho_group": right.haar,
    "unitary_group": lambda rng, n: (
        (u := right.haar(rng, n, unitary=True)) / np.linalg.det(u)[:, None, None] ** (1 / 3)
    ),
    "uniform_direction": lambda rng, n: unit(rng.uniform(-1, 1, (n, 4)) ** 3),
    "vonmises_fisher": lambda rng, n: unit(rng.normal(MEAN / 3, 0.6, (n, 3))),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_sampler_passes_and_a_wrong_one_fails(name, sampler_rng):
    target, draw = RIGHT[name]
    target = as_target(target)
    assert_samples(as_sampler(draw), target, n=N)
    assert check(WRONG[name](sampler_rng, N), target).verdict == "fail"


@pytest.mark.parametrize("name", ["invwishart", "lkj", "unitary_group", "vonmises_fisher"])
def test_single_precision_is_no_fault(name, sampler_rng):
    target, draw = RIGHT[name]
    draws = draw(sampler_rng, N)
    assert_samples(draws.astype("c8" if draws.dtype.kind == "c" else "f4"), target)


@pytest.mark.parametrize("k", [2, 3, 6])
def test_each_view_of_a_permutation_has_the_law_of_all_orders(k):
    orders = np.array(list(permutations(range(1, k + 1))))
    for view in as_target(f"permutation({k})").views:
        values, counts = np.unique(view.project(orders), return_counts=True)
        assert view.law.below(values) == pytest.approx(counts.cumsum() / math.factorial(k))


def test_other_forms_of_the_same_draws(sampler_rng):
    assert_samples(np.linalg.cholesky(right.lkj(sampler_rng, N)), "lkj(4, 1.5)")
    assert_samples(np.moveaxis(right.wishart(sampler_rng, N), 0, -1), stats.wishart(5, SCALE))
    assert_samples(stats.norm([0, 9]), stats.Normal(mu=[0, 9]), n=N)
    assert_samples(
        lambda rng: ("a", int(rng.integers(2))), [(("a", 0), 0.5), (("a", 1), 0.5)], n=500
    )


@pytest.mark.parametrize(
    ("sampler", "target", "words"),
    [
        (lambda n, rng: rng.choice(["a", "b", "c"], n), "{'a': 0.5, 'b': 0.5}", "table is 'c'"),
        (lambda n, rng: rng.choice(["a", "b"], n), dict.fromkeys("abc", 1 / 3), "equal to 'c'"),
        (lambda n, rng: rng.integers(3, size=(n, 3)), "permutation(3)", "outside the orders"),
        (lambda n, rng: rng.random((n, 3, 2)), "wishart(3, eye(2))", "should have shape (2, 2)"),
        (lambda n, rng: rng.random(n) * 1j, "uniform", "the target is a law of real ones"),
    ],
)
def test_a_fault_is_told_in_the_draws_own_terms(sampler, target, words):
    report = check(sampler, target, n=N)
    assert not report.passed
    assert words in " ".join(repr(report).split())


def test_a_trusted_sampler_may_give_matrices_and_complex_numbers(sampler_rng):
    trusted = as_sampler(lambda rng, n: right.haar(rng, n, 2, unitary=True))
    assert_samples(trusted(N, sampler_rng), trusted)
    assert not check(right.haar(sampler_rng, N, 2), trusted)

    def circle(n, rng):
        return np.exp(2j * np.pi * rng.random(n))

    assert_samples(circle(N, sampler_rng), circle)
    assert not check(circle(N, sampler_rng) ** 0.5, circle)


def test_too_many_columns_are_called_that():
    with pytest.raises(HarnessError, match="400 numbers, and the limit is 256 columns"):
        check(np.zeros((200, 400)), lambda n, rng: rng.random((n, 20, 20)))
