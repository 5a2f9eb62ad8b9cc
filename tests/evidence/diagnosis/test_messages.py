"""What a message says: what was seen, what was expected and where to look, and no hidden case."""

import msgspec
import numpy as np
import pytest
from scipy import stats

import harness
from tests.evidence.diagnosis.judged import codes, judged, said


@pytest.mark.parametrize(
    ("task", "body", "parts"),
    [
        (
            "exponential",
            "-rate * log(U(n))",
            ["With rate = 2.5, your draws average 2.", "should average 0.4.", "`rate` is probably"],
        ),
        ("geometric", "np.floor(log(U(n)) / log(1 - p))", ["moved down by 1.", "count starts"]),
        ("exponential", "-log(U(n)) / 7", ["Whatever is passed", "rate = 7"]),
        ("disk_polar", "polar(U(n), 2 * pi * U(n))", ["71% of your points lie within 0.707"]),
        ("exponential", "np.minimum(-log(U(n)) / rate, 10)", ["No draw is above 10, where 5%"]),
        (
            "exponential",
            "np.sort(-log(U(n)) / rate)",
            ["a draw and the next depend on each other", "sorted"],
        ),
        (
            "half_normal_rejection",
            "until(n, lambda k: (x := -log(U(k)), U(k) < exp(-(x - 1) ** 2 / 2) / 2))",
            ["with the best bound it is 76.0%", "larger than it need be"],
        ),
    ],
)
def test_a_message_says_what_was_seen_and_where_to_look(task, body, parts):
    message = judged(task, body).diagnosis[0].message
    assert [part for part in parts if part not in message] == []


def test_two_mistakes_are_both_named_and_are_no_slip():
    result = judged("zero_inflated_exponential", "(U(n) < p) * -log(U(n)) * rate")
    assert codes(result) == ["reciprocal_parameter", "complement_probability"]
    assert result.slip is None


def test_a_misfit_that_has_no_name_is_described():
    result = judged("half_normal_rejection", "U(n) ** 2", required_method="any")
    assert codes(result) == []
    assert "they should average 0.798. No usual mistake" in result.summary


@pytest.mark.parametrize(
    "wrong",
    [
        "x * rate**2",
        "x + rate",
        "x * 1.3",
        "np.minimum(x, 1 / rate * 3)",
        "np.full(n, rate)",
        "-x",
        "x[1:]",
        "np.sort(x) + rate",
        "np.round(x, 3)",
        "x * rate / 77.125",
        "x * np.nan",
    ],
)
def test_nothing_of_a_hidden_case_is_told(wrong):
    body = f"x = -log(U(n)) / rate ;; x if rate < 50 else {wrong}"
    result = judged("exponential", body, hidden_cases=[{"rate": 77.25}])
    assert result.verdict == "fail"
    assert "77.25" in result.for_instructor
    told = said(result).replace("1/rate", "").replace("(0, 1)", "")
    assert not any(character.isdigit() for character in told.split("Failed:")[0]), told
    assert "77.2" not in str(msgspec.structs.replace(result, for_instructor="", plots=[]))


@pytest.mark.parametrize(
    ("make", "target", "code"),
    [
        (lambda rng, n: rng.exponential(2, n), stats.expon(scale=0.5), "reciprocal_parameter"),
        (lambda rng, n: rng.normal(1, 9, n), stats.norm(1, 3), "variance_for_sd"),
        (lambda rng, n: rng.beta(5, 2, n), stats.beta(2, 5), "swapped_parameters"),
        (lambda rng, n: rng.geometric(0.3, n) - 1, stats.geom(0.3), "shifted"),
        (lambda rng, n: rng.binomial(11, 0.3, n), stats.binom(12, 0.3), "off_by_one"),
        (lambda rng, n: 1.2 * rng.random(n), lambda x: np.clip(x, 0, 1), "scaled"),
        (
            lambda rng, n: rng.normal(size=(n, 2)) @ np.array([[2, 1], [1, 3]]),
            stats.multivariate_normal([0, 0], [[2, 1], [1, 3]]),
            "cov_as_factor",
        ),
    ],
)
def test_a_file_of_draws_is_diagnosed_too(make, target, code):
    result = harness.check(make(np.random.default_rng(0), 20_000), target)
    assert codes(result)[:1] == [code]
