"""Several samples in one data frame are judged one by one, and never as a whole."""

import pytest

from tests.finding.finding import outcome, python, r, result

RATE_2 = {"rate": 2}
BETA = {"a": 3, "b": 2}


def pandas(text):
    return python(f"import pandas as pd\n{text}")


RIGHT = {
    "beside the library's": (
        r("d <- data.frame(x = c(-log(runif(900)) / 2, rexp(900, 2)), by = rep(1:2, each = 900))"),
        "exponential",
        RATE_2,
    ),
    "one for each rate": (
        r("d <- NULL\nfor (k in 1:3) d <- rbind(d, data.frame(k, x = -log(runif(500)) / k))"),
        "exponential",
        RATE_2,
    ),
    "the accepted rows in R": (
        r("d <- data.frame(y = runif(2000))\nd$ok <- runif(2000) < 6 * d$y^2 * (1 - d$y)"),
        "beta_rejection",
        BETA,
    ),
    "the accepted rows in pandas": (
        pandas(
            "d = pd.DataFrame({'y': np.random.rand(2000)})\n"
            "d['ok'] = np.random.rand(2000) < 6 * d.y**2 * (1 - d.y)"
        ),
        "beta_rejection",
        BETA,
    ),
    "built as before pandas 2": (
        pandas(
            "d = pd.DataFrame(columns=['x'])\nfor _ in range(100):\n"
            " d = d.append({'x': -math.log(random.random()) / 2}, ignore_index=True)"
        ),
        "exponential",
        RATE_2,
    ),
    "as words": (
        r("u <- runif(900)\nx <- ifelse(u < 0.2, 'sól', ifelse(u < 0.7, 'fog', 'rain'))"),
        "discrete",
        {"values": [1, 2, 3], "probs": [0.2, 0.5, 0.3]},
    ),
    "as a factor": (
        r("x <- cut(runif(900), c(0, 0.2, 0.7, 1), labels = c('sun', 'fog', 'rain'))"),
        "discrete",
        {"values": [1, 2, 3], "probs": [0.2, 0.5, 0.3]},
    ),
    "by a package that is named but absent": (
        r("x <- purrr::map_dbl(runif(900), function(u) -log(u) / 2)"),
        "exponential",
        RATE_2,
    ),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_right_sample_is_found_in_a_frame(name):
    assert outcome(result(*RIGHT[name])) == "pass"


def test_the_librarys_rows_do_not_rescue_wrong_ones():
    text = "d <- data.frame(x = c(-log(runif(900)) * 2, rexp(900, 2)), by = rep(1:2, each = 900))"
    assert outcome(result(r(text), "exponential", RATE_2)) != "pass"


def test_one_of_a_pair_does_not_pass_for_both():
    text = """
        u <- runif(900); v <- 2 * pi * runif(900)
        d <- data.frame(z = sqrt(-log(u)) * c(sqrt(2) * cos(v), sin(v)), by = rep(1:2, each = 900))
    """
    assert outcome(result(r(text), "box_muller")) != "pass"


def test_a_vector_that_joins_its_own_draws_to_the_librarys_is_held():
    text = "both <- c(-log(runif(900)) / 2, rexp(900, 2))"
    assert outcome(result(r(text), "exponential", RATE_2)) == "held"
