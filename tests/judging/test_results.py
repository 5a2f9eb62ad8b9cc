from pathlib import Path

import msgspec
import numpy as np
import pytest

import harness
from harness._results import Covariance, Histogram, Quantiles, Scatter
from harness._tasks.catalogue import FIRST_COURSE
from tests.judging.judged import judged, row

ANSWERS = Path(__file__).parent / "answers"
RIGHT = "return -np.log(rng.random(n)) / rate"
HIDDEN = {"cases": [{"rate": 2.5}], "hidden_cases": [{"rate": 7.125}]}
CHOLESKY = "return mean + rng.normal(size=(n, len(mean))) @ np.linalg.cholesky(cov)"
POLAR = "r, t = np.sqrt(rng.exponential(2, {k})), 2 * np.pi * rng.random({k})\n"


@pytest.mark.parametrize(("file", "first"), [("loops.py", 0), ("other_ways.py", 1)])
def test_right_answers_by_other_methods_get_full_marks(tmp_path, file, first):
    """The files take the tasks in turn. studies/right_answers.py grades all of both."""
    tasks, assignment = list(FIRST_COURSE)[first::2], tmp_path / "assignment.toml"
    assignment.write_text("".join(f"[tasks.{name}]\ndraws = 4000\n" for name in tasks))
    [graded] = harness.grade([ANSWERS / file], assignment=assignment, jobs=1).results["submissions"]
    assert [task["verdict"] for task in graded["tasks"]] == ["pass"] * len(tasks)


def test_the_seed_decides_the_result():
    assert judged("exponential", RIGHT, seed=5) == judged("exponential", RIGHT, seed=5)
    assert judged("exponential", RIGHT, seed=5) != judged("exponential", RIGHT, seed=6)


def test_an_error_that_a_pass_rules_out_is_caught_at_once():
    assert "above 0.045 " in judged("exponential", RIGHT).summary
    moved = "u = rng.random((2, n))\nreturn -np.log(np.where(u[0] < 0.045, 1, u[1])) / rate"
    check = row(judged("exponential", moved), "Kolmogorov-Smirnov")
    assert (check.status, check.stages) == ("fail", 1)


def test_nan_fails_one_check_and_skips_the_rest():
    result = judged("exponential", "return np.full(n, np.nan)")
    assert [check.name for check in result.checks if check.status == "fail"] == ["finite values"]
    assert row(result, "chi-square").status == "skip"


@pytest.mark.parametrize(("step", "slip"), [(1e-6, None), (1e-4, "coarse_values")])
def test_a_root_found_to_within_the_tolerance_is_right(step, slip):
    body = f"return (np.floor(-np.log(rng.random(n)) / rate / {step}) + 0.5) * {step}"
    result = judged("exponential", body, draws=100_000)
    assert (result.verdict, result.slip) == ("fail" if slip else "pass", slip)


@pytest.mark.parametrize("stray", ["np.inf", "np.nan", "-1.0"])
def test_impossible_values_fail_only_beyond_the_tolerance(stray):
    body = (
        "x = -np.log(rng.random(n)) / rate\nif n >= 5000 and left:\n"
        f"    x[: left.pop()] = {stray}\nreturn x"
    )
    rare = judged("exponential", body, top="left = [1]")
    assert rare.verdict == "pass" and "within the tolerance" in rare.notes[0]
    assert judged("exponential", body, top="left = [3] * 999").verdict == "fail"


@pytest.mark.parametrize("task", ["box_muller", "mvn_cholesky"])
def test_a_uniform_of_zero_may_spoil_a_pair(task):
    body = """u, angle = rng.random((n, 2)), 2 * np.pi * rng.random((n, 2))
if n >= 5000 and left:
    u[left.pop()] = 0
radius = np.sqrt(-2 * np.log(u))
z = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
"""
    body += (
        "return z[:, ::2].ravel()"
        if task == "box_muller"
        else "return mean + z[:, : len(mean)] @ np.linalg.cholesky(cov).T"
    )
    with np.errstate(all="ignore"):
        result = judged(task, body, top="left = [5]")
    assert result.verdict == "pass" and result.notes


@pytest.mark.parametrize(
    "body",
    [
        "return -np.log(rng.random(n)) / min(rate, 5)",
        "assert rate < 5, rate\n" + RIGHT,
        "return -np.log(rng.random(n + (rate > 5))) / rate",
    ],
    ids=["wrong law", "exception", "wrong count"],
)
def test_a_hidden_case_fails_without_showing_itself(body):
    result = judged("exponential", body, **HIDDEN)
    assert result.verdict != "pass"
    assert "7.125" in result.for_instructor
    result.for_instructor = ""
    assert b"7.125" not in msgspec.json.encode(result)


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        (POLAR.format(k="n") + "return np.append(r * np.cos(t), r * np.sin(t))", "pass"),
        (
            POLAR.format(k="n // 2")
            + "return np.column_stack([r * np.cos(t), r * np.sin(t)]).ravel()",
            "pass",
        ),
        (POLAR.format(k="n") + "return r * np.cos(t)", "pass"),
        (POLAR.format(k="n") + "return np.append(r * np.cos(t), r * np.cos(t + 1))", "fail"),
        (
            POLAR.format(k="n")
            + "return np.column_stack([r * np.cos(t), r * np.sin(2 * t)]).ravel()",
            "fail",
        ),
        (POLAR.format(k="3 * n") + "return r * np.cos(t)", "fail"),
    ],
)
def test_box_muller_may_be_flat(body, verdict):
    assert judged("box_muller", body).verdict == verdict


def test_the_plot_that_shows_the_fault_comes_first():
    def first(task, body):
        return judged(task, body).plots[0]

    histogram = first("exponential", "return -np.log(rng.random(n)) * rate")
    assert isinstance(histogram, Histogram) and 0 in histogram.misfit
    assert sum(histogram.expected) + histogram.outside_expected == pytest.approx(1, abs=1e-3)
    assert isinstance(first("mvn_cholesky", CHOLESKY), Covariance)
    assert isinstance(
        first("exponential", "return np.sort(-np.log(rng.random(n)) / rate)"), Scatter
    )
    right = judged("exponential", RIGHT).plots
    assert [type(plot) for plot in right] == [Histogram, Quantiles] and not right[0].misfit
