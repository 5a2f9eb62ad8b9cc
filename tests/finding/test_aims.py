"""Draws that are far from the law are marked only where their author plainly meant them for it."""

import numpy as np
import pytest
from scipy import stats

from harness._finding.curves import Curve, settings_in
from harness._targets.law import Law
from tests.finding.finding import graded, outcome, python, r, result

PARETO = {"shape": 2, "minimum": 3}
PARETO_LAW = Law(stats.pareto(2, scale=3).cdf, low=3)
WAVY = {"q1": {"density": "(2 + sin(x)) * exp(-x)", "support": [0, 6], "method": "rejection"}}
FAR_OFF = "x = 3 + 9 * np.random.rand(900) ** 3\nplt.hist(x)\n"
ITS_DENSITY = "t = np.linspace(3, 9)\nplt.plot(t, 18 / t**3)\n"


@pytest.mark.parametrize(
    "line",
    [
        "lines(y, 18 * y^(-3), col = 'red')",
        "plt.plot(t, 1 - (b / t) ** a)  # the CDF",
        "f <- function(x.1) a * b^a / x.1^(a + 1)",
        "if u < 0.5 * np.exp(-3 * np.log(y)): keep(y)",
        "    return lambda * 9 / math.pow(z, 3)",
    ],
)
def test_a_density_or_a_cdf_is_known_however_it_is_written(line):
    assert Curve(PARETO_LAW).is_in(line, settings_in("a <- 4/2; b = 3\nlambda <- 2"))


@pytest.mark.parametrize(
    "line",
    [
        "y = 3 / u ** (1 / 2)",
        "lines(y, 81 * y^(-4))",
        "y**-3",
        "f(c * y**-3)",
        "# 18 / t**3",
        "))(]",
    ],
)
def test_other_arithmetic_is_not(line):
    assert not Curve(PARETO_LAW).is_in(line, {})


def test_no_line_makes_the_reader_raise():
    rng, curve = np.random.default_rng(3), Curve(PARETO_LAW)
    words = [*"xy02()[],^/-*<=!\\é~", "1e308", "**", "%%", "if", "gamma(", "dbinom(", "a.b", "'3'"]
    lines = [" ".join(rng.choice(words, rng.integers(1, 14))) for _ in range(1500)]
    assert not any(curve.is_in(line, settings_in("y = 1/0")) for line in lines)


def test_a_sample_that_is_shown_beside_the_laws_curve_is_the_attempt():
    other = "z = np.random.rand(900) ** 2\n"
    assert outcome(result(python(other + FAR_OFF), "pareto", PARETO)) == "held"
    marked = result(python(other + FAR_OFF + ITS_DENSITY), "pareto", PARETO)
    assert marked.score == 0 and "** 3" in marked.code.text


def test_the_curve_says_that_other_values_are_a_slip():
    text = "x <- 3 / runif(900)^(1/3)\nhist(x)\n"
    assert outcome(result(r(text), "pareto", PARETO)) == "held"
    assert result(r(text + "curve(18 / x^3, add = TRUE)"), "pareto", PARETO).verdict == "fail"


@pytest.mark.parametrize(
    "text",
    [
        FAR_OFF + ITS_DENSITY + "def p2():\n return absent * np.random.rand(9)",
        "x = 3 / absent.rand(900) ** 0.5 + np.random.rand()\n" + FAR_OFF + ITS_DENSITY,
        "x = 3 + np.cumsum(np.random.rand(900) ** 3) / 30\nplt.hist(x)\n" + ITS_DENSITY,
        "t = 3 + 9 * np.random.rand(900)\ny = 18 / t**3\nplt.scatter(t, y)",
        FAR_OFF + ITS_DENSITY + "print(sum(3 / random.random() ** 0.5 for i in range(900)))",
        FAR_OFF + ITS_DENSITY + "h = [0] * 50\nfor i in range(900):\n"
        " h[min(49, int(3 / random.random() ** 0.5))] += 1",
        "plt.hist(np.log(3 / np.random.rand(900) ** 0.5))\n" + ITS_DENSITY,
        "plt.hist([x for x in 3 / np.random.rand(900) ** 0.5 if x < 5])\n" + ITS_DENSITY,
        "plt.hist((3 / np.random.rand(900, 3) ** 0.5).max(axis=1))\n" + ITS_DENSITY,
    ],
    ids=[
        "a function that gave nothing",
        "a line that did not run",
        "a walk",
        "the heights",
        "a sum",
        "bins",
        "logarithms",
        "a cut",
        "maxima",
    ],
)
def test_what_else_may_stand_beside_the_curve_is_held(text):
    assert outcome(result(python(text), "pareto", PARETO)) == "held"


def test_rejection_by_the_laws_own_density_is_the_attempt():
    text = """
        def ej(n):
            z = 6 * np.random.rand(n)
            return z[9 * np.exp(-z) * np.random.rand(n) < (2 + np.sin(z)) * np.exp(-z)]
        w = np.random.rand(900) ** 2
        y = ej(3000)
    """
    assert graded(python(text), WAVY)["q1"].verdict == "fail"


def test_a_function_that_is_called_with_the_very_values_is_the_attempt():
    text = "def c(a, b, n):\n return -b * np.random.rand(n) ** a\nw = np.random.rand(900) ** 2\n"
    assert outcome(result(python(text + "x = c(4, 5, 900)"), "pareto", PARETO)) == "held"
    assert result(python(text + "x = c(2, 3, 900)"), "pareto", PARETO).verdict == "fail"


def test_a_density_with_the_laws_name_is_not_marked_in_place_of_the_draws():
    text = """
        def beta_dist(a, b, x):
            return 12 * x ** (a - 1) * (1 - x) ** (b - 1)
        kept = []
        for i in range(3000):
            y = random.random()
            if random.random() * 9 * y**4 < beta_dist(3, 2, y):
                kept.append(y)
        plt.hist(kept)
    """
    marked = result(python(text), "beta_rejection", {"a": 3, "b": 2})
    assert marked.verdict == "fail" and "kept" in marked.called_as


def test_a_word_in_a_name_does_not_outweigh_a_likely_function_that_raised():
    text = """
        def normal_height_at_random():
            return math.exp(-random.random() ** 2 / 2)
        def accept_or_reject(n):
            # the normal, from exponentials
            return absent(random.random() for _ in range(n))
    """
    assert outcome(result(python(text), "normal_rejection")) == "held"
