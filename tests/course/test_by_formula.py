"""A task by formula gets all that a catalogue task gets, and a slip in it stops the run."""

# ruff: noqa: E501 (a table of keys and messages reads best with one row a line)

import zipfile

import numpy as np
import pytest

from harness import HarnessError
from harness._course.assignment.loading import load_assignment
from harness._course.assignment.task_specs import doubts
from harness._judging.cases import cases_of
from tests.course.classes import OWN_TASKS, answer, by_id, harness, results, write

COURSE = """\
[tasks.power]
density = "x^(a - 1)"
support = [0, 1]
cases = [{ a = 2.5 }, { a = 0.4 }]
hidden_cases = [{ a = 7.125 }]
method = "inversion"
aliases = { a = ["degree"] }
draws = 10000
"""


def power(body, name="power", arguments="n, a, rng"):
    return answer(f"return {body}", name=name, arguments=arguments)


def loaded(tmp_path, text, **files):
    return load_assignment(write(tmp_path, {"assignment.toml": text, **files}))


def test_a_class_is_found_judged_and_diagnosed(tmp_path):
    answers = {
        "right.py": power("rng.random(n) ** (1 / a)"),
        "in_r.R": "power <- function(n, a) runif(n)^(1 / a)\n",
        "renamed.py": power("np.random.rand(size) ** (1 / degree)", "q3", "degree, size"),
        "on_a_grid.py": power(
            "np.interp(rng.random(n), (x := np.linspace(0, 1, 600) ** 3) ** a, x)"
        ),
        "upside_down.py": power("rng.random(n) ** a"),
        "inexact.py": power("rng.random(n) ** (1.0002 / a)"),
    }
    write(tmp_path / "class", {"assignment.toml": COURSE, **answers})
    assert harness("grade", tmp_path / "class", "--out", tmp_path / "out", "--jobs", 1) == 0
    tasks = {name: one["tasks"][0] for name, one in by_id(results(tmp_path / "out")).items()}
    assert {name: (task["score"], task["slip"]) for name, task in tasks.items()} == {
        "right": (10, None),
        "in_r": (10, None),
        "renamed": (10, None),
        "on_a_grid": (10, None),
        "upside_down": (5, "reciprocal_parameter"),
        "inexact": (5, "inexact_quantile"),
    }


def test_starters_and_handouts_state_the_law_and_no_hidden_case(tmp_path):
    write(tmp_path, {"assignment.toml": COURSE})
    assert harness("export", "handout", tmp_path, "--out", tmp_path / "handout.zip") == 0
    zipfile.ZipFile(tmp_path / "handout.zip").extractall(tmp_path / "theirs")
    for name in "homework.py", "homework.R":
        text = (tmp_path / "theirs" / name).read_text("utf-8")
        assert "density ∝ x^(a - 1) for 0 ≤ x ≤ 1" in text
    assert "7.125" not in (tmp_path / "theirs" / "assignment.toml").read_text()
    assert len(cases_of(load_assignment(tmp_path / "theirs").tasks["power"])) == 2


def test_tasks_shows_the_mean_spread_and_shape(tmp_path, capsys):
    more = """
    [tasks.two]
    density = "dnorm(x, -3) + dnorm(x, 3)"
    [tasks.heavy]
    law = "cauchy()"
    [tasks.die]
    pmf = "1"
    support = [1, 6]
    """
    assert harness("tasks", write(tmp_path, {"assignment.toml": COURSE + more})) == 0
    text = capsys.readouterr().out
    for expected in (
        "mean 0.7143, sd 0.213",
        "skewed to the left, rising",
        "mean 0, sd 3.162",
        "symmetric, 2 peaks",
        "no finite mean",
        "mean 3.5, sd 1.708",
    ):
        assert expected in text


@pytest.mark.parametrize(
    ("keys", "rate", "fair"),
    [
        ('density = "exp(-x^2/2)"; support = [0, inf]; proposal = "expon()"; bound = "sqrt(e)"', 0.76017, "exponential"),
        ('law = "norm()"; proposal = "cauchy()"', 0.65774, "standard_cauchy"),
        ('pmf = "x"; support = [1, 4]; proposal = "randint(1, 5)"; bound = 20', 0.5, "integers"),
        ('cdf = "x^3"; support = [0, 1]; proposal = "uniform()"; bound = 3', 1 / 3, None),
    ],
)  # fmt: skip
def test_a_proposal_sets_the_acceptance_rate_and_is_fair(tmp_path, keys, rate, fair):
    task = loaded(tmp_path, "[tasks.q]\n" + keys.replace("; ", "\n")).tasks["q"]
    assert cases_of(task)[0].acceptance == pytest.approx(rate, rel=1e-4)
    assert (task.required_method, task.any_bound) == ("rejection", "bound" not in keys)
    assert (task.fair or [None])[0] == fair


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('density = "2 * expp(-x)"', r"q\.density: at character 5 .* did you mean 'exp'"),
        ('density = "exp(-rat*x^2)"; cases = [{rate = 1}]', "did you mean 'rate'"),
        ('density = "a - x"; support = [0, 3]; cases = [{a = 4}]; hidden_cases = [{a = 2}]', r"q\.density: with a = 2, it is negative at x ="),
        ('density = "1"; support = [0, "b"]; cases = [{b = -1}]', r"q\.support: with b = -1"),
        ('density = "1"; support = [0]', r"q\.support: expected two ends"),
        ('density = "1"; support = [0, true]', r"q\.support: expected a number, or a formula"),
        ("density = x^2", "put the formula in quotes"),
        ('densty = "x"', "did you mean 'density'"),
        ("support = [0, 1]", r"q\.support: .* give its `density`"),
        ('density = "1"; cdf = "x"', "give one of them"),
        ('law = "norm()"; support = [0, 1]', r"q\.support: a `law` has its own"),
        ('law = "norm(0, s)"; cases = [{s = -1}]', r"q\.law: with s = -1"),
        ('law = "binom(n, 0.5)"; cases = [{n = 3}]', "cannot be called 'n'"),
        ('law = "expon()"; cases = [{lambda = 3}]', "try lam"),
        ('law = "expon(a)"; cases = [{a = 3}, {b = 3}]', "b is not in every case"),
        ('density = "a"; support = [0, 1]; cases = [{a = [1, 2]}]', "a is a list"),
        ('law = "norm()"; method = "rejecton"', r'q\.method: expected "inversion" or "rejection"'),
        ('law = "norm()"; bound = 2', r"q\.bound: give the `proposal`"),
        ('law = "halfnorm()"; proposal = "expon()"; bound = 1.3', r"q\.bound: 1.3 does not cover .* x = 1, .* 1.31549$"),
        ('law = "norm()"; proposal = "expon()"; bound = 9', r"q\.proposal: it has too little density"),
        ('law = "cauchy()"; proposal = "norm()"', r"q\.proposal: it has too little density"),
        ('density = "x^-0.5"; support = [0, 1]; proposal = "uniform()"; bound = 1000', r"q\.(bound|proposal)"),
        ('law = "norm()"; proposal = "poisson(2)"', r"q\.proposal: it is discrete"),
        ('integrand = "x"', 'needs kind = "estimator"'),
        ('kind = "estimator"; integrand = "x"', "give the `support`"),
        ('kind = "estimator"; integrand = "1/x"; support = [0, 1]', r"q\.integrand: it cannot be integrated"),
        ('kind = "estimator"; value = 1; variance_ratio = 0.5', "goes with `integrand`"),
        ('kind = "chain"; law = "norm()"; method = "inversion"', 'does not go with kind = "chain"'),
        ('law = "norm()"; aliases = {mu = ["m"]}', r"q\.aliases: unknown parameter"),
    ],
)  # fmt: skip
def test_a_slip_gets_one_line_that_names_its_key(tmp_path, keys, message):
    with pytest.raises(HarnessError, match=message) as caught:
        loaded(tmp_path, "[tasks.q]\n" + keys.replace("; ", "\n"))
    assert "\n" not in str(caught.value)


def test_check_takes_the_same_formulas(tmp_path, capsys):
    np.save(draws := tmp_path / "draws.npy", 2 * np.random.default_rng(0).random(5_000) ** 0.5)
    assert harness("check", draws, "--target", "density = x, support = [0, a], a = 2") == 0
    assert harness("check", draws, "--target", "cdf = (x/2)^3, support = [0, 2]") == 1
    assert harness("check", draws, "--target", "density = x - 1, support = [0, 2]") == 2
    assert "density: it is negative at x =" in capsys.readouterr().err


def test_every_case_may_be_hidden(tmp_path):
    task = loaded(tmp_path, '[tasks.q]\nlaw = "gamma(a)"\nhidden_cases = [{a = 2}]').tasks["q"]
    assert [case.hidden for case in cases_of(task)] == [True]


def test_what_is_allowed_and_yet_unlikely_is_reported(tmp_path):
    text = '[tasks.q]\ncdf = "1 - exp(-x)"\nsupport = [1, inf]\ncases = [{rate = 2}]'
    unused, atom = doubts(loaded(tmp_path, text).settings)
    assert "parameter rate" in unused and "an atom" in atom


def test_an_own_task_keeps_its_meaning_under_a_name_that_the_catalogue_has_gained(tmp_path):
    own = {"own.py": OWN_TASKS.replace('"power"', '"permutation"')}
    task = loaded(tmp_path, 'own_tasks = "own.py"\n[tasks.permutation]', **own).tasks["permutation"]
    assert (task.kind, task.arguments, task.exact_name_only) == ("draws", ("n", "a"), False)
    with pytest.raises(HarnessError, match="own_tasks defines this task too"):
        loaded(tmp_path, 'own_tasks = "own.py"\n[tasks.permutation]\nlaw = "norm()"', **own)
