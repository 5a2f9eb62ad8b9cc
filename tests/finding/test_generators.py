"""A generator of the author's own is found beside a library's, however it takes its remainder."""

import pytest

from harness._finding.good_uniforms import GIVEN_OURS
from tests.finding.finding import outcome, python, r, result

LOOP = "m, x, u = 2**31 - 1, 77, []\nfor i in range(5000):\n {}\n u.append(x / m)\nplt.hist(u)"
IN_PYTHON = {
    "a list of states": "s = [7]\nfor i in range(5000):\n s.append(48271 * s[-1] % (2**31 - 1))\n"
    "plt.hist(np.array(s) / (2**31 - 1))",
    "a comprehension": "m, x = 2**31 - 1, 7\nu = [(x := 16807 * x % m) / m for _ in range(5000)]",
    "two lines": LOOP.format("x = 16807 * x\n x %= m"),
    "a function": LOOP.format("x = math.fmod(16807 * x, m)"),
    "a floor": LOOP.format("y = 16807 * x\n x = y - m * (y // m)"),
    "no remainder": "def ran(n, s):\n for _ in range(n):\n  k = s // 127773\n"
    "  s = 16807 * (s - k * 127773) - 2836 * k\n  s += 2147483647 * (s < 0)\n"
    "  yield s / 2147483647",
}


@pytest.mark.parametrize("name", IN_PYTHON)
def test_in_python(name):
    text = f"{IN_PYTHON[name]}\nplt.hist(np.random.rand(5000))"
    assert outcome(result(python(text), "uniform_generator")) == "pass"


def test_in_r():
    text = """
        m <- 2^31 - 1; x <- 77; u <- c()
        for (i in 1:5000) { y <- 16807 * x; x <- y - m * floor(y / m); u[i] <- x / m }
        hist(u); hist(runif(5000))
    """
    assert outcome(result(r(text), "uniform_generator")) == "pass"


def test_one_whose_modulus_a_sheet_may_have_set_is_held():
    text = LOOP.replace("2**31 - 1", "2**12").format("x = (1365 * x + 3967) % m")
    assert outcome(result(python(text), "uniform_generator")) == "held"


def test_one_that_we_cannot_follow_is_held():
    step = "x = 16807 * x\n while x >= m:\n  x -= m << max((x // m).bit_length() - 1, 0)"
    text = f"{LOOP.format(step)}\nplt.hist(np.random.rand(5000))"
    assert outcome(result(python(text), "uniform_generator")) == "held"


def test_a_name_and_a_count_alone_do_not_show_that_its_author_had_the_starter():
    text = """
        def own(n):
            x = [random.randint(1, 2_000)]
            for i in range(n):
                x.append(1_051 * x[i] % 4_093)  # of full period
            return np.array(x[1:]) / 4_093
        def box_muller(n):
            u = own(2 * n)
            radius, angle = np.sqrt(-2 * np.log(u[:n])), 2 * np.pi * u[n:]
            return radius * np.cos(angle), radius * np.sin(angle)
    """
    found = result(python(text), "box_muller")
    assert (outcome(found), found.notes) == ("pass", [GIVEN_OURS])


def test_whole_numbers_are_held_since_a_sheet_may_ask_for_them():
    text = """
        minimal <- function(seed, k) {
          x <- numeric(k); for (i in 1:k) x[i] <- seed <- (16807 * seed) %% (2^31 - 1); x
        }
        hist(minimal(77, 1000))
    """
    found = result(r(text), "uniform_generator")
    assert (outcome(found), "whole numbers" in found.diagnosis[0].message) == ("held", True)


def test_a_right_inversion_of_a_poor_generators_numbers_is_held():
    text = "s, x = 10, []\nfor i in range(5000):\n s = (3 * s + 7) % 2**32\n"
    text += " x.append(-math.log(1 - s / 2**32) / 4)\nplt.hist(x)"
    assert outcome(result(python(text), "exponential", {"rate": 4})) == "held"
