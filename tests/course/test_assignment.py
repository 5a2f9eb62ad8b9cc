import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness._contract import Binding
from harness._course.assignment.loading import load_assignment
from harness._course.assignment.settings import Settings, TaskSettings, settings_from
from harness._course.assignment.task_specs import as_bound, doubts
from harness._errors import HarnessError
from harness._sampling import Limits
from harness._tasks.catalogue import CATALOGUE
from tests.course.classes import OWN_TASKS, write

EVERY_KEY = """\
format = 1
title = "Devoir 2 : générateurs"
seed = 2026
false_fail_rate = 1e-4
late_penalty = 0.1
own_tasks = "own.py"
[limits]
seconds = 5
memory_mb = 256
[credit]
shifted = 0.25
[tasks.power]
hidden_cases = [{ a = 7 }]
[tasks.chi_square]
points = 2.5
function = "my_chisq"
cases = [{ df = 3 }]
hidden_cases = [{ df = 8 }]
tolerance = 1e-4
fair = ["gamma"]
forbid = ["normal", "ppf"]
draws = 2e4
credit = { scaled = 1 }
[tasks.disk_rejection]
n_counts_proposals = true
[bindings."j.doe".chi_square]
function = "draw"
arguments = { n = "M", df = "k" }
"""
EXP = "[tasks.exponential]\n"


def load(folder, text, own=OWN_TASKS):
    return load_assignment(write(folder, {"assignment.toml": text, "own.py": own}))


def test_every_key_reaches_its_task(tmp_path):
    assignment = load(tmp_path, EVERY_KEY)
    assert list(assignment.tasks) == ["power", "chi_square", "disk_rejection"]
    assert assignment.settings.limits == Limits(5, 256)
    assert assignment.function("chi_square") == "my_chisq"
    assert assignment.function("power") == "power"
    task = assignment.tasks["chi_square"]
    assert (list(task.cases), list(task.hidden_cases)) == ([{"df": 3}], [{"df": 8}])
    assert (task.tolerance, task.draws) == (1e-4, 20_000)
    assert (task.fair, task.forbid) == (("exponential", "gamma"), ("normal", "ppf"))
    assert assignment.tasks["disk_rejection"].n_counts_proposals
    assert list(assignment.tasks["power"].hidden_cases) == [{"a": 7}]
    assert assignment.settings.bindings["j.doe"]["chi_square"].arguments == {"n": "M", "df": "k"}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_windows_saves_it(tmp_path, encoding):
    assignment = load(tmp_path, EVERY_KEY.replace("\n", "\r\n").encode(encoding))
    assert assignment.settings.title == "Devoir 2 : générateurs"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("titel = 'x'", "unknown key 'titel'; did you mean 'title'?"),
        ("format = 2", "format: this version reads format 1, not 2"),
        ("seed = -1", "seed: expected a whole number >= 0, not -1"),
        ("seed = 1.5", "seed: expected a whole number, not 1.5"),
        ("late_penalty = 10", "late_penalty: expected a number <= 1.0, not 10"),
        ("false_fail_rate = 0", "false_fail_rate: expected a number >="),
        ("title = “Homework”", "use straight quotes"),
        ("```toml", "(at line 1, column 1) in '```toml'"),
        ("\ntitle = 'Zo\ufffd'", "line 2 has a garbled character"),
        ("late_penalty = 0,1", "write decimals with a point"),
        ("[bindings.Zoë.exponential]", "put an id with spaces or accents in quotes"),
        ("[limits]\nsecond = 3", "limits: unknown key 'second'; did you mean 'seconds'?"),
        ("[limits]\nseconds = 0", "limits.seconds: expected a number above 0"),
        ("[limits]\nseconds = inf", "limits.seconds: expected a finite number"),
        ("[limits]\nmemory_mb = -5", "limits.memory_mb"),
        ("[credit]\nshifed = 1", "credit: unknown diagnosis code 'shifed'; did you mean 'shifted'"),
        ("[credit]\nshifted = 5", "credit.shifted: expected a number <= 1.0, not 5"),
        ("tasks = ['exponential']", "tasks: expected a table"),
        ("[tasks.exponental]", "unknown task 'exponental'; did you mean 'exponential'?"),
        (EXP + "point = 3", "tasks.exponential: unknown key 'point'; did you mean 'points'?"),
        (EXP + "seed = 3", "'seed' belongs at the top of the file"),
        (EXP + "points = '3'", 'tasks.exponential.points: expected a number, not "3"'),
        (EXP + "points = -3", "tasks.exponential.points: expected a number >= 0"),
        (EXP + "points = nan", "tasks.exponential.points: expected a finite number"),
        (EXP + "function = 'my exp'", "tasks.exponential.function: 'my exp' is not"),
        (EXP + "draws = 10", "tasks.exponential.draws: expected a whole number >= 1000"),
        (EXP + "cases = []", "tasks.exponential.cases: a task needs at least one case"),
        (EXP + "cases = [2.5]", "tasks.exponential.cases: expected a table for each item"),
        (EXP + "cases = [{ rat = 2 }]", "cases: unknown parameter 'rat'; did you mean 'rate'?"),
        (EXP + "cases = [{}]", "tasks.exponential.cases: no value for rate"),
        (EXP + "cases = [{ rate = '2' }]", "cases: rate: expected a number or a list of numbers"),
        (EXP + "cases = [{ rate = [2, 3] }]", "tasks.exponential.cases: "),
        (EXP + "hidden_cases = [{ rate = -2 }]", "tasks.exponential.hidden_cases: "),
        (EXP + "fair = ['gama']", "fair: unknown kind of draw 'gama'; did you mean 'gamma'?"),
        (EXP + "fair = ['gamma']\nforbid = ['gamma']", "'gamma' is under `forbid` too"),
        (EXP + "n_counts_proposals = true", "exponential is not a rejection task"),
        ("[tasks.chi_square]\nfair = []", "list them under `forbid`"),
        ("[tasks.inverse_transform]\ncases = [{ quantile = 1 }]", "inverse_transform.cases: "),
        ("[bindings.a.exponental]", "bindings.a: unknown task 'exponental'"),
        ("[bindings.a.exponential]\nfuncton = 'f'", "did you mean 'function'?"),
        ("[bindings.j.doe.exponential]\nfunction = 'f'", "an id with a dot in it needs quotes"),
        ("[bindings.a.exponential]\narguments = { rat = 'l' }", "did you mean 'rate'?"),
        ("[bindings.a.exponential]\nparameters = { rat = 2 }", "did you mean 'rate'?"),
        ("[bindings.a.exponential]\nparameters = { rate = 0 }", "a.exponential.parameters: "),
        ("[bindings.a.exponential]\nvariable = 'x'", "the value that the script used for rate"),
        ("own_tasks = 'absent.py'", "own_tasks: cannot read"),
        ("title = 'x'", "lists no tasks"),
    ],
)
def test_a_mistake_is_one_line_with_the_file_and_the_key(tmp_path, text, said):
    with pytest.raises(HarnessError) as raised:
        load(tmp_path, text)
    message = str(raised.value)
    assert said in message
    assert "assignment.toml" in message
    assert "\n" not in message


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("import harness", "import harnes", "own.py, line 3: ModuleNotFoundError"),
        ("import harness", "import harness)", "own.py, line 3: unmatched ')'"),
        ("power = harness.Task", "harness.Task", "own.py defines no task"),
        ('name="power"', 'name="power law"', "one that a function can have"),
        ("lambda a: stats.powerlaw(a)", "stats.powerlaw(2)", "`target` must be a function"),
        ('{"a": 0.4}', '{"b": 0.4}', "every case must have the same parameters"),
        ("lambda a:", "lambda b:", "own.py: task 'power': "),
        ("0.4}", "-0.4}", "own.py: task 'power': "),
    ],
)
def test_a_mistake_in_an_own_task(tmp_path, old, new, said):
    with pytest.raises(HarnessError) as raised:
        load(tmp_path, "own_tasks = 'own.py'\n[tasks.power]", OWN_TASKS.replace(old, new))
    assert said in str(raised.value)


def test_a_forbidden_name_that_python_lacks_is_doubted(tmp_path):
    text = EXP + "forbid = ['ppf', 'np.linalg.cholesky', 'integers', 'ppff']"
    [doubt] = doubts(load(tmp_path, text).settings)
    assert doubt.startswith("tasks.exponential.forbid: 'ppff' is no library function")


def test_built_in_parameters_replace_those_of_every_case():
    task = CATALOGUE["weibull"]
    whole = as_bound(task, Binding(parameters={"shape": 2, "scale": 3, "verbose": False}))
    assert (whole.cases, whole.hidden_cases) == ([{"shape": 2, "scale": 3}], [])
    part = as_bound(task, Binding(parameters={"scale": 1}))
    assert part.cases == [{"shape": case["shape"], "scale": 1} for case in task.cases]


KEYS = st.sampled_from(
    [
        *Settings.__struct_fields__,
        *TaskSettings.__struct_fields__,
        *Binding.__struct_fields__,
        *Limits.__struct_fields__,
        "exponential",
    ]
)
VALUES = st.recursive(
    st.integers() | st.floats() | st.booleans() | st.text(max_size=3) | st.dates(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=2),
    max_leaves=6,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.sampled_from([(), ("tasks", "a"), ("bindings", "a", "b")]), KEYS, VALUES)
def test_any_table_is_read_or_refused_by_its_key(path, key, value):
    table = {key: value}
    for name in reversed(path):
        table = {name: table}
    try:
        assert isinstance(settings_from(table), Settings)
    except HarnessError as error:
        assert key in str(error)
