"""Answers that get their uniforms from a list, or from a weak generator of their own."""

import pytest

from harness._finding.good_uniforms import GIVEN_OURS
from tests.finding.finding import outcome, python, r, result

BINOMIAL, RATE_2 = {"trials": 10, "p": 0.3}, {"rate": 2}
BLOCKS = "def binomial(v, n, p):\n return [sum(u < p for u in v[i:i + n]) for i in range(0, {})]"
LISTS = {
    "in blocks": python(BLOCKS.format("len(v) - n + 1, n")),
    "taken off its end": python(
        "def ej(v, n, p):\n x = []\n while len(v) >= n:\n"
        "  x.append(sum(v.pop() < p for _ in range(n)))\n return x"
    ),
    "in R": r("sim_binom <- function(u, n, p) colSums(matrix(u < p, n))"),
}
WEAK = (
    "x, v = 7, []\nfor i in range(2000):\n x = (24693 * x + 3517) % {m}\n"
    " v.append(-math.log(1 - x / {m}) / {rate})\nplt.hist(v)"
)
WEAK_IN_R = """
x <- 11; u <- numeric(300)
for (i in 1:300) { x <- (572 * x) %% 16381; u[i] <- x / 16381 }
{ done <- sprintf("%d%% done", 100); hist(-log(u) / 2 + 0 * nchar(done)) }
"""


@pytest.mark.parametrize("name", LISTS)
def test_several_uniforms_of_a_list_may_make_one_draw(name):
    assert outcome(result(LISTS[name], "binomial", BINOMIAL)) == "pass"


def test_but_no_uniform_may_serve_twice():
    file = python(BLOCKS.format("len(v) - n + 1"))
    assert outcome(result(file, "binomial", BINOMIAL)) == "dependent_draws"


def test_a_list_may_be_changed_two_at_a_time():
    text = """
    def dist_norm(v, mu, sigma):
        for i in range(0, len(v) - 1, 2):
            r, a = sigma * math.sqrt(-2 * math.log(v[i])), 2 * math.pi * v[i + 1]
            v[i], v[i + 1] = mu + r * math.cos(a), mu + r * math.sin(a)
        return v"""
    assert outcome(result(python(text), "normal", {"mean": 10, "sd": 2})) == "pass"


def test_uniforms_from_a_file_that_we_lack_are_no_reason_for_a_zero():
    text = "v = list(open('u'))\ndef g_exp(lam):\n return -math.log(v.pop()) / lam"
    assert outcome(result(python(text), "exponential", RATE_2)) == "held"


@pytest.mark.parametrize("file", [python(WEAK.format(m=2**15, rate=2)), r(WEAK_IN_R)])
def test_a_weak_generator_is_replaced_and_the_page_shows_the_authors_lines(file):
    found = result(file, "exponential", RATE_2)
    assert outcome(found) == "pass" and GIVEN_OURS in found.notes
    assert "%" in found.code.text and set(found.code.text.split("\n")) <= set(file.text.split("\n"))


@pytest.mark.parametrize(("m", "rate"), [(2**15, 2.1), (1000, 2)])
def test_that_rescues_neither_a_wrong_formula_nor_a_tiny_generator(m, rate):
    assert outcome(result(python(WEAK.format(m=m, rate=rate)), "exponential", RATE_2)) != "pass"


def test_nor_a_generator_that_soon_comes_round_again():
    text = WEAK.format(m=2**15, rate=2).replace("24693 * x + 3517", "129 * x + 128")
    assert outcome(result(python(text), "exponential", RATE_2)) != "pass"
