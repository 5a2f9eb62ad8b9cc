import inspect
import math

import numpy as np
import pytest

import reference
from tests.reference.examples import ARGUMENTS, MULTIVARIATE, call, draws

BAD = [
    ("uniform", "high", -2),
    ("exponential", "rate", -1),
    ("exponential", "rate", math.inf),
    ("exponential", "rate", [1, 2]),
    ("exponential", "rng", "seed"),
    ("cauchy", "scale", 0),
    ("logistic", "scale", -1),
    ("weibull", "shape", 0),
    ("pareto", "minimum", -2),
    ("lomax", "shape", 0),
    ("normal_inversion", "sd", -1),
    ("inverse_transform", "quantile", lambda u: u * math.nan),
    ("generalized_inverse", "cdf", lambda x: np.clip(x, 0, 0.5)),
    ("generalized_inverse", "cdf", lambda x: np.clip(x, 0.5, 1)),
    ("bernoulli", "p", 1.01),
    ("discrete", "probs", [0.5, 0.3, 0.3]),
    ("discrete", "probs", [0.5, 0.6, -0.1]),
    ("discrete", "values", [1, 2]),
    ("binomial", "trials", 2.5),
    ("geometric", "p", 0),
    ("poisson", "rate", -0.1),
    ("gamma_sum", "shape", 1.5),
    ("beta_ratio", "b", 0),
    ("chi_square", "df", 0),
    ("mvn_cholesky", "cov", np.ones((3, 3))),
    ("mvn_cholesky", "cov", np.tril(np.ones((3, 3)))),
    ("mvn_eigen", "cov", np.eye(2)),
    ("mvn_eigen", "cov", 1e-20 * (2 - np.eye(3))),
    ("mvn_eigen", "cov", np.diag([1, 1, -1e-12])),
    ("mvn_conditional", "observed", [1, 2, 3]),
    ("accept_reject", "bound", 0.24),
    ("accept_reject", "density", lambda x: -x),
    ("accept_reject", "propose", lambda k, rng: rng.random()),
    ("beta_rejection", "a", 0.5),
    ("ball_rejection", "dim", 100),
    ("ratio_of_uniforms", "u_max", 0.9),
    ("ratio_of_uniforms", "v_min", -0.5),
    ("ratio_of_uniforms", "v_max", 0.8),
    ("ratio_of_uniforms", "v_min", 0.1),
    ("normal_mixture", "sds", [1, -1]),
    ("normal_mixture", "means", [0]),
    ("finite_mixture", "weights", [0.4, 0.4]),
    ("finite_mixture", "components", [lambda k, rng: [0.0]] * 2),
    ("continuous_mixture", "draw_given", lambda latent, rng: 0.0),
    ("zero_inflated_exponential", "p", -0.1),
    ("student_t", "df", 0),
    ("student_t_scaled", "scale", -3),
]


@pytest.mark.parametrize(("name", "parameter", "value"), BAD)
def test_a_bad_value_is_named(name, parameter, value):
    with pytest.raises(ValueError, match=rf"\b{parameter}\b"):
        call(name, 1000, **{"rng": 0, parameter: value})


@pytest.mark.parametrize("name", ARGUMENTS)
def test_no_parameter_takes_nonsense(name):
    for n in -1, 2.5, None, "3":
        with pytest.raises(ValueError, match="^n must"):
            call(name, n)
    for parameter in ARGUMENTS[name]:
        for value in None, math.nan, "text":
            with pytest.raises(ValueError, match=rf"\b{parameter}\b"):
                call(name, 5, **{parameter: value})


@pytest.mark.parametrize("name", ARGUMENTS)
def test_signature_is_n_parameters_rng(name):
    parameters = inspect.signature(getattr(reference, name)).parameters
    assert list(parameters) == ["n", *ARGUMENTS[name], "rng"]


@pytest.mark.parametrize("name", ARGUMENTS)
def test_any_count_gives_that_many_draws(name):
    columns = MULTIVARIATE[name][1:] if name in MULTIVARIATE else ()
    for n in 0, 1, 2, np.int64(7), 1e2:
        assert draws(name, n).shape == (n, *columns)


@pytest.mark.parametrize("name", ARGUMENTS)
def test_a_seed_stands_for_its_generator(name):
    assert np.array_equal(draws(name, 50, 7), draws(name, 50, np.random.default_rng(7)))
    assert not np.array_equal(draws(name, 50, 7), draws(name, 50, 8))
