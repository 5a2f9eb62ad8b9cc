"""The further laws and the processes: right answers pass, and the usual slips are named."""

import re
import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from textwrap import dedent

import numpy as np
import pytest
from scipy import stats

import reference
from harness import HarnessError
from harness._judging.cases import cases_of, validate
from harness._judging.judge import judge_task
from harness._programs.sandbox.sampler import open_sampler
from harness._results import Lines
from harness._sampling import Limits, Program, SourceFile
from harness._tasks.catalogue import CATALOGUE
from harness._tasks.more_laws import MORE_LAWS
from harness._tasks.processes import PROCESSES
from tests.evidence.diagnosis.judged import codes, judged, said
from tests.programs.calling.running import Answer

ANSWERS = Path(__file__).parent / "further"
NAMES = [task.name for task in (*MORE_LAWS, *PROCESSES)]
DRAWS = 8_000
SCIPY = {
    "laplace": stats.laplace,
    "rayleigh": lambda sigma: stats.rayleigh(scale=sigma),
    "triangular": lambda low, mode, high: stats.triang(
        (mode - low) / (high - low), low, high - low
    ),
    "truncated_normal": lambda mean, sd, low, high: stats.truncnorm(
        (low - mean) / sd, (high - mean) / sd, mean, sd
    ),
    "negative_binomial": lambda successes, p: stats.nbinom(successes, p),
}
EDGES = {
    "triangular": [{"low": 1, "mode": 1, "high": 4}, {"low": 1, "mode": 4, "high": 4}],
    "truncated_normal": [
        {"mean": 0, "sd": 1, "low": 9, "high": np.inf},
        {"mean": 0, "sd": 2, "low": -np.inf, "high": -30},
    ],
}


def listed():
    text = (ANSWERS / "wrong.txt").read_text(encoding="utf-8")
    for task, section in re.findall(r"^\[(\w+)\]\n((?:.+\n)+)", text, re.M):
        for code, slip, body in re.findall(r"^(\w+)(, slip)?:(.*\n(?: .+\n)*)", section, re.M):
            yield pytest.param(task, code, bool(slip), dedent(body), id=f"{task}-{code}")


def quick(name, **changes):
    """Two cases tell a slip from its neighbours, and a third only costs time."""
    task = CATALOGUE[name]
    return replace(task, **{"draws": DRAWS, "cases": task.cases[:2], **changes})


def in_r(task, text):
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    program = Program((SourceFile("hw.R", "r", text),))
    with closing(open_sampler(program, task.contract(), Limits())) as sampler:
        return judge_task(task, sampler, seed=0)


@pytest.mark.parametrize("name", NAMES)
def test_right_answers_pass_in_python_and_in_r(name):
    task = quick(name)
    python = judge_task(task, Answer((ANSWERS / "other_ways.py").read_text("utf-8"), name), seed=0)
    r = in_r(task, (ANSWERS / "in_r.R").read_text("utf-8"))
    assert (python.verdict, r.verdict) == ("pass", "pass"), (python.summary, r.summary)
    if task.kind == "process":
        assert isinstance(python.plots[0], Lines)
        assert {"target"} < {series.style for series in python.plots[0].series}


@pytest.mark.parametrize(("name", "code", "slip", "body"), list(listed()))
def test_a_wrong_answer_fails_with_its_mistake_first(name, code, slip, body):
    task = quick(name)
    if body.startswith("R "):
        result = in_r(task, f"{name} <- function({', '.join(task.arguments)}) {{ {body[2:]} }}")
    else:
        result = judged(name, body, draws=DRAWS, cases=task.cases)
    assert result.verdict == "fail", result.summary
    assert result.slip == (code if slip else None), said(result)
    assert code == "fails" or codes(result)[:1] == [code]


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("brownian_motion", "np.append(0, np.cumsum(sigma * sqrt(horizon / (n - 1)) * Z(n - 1)))"),
        ("brownian_motion", "np.cumsum(sigma * sqrt(horizon / n) * Z(n)).astype(np.float32)"),
        ("poisson_process", "np.sort(U(rng.poisson(rate * horizon), np.float32)) * horizon"),
        (
            "poisson_process",
            "t = np.sort(horizon * U(rng.poisson(rate * horizon))) ;; np.diff(t, prepend=0), t",
        ),
        (
            "markov_chain",
            "s, c = start, matrix.cumsum(1) ;; [s] + [s := c[s].searchsorted(u) for u in U(n - 1)]",
        ),
    ],
)
def test_a_path_may_come_in_other_forms(name, body):
    result = judged(name, body, draws=DRAWS, cases=quick(name).cases)
    assert result.verdict == "pass", said(result)


@pytest.mark.parametrize(
    "case",
    [
        {"matrix": [[1, 0], [0.5, 0.5]], "start": 0},
        {"matrix": [[0, 1, 0], [0, 0, 1], [1, 0, 0]], "start": 2},
        {"matrix": [[0.999, 0.001], [0, 1]], "start": 0},
    ],
)
def test_a_chain_may_be_absorbed_periodic_or_sticky(case):
    task = quick("markov_chain", cases=[case])
    answer = Answer((ANSWERS / "other_ways.py").read_text("utf-8"), "markov_chain")
    assert judge_task(task, answer, seed=0).verdict == "pass"


def test_a_hidden_process_is_never_shown():
    body = "np.sort(horizon * U(rng.poisson(min(rate, 3) * horizon)))"
    hidden = [{"rate": 7.125, "horizon": 3.375}]
    cases = [{"rate": 2.5, "horizon": 2.0}]
    result = judged("poisson_process", body, draws=DRAWS, cases=cases, hidden_cases=hidden)
    assert result.verdict == "fail"
    assert "7.125" in result.for_instructor
    result.for_instructor = ""
    assert not re.search(r"7\.125|3\.375|24\.05", repr(result))


@pytest.mark.parametrize("name", SCIPY)
def test_each_law_is_scipys_and_the_reference_stays_in_it(name):
    task = CATALOGUE[name]
    for case in cases_of(replace(task, cases=[*task.cases, *EDGES.get(name, ())])):
        table, law = case.target.law.table, SCIPY[name](**case.parameters)
        assert table.cdf == pytest.approx(law.cdf(table.edges), abs=1e-9)
        draws = getattr(reference, name)(2_000, **case.parameters, rng=1)
        assert abs(draws.mean() - law.mean()) < 5 * law.std() / 2_000**0.5


@pytest.mark.parametrize(
    ("name", "case", "cause"),
    [
        ("triangular", {"low": 0, "mode": 3, "high": 2}, "mode must be between"),
        ("truncated_normal", {"mean": 0, "sd": 1, "low": 2, "high": 2}, "low must be"),
        ("dirichlet", {"alpha": [1, -2]}, "alpha must be"),
        ("poisson_process", {"rate": -1, "horizon": 2}, "rate must be"),
        ("markov_chain", {"matrix": [[0.5, 0.6], [1, 0]], "start": 0}, "matrix must be"),
        ("markov_chain", {"matrix": [[0.5, 0.5], [1]], "start": 0}, "matrix must be"),
        ("markov_chain", {"matrix": [[0.5, 0.5], [1, 0]], "start": 2}, "start must be a state"),
        ("brownian_motion", {"horizon": 0, "sigma": 1}, "horizon must be"),
        ("permutation", {"size": 2.5}, "size must be a whole number"),
    ],
)
def test_a_bad_case_names_its_parameter_here_and_in_the_reference(name, case, cause):
    task = CATALOGUE[name]
    with pytest.raises(HarnessError, match=cause):
        validate(replace(task, cases=[case]))
    with pytest.raises(ValueError, match=cause.split()[0]):
        getattr(reference, name)(*[5] * ("n" in task.arguments), **case)
