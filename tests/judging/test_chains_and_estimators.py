"""Each task's right answer passes, and each listed mistake is named, in both languages."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from harness._judging.judge import judge_task
from harness._programs.sandbox.sampler import open_sampler
from harness._report.plots import figure
from harness._sampling import Limits, Program, SourceFile
from harness._tasks.chains import CHAINS
from harness._tasks.estimators import ESTIMATORS
from tests.judging.judged import codes
from tests.programs.calling.running import Answer

TESTS = Path(__file__).parents[1]
SOURCES = {
    "python": (TESTS / "judging/answers/chain_loops.py").read_text(encoding="utf-8"),
    "r": (TESTS / "judging/answers/chain_loops.R").read_text(encoding="utf-8"),
}
TASKS = {task.name: task for task in (*CHAINS, *ESTIMATORS)}
WALK, INDEPENDENCE, GIBBS, PLAIN, ANTITHETIC, CONTROL, STRATIFIED, IMPORTANCE, INTERVAL = TASKS

# The task, the language, an edit to the right answer, and the mistake that it makes.
MISTAKES = [
    (WALK, "python", "1], step)", "1], step**2)", "variance_for_sd"),
    (WALK, "python", "x[i] = y", "x[i] = x[i - 1]", "chain_stuck"),
    (WALK, "python", "            x[i] = x[i - 1]\n", "", "unfilled_slots"),
    (WALK, "python", "return x, refused", "return x[2:]", "wrong_count"),
    (WALK, "python", "x[0] = start", "x[0], rng = start, np.random.default_rng(3)", "fixed_seed"),
    (
        WALK,
        "r",
        "density(y) / density(x[i - 1])",
        "density(x[i-1]) / density(y)",
        "ratio_upside_down",
    ),
    (WALK, "python", "1], step)", "1], 1.5 * step)", "wrong_move"),
    (GIBBS, "python", "np.sqrt(1 - rho**2)", "1", "wrong_conditional"),
    (PLAIN, "python", "uniform(low, high, n))", "uniform(0, 1, n))", "wrong_range"),
    (
        PLAIN,
        "python",
        "uniform(low, high, n))",
        "uniform(low, high, n // 3)).repeat(3)",
        "wrong_count",
    ),
    (
        PLAIN,
        "python",
        "uniform(low, high, n))",
        "uniform(low, high, n // 3).repeat(3))",
        "wrong_variance",
    ),
    (PLAIN, "python", "terms.std() /", "2 * terms.std() /", "wrong_standard_error"),
    (
        IMPORTANCE,
        "python",
        "density(x)), 4)",
        "density(x)) / np.mean(1 / proposal_density(x)), 4)",
        "weights_normalised",
    ),
    (INDEPENDENCE, "python", "u < hastings *", "u <", "hastings_missing"),
    (INDEPENDENCE, "python", "  states.append", "      states.append", "rejections_dropped"),
    (INDEPENDENCE, "r", "(z) / proposal", "(z) * proposal", "hastings_reversed"),
    (GIBBS, "python", "np.sqrt(1 - rho**2)", "1 - rho**2", "variance_for_sd"),
    (GIBBS, "r", "rho * X[i, 1]", "rho * X[i - 1, 1]", "stale_update"),
    (PLAIN, "python", "terms.std() / np.sqrt(n)", "terms.std()", "root_n_missing"),
    (PLAIN, "python", "high, n))\n    return", "high, 10 * n))\n    return", "over_budget"),
    (PLAIN, "python", "rng.uniform(low, high, n))", "np.linspace(low, high, n))", "not_random"),
    (PLAIN, "r", "(high - low) * f(runif", "f(runif", "width_forgotten"),
    (ANTITHETIC, "python", "f(low + high - x)", "f(1 - x)", "wrong_mirror"),
    (ANTITHETIC, "r", "v <- 1 - u", "v <- runif(n / 2)", "fresh_antithetic"),
    (CONTROL, "python", "(low + high) / 2))", "0.5))", "wrong_control_mean"),
    (CONTROL, "r", "(low + high) / 2", "mean(x)", "no_reduction"),
    (STRATIFIED, "python", "n // strata", "n", "over_budget"),
    (STRATIFIED, "r", "edges[j], edges[j + 1]", "low, high", "no_reduction"),
    (IMPORTANCE, "python", "f(x) / proposal_density(x)", "f(x)", "weights_missing"),
    (
        IMPORTANCE,
        "r",
        "f(x) / proposal_density(x)",
        "proposal_density(x) / f(x)",
        "weights_upside_down",
    ),
    (INTERVAL, "python", "(1 + level) / 2", "level", "wrong_quantile"),
    (INTERVAL, "r", "qnorm((1 + level) / 2)", "1.96", "ignored_parameter"),
]


def judged(name, language, old="", new=""):
    """On one case and with fewer draws, to be quick."""
    assert old in SOURCES[language]
    task = TASKS[name]
    task = replace(task, cases=task.cases[:1], draws=min(task.draws // 3, 8000))
    text = SOURCES[language].replace(old, new) if old else SOURCES[language]
    if language == "python":
        return judge_task(task, Answer(text, name), seed=1)
    program = Program((SourceFile("hw.R", language, text),))
    with closing(open_sampler(program, task.contract(), Limits(seconds=120))) as sampler:
        return judge_task(task, sampler, seed=1)


@pytest.mark.parametrize("language", SOURCES)
@pytest.mark.parametrize("name", TASKS)
def test_a_right_answer_passes(name, language):
    result = judged(name, language)
    assert (result.verdict, result.attention) == ("pass", [])
    assert result.plots and all(figure(plot).layers for plot in result.plots)


@pytest.mark.parametrize(("name", "language", "old", "new", "code"), MISTAKES)
def test_a_mistake_is_named(name, language, old, new, code):
    result = judged(name, language, old, new)
    assert (result.verdict, codes(result)[0]) == ("fail", code)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        (WALK, "return x, refused", "return x[50:]"),
        (GIBBS, "return xs, ys", "return np.repeat(xs, 2)[:n], np.repeat(ys, 2)[1 : n + 1]"),
    ],
)
def test_a_burn_in_or_a_row_for_each_coordinate_loses_nothing(name, old, new):
    assert judged(name, "python", old, new).verdict == "pass"
