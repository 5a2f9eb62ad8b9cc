"""`harness init`, `harness starter` and `harness tasks`."""

import ast
import inspect
import json
import re
import subprocess

import pytest

from harness._course.assignment.loading import load_assignment
from harness._course.assignment.settings import Settings, TaskSettings
from harness._course.assignment.toml_file import parse
from harness._course.marks.overrides import read_overrides
from harness._tasks.catalogue import CATALOGUE
from tests.course.classes import OWN_TASKS, harness, write

COURSE = """
title = "Homework \\"\\"\\" 2\\nraise SystemExit"
own_tasks = "own.py"
[tasks.exponential]
function = "my_exp"
points = 3
forbid = ["ppf"]
cases = [{ rate = 1.5 }]
hidden_cases = [{ rate = 47.25 }]
[tasks.power]
cases = []
hidden_cases = [{ a = 47.25 }]
"""


def uncomment(path):
    path.write_text(re.sub(r"(?m)^#(?=\S)", "", path.read_text("utf-8")), "utf-8")
    return parse(path.read_bytes())


def starter(folder, name):
    assert harness("starter", folder, "--out", folder / name) == 0
    return (folder / name).read_text("utf-8")


def test_init_shows_every_key_and_each_works(tmp_path):
    assert harness("init", tmp_path, "--tasks", ",".join(CATALOGUE)) == 0
    assert list(load_assignment(tmp_path).tasks) == list(CATALOGUE)
    assert read_overrides(tmp_path / "overrides.toml").students == {}

    write(tmp_path, {"my_tasks.py": OWN_TASKS})
    table = uncomment(tmp_path / "assignment.toml")
    assert set(table) == set(Settings.__struct_fields__)
    other_forms = {"cdf", "pmf", "law", "kind", "integrand", "value", "variance_ratio"}
    assert other_forms.union(*table["tasks"].values()) == set(TaskSettings.__struct_fields__)
    for name, task in load_assignment(tmp_path).tasks.items():
        shown = json.dumps([*task.cases, *task.hidden_cases], default=str)
        assert not task.hidden_cases or shown == json.dumps(list(CATALOGUE[name].cases))
    uncomment(tmp_path / "overrides.toml")
    assert read_overrides(tmp_path / "overrides.toml").students["some_id"].tasks["uniform"].score


def test_nothing_that_was_edited_is_overwritten(tmp_path, capsys):
    files = {"assignment.toml": "[tasks.poisson]", "hw.py": "mine", "hw2.overrides.toml": "#"}
    write(tmp_path, files)
    assert harness("init", tmp_path) == 2
    assert harness("starter", tmp_path, "--out", tmp_path / "hw.py") == 2
    assert capsys.readouterr().err.count("exists already") == 2
    assert harness("init", tmp_path / "hw2.toml") == 0
    assert {name: (tmp_path / name).read_text() for name in files} == files


@pytest.mark.parametrize("name", ["hw.py", "hw.ipynb", "hw.R"])
def test_a_starter_has_the_law_method_and_rules_and_no_hidden_case(tmp_path, name):
    text = starter(write(tmp_path, {"assignment.toml": COURSE, "own.py": OWN_TASKS}), name)
    task = CATALOGUE["exponential"]
    for expected in "my_exp", "3 points", task.law, task.method, "Do not use: ppf", "x^a", "1.5":
        assert expected in text
    assert "47.25" not in text
    if name == "hw.py":
        assert [type(node) for node in ast.parse(text).body] == [ast.Import, *[ast.FunctionDef] * 2]


def test_starters_for_all_tasks_define_the_signatures_of_the_reference(tmp_path):
    import reference

    write(tmp_path, {"assignment.toml": "".join(f"[tasks.{name}]\n" for name in CATALOGUE)})
    cells = json.loads(starter(tmp_path, "hw.ipynb"))["cells"]
    in_cells = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    assert ast.dump(ast.parse(in_cells)) == ast.dump(ast.parse(starter(tmp_path, "hw.py")))
    exec(in_cells, stubs := {})
    expected = {
        name: [*inspect.signature(getattr(reference, name)).parameters] for name in CATALOGUE
    }
    assert {name: [*inspect.signature(stubs[name]).parameters] for name in CATALOGUE} == expected

    starter(tmp_path, "hw.R")
    show = 'source("hw.R"); for (f in ls()) cat(f, names(formals(get(f))), "\\n")'
    lines = subprocess.check_output(["Rscript", "-e", show], cwd=tmp_path, text=True).splitlines()
    in_r = {name: rest for name, *rest in map(str.split, lines)}
    assert in_r == {name: [p for p in names if p != "rng"] for name, names in expected.items()}


def test_a_starter_of_another_kind_is_refused(tmp_path, capsys):
    write(tmp_path, {"assignment.toml": "[tasks.poisson]"})
    assert harness("starter", tmp_path, "--out", tmp_path / "hw.jl") == 2
    assert ".py, .ipynb or .R" in capsys.readouterr().err


def test_tasks_lists_the_catalogue_and_describes_each(capsys):
    assert harness("tasks") == 0
    assert re.findall(r"(?m)^  (\w+)\(", capsys.readouterr().out) == list(CATALOGUE)
    for name, task in list(CATALOGUE.items())[::4]:
        assert harness("tasks", name) == 0
        text = " ".join(capsys.readouterr().out.split())
        assert all(part in text for part in (task.law, task.method, *task.fair, *task.parameters))
        assert "lambda" not in text
