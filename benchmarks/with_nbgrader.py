"""Time nbgrader on the class that benchmarks/grading.py grades, with one KS test as its check."""

import json
import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter

from made_up_classes import python_answer

TEST = """\
from scipy import stats
draws = exponential(100_000, 2.5, np.random.default_rng(1))
assert stats.kstest(draws, stats.expon(scale=1 / 2.5).cdf).pvalue > 0.05
"""


def install(environment: Path) -> None:
    """Into an environment of its own: it is no dependency of this project."""
    if not (environment / "bin" / "nbgrader").exists():
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        pip = [
            str(environment / "bin" / "pip"),
            "install",
            "--quiet",
            "--disable-pip-version-check",
        ]
        subprocess.run([*pip, "nbgrader", "ipykernel", "scipy"], check=True)


def seconds_to_autograde(environment: Path, course: Path, size: int) -> float:
    """`nbgrader autograde` alone. Its feedback pages are a further command, not counted here."""
    return autograde(environment, course, [*map(python_answer, range(size))], TEST)


def autograde(environment: Path, course: Path, answers: list[str], test: str) -> float:
    _write_notebook(course / "source" / "hw", answers[0], test)
    for student, answer in enumerate(answers):
        _write_notebook(course / "submitted" / f"s{student}" / "hw", answer, test)
    (course / "nbgrader_config.py").write_text('c.CourseDirectory.course_id = "course"\n')
    _nbgrader(environment, course, "generate_assignment", "hw")
    begun = perf_counter()
    _nbgrader(environment, course, "autograde", "hw")
    seconds = perf_counter() - begun
    graded = list(course.glob("autograded/*/hw/hw.ipynb"))
    if len(graded) != len(answers) or "ModuleNotFoundError" in graded[0].read_text():
        raise RuntimeError(f"nbgrader did not grade the class in {course}")
    return seconds


def _nbgrader(environment: Path, course: Path, *arguments: str) -> None:
    programs = environment.resolve() / "bin"
    settings = {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}", "HOME": str(course)}
    subprocess.run(
        [programs / "nbgrader", *arguments],
        cwd=course,
        env=os.environ | settings,
        capture_output=True,
        check=True,
    )


def _write_notebook(folder: Path, answer: str, test: str) -> None:
    cells = [
        _cell("answer", answer, solution=True, grade=False),
        _cell("test", test, solution=False, grade=True, points=10),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = {"cells": cells, "metadata": {"kernelspec": kernel}}
    folder.mkdir(parents=True)
    (folder / "hw.ipynb").write_text(json.dumps(notebook | {"nbformat": 4, "nbformat_minor": 4}))


def _cell(name: str, source: str, **marks: object) -> dict[str, object]:
    nbgrader = {"grade_id": name, "locked": marks["grade"], "schema_version": 3, **marks}
    cell: dict[str, object] = {"cell_type": "code", "execution_count": None, "outputs": []}
    return cell | {"source": source, "metadata": {"nbgrader": nbgrader}}
