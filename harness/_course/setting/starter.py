"""`harness starter`: the stubs that students fill in, as Python, a notebook or R."""

import argparse
import json
import textwrap
from pathlib import Path

from harness._course.assignment.loading import Assignment, load_assignment
from harness._course.setting import wording
from harness._course.setting.new_file import write_new
from harness._errors import HarnessError
from harness._tasks.model import TaskSpec

_WIDTH = 88
_IMPORTS = "import numpy as np"
_ADVICE = (
    "Fill in each function, and keep its name and arguments. {uniforms} Do not set a seed inside "
    "a function. To check your work, run `harness grade` on this file."
)
_PYTHON_ADVICE = _ADVICE.format(
    uniforms="`rng` is a numpy.random.Generator: `rng.random(n)` gives n uniforms on (0, 1)."
)
_R_ADVICE = _ADVICE.format(uniforms="`runif(n)` gives n uniforms on (0, 1).")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "assignment", metavar="ASSIGNMENT", help="an assignment.toml, or its folder"
    )
    parser.add_argument("--out", metavar="FILE", required=True, help="ending in .py, .ipynb or .R")


def run(args: argparse.Namespace) -> int:
    path = Path(args.out)
    assignment = load_assignment(args.assignment)
    write_new(path, starter_text(assignment, path.suffix))
    print(f"Wrote {path}: {', '.join(map(assignment.function, assignment.tasks))}.")
    return 0


def starter_text(assignment: Assignment, suffix: str) -> str:
    writers = {".py": _python, ".ipynb": _notebook, ".r": _r}
    if suffix.lower() not in writers:
        raise HarnessError(f"a starter's name ends in .py, .ipynb or .R, not {suffix!r}")
    return writers[suffix.lower()](assignment)


def _python(assignment: Assignment) -> str:
    head = _comment([*assignment.settings.title.splitlines(), _PYTHON_ADVICE])
    stubs = [_python_stub(assignment, task) for task in assignment.tasks.values()]
    return "\n\n\n".join([f"{head}\n\n{_IMPORTS}", *stubs]) + "\n"


def _python_stub(assignment: Assignment, task: TaskSpec) -> str:
    name = assignment.function(task.name).replace(".", "_")  # a name that only R allows
    text = "\n".join(_wrapped(_about(assignment, task, with_rng=True), "    "))
    docstring = text.strip().replace("\\", "\\\\").replace('"""', r"\"\"\"")
    return (
        f"def {name}({wording.arguments(task)}):\n"
        f'    """{docstring}\n    """\n'
        "    raise NotImplementedError"
    )


def _notebook(assignment: Assignment) -> str:
    title = assignment.settings.title or "Homework"
    sources = [("markdown", f"# {title}\n\n{_PYTHON_ADVICE}"), ("code", _IMPORTS)]
    for task in assignment.tasks.values():
        sources += [("markdown", f"## `{task.name}`"), ("code", _python_stub(assignment, task))]
    cells: list[object] = [
        {"cell_type": kind, "id": f"cell-{index}", "metadata": {}, "source": text.splitlines(True)}
        | ({"execution_count": None, "outputs": []} if kind == "code" else {})
        for index, (kind, text) in enumerate(sources)
    ]
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    metadata = {"kernelspec": kernel, "language_info": {"name": "python"}}
    notebook = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def _r(assignment: Assignment) -> str:
    parts = [_comment([*assignment.settings.title.splitlines(), _R_ADVICE])]
    for task in assignment.tasks.values():
        parts.append(
            f"{_comment(_about(assignment, task, with_rng=False))}\n"
            f"{assignment.function(task.name)} <- function({wording.arguments(task, rng=False)}) "
            '{\n  stop("not implemented")\n}'
        )
    return "\n\n".join(parts) + "\n"


def _about(assignment: Assignment, task: TaskSpec, *, with_rng: bool) -> list[str]:
    points = assignment.settings.for_task(task.name).points
    lines = [f"Task {task.name}, {points:g} point{'s' * (points != 1)}.", ""]
    lines += [f"{label}: {text}" for label, text in wording.facts(task, with_rng=with_rng)]
    if task.cases and task.parameters:
        lines.append(f"Try it with: {wording.case_text(task.cases[0])}")
    return lines


def _comment(paragraphs: list[str]) -> str:
    return "\n".join(line or "#" for line in _wrapped(paragraphs, "# "))


def _wrapped(paragraphs: list[str], margin: str) -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH, initial_indent=margin, subsequent_indent=margin)
    return [line for paragraph in paragraphs for line in wrapper.wrap(paragraph) or [""]]
