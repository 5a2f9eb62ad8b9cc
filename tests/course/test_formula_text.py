"""Formulas are read as on the blackboard, give the laws that they state, and are never run."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from harness import HarnessError
from harness._targets.adapt import as_target
from harness._targets.formulas.expression import Expression
from harness._targets.formulas.inline import formula_target
from harness._targets.formulas.integrand import Integrand

SEEDED = settings(derandomize=True, max_examples=150, deadline=None, database=None)


def value(text, x=2.0, **parameters):
    return float(Expression(text, ["x", *parameters]).function(parameters)(x))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", -4),
        ("2^3^x", 512),
        ("2*x^-1 + 7 %% 4", 4),
        ("np.exp(log(x)) · π − x²", 2 * math.pi - 4),
        ("ifelse(x > 1 & x <= 2, 5, 6)", 5),
        ("(x < 1 | !(x == 2)) + (1 < x < 3) + (x > 0)", 2),
        ("1 if x < 1 else\n  3 if x < 3 else 4", 3),
        ("(x > 5) * sqrt(x - 5)", 0),
        ("gamma * gamma(x + 2) + beta(1, x)", 18.5),
        ("choose(5, x) + choose(1, x) + factorial(3) + pmax(x, 1, 3) + log(8, base=x)", 22),
        ("dnorm(x, sd=2) * pgamma(1, 1)", stats.norm(0, 2).pdf(2) * (1 - 1 / math.e)),
    ],
)
def test_python_and_r_spellings(text, expected):
    assert value(text, gamma=3) == pytest.approx(expected)


def _joined(parts):
    def binary(left, sign, right):
        return f"({left[0]} {sign} {right[0]})", f"({left[1]} {sign} {right[1]})"

    return st.one_of(
        st.builds(binary, parts, st.sampled_from("+-*"), parts),
        parts.map(lambda one: (f"-{one[0]}^2", f"(-({one[1]}) ** 2)")).map(
            lambda one: (f"({one[0]})", one[1])
        ),
        parts.map(lambda one: (f"atan({one[0]})", f"math.atan({one[1]})")),
        st.builds(
            lambda a, b: (f"ifelse(x < 1, {a[0]}, {b[0]})", f"({a[1]} if x < 1 else {b[1]})"),
            parts,
            parts,
        ),
    )


@SEEDED
@given(
    st.recursive(st.sampled_from([(t, t) for t in ("x", "a", "2", "0.5")]), _joined, max_leaves=6),
    st.sampled_from([-1.5, 0.25, 3.0]),
)
def test_a_formula_has_the_value_that_python_gives(spellings, x):
    ours, pythons = spellings
    assert value(ours, x, a=1.25) == pytest.approx(eval(pythons, {"math": math, "x": x, "a": 1.25}))


PIECES = [
    *[
        "x",
        "a",
        "1",
        "9e9",
        "^",
        "**",
        "*",
        "-",
        "/",
        "(",
        ")",
        "[",
        "]",
        ",",
        ".",
        ":",
        "=",
        "<",
        "&",
        "!",
        "'",
        "if",
        "else",
        "exp",
        "max",
        "lambda",
        "for",
        "in",
    ]
]


@SEEDED
@given(st.one_of(st.text(max_size=20), st.lists(st.sampled_from(PIECES), max_size=9).map(" ".join)))
def test_any_text_gives_a_number_or_one_line(text):
    try:
        assert isinstance(value(text, a=2), float)
    except HarnessError as error:
        assert len(str(error).splitlines()) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("exp(-x", "character 4 .* never closed"),
        ("π^2 + expp(x)", "character 7 .* did you mean 'exp'"),
        ("2x", r"product with \*"),
        ("exp(-|x|)", r"abs\(x\)"),
        ("exp(x, x)", "exp takes one argument"),
        ("__import__(x).getcwd()", "unknown function"),
        ("x.__class__", "unknown name"),
        ("[x for x in x]", "is not arithmetic"),
        ("(lambda: 1)()", "character 1"),
        ("open('a')", "no meaning"),
        ("1e999 * x", "too large"),
        ("9" * 400, "too large"),
        ("x+" * 1500 + "x", "2,000 characters"),
        ("-" * 500 + "x", "100 operations deep"),
        ("(" * 300 + "x" + ")" * 300, "100 deep"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_no_formula_is_refused_with_its_place(text, message):
    with pytest.raises(HarnessError, match=message):
        value(text)


def test_a_tower_of_powers_is_only_infinite():
    assert value("9^9^9^9") == math.inf


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("density = a - abs(x), support = [-a, a], a = 2.5", stats.triang(0.5, -2.5, 5)),
        ("density: exp(-(x - 1e5)^2 / 2)", stats.norm(1e5)),
        ('density = "1 / sqrt(x * (1 - x))"; support = [0, 1]', stats.beta(0.5, 0.5)),
        ("density = (x > 0) * x^-0.3 * exp(-x)", stats.gamma(0.7)),
        ("density = x > 100.3 & x < 100.301", stats.uniform(100.3, 0.001)),
        ("density = abs(x - 0.3)^-0.5 * exp(-abs(x - 0.3))", stats.dgamma(0.5, 0.3)),
        ("density = x^-1.1, support = [1, inf]", stats.pareto(0.1)),
        ("cdf = exp(x) / (1 + exp(x))", stats.logistic()),
        ("cdf = 1 - x^-0.1, support = [1, Inf]", stats.pareto(0.1)),
        ("cdf = 1 - 0.5^floor(x), support = [0, inf]", stats.geom(0.5)),
        ("pmf = 50^x / factorial(x)", stats.poisson(50)),
        ("pmf = dpois(x, 1e6)", stats.poisson(1e6)),
        ("pmf = 0.9999^x", stats.geom(1e-4, loc=-1)),
        ("pmf = 1 / (x * (x + 1)), support = [1, inf]", stats.yulesimon(1)),
        ("pmf = 1, support = [1, 6]", stats.randint(1, 7)),
        ("law = laplace(loc=mu, scale=1/lam), mu = 1, lam = 2", stats.laplace(1, 0.5)),
        ("law = {0: 1 - p, 1: p}, p = 0.3", stats.bernoulli(0.3)),
        ("binom(2^3, 1/sqrt(5))", stats.binom(8, 5**-0.5)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_formula_gives_its_law(text, law):
    x = law.ppf([0.001, 0.05, 0.3, 0.6, 0.9, 0.99])
    assert as_target(formula_target(text)).law.below(x) == pytest.approx(law.cdf(x), abs=1e-8)


@settings(SEEDED, max_examples=25)
@given(st.floats(0.01, 49), st.floats(0.1, 9))
def test_a_jump_is_integrated_exactly_wherever_it_lies(square, height):
    law = formula_target(f"density = {height!r} if x^2 < {square!r} else 1, support = [0, 7]")
    below = height * square**0.5
    assert law.below(square**0.5) == pytest.approx(below / (below + 7 - square**0.5), abs=1e-10)


def test_a_narrow_far_peak_is_not_stepped_over():
    law = formula_target("density = dnorm(x) + dnorm(x, 54321, 0.01)")
    assert law.below(100.0) == pytest.approx(0.5, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("density = x * exp(-x)", "density: it is negative at x = -1"),
        ("density = 1/x, support = [1, inf]", "density: it cannot be integrated.* towards inf"),
        ("density = 1/abs(x - 0.3), support = [0, 1]", "cannot be integrated.* towards 0.3"),
        ("density = sqrt(x - 0.5) + 1, support = [0, 1]", "not a finite number near x = 0.5"),
        ("density = 0", "zero or undefined"),
        ("cdf = sin(x), support = [0, 3]", "cdf: it falls from .* at x = 1 to"),
        ("cdf = 1 - exp(-x)", "at x = -1, and a CDF lies between 0 and 1"),
        ("cdf = x^2/8, support = [0, 2]", "reaches only 0.5 at x = 2"),
        ("cdf = (1 + pnorm(x))/2", "a CDF starts from 0"),
        ("pmf = 3 - x", "pmf: it is negative at x = 4"),
        ("pmf = 1/x, support = [1, inf]", "cannot be summed"),
        ("pmf = 1/x^2", "not a finite number at x = 0"),
        ("density = x, support = [1, 0]", "support: its lower end"),
        ("law = nrom(0, 1)", "did you mean 'norm'"),
        ("exp(-x^2)", "a density, a cdf or a pmf"),
    ],
)
def test_what_is_no_law_is_refused_with_its_place(text, message):
    with pytest.raises(HarnessError, match=message):
        formula_target(text)


def test_an_integrand_may_change_sign():
    integrand = Integrand("x * exp(-a * x) - (x < 1)", [0, np.inf], ["a"], bounded=False)
    assert integrand.value(a=2) == pytest.approx(-0.75, abs=1e-10)
