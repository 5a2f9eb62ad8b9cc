"""What `make demo` grades. Each file must show what its name says."""

from pathlib import Path

import harness
from tests.course.classes import by_id, write

EXAMPLES = Path(__file__).parents[2] / "submissions"
# For each task that does not pass: its first diagnosis, or else its verdict.
FAULTS = {
    "held_for_you": {"exponential": "error"},
    "right_as_it_comes": {},
    "right_in_r": {},
    "right_loops": {},
    "right_messy_script": {},
    "right_notebook": {},
    "right_vectorised": {},
    "wrong_parameters": {
        "exponential": "reciprocal_parameter",
        "normal_inversion": "variance_for_sd",
        "mvn_cholesky": "transposed_factor",
        "gamma_rejection": "bound_too_large",
        "random_walk_metropolis": "variance_for_sd",
        "antithetic_integral": "width_forgotten",
    },
    "wrong_misprints": {
        "exponential": "out_of_support",
        "normal_inversion": "inexact_quantile",
        "poisson": "shifted",
        "random_walk_metropolis": "rejections_dropped",
        "antithetic_integral": "root_n_missing",
        "disk_polar": "radius_not_rooted",
    },
    "wrong_randomness": {
        "exponential": "fixed_seed",
        "box_muller": "dependent_draws",
        "disk_polar": "radius_not_rooted",
        "mvn_cholesky": "cov_as_factor",
        "gamma_rejection": "bound_too_small",
        "antithetic_integral": "fresh_antithetic",
    },
    "library_sampler": {
        **dict.fromkeys(["exponential", "normal_inversion", "poisson"], "library_sampler"),
        "gamma_rejection": "missing",
    },
    "crashing": dict.fromkeys(["exponential", "disk_polar", "mvn_cholesky"], "error"),
    "hanging": {"exponential": "reciprocal_parameter", "poisson": "timeout"},
    "partial": dict.fromkeys(
        ["normal_inversion", "poisson", "disk_polar", "mvn_cholesky", "gamma_rejection"], "missing"
    )
    | dict.fromkeys(["random_walk_metropolis", "antithetic_integral"], "missing"),
}


def fault(task):
    named = task["verdict"] == "fail" and task["diagnosis"]
    return named[0]["code"] if named else task["verdict"]


def test_each_example_shows_what_its_name_says(tmp_path):
    text = (EXAMPLES / "assignment.toml").read_text().replace("seconds = 8", "seconds = 4")
    text = text.replace("points =", "draws = 20_000\npoints =")
    for task, draws in ("metropolis", 6000), ("integral", 1000):
        text = text.replace(f"{task}]\ndraws = 20_000", f"{task}]\ndraws = {draws}")
    write(tmp_path, {"quick.toml": text})
    files = {"assignment": tmp_path / "quick.toml", "overrides": EXAMPLES / "overrides.toml"}
    graded = by_id(harness.grade(EXAMPLES, **files).results)
    found = {
        name: {task["task"]: fault(task) for task in each["tasks"] if task["verdict"] != "pass"}
        for name, each in graded.items()
    }
    assert found == FAULTS
    assert {each["score"] for name, each in graded.items() if name.startswith("right")} == {100}
    crashed = graded["crashing"]["tasks"][0]
    assert 'crashing.py", line 7' in crashed["traceback"]
    assert (crashed["computed_score"], crashed["score"]) == (0, 7)
    held = graded["held_for_you"]["tasks"][0]
    assert held["score"] is None
    assert [each["result"]["score"] for each in held["candidates"]] == [10, 5]
