import math

import numpy as np
import pytest
from scipy import stats

import reference
from tests.reference.examples import COV, MEAN


def test_monte_carlo_gives_the_mean_its_error_and_an_interval():
    value, error, interval = reference.monte_carlo(np.square, [1, 2, 3, 4], level=0.9)
    assert (value, error) == pytest.approx((7.5, stats.sem([1, 4, 9, 16])))
    assert interval == pytest.approx(stats.norm.interval(0.9, value, error))


def test_monte_carlo_takes_a_function_of_one_row():
    assert reference.monte_carlo(np.linalg.norm, [[3, 4], [6, 8], [0, 0]]).value == 5


def test_affine_and_marginal_moments():
    mean, cov = reference.affine_moments(MEAN, COV, [[1, 1, 0]], shift=[10])
    assert (mean.item(), cov.item()) == pytest.approx((9, 7.4))
    mean, cov = reference.marginal_moments(MEAN, COV, [2, 0])
    assert (mean.tolist(), cov.tolist()) == ([0.5, 1], [[2, -0.8], [-0.8, 4]])


def test_conditional_moments_agree_with_the_precision_matrix():
    precision = np.linalg.inv(COV)
    mean, cov = reference.conditional_moments(MEAN, COV, [3.0])
    assert cov == pytest.approx(np.linalg.inv(precision[:2, :2]))
    assert mean == pytest.approx(MEAN[:2] - cov @ precision[:2, 2] * (3.0 - MEAN[2]))


def test_conditioning_a_singular_normal():
    copies = np.full((3, 3), 0.3)
    assert reference.mvn_conditional(4, [0, 0, 0], copies, [2, 2]) == pytest.approx(2, abs=1e-14)
    with pytest.raises(ValueError, match="observed is impossible"):
        reference.conditional_moments([0, 0, 0], copies, [2, 3])


def two_bells(x):
    return 0.2 * stats.norm.pdf(x, -1, 0.8) + 0.8 * stats.norm.pdf(x, 1, 0.5)


@pytest.mark.parametrize(
    ("arguments", "bound"),
    [
        ((stats.gamma(1.5).pdf, stats.expon(scale=1.5).pdf), 1.2573167664),
        ((stats.halfnorm.pdf, stats.expon.pdf), math.sqrt(2 * math.e / math.pi)),
        ((two_bells, stats.norm.pdf), 3.1250400357),
        ((stats.norm(900, 2).pdf, stats.cauchy(900, 2).pdf), math.sqrt(2 * math.pi / math.e)),
        ((stats.cauchy(0, 3).pdf, stats.cauchy.pdf), 3),  # reached only in the limit
        ((lambda x: 2 * x, np.ones_like, 0, 1), 2),
        ((lambda x: math.exp(-x * x), lambda x: math.exp(-x), 0), math.exp(1 / 4)),
    ],
)
def test_best_bound(arguments, bound):
    assert reference.best_bound(*arguments) == pytest.approx(bound, rel=1e-9)


@pytest.mark.parametrize(
    "laws",
    [
        (stats.cauchy, stats.norm),
        (stats.cauchy, stats.t(2)),
        (stats.gamma(2), stats.expon),
        (stats.beta(0.5, 1), stats.uniform),
        (stats.beta(1, 0.5), stats.uniform),
        (stats.norm, stats.expon),
    ],
)
def test_best_bound_says_when_there_is_none(laws):
    with pytest.raises(ValueError, match="has no bound"):
        reference.best_bound(laws[0].pdf, laws[1].pdf)


@pytest.mark.parametrize(
    ("helper", "arguments", "named"),
    [
        (reference.monte_carlo, (abs, [1.0]), "draws"),
        (reference.monte_carlo, (abs, [1.0, 2.0], 95), "level"),
        (reference.affine_moments, (MEAN, COV, np.eye(2)), "matrix"),
        (reference.affine_moments, (MEAN, COV, np.eye(3), [1, 2]), "shift"),
        (reference.marginal_moments, (MEAN, COV, [3]), "indices"),
        (reference.best_bound, (np.zeros_like, np.ones_like), "density is zero"),
        (reference.best_bound, (abs, abs, 1, 0), "low"),
    ],
)
def test_a_helper_names_its_bad_argument(helper, arguments, named):
    with pytest.raises(ValueError, match=named):
        helper(*arguments)
