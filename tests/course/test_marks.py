"""Scores, overrides and the late penalty."""

import pytest

from harness._course.assignment.settings import settings_from
from harness._course.marks.answering import task_seed
from harness._course.marks.marking import PlotKeeper, all_held
from harness._course.marks.overrides import check_task_names, read_overrides, settle
from harness._course.marks.scoring import score
from harness._errors import HarnessError
from harness._results import Diagnosis, Quantiles, SubmissionResult, TaskResult


def judged(verdict, code=None, slip=None, **more):
    diagnosis = [Diagnosis(code, "")] if code else []
    return TaskResult(task="exponential", verdict=verdict, diagnosis=diagnosis, slip=slip, **more)


@pytest.mark.parametrize(
    ("result", "credit", "own_credit", "points"),
    [
        (judged("pass"), {}, {}, 8),
        (judged("fail", "shifted", "shifted"), {}, {}, 4),
        (judged("fail", "shifted", "shifted"), {"shifted": 0.25}, {}, 2),
        (judged("fail", "shifted", "shifted"), {"shifted": 0.25}, {"shifted": 0}, 0),
        (judged("fail", "shifted", "shifted"), {"scaled": 1}, {}, 4),
        (judged("fail", "library_sampler", "library_sampler"), {}, {}, 0),
        (judged("fail", "forbidden_call", "forbidden_call"), {}, {}, 0),
        (judged("fail", "library_sampler", "library_sampler"), {"library_sampler": 0.1}, {}, 0.8),
        (judged("fail", "out_of_support"), {}, {}, 0),
        (judged("fail", "out_of_support"), {}, {"out_of_support": 0.75}, 6),
        (judged("fail"), {}, {}, 0),
        (judged("timeout"), {}, {}, 0),
        (judged("missing"), {}, {}, 0),
        (judged("error", "not_graded", score=None), {"not_graded": 1}, {}, None),
    ],
)
def test_score(result, credit, own_credit, points):
    tasks = {"exponential": {"points": 8, "credit": own_credit}}
    score(result, settings_from({"credit": credit, "tasks": tasks}))
    assert (result.score, result.max_score) == (points, 8)


def settled(tmp_path, text, *, late=False, second=10.0, penalty=0.0):
    (tmp_path / "overrides.toml").write_text(text)
    overrides = read_overrides(tmp_path / "overrides.toml")
    check_task_names(overrides, ["exponential", "poisson"])
    tasks = [
        TaskResult(task="exponential", verdict="fail", score=5.0, max_score=10.0),
        TaskResult(task="poisson", verdict="pass", score=second, max_score=10.0),
    ]
    result = SubmissionResult(id="a", tasks=tasks, late=late)
    settle(result, overrides, penalty)
    return result


@pytest.mark.parametrize(
    ("text", "late", "total", "penalty"),
    [
        ("", False, 15, 0),
        ("", True, 13.5, 1.5),
        ("late_penalty = 0.2", True, 12, 3),
        ("late_penalty = 0", True, 15, 0),
        ("[students.a]\nlate = false", True, 15, 0),
        ("[students.a]\nlate = true", False, 13.5, 1.5),
        ("late_penalty = 0.2\n[students.a]\nlate_penalty = 0.4", False, 9, 6),
        ("[students.a.exponential]\nscore = 10", True, 18, 2),
        ("[students.a]\nscore = 17", True, 17, 0),
        ("[students.a]\nscore = 0", False, 0, 0),
        ("[students.b]\nscore = 17", False, 15, 0),
    ],
)
def test_total(tmp_path, text, late, total, penalty):
    result = settled(tmp_path, text, late=late, penalty=0.1)
    assert (result.score, result.late_penalty, result.max_score) == (total, penalty, 20)


def test_an_override_shows_what_it_replaced(tmp_path):
    text = (
        "[students.a]\nscore = 19\ncomment = 'Good.'\nexponential = { score = 8, comment = 'So.' }"
    )
    result = settled(tmp_path, text)
    first, second = result.tasks
    assert (first.score, first.computed_score, first.comment) == (8, 5, "So.")
    assert (result.score, result.computed_score, result.comment) == (19, 18, "Good.")
    assert (first.overridden, second.overridden, result.overridden) == (True, False, True)


def test_there_is_no_total_until_every_task_has_a_mark(tmp_path):
    assert settled(tmp_path, "", second=None, late=True, penalty=0.5).score is None
    assert settled(tmp_path, "[students.a.poisson]\nscore = 7", second=None).score == 12


def test_more_than_full_marks_is_allowed_and_flagged(tmp_path):
    task = settled(tmp_path, "[students.a.exponential]\nscore = 80").tasks[0]
    assert task.score == 80
    assert task.attention == ["The override gives 80 points, of 10 possible."]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[student.a]", "unknown key 'student'; did you mean 'students'?"),
        ("students = 3", "students: expected a table"),
        ("[students]\na = 3", "students.a: expected a table"),
        ("[students.a]\nscor = 3", "students.a: unknown key 'scor'; did you mean 'score'?"),
        ("[students.a]\nscore = -1", "students.a.score: expected a number >= 0"),
        ("[students.a]\nlate = 'yes'", "students.a.late: expected true or false"),
        ("[students.a.poisson]\ncoment = ''", "students.a.poisson: unknown key 'coment'"),
        ("[students.a.poison]\nscore = 1", "unknown task 'poison'; did you mean 'poisson'?"),
        ("[students.j.doe]\nscore = 1", "an id with a dot in it needs quotes"),
    ],
)
def test_a_mistake_in_the_overrides(tmp_path, text, said):
    with pytest.raises(HarnessError) as raised:
        settled(tmp_path, text)
    assert said in str(raised.value)


def test_each_seed_student_and_task_has_its_own_stream():
    inputs = [(0, "a", "b"), (1, "a", "b"), (0, "b", "a"), (0, "ab", ""), (0, "a", "c")]
    seeds = {task_seed(*each) for each in inputs}
    assert len(seeds) == len(inputs)
    assert all(0 <= seed < 2**63 for seed in seeds)


def test_a_guard_counts_only_if_it_held_everywhere():
    reports = [{"files": True, "network": False}, {}, {"files": True, "network": True}]
    assert all_held(reports) == {"files": True, "network": False}


@pytest.mark.parametrize("order", ["abcde", "edcba", "cebda"])
def test_the_same_plots_stay_whatever_the_order(order):
    plots = [Quantiles("first", [0.0], [1.0]), Quantiles("second", [0.0], [1.0])]
    tasks = {name: judged("fail", "shifted", plots=plots) for name in order}
    keeper = PlotKeeper()
    for name, task in tasks.items():
        keeper.thin(SubmissionResult(id=name, tasks=[task]))
    assert [tasks[name].plots for name in "abcde"] == [plots[:1]] * 3 + [[]] * 2
