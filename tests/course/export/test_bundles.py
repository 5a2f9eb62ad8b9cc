import io
import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import zipfile
from pathlib import Path

import pytest

from harness import HarnessError
from harness._cli import main
from harness._course.export.autograder import gradescope_results
from harness._course.export.autograder import main as run_autograder
from harness._course.export.own_tasks import cut_down
from harness._course.export.package import WHEEL
from harness._results import Candidate, SubmissionResult, TaskResult
from harness._sampling import SourceFile
from tests.programs.intake.making import write

ASSIGNMENT = """\
title = "Homework 2"
seed = 918273645  # a private remark
own_tasks = "../shared/tasks.py"
[tasks.exponential]
points = 4
draws = 5000
cases = []
hidden_cases = [{ rate = 7.8125 }]
[tasks.rayleigh]
points = 6
draws = 5000
hidden_cases = [{ scale = 3.4375 }]
[bindings.some_student.exponential]
function = "draw"
"""
OWN_TASKS = """\
import numpy as np
import reference
from scipy import stats
import harness

CASES = []
for scale in (0.5, 2.0):  # a private remark
    CASES.append({"scale": scale})

def law(scale):
    x = stats.rayleigh(scale=scale)
    return x

def model_answer(n, scale, rng):
    return scale * np.sqrt(-2 * np.log(rng.random(n)))

x = model_answer(10, 1, np.random.default_rng(0))
rayleigh = harness.Task(name="rayleigh", target=law, cases=CASES)
next_week = harness.Task(name="next_week", target=lambda: stats.norm())

if __name__ == "__main__":
    harness.assert_samples(model_answer, law(1))
"""
ANSWERS = """\
import numpy as np

def exponential(n, rate, rng):
    return -np.log(rng.random(n)) * rate

def rayleigh(n, scale, rng):
    return scale * np.sqrt(-2 * np.log(rng.random(n)))
"""
PRIVATE = ["918273645", "7.8125", "3.4375"]
LIBRARIES = Path(sysconfig.get_path("purelib"))
NEVER_EXPORTED = ["private remark", "some_student", "model_answer", "next_week"]
needs_bash = pytest.mark.skipif(os.name != "posix", reason="Gradescope runs bash")


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    for name, text in ("week2/assignment.toml", ASSIGNMENT), ("shared/tasks.py", OWN_TASKS):
        (folder / name).parent.mkdir()
        (folder / name).write_text(text)
    for kind in "handout", "gradescope":
        assert main(["export", kind, str(folder / "week2"), "--out", f"{folder / kind}.zip"]) == 0
    return folder


def contents(source):
    with zipfile.ZipFile(source) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_handout_holds_no_secret(course):
    files = contents(course / "handout.zip")
    wheel = contents(io.BytesIO(files.pop(WHEEL)))
    assert {name.split("/")[0].split("-")[0] for name in wheel} == {"harness", "sampler_harness"}
    text = b"".join(files.values()).decode()
    assert [secret for secret in PRIVATE + NEVER_EXPORTED if secret in text] == []
    assert tomllib.loads(files["assignment.toml"].decode()) == {
        "title": "Homework 2",
        "own_tasks": "tasks.py",
        "tasks": {
            "exponential": {"points": 4, "draws": 5000},
            "rayleigh": {"points": 6, "draws": 5000},
        },
    }


def test_a_student_installs_the_handout_and_grades_with_it(course, tmp_path):
    shutil.unpack_archive(course / "handout.zip", tmp_path)
    (tmp_path / "homework.py").write_text(ANSWERS)
    install = f"pip install -q --no-index --no-deps --no-compile --target site {WHEEL}".split()
    # Without site's start-up the checkout is out of sight, and only the libraries are in it.
    path = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    use = (
        "from harness._cli import main\n"
        "assert main('grade homework.py --jobs 1'.split()) == 0\n"
        "assert main('export handout . --out again.zip'.split()) == 0\n"
    )
    for command in ["-m", *install], ["-c", use]:
        environment = os.environ | {"PYTHONPATH": path}
        subprocess.run([sys.executable, "-S", *command], cwd=tmp_path, env=environment, check=True)
    [result] = json.loads((tmp_path / "reports" / "results.json").read_text())["submissions"]
    assert [task["verdict"] for task in result["tasks"]] == ["fail", "pass"]
    assert contents(tmp_path / "again.zip")[WHEEL] == (tmp_path / WHEEL).read_bytes()


def test_a_formula_whose_cases_are_all_hidden_is_not_handed_out(tmp_path, capsys):
    task = 'density = "exp(-a * x)"\nsupport = [0, inf]\nhidden_cases = [{ a = 2 }]'
    write(tmp_path, {"assignment.toml": f"[tasks.own]\n{task}\n"})
    assert main(["export", "handout", str(tmp_path), "--out", str(tmp_path / "a.zip")]) == 2
    assert "give it one visible case" in capsys.readouterr().err


def test_a_zip_that_is_not_an_export_is_not_replaced(course, tmp_path, capsys):
    out = tmp_path / "submissions.zip"
    zipfile.ZipFile(out, "w").close()
    before = out.read_bytes()
    assert main(["export", "handout", str(course / "week2"), "--out", str(out)]) == 2
    assert "not an earlier export" in capsys.readouterr().err
    assert out.read_bytes() == before


@pytest.mark.parametrize(
    ("target", "said"),
    [("reference.exponential", "needs `reference`"), ("law", "cannot be told apart")],
)
def test_a_task_that_cannot_be_handed_out(target, said):
    text = OWN_TASKS.replace("target=law", f"target={target}")
    text = text.replace("CASES.append(", "list.append(CASES, ") if target == "law" else text
    with pytest.raises(HarnessError, match=said):
        cut_down(SourceFile("tasks.py", "python", text), ["rayleigh"])


@pytest.fixture
def autograder(course, tmp_path):
    """Gradescope's folders, and a way to grade files in them."""
    shutil.unpack_archive(course / "gradescope.zip", tmp_path / "source")
    script = shutil.copy(tmp_path / "source" / "run_autograder", tmp_path)
    path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])

    def grade(files):
        (tmp_path / "submission").mkdir()
        for name, text in files.items():
            (tmp_path / "submission" / name).write_text(text)
        subprocess.run(["bash", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
        return json.loads((tmp_path / "results" / "results.json").read_text())

    return grade


def test_the_bundle(course):
    with zipfile.ZipFile(course / "gradescope.zip") as archive:
        assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111 == 0o111
    files = contents(course / "gradescope.zip")
    assert not any(name.startswith("reference") for name in files)
    text = b"".join(data for name, data in files.items() if name.startswith("assignment/")).decode()
    assert [word for word in PRIVATE + NEVER_EXPORTED if word in text] == PRIVATE


@needs_bash
def test_the_same_file_gets_the_same_mark_and_no_secret(autograder, tmp_path):
    first = autograder({"one.py": ANSWERS})
    (tmp_path / "submission" / "one.py").rename(tmp_path / "submission" / "another name.py")
    (tmp_path / "results" / "results.json").unlink()
    run_autograder(tmp_path)
    second = json.loads((tmp_path / "results" / "results.json").read_text())
    assert [(t["name"], t["max_score"], t["status"]) for t in first["tests"]] == [
        ("exponential", 4, "failed"),
        ("rayleigh", 6, "passed"),
    ]
    assert 6 <= first["score"] == sum(test["score"] for test in first["tests"]) < 10
    assert first["tests"] == second["tests"]
    assert first["stdout_visibility"] == "hidden"
    assert [secret for secret in PRIVATE if secret in json.dumps(first)] == []


@pytest.mark.skipif(sys.platform != "linux" or os.geteuid(), reason="Gradescope runs it as root")
def test_code_cannot_reach_the_results_even_with_no_kernel_guard(course, monkeypatch):
    monkeypatch.setenv("HARNESS_SANDBOX_WITHOUT", "landlock,seccomp")
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        root.chmod(0o755)
        shutil.unpack_archive(course / "gradescope.zip", root / "source")
        targets = {f"{root}/results/results.json": "a", f"{root}/results/new": "w"}
        if all(
            each.stat().st_mode & 1 for each in [*Path(os.__file__).parents, *LIBRARIES.parents]
        ):
            targets[f"{root}/source/assignment/tasks.py"] = "r"  # anyone may read this Python
        attempts = (
            f"def exponential(n, rate, rng):\n    import os\n    open('own', 'w')\n"
            f"    for path, mode in {targets}.items():\n"
            "        try: open(path, mode)\n        except PermissionError: continue\n"
            "        raise SystemExit('it was open')\n    raise SystemExit('all were closed')\n"
        )
        write(root / "submission", {"hw.py": attempts})
        path = os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])
        command = ["bash", root / "source" / "run_autograder"]
        said = subprocess.check_output(command, env=os.environ | {"PATH": path}, text=True)
        results = (root / "results" / "results.json").read_text()
    assert "all were closed" in results + said


def test_a_held_task_is_said_to_await_a_mark():
    tasks = [TaskResult(task="a", verdict="pass", score=4, max_score=4)]
    tasks.append(TaskResult(task="b", verdict="error", score=None, for_instructor="a secret"))
    guess = TaskResult(task="b", verdict="fail", summary="a secret")
    tasks[1].candidates = [Candidate({"function": "a secret"}, guess, "a secret")]
    results = gradescope_results(SubmissionResult(id="s", score=None, tasks=tasks), 1)
    assert (results["score"], results["tests"][1]["name"]) == (4, "b (awaiting a manual mark)")
    assert results["output"].startswith("This score is not final")
    assert "a secret" not in json.dumps(results)


@needs_bash
def test_results_are_written_when_grading_goes_wrong(autograder, tmp_path):
    (tmp_path / "source" / "harness" / "__init__.py").write_text("import os; os._exit(9)")
    results = autograder({"one.py": ANSWERS})
    assert results["score"] == 0
    assert "did not finish" in results["output"]


@needs_bash
def test_setup_builds_an_environment_with_no_network(autograder, tmp_path):
    # pip finds each requirement met by this environment's own libraries.
    environment = os.environ | {"PIP_NO_INDEX": "1", "PYTHONPATH": sysconfig.get_path("purelib")}
    tools = tmp_path / "tools"
    tools.mkdir()
    for name, body in {"python3": "exit 1", "python3.14": f'exec "{sys.executable}" "$@"'}.items():
        (tools / name).write_text(f"#!/bin/sh\n{body}\n")  # as where python3 is too old
        (tools / name).chmod(0o755)
    for name in "dirname", "chmod":  # with no apt-get, R is left out
        (tools / name).symlink_to(shutil.which(name))
    done = subprocess.run(
        [shutil.which("bash"), tmp_path / "source" / "setup.sh"],
        env=environment | {"PATH": str(tools)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "answers in R will not be graded" in done.stdout
    assert (tmp_path / "venv" / "bin" / "python").exists()
