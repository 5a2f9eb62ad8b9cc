"""A script may list its draws part by part, if chance decides how large the parts are."""

import pytest

from harness._finding.parts import SHUFFLED
from tests.finding.finding import outcome, r, result

LAPLACE = "laplace", {"loc": 0, "scale": 1}
MIXTURE = "normal_mixture", {"weights": [0.75, 0.25], "means": [0, 3], "sds": [1, 1]}
BY_SIGN = "u <- runif(1000); i <- which(u >= 0.5); x <- c(-log(2 - 2 * u[i]), log(2 * u[-i]))"
BY_COMPONENT = "k <- {}; x <- c(rnorm(k), rnorm(1000 - k, 3))"


@pytest.mark.parametrize(
    ("text", "task"), [(BY_SIGN, LAPLACE), (BY_COMPONENT.format("rbinom(1, 1000, 0.75)"), MIXTURE)]
)
def test_parts_of_random_sizes_pass_with_a_note(text, task):
    found = result(r(f"{text}\nhist(x)"), *task)
    assert outcome(found) == "pass"
    assert SHUFFLED in found.notes


@pytest.mark.parametrize(
    ("text", "task"),
    [
        ("x <- c(-log(runif(500)), log(runif(500)))", LAPLACE),
        (BY_COMPONENT.format("750"), MIXTURE),
        (f"q1 <- function() {{ {BY_SIGN}; x }}", LAPLACE),
    ],
)
def test_parts_of_fixed_sizes_are_held_and_so_are_a_functions(text, task):
    assert outcome(result(r(f"{text}\nhist(x)"), *task)) == "held"
