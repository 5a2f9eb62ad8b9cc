"""Time nbgrader on the answers that benchmarks/grading.py grades, with KS tests as its check."""

import json
import os
import subprocess
import sys
from pathlib import Path

from timing import Cost, timed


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


def autograde(environment: Path, course: Path, answers: list[str], test: str) -> Cost:
    """`nbgrader autograde` alone. Its feedback pages are a further command, not counted here."""
    _write_notebook(course / "source" / "hw", answers[0], test)
    for student, answer in enumerate(answers):
        _write_notebook(course / "submitted" / f"s{student}" / "hw", answer, test)
    (course / "nbgrader_config.py").write_text('c.CourseDirectory.course_id = "course"\n')
    _nbgrader(environment, course, "generate_assignment", "hw")
    cost = _nbgrader(environment, course, "autograde", "hw")
    graded = list(course.glob("autograded/*/hw/hw.ipynb"))
    if len(graded) != len(answers) or not all(map(_made_its_tests, graded)):
        raise RuntimeError(f"nbgrader did not grade the class in {course}")
    return cost


def _made_its_tests(notebook: Path) -> bool:
    outputs = json.loads(notebook.read_text())["cells"][-1]["outputs"]
    return "tests were made" in json.dumps([each.get("text") for each in outputs])


def _nbgrader(environment: Path, course: Path, *arguments: str) -> Cost:
    programs = environment.resolve() / "bin"
    settings = {"PATH": f"{programs}{os.pathsep}{os.environ['PATH']}", "HOME": str(course)}
    return timed([programs / "nbgrader", *arguments], course, os.environ | settings)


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
