"""Holds, sizes and slips that depend on the language, in real R."""

import shutil
from contextlib import closing
from dataclasses import replace

import pytest

from harness._contract import Binding
from harness._judging.judge import judge_task
from harness._programs.sandbox.sampler import open_sampler
from harness._sampling import Limits
from harness._tasks.catalogue import CATALOGUE
from tests.programs.r.programs import program

pytestmark = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")


def judged(name, text, draws=4000, binding=None):
    task = replace(CATALOGUE[name], draws=draws, cases=CATALOGUE[name].cases[:1])
    with closing(open_sampler(program(text), task.contract(binding=binding), Limits())) as sampler:
        return judge_task(task, sampler, seed=1, with_plots=False)


@pytest.mark.parametrize(
    ("name", "slip", "body"),
    [
        ("exponential", "wrong_logarithm", "(n, rate) -log10(runif(n)) / rate"),
        (
            "mvn_cholesky",
            "recycled_mean",
            "(n, mean, cov) matrix(rnorm(2 * n), n) %*% chol(cov) + mean",
        ),
        (
            "mvn_cholesky",
            "uniforms_for_normals",
            "(n, mean, cov) t(mean + t(chol(cov)) %*% matrix(runif(2 * n), 2))",
        ),
    ],
)
def test_a_slip_is_named(name, slip, body):
    assert judged(name, f"{name} <- function{body}").slip == slip


def test_recursion_on_n_gets_smaller_calls():
    text = """exponential <- function(n, rate) {
      if (n > 0) c(-log(runif(1)) / rate, exponential(n - 1, rate))
    }"""
    result = judged("exponential", text, draws=30_000)
    assert result.verdict == "pass" and any("recurses" in note for note in result.notes)


def test_an_empty_variable_is_held():
    binding = Binding(variable="waits", parameters={"rate": 2.5})
    result = judged("exponential", "waits <- numeric(0)\nc(waits, runif(1))", binding=binding)
    assert (result.verdict, result.score) == ("error", None)
