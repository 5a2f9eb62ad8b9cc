"""The two zips that carry the harness and an assignment elsewhere."""

from pathlib import Path
from typing import Any

import tomli_w

from harness._course.assignment.loading import FILE_NAME, Assignment
from harness._course.assignment.toml_file import parse, read_bytes
from harness._course.export import package
from harness._course.export.files import write_zip
from harness._course.export.own_tasks import cut_down
from harness._course.setting.starter import starter_text
from harness._errors import HarnessError
from harness._report.words import count

_SCRIPTS = ("setup.sh", "run_autograder")
_STARTERS = ("homework.py", "homework.ipynb", "homework.R")
_GRADESCOPE_SECONDS, _GRADESCOPE_MB = 600, 768  # its default limits
_INSTRUCTIONS = """\
{title}

1. Install the checker, with Python 3.11 or later:

       python -m pip install {wheel}

2. Fill in one of {starters}. The last needs R as well.

3. Check your work from this folder, as often as you like:

       harness grade homework.py

Your instructor may grade with other parameter values and other random numbers.
"""


def export_handout(assignment: Assignment, out: Path) -> list[str]:
    table = _table(assignment)
    table.pop("seed", None)
    hidden, lines = 0, []
    for name, task in table["tasks"].items():
        hidden += len(secret := task.pop("hidden_cases", ()))
        if secret and not task.get("cases") and assignment.settings.for_task(name).by_formula:
            raise HarnessError(
                f"every case of {name} is hidden, so students could not try it; "
                "give it one visible case"
            )
        if "value" in task:
            lines.append(f"Students can read the true value of {name} in {FILE_NAME}.")
        if task.get("cases") == []:
            del task["cases"]
            lines.append(f"Every case of {name} is hidden, so students try its default cases.")
    files = _assignment_files(assignment, table)
    if "own_tasks" in table:
        lines.append(f"Students can read {table['own_tasks']}, cut down to what the tasks need.")
    files |= {name: starter_text(assignment, Path(name).suffix).encode() for name in _STARTERS}
    files["README.txt"] = _INSTRUCTIONS.format(
        title=assignment.settings.title or "Homework",
        wheel=package.WHEEL,
        starters=", ".join(_STARTERS),
    ).encode()
    write_zip(out, (files | {package.WHEEL: package.wheel()}).items())
    return [
        f"Wrote {out}: the harness, starter files and {count(len(assignment.tasks), 'task')}.",
        f"Left out: `reference`, the seed, bindings, comments and {count(hidden, 'hidden case')}.",
        *lines,
    ]


def export_gradescope(assignment: Assignment, out: Path) -> list[str]:
    files = {
        f"assignment/{name}": data
        for name, data in _assignment_files(assignment, _table(assignment)).items()
    }
    files |= package.package_files()
    for name in _SCRIPTS:  # a checkout on Windows may have given them line ends that bash refuses
        files[name] = files[f"harness/_course/export/scripts/{name}"].replace(b"\r\n", b"\n")
    files["requirements.txt"] = "".join(f"{line}\n" for line in package.requirements()).encode()
    write_zip(out, files.items(), executable=_SCRIPTS)

    settings = assignment.settings
    points = sum(settings.for_task(name).points for name in assignment.tasks)
    lines = [f"Wrote {out}. In Gradescope, set the autograder's points to {points:g}."]
    if (seconds := len(assignment.tasks) * settings.limits.seconds) > _GRADESCOPE_SECONDS / 2:
        lines.append(f"A submission may use {seconds:g} seconds: allow twice that as the timeout.")
    if 2 * settings.limits.memory_mb > _GRADESCOPE_MB:
        lines.append(
            f"A task may use {settings.limits.memory_mb:,} MB: choose a container with twice that."
        )
    if settings.late_penalty:
        lines.append("late_penalty does not apply there; Gradescope keeps its own deadlines.")
    return lines


def _table(assignment: Assignment) -> dict[str, Any]:
    """The keys that the instructor set, but for bindings, which name students."""
    assert assignment.path is not None
    table = parse(read_bytes(assignment.path))
    return {key: value for key, value in table.items() if key not in ("bindings", "own_tasks")}


def _assignment_files(assignment: Assignment, table: dict[str, Any]) -> dict[str, bytes]:
    files = {}
    source = assignment.own_tasks
    if source and (text := cut_down(source, assignment.tasks)):
        name = Path(source.path).name
        table["own_tasks"] = name = "own_tasks.py" if name in _STARTERS else name
        files[name] = text.encode()
    return files | {FILE_NAME: tomli_w.dumps(table).encode()}
