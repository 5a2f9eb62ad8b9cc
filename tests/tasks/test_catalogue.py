"""The catalogue's closed forms, against scipy's own laws and numerical integration."""

import inspect
from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats

import reference
from harness import HarnessError
from harness._judging.cases import cases_of, validate
from harness._tasks.catalogue import CATALOGUE, FIRST_COURSE

SCIPY = {
    "uniform": lambda low, high: stats.uniform(low, high - low),
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "cauchy": stats.cauchy,
    "logistic": stats.logistic,
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "pareto": lambda shape, minimum: stats.pareto(shape, scale=minimum),
    "lomax": lambda shape: stats.lomax(shape),
    "normal_inversion": lambda mean, sd: stats.norm(mean, sd),
    "bernoulli": stats.bernoulli,
    "binomial": lambda trials, p: stats.binom(trials, p),
    "geometric": stats.geom,
    "geometric_failures": lambda p: stats.geom(p, loc=-1),
    "poisson": lambda rate: stats.poisson(rate),
    "gamma_sum": lambda shape, rate: stats.gamma(shape, scale=1 / rate),
    "beta_ratio": stats.beta,
    "chi_square": stats.chi2,
    "gamma_rejection": lambda: stats.gamma(1.5),
    "half_normal_rejection": stats.halfnorm,
    "beta_rejection": stats.beta,
    "student_t": stats.t,
    "student_t_scaled": stats.t,
}


def test_each_task_has_a_reference_with_its_parameters():
    assert len(FIRST_COURSE) == 41
    for name, task in CATALOGUE.items():
        rng = () if task.own_generator else ("rng",)
        assert tuple(inspect.signature(getattr(reference, name)).parameters) == (
            *task.arguments,
            *rng,
        )
        assert len(task.cases) >= 2 or task.parameters in ((), ("seed",))


@pytest.mark.parametrize("name", SCIPY)
def test_target_is_scipys_law(name):
    for case in cases_of(CATALOGUE[name]):
        table = case.target.law.table
        assert table.cdf == pytest.approx(SCIPY[name](**case.parameters).cdf(table.edges), abs=1e-9)


@pytest.mark.parametrize("name", [name for name, task in CATALOGUE.items() if task.proposal])
def test_acceptance_rate_is_that_of_a_bound_that_holds_and_is_tight(name):
    for case in cases_of(CATALOGUE[name]):
        edges = case.target.law.table.edges[::8]
        target, proposal = (np.diff(law.below(edges)) for law in (case.target.law, case.proposal))
        assert 0.96 < (target / proposal).max() * case.acceptance <= 1 + 1e-6


def test_handed_in_functions_match_their_laws():
    def function(formula):
        return eval(formula.python, {"np": np, "special": special})

    u, x = np.linspace(0.01, 0.99, 50), np.linspace(-6, 6, 97)
    for case in cases_of(CATALOGUE["inverse_transform"]):
        assert case.target.law.below(function(case.parameters["quantile"])(u)) == pytest.approx(u)
    for case in cases_of(CATALOGUE["generalized_inverse"]):
        assert case.target.law.below(x) == pytest.approx(function(case.parameters["cdf"])(x))


@pytest.mark.parametrize(
    ("name", "case", "cause"),
    [
        ("exponential", {"rate": -1}, "rate must be a positive number"),
        ("exponential", {"rate": [1, 2]}, "rate must be a positive number"),
        ("gamma_sum", {"shape": 2.5, "rate": 1}, "shape must be a whole number"),
        ("discrete", {"values": [1, 2], "probs": [0.5, 0.6]}, "sum to 1, not 1.1"),
        (
            "mvn_eigen",
            {"mean": [0, 0], "cov": [[1, 2], [2, 1]]},
            "cov must be positive semi-definite",
        ),
        ("beta_rejection", {"a": 0.5, "b": 2}, "a must be 1 or more"),
        ("inverse_transform", {"quantile": 3}, "quantile must be a function"),
    ],
)
def test_a_bad_case_names_its_parameter(name, case, cause):
    with pytest.raises(HarnessError, match=cause):
        validate(replace(CATALOGUE[name], cases=[case]))
