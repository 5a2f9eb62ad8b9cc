"""Each form of R answer under the real judge: right passes, and wrong fails for its own reason."""

from dataclasses import replace
from pathlib import Path

import pytest

from harness._contract import Binding
from harness._judging.judge import judge_task
from harness._programs.sandbox.sampler import open_sampler
from harness._sampling import Limits
from harness._tasks.catalogue import CATALOGUE, FIRST_COURSE
from tests.programs.r.programs import program

DRAWS = 2000  # ample for these mistakes, and quick for a loop

# For each task: what stands for @ in a right answer and in a wrong one, and the mistake's code.
SLIPS = {
    "exponential": ("/ rate", "* rate", "reciprocal_parameter"),
    "disk_polar": ("sqrt", "identity", "radius_not_rooted"),
    "mvn_cholesky": ("t(chol(cov))", "chol(cov)", "transposed_factor"),
    "half_normal_rejection": ("1", "2", "bound_too_large"),
    "box_muller": ("runif(n)", "rnorm(n)", "library_sampler"),
}
ACCEPT = "runif(1) < exp(-(y - 1)^2 / 2) / @"
FORMS = {
    "count first": ("exponential", "exponential <- function(n, rate) -log(runif(n)) @"),
    "count last": (
        "exponential",
        "my.exp = function(rate, nsim = 10) as.list(-log(runif(nsim)) @)",
    ),
    "no count": ("exponential", "rexp_inv <- \\(lambda) { rate <- lambda; -log(runif(1)) @ }"),
    "count built in": ("exponential", "exponential <- function(rate) t(-log(runif(100)) @)"),
    "one u": ("exponential", "Exponential <<- Vectorize(function(u, rate) if (u > 0) -log(u) @)"),
    "seed": (
        "exponential",
        "exponential <- function(n, rate, seed = 1) { set.seed(seed); -log(runif(n)) @ }",
    ),
    "messy script": (
        "exponential",
        """
        library(absent); set.seed(1)
        exponential <- function(n, rate) NULL
        exponential <- function(n, rate) {
          x <- -log(runif(n)) @
          qqplot(x, rexp(n, rate))
          data.frame(x, compared = rexp(n, rate))
        }
        broken <- function( {
        exponential(1e12, 2)
        """,
    ),
    "u1 and u2": (
        "disk_polar",
        "disk_polar <- function(u1, u2) @(u1) * cbind(cos(2 * pi * u2), sin(2 * pi * u2))",
    ),
    "one pair": (
        "disk_polar",
        """diskPolar <- function() {
          r <- @(runif(1)); a <- runif(1, 0, 2 * pi)
          list(x = r * cos(a), y = r * sin(a))
        }""",
    ),
    "d by n": (
        "mvn_cholesky",
        "mvn_cholesky <- function(n, mu, cov) mu + @ %*% matrix(rnorm(n * nrow(cov)), ncol = n)",
    ),
    "flat pairs": (
        "box_muller",
        """box_muller <- function(n) {
          a <- 2 * pi * @
          sqrt(rexp(n, 1 / 2)) * c(cos(a), sin(a))
        }""",
    ),
    "rate first": (
        "half_normal_rejection",
        f"""half_normal_rejection <- function(n) {{
          x <- c(); tries <- 0
          while (length(x) < n) {{ y <- rexp(1); tries <- tries + 1; if ({ACCEPT}) x <- c(x, y) }}
          list(n / tries, x)
        }}""",
    ),
    "tries as an attribute": (
        "half_normal_rejection",
        f"""half_normal_rejection <- function() for (tries in 1:1000) {{
          y <- rexp(1)
          if ({ACCEPT}) return(structure(y, tries = tries))
        }}""",
    ),
}


def judged(sampler, task):
    result = judge_task(replace(task, draws=DRAWS), sampler, seed=1, with_plots=False)
    return result.verdict, [each.code for each in result.diagnosis[:1]], result.summary


@pytest.mark.parametrize("form", FORMS)
def test_right_passes_and_wrong_fails_in_each_form(r_sampler, form):
    name, text = FORMS[form]
    right, wrong, code = SLIPS[name]
    task = replace(CATALOGUE[name], cases=CATALOGUE[name].cases[:1])
    verdict, _, summary = judged(r_sampler(text.replace("@", right), task.contract()), task)
    assert verdict == "pass", summary
    verdict, codes, summary = judged(r_sampler(text.replace("@", wrong), task.contract()), task)
    assert (verdict, codes) == ("fail", [code]), summary


@pytest.mark.parametrize(("scaled", "verdict"), [("/ 2.5", "pass"), ("* 2.5", "fail")])
def test_a_scripts_variable(r_sampler, scaled, verdict):
    task = replace(CATALOGUE["exponential"], cases=[{"rate": 2.5}])
    contract = task.contract(binding=Binding(variable="x", parameters={"rate": 2.5}))
    sampler = r_sampler(f"set.seed(1)\nu <- runif(500)\nx <- -log(u) {scaled}\nhist(x)", contract)
    assert judged(sampler, task)[0] == verdict


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ('do.call("rexp", list(n, rate))', "library_sampler"),
        ("{ set.seed(1); -log(runif(n)) / rate }", "fixed_seed"),
    ],
)
def test_the_rules_on_method_and_seeds(r_sampler, body, code):
    task = CATALOGUE["exponential"]
    sampler = r_sampler(f"exponential <- function(n, rate) {body}", task.contract())
    assert judged(sampler, task)[:2] == ("fail", [code])


@pytest.mark.parametrize("name", FIRST_COURSE)
def test_every_task_can_be_passed_in_r_in_the_sandbox(name):
    answers = program((Path(__file__).parent / "right_answers.R").read_text("utf-8"))
    sampler = open_sampler(answers, CATALOGUE[name].contract(), Limits())
    try:
        verdict, _, summary = judged(sampler, CATALOGUE[name])
    finally:
        sampler.close()
    assert verdict == "pass", summary
