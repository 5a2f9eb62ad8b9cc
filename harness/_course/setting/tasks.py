"""`harness tasks`: the catalogue, as a reference."""

import argparse
import shutil
import textwrap
from collections.abc import Iterable
from itertools import groupby

from harness._course.setting import wording
from harness._errors import HarnessError, unknown
from harness._tasks.model import TaskSpec

_WIDEST = 100


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="show its method, rules and cases")


def run(args: argparse.Namespace) -> int:
    from harness._tasks.catalogue import CATALOGUE

    if args.name is None:
        print(_listing(CATALOGUE.values()))
    elif args.name in CATALOGUE:
        print(_description(CATALOGUE[args.name]))
    else:
        raise HarnessError(unknown("task", args.name, CATALOGUE))
    return 0


def _listing(tasks: Iterable[TaskSpec]) -> str:
    lines = []
    for group, members in groupby(tasks, lambda task: task.group):
        lines.append(group)
        for task in members:
            lines += [f"  {task.name}({wording.arguments(task)})", _wrapped(" " * 6, task.law)]
        lines.append("")
    return "\n".join([*lines, "`harness tasks NAME` gives a task's method, rules and cases."])


def _description(task: TaskSpec) -> str:
    rows = wording.facts(task)
    cases = [wording.case_text(case) for case in task.cases if case]
    rows += [("" if index else "Cases", text) for index, text in enumerate(cases)]
    rows.append(("Tolerance", f"{task.tolerance:g} in the CDF"))
    rows.append(("Draws", f"{task.draws:,} for each case, and fewer of a slow sampler"))
    width = max(len(label) for label, _ in rows) + 2
    lines = [_wrapped(f"  {label:{width}}", text) for label, text in rows]
    return "\n".join([f"{task.name}({wording.arguments(task)})", *lines])


def _wrapped(start: str, text: str) -> str:
    width = min(shutil.get_terminal_size((_WIDEST, 0)).columns, _WIDEST)
    return textwrap.fill(text, width, initial_indent=start, subsequent_indent=" " * len(start))
