"""Whole runs, with real grading processes. Each costs seconds, so each test asks several things."""

import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import harness as package
from tests.course.classes import (
    ASLEEP,
    ASSIGNMENT,
    LIBRARY,
    OWN_TASKS,
    RECIPROCAL,
    RIGHT,
    RIGHT_POWER,
    answer,
    by_id,
    cache_entries,
    harness,
    marks,
    report_files,
    results,
    write,
)

HONEST = {"right.py": RIGHT, "reciprocal.py": RECIPROCAL, "library.py": LIBRARY}
MISBEHAVING = {
    "sleeps.py": ASLEEP,
    "exits.py": answer("os._exit(0)"),
    "aborts.py": answer("os.abort()"),
    "hoards.py": answer("return np.ones(2**31)"),
    "floods.py": answer("print('x' * 10**6)", "raise ValueError('<b>')"),
    "patches.py": answer("np.log = np.sort = None", "return 'pass'"),
    "numpy.py": "raise SystemExit",
    "only_a_pdf.pdf": b"%PDF-1.4",
}
# An own task's file runs in the grading process, so it can break the judge there.
FAULTS = """
import os
from harness._course.scheduling import perform
judge = perform.judge_task
faults = {"power": lambda *a, **k: os._exit(9), "uniform": lambda *a, **k: 1 / 0}
perform.judge_task = lambda task, *a, **k: faults.get(task.name, judge)(task, *a, **k)
"""
CACHED_RUN = """
import subprocess, sys
from harness._cli import main
subprocess.Popen = None
assert main(sys.argv[1:]) == 0
assert "scipy.stats" not in sys.modules
"""


def test_misbehaving_submissions_cost_only_themselves(tmp_path, monkeypatch):
    """The second run also has more jobs, and starts in the folder that holds a numpy.py."""
    folder = write(tmp_path / "class", {"assignment.toml": ASSIGNMENT + "[limits]\nseconds = 4"})
    monkeypatch.chdir(write(folder, HONEST))
    alone = by_id(package.grade(".", jobs=1).results)
    write(folder, MISBEHAVING)
    together = by_id(package.grade(".", jobs=2).results)
    assert {name: together[name] for name in alone} == alone
    outcomes = {name: (s["tasks"][0]["verdict"], s["score"]) for name, s in together.items()}
    assert outcomes == {
        "right": ("pass", 10),
        "reciprocal": ("fail", 5),
        "library": ("fail", 0),
        "sleeps": ("timeout", 0),
        **dict.fromkeys(["exits", "aborts", "hoards", "floods"], ("error", 0)),
        "patches": ("fail", 0),
        "numpy": ("missing", 0),
        "only_a_pdf": ("error", None),
    }
    assert together["only_a_pdf"]["attention"]
    assert together["numpy"]["attention"]
    assert {path.name for path in folder.iterdir()} == {*HONEST, *MISBEHAVING, "assignment.toml"}


def test_regrading(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    folder, out = (
        write(Path("the class"), {"assignment.toml": ASSIGNMENT, **HONEST}),
        Path("reports"),
    )
    assert harness("grade", folder, "--seed", 3, "--jobs", 1) == 0
    assert capsys.readouterr().out.endswith(f"Open {out / 'index.html'}\n")
    first, entries = results(out), cache_entries(out)
    assert marks(first) == {"right": 10, "reciprocal": 5, "library": 0}

    # Points, credit and overrides need no process and no statistics.
    rubric = ASSIGNMENT.replace("10\n", "20\n", 1) + "credit = { reciprocal_parameter = 0.75 }"
    overrides = "[students.library]\nscore = 3\n[students.rigth]\ncomment = 'Well done.'"
    write(folder, {"assignment.toml": rubric, "overrides.toml": overrides})
    subprocess.run([sys.executable, "-c", CACHED_RUN, "grade", folder, "--seed", "3"], check=True)
    assert marks(results(out)) == {"right": 20, "reciprocal": 15, "library": 3}
    assert results(out)["notes"] == [
        "An override was not applied: unknown id 'rigth'; did you mean 'right'?"
    ]
    assert cache_entries(out) == entries
    assert (folder / "overrides.toml").read_text() == overrides

    # The printed command judges one student afresh, and leaves the rest though their files changed.
    before = report_files(out)
    write(folder, {"right.py": RECIPROCAL})
    command = by_id(first)["reciprocal"]["tasks"][0]["repeat"]
    assert command == "harness grade 'the class' --only reciprocal --seed 3"
    assert harness(*shlex.split(command)[1:]) == 0
    assert "reciprocal: 15 / 20" in capsys.readouterr().out
    assert report_files(out) == before
    assert len(cache_entries(out).items() - entries.items()) == 1

    # One changed file is one job.
    entries = cache_entries(out)
    (folder / "library.py").unlink()
    assert harness("grade", folder, "--seed", 3) == 0
    assert marks(results(out)) == {"right": 15, "reciprocal": 15}
    assert len(cache_entries(out).items() - entries.items()) == 1
    assert set(report_files(out / "students")) == {"right.html", "reciprocal.html"}

    write(folder, {"assignment.toml": "title = 'Another'\n" + ASSIGNMENT})
    before = report_files(out)
    assert harness("grade", folder, "--only", "right", "--out", out) == 2
    assert "another title or other tasks" in capsys.readouterr().err
    assert harness("grade", folder, "--only", "right") == 0
    assert "right: 5 / 10" in capsys.readouterr().out
    assert report_files(out) == before


def test_own_tasks_and_bindings_from_a_script_with_no_main_guard(tmp_path):
    """No task is listed, so the tasks are those that someone attempted."""
    assignment = """
        own_tasks = "own.py"
        [bindings.script.exponential]
        variable = "x"
        parameters = { rate = 2 }
        [bindings.renamed.exponential]
        function = "draw"
        arguments = { n = "M", rate = "l" }
    """
    files = {
        "model.py": RIGHT_POWER,
        "script.py": "import numpy as np\nx = -np.log(np.random.rand(50_000)) / 2\n",
        "renamed.py": answer(
            "return -np.log(np.random.rand(M)) / l", name="draw", arguments="l, M"
        ),
    }
    write(tmp_path / "class", {"assignment.toml": assignment, "own.py": OWN_TASKS, **files})
    script = """if True:
        import harness
        grades = harness.grade("class", out="out", jobs=1)
        print(grades.gradebook[["id", "exponential", "power"]].values.tolist())
        print(grades.page, set(grades.checks.verdict))
    """
    write(tmp_path, {"mark.py": script})
    printed = subprocess.check_output([sys.executable, "mark.py"], cwd=tmp_path, text=True)
    assert printed.splitlines() == [
        "[['model', 0.0, 10.0], ['renamed', 10.0, 0.0], ['script', 10.0, 0.0]]",
        f"{Path('out', 'index.html')} {{'pass'}}",
    ]
    assert results(tmp_path / "out")["tasks"] == ["exponential", "power"]


def test_a_fault_in_the_grader_costs_no_mark_and_stops_nothing(tmp_path):
    assignment = "own_tasks = 'own.py'\n[tasks.uniform]\n[tasks.power]\n" + ASSIGNMENT
    write(tmp_path, {"assignment.toml": assignment, "own.py": OWN_TASKS + FAULTS, "a.py": RIGHT})
    [student] = package.grade(tmp_path, jobs=1).results["submissions"]
    raised, died, sound = student["tasks"]
    for task, cause in (died, "status 9"), (raised, "ZeroDivisionError"):
        assert (task["verdict"], task["score"]) == ("error", None)
        assert task["diagnosis"][0]["code"] == "not_graded"
        assert cause in task["for_instructor"]
        assert task["attention"]
    assert (sound["score"], student["score"]) == (10, None)


def test_without_every_guard(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("HARNESS_SANDBOX_WITHOUT", "landlock,seccomp")
    write(tmp_path / "class", {"assignment.toml": ASSIGNMENT, "a.py": RIGHT})
    call = "grade", tmp_path / "class", "--out", tmp_path / "out"
    assert harness(*call) == 0
    assert "Guards NOT in force: no reading outside" in capsys.readouterr().out
    before = report_files(tmp_path / "out")
    assert marks(results(tmp_path / "out")) == {"a": 10}
    assert harness(*call, "--require-guards") == 2
    assert "guards are not available: no reading outside" in capsys.readouterr().err
    assert report_files(tmp_path / "out") == before


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"seed": -1}, "seed: expected a whole number, 0 or more"),
        ({"seed": "1"}, "seed: expected a whole number"),
        ({"seed": 2**63}, "too large"),
        ({"jobs": 0}, "jobs: expected a whole number, 1 or more"),
        ({"tasks": []}, "tasks: expected one name or more"),
        ({"out": 3}, "out: expected a path"),
        ({"only": "rigth"}, "unknown id 'rigth'; did you mean 'right'"),
        ({"assignment": "absent.toml"}, "cannot read absent.toml"),
    ],
)
def test_a_wrong_call_from_python(tmp_path, options, said):
    with pytest.raises(package.HarnessError, match=said):
        package.grade(write(tmp_path, HONEST), **options)
