"""`harness tasks`: the catalogue as a reference, or an assignment's tasks as they are set."""

import argparse
import os
import shutil
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

from harness._course.assignment.loading import Assignment, load_assignment
from harness._course.setting import wording
from harness._errors import HarnessError, unknown
from harness._tasks.model import TaskSpec

_WIDEST = 100
_INDENT = "  "


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        nargs="?",
        metavar="NAME",
        help="a task, for its method, rules and cases; or an assignment.toml, for all of its tasks",
    )
    parser.add_argument(
        "--assignment",
        metavar="FILE",
        help="show its tasks, with each law's mean, spread and shape",
    )


def run(args: argparse.Namespace) -> int:
    from harness._tasks.catalogue import CATALOGUE

    name, path = args.name, args.assignment
    if name and not path and name not in CATALOGUE and _is_a_path(name):
        name, path = None, name
    if path:
        print(_of_assignment(load_assignment(path), name))
    elif name is None:
        print(_listing(CATALOGUE.values()))
    elif name in CATALOGUE:
        print(_description(CATALOGUE[name]))
    else:
        raise HarnessError(unknown("task", name, CATALOGUE))
    return 0


def _is_a_path(name: str) -> bool:
    return name.lower().endswith(".toml") or os.path.exists(name)


def _of_assignment(assignment: Assignment, only: str | None) -> str:
    from harness._course.assignment.task_specs import doubts

    if only and only not in assignment.tasks:
        raise HarnessError(unknown("task", only, assignment.tasks))
    parts = []
    for name in [only] if only else assignment.tasks:
        points = assignment.settings.for_task(name).points
        task = replace(assignment.tasks[name], name=assignment.function(name))
        parts.append(_description(task, [("Points", f"{points:g}")]))
    return "\n\n".join([*parts, *doubts(assignment.settings)])


def _listing(tasks: Iterable[TaskSpec]) -> str:
    lines = []
    for group, members in groupby(tasks, lambda task: task.group):
        lines.append(group)
        for task in members:
            lines += [f"  {task.name}({wording.arguments(task)})", _wrapped(" " * 6, task.law)]
        lines.append("")
    lines.append("`harness tasks NAME` gives a task's method, rules and cases.")
    lines.append("`harness tasks assignment.toml` gives those of an assignment's tasks.")
    return "\n".join(lines)


def _description(task: TaskSpec, more: Iterable[tuple[str, str]] = ()) -> str:
    from harness._course.setting.portrait import portrait
    from harness._judging.cases import cases_of

    rows = [*wording.facts(task), *more]
    cases = zip([*task.cases, *task.hidden_cases], cases_of(task), strict=True)
    for index, (values, case) in enumerate(cases):
        label = "Hidden" if case.hidden else "" if index else "Cases" if values else "Shape"
        lines = [wording.case_text(values)] if values else []
        lines += [_INDENT * bool(values) + line for line in portrait(case)]
        rows += zip([label, *[""] * len(lines)], lines, strict=False)
    rows.append(("Tolerance", f"{task.tolerance:g} in the CDF"))
    rows.append(("Draws", f"{task.draws:,} for each case, and fewer of a slow sampler"))
    width = max(len(label) for label, _ in rows) + 2
    lines = [_wrapped(f"  {label:{width}}", text) for label, text in rows]
    return "\n".join([f"{task.name}({wording.arguments(task)})", *lines])


def _wrapped(start: str, text: str) -> str:
    width = min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST)
    return textwrap.fill(text, width, initial_indent=start, subsequent_indent=" " * len(start))
