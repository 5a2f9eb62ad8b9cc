"""`harness init`: an assignment and an overrides file, with every key shown in a comment.

A commented key has no space after its "#", which sets it apart from prose.
"""

import argparse
import textwrap
from pathlib import Path

from harness._course.assignment import loading as assignment
from harness._course.assignment.settings import DEFAULT_POINTS, DEFAULT_SEED
from harness._course.marks import overrides
from harness._course.setting import wording
from harness._course.setting.new_file import write_new
from harness._errors import HarnessError, unknown
from harness._sampling import Limits
from harness._tasks.model import TaskSpec

_FIRST_TASKS = "exponential,box_muller,gamma_rejection"

_HEAD = f"""\
# Every key is optional. To use one that is commented out, delete its "#".
title = "Homework"
seed = {DEFAULT_SEED}                    # the same file, id and seed always get the same mark
#false_fail_rate = 1e-6     # the most chance that a right submission loses any mark
#late_penalty = 0.1         # the share of its mark that a late submission loses
#own_tasks = "my_tasks.py"  # a Python file, beside this one, that defines harness.Task objects

[limits]
seconds = {Limits().seconds:g}                # for one task of one submission
memory_mb = {Limits().memory_mb}            # beyond what the worker starts with

# One diagnosed slip earns half of a task's points. Set another share here, by diagnosis code.
[credit]
#reciprocal_parameter = 0.75
#library_sampler = 0

# One table for each task. `harness tasks` lists them all.
"""

_TAIL = """\
# A task of your own, by its density, cdf, pmf or scipy law. `harness tasks assignment.toml` shows
# the law that it gives.
#[tasks.triangle]
#density = "half_width - abs(x)"
#support = ["-half_width", "half_width"]
#cases = [{{ half_width = 2.5 }}, {{ half_width = 0.4 }}]
#method = "rejection"                # or "inversion", or "any"
#proposal = "uniform(loc=-half_width, scale=2*half_width)"
#bound = "2 * half_width^2"
#other_names = ["tent"]              # other words that a function's name may have
#aliases = {{ half_width = ["w"] }}    # what else a parameter may be called

# For a submission that went its own way. `harness settle` decides most such answers for you.
#[bindings.some_id.{task}]
#function = "draw"
#arguments = {{ n = "M" }}
"""

_OVERRIDES = """\
# Your own judgement. `harness grade` applies this file on every run, and never changes it.
# Students see the comments. The ids are those of gradebook.csv.

#late_penalty = 0.1         # for the whole class, in place of the assignment's

#[students.some_id]
#comment = "Clear and well tested."
#late = false               # an extension; true marks work late that the platform did not
#late_penalty = 0.2         # for this student only
#score = 9                  # the final total, whatever the tasks and the penalty come to

#[students.some_id.{task}]
#score = 8
#comment = "The method is right; only the last line is off."
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path", nargs="?", default=".", metavar="PATH", help="a folder, or a name ending in .toml"
    )
    parser.add_argument("--tasks", metavar="A,B", default=_FIRST_TASKS, help="default: %(default)s")


def run(args: argparse.Namespace) -> int:
    from harness._tasks.catalogue import CATALOGUE

    names = list(dict.fromkeys(args.tasks.replace(",", " ").split()))
    for name in set(names or [""]) - CATALOGUE.keys():
        raise HarnessError(unknown("task", name, CATALOGUE))
    path = Path(args.path)
    if path.suffix.lower() != ".toml":
        path /= assignment.FILE_NAME
    if path.exists():
        raise HarnessError(f"{path} exists already; edit it, or choose another name")
    tables = [_task_table(CATALOGUE[name], explain=name == names[0]) for name in names]
    write_new(path, _HEAD + "\n".join([*tables, _TAIL.format(task=names[0])]))
    print(f"Wrote {path}. Edit it, then: harness starter {path} --out homework.py")
    if not (later := overrides.path_beside(path)).exists():
        write_new(later, _OVERRIDES.format(task=names[0]))
        print(f"Wrote {later}, for your own scores and comments after grading.")
    return 0


def _task_table(task: TaskSpec, *, explain: bool) -> str:
    keys = [(f'function = "{task.name}"', "the name that this course asks for")]
    if len(task.cases) > 1 and all(wording.is_numeric(list(c.values())) for c in task.cases):
        *shown, last = [f"{{ {wording.case_text(case)} }}" for case in task.cases]
        keys += [
            (f"cases = [{', '.join(shown)}]", "in place of the catalogue's"),
            (f"hidden_cases = [{last}]", "never shown to students: choose your own"),
        ]
    if task.acceptance:
        keys.append(("n_counts_proposals = true", "also accept a sampler that makes n tries"))
    if explain:
        keys += [
            ('fair = ["integers"]', "library draws to allow, besides the task's own"),
            ('forbid = ["ppf"]', "library functions or draws that earn nothing"),
            (f"tolerance = {task.tolerance:g}", "how far the CDF may be from the target's"),
            (f"draws = {task.draws:_}", "for each case"),
            ("credit = { shifted = 0.25 }", "for this task only"),
        ]
    about = f"{task.name}({wording.arguments(task)}): {task.law}"
    lines = [f"[tasks.{task.name}]", *(f"# {line}" for line in textwrap.wrap(about, 98))]
    lines.append(f"points = {DEFAULT_POINTS:g}")
    lines += [f"#{key:34}  # {meaning}" for key, meaning in keys]
    return "\n".join(lines) + "\n"
