"""`harness grade`."""

import argparse
import os
import sys
from contextlib import nullcontext
from dataclasses import replace
from importlib.util import find_spec

DEFAULT_OUT = "reports"
NOTHING_GRADED = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="a folder or zip of submissions, or one file")
    add("--assignment", metavar="FILE", help="default: the folder's assignment.toml, if it has one")
    add("--tasks", metavar="A,B", help="default: the assignment's, else all that anyone attempted")
    add("--out", metavar="DIR", help=f"for the report (default: {DEFAULT_OUT})")
    add("--seed", metavar="N", type=int, help="default: the assignment's, else 0")
    add("--jobs", metavar="N", type=int, help="tasks judged at once (default: one for each core)")
    add(
        "--only",
        metavar="ID",
        action="append",
        help="judge this student afresh, and leave the rest of the report as it is (repeatable)",
    )
    add("--overrides", metavar="FILE", help="default: overrides.toml beside the assignment")
    add("--require-guards", action="store_true", help="refuse to run code without every guard")
    add("--scheduler", metavar="ADDRESS", help="grade on the workers of this Dask scheduler")


def run(args: argparse.Namespace) -> int:
    from harness._course.scheduling.starting import head_start

    with head_start() if not args.scheduler and _has_new_work(args) else nullcontext():
        return _grade(args)


def _has_new_work(args: argparse.Namespace) -> bool:
    """A regrade may need no process at all, unless its one file has been saved since."""
    try:
        graded = os.path.getmtime(os.path.join(args.out or DEFAULT_OUT, "results.json"))
    except OSError:
        return True
    return os.path.isfile(args.paths[0]) and os.path.getmtime(args.paths[0]) > graded


def _grade(args: argparse.Namespace) -> int:
    from harness._course.breakdown import is_breakdown_note
    from harness._course.inputs import read_inputs
    from harness._course.options import options_from
    from harness._course.output.folder import INDEX, page_name
    from harness._course.output.last_run import remember
    from harness._course.plan import choose_students
    from harness._course.run import OtherReport, grade_class
    from harness._report import holds, pages, terminal, words

    out = DEFAULT_OUT if args.out is None else args.out
    options = options_from(**vars(args) | {"paths": map(_locate, args.paths), "out": out})
    inputs = read_inputs(options)
    pages.prepare("class.html")  # the first grading process is still importing
    try:
        result = grade_class(options, inputs)
    except OtherReport:
        if args.out:
            raise
        # A printed command has no --out, and must repeat its result wherever it is run.
        options = replace(options, out=None)
        result = grade_class(options, inputs)

    remember(options)
    breakdown = list(filter(is_breakdown_note, result.notes))
    for note in breakdown:
        print(f"harness: error: {words.printable(note)}\n", file=sys.stderr, flush=True)
    students = choose_students(options.only, inputs.submissions)
    if len(students) == 1:
        [mine] = [each for each in result.submissions if each.id == students[0].id]
        terminal.show(terminal.feedback(mine))
        terminal.show(terminal.run_notes(result))
        page = page_name(mine.id)
    else:
        terminal.show(terminal.class_summary(result))
        page = INDEX
        if options.out and (waiting := len(list(holds.held(result)))):
            print(f"{words.count(waiting, 'answer')} held. To settle: {holds.command(options.out)}")
    for label, path in ("Assignment", inputs.assignment.path), ("Overrides", inputs.overrides_path):
        if path:
            print(f"{label}: {path}")
    if options.out:
        print(f"Open {options.out / page}")
    else:
        print(f"Nothing was written: {DEFAULT_OUT} holds the report of another assignment.")
    return NOTHING_GRADED if breakdown else 0


def _locate(path: str) -> str:
    """`harness grade reference` also works away from a checkout, as a test of an installation."""
    if path == "reference" and not os.path.exists(path) and (package := find_spec(path)):
        return os.path.dirname(package.origin or "") or path
    return path
