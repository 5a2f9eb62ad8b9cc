"""`harness settle`."""

import argparse
import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import chdir
from pathlib import Path

import msgspec

from harness._contract import Binding
from harness._course.command import DEFAULT_OUT
from harness._course.inputs import read_inputs
from harness._course.marks.choices import Choice, fingerprint, path_for, write_choices
from harness._course.options import Options
from harness._course.output.last_run import recall
from harness._course.output.stored import load_results
from harness._course.run import grade_class
from harness._errors import HarnessError, unknown
from harness._report import holds, terminal, words
from harness._results import RunResult, SubmissionResult, TaskResult

_UNDO = "undo"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("student", nargs="?", metavar="ID", help="default: go through every held answer")
    add("task", nargs="?", metavar="TASK")
    add(
        "choice",
        nargs="?",
        metavar="CHOICE",
        help="a candidate's number; none; a mark of your own, as points=7; or undo",
    )
    add("--out", metavar="DIR", default=DEFAULT_OUT, help=f"the report (default: {DEFAULT_OUT})")


def run(args: argparse.Namespace) -> int:
    out = Path(os.path.expanduser(args.out))
    report, last = load_results(out), recall(out)
    asked = _asked(report, args.student, args.task)
    if args.choice is None and not (asked and sys.stdin.isatty()):
        for student, task in asked:
            terminal.show(holds.side_by_side(student, task, holds.command(out, student, task)))
        print(f"{words.count(len(asked), 'answer')} held.")
        return 0
    home = (out.resolve() / os.fsdecode(last.folder)).resolve()
    if not home.is_dir():
        raise HarnessError(f"{out} was made in {home}, which is gone; run `harness grade` again")
    options = last.options(out if home == Path.cwd().resolve() else out.resolve())
    with chdir(home):
        settled = _record(options, asked, args.choice)
        report = grade_class(options) if settled else report
    for student in report.submissions:
        for task in student.tasks:
            if (student.id, task.task) in settled:
                mark = "held" if task.score is None else words.mark(task)
                print(words.printable(f"{student.id}, {task.task}: {mark}"))
    print(f"{words.count(len(list(holds.held(report))), 'answer')} still held.")
    return 0


def _asked(report: RunResult, student: str | None, task: str | None) -> list[holds.Hold]:
    """An answer that is named in full need not be held: a choice can be changed."""
    if student is None:
        return list(holds.held(report))
    by_id = {each.id: each for each in report.submissions}
    if student not in by_id:
        raise HarnessError(unknown("id", student, by_id))
    if task is None:
        return [(who, each) for who, each in holds.held(report) if who.id == student]
    by_name = {each.task: each for each in by_id[student].tasks}
    if task not in by_name:
        raise HarnessError(unknown("task", task, by_name))
    return [(by_id[student], by_name[task])]


def _record(options: Options, asked: list[holds.Hold], given: str | None) -> set[tuple[str, str]]:
    """Each choice is written as it is made, so that Ctrl-C loses none."""
    inputs = read_inputs(options)
    work = {each.id: fingerprint(each) for each in inputs.submissions}
    path = path_for(inputs.assignment.path, options.out)
    assert path
    settled = set()
    for student, task, word in _answers(asked, given):
        if student.id not in work:
            raise HarnessError(f"{student.id} is no longer among the submissions")
        made = inputs.choices.students.setdefault(student.id, {})
        if word == _UNDO:
            made.pop(task.task, None)
        else:
            made[task.task] = _choice(word, task)(work[student.id])
        write_choices(path, inputs.choices)
        settled.add((student.id, task.task))
    return settled


def _answers(
    asked: list[holds.Hold], given: str | None
) -> Iterator[tuple[SubmissionResult, TaskResult, str]]:
    for student, task in asked:
        if given is not None:
            yield student, task, given
            continue
        terminal.show(holds.side_by_side(student, task))
        try:
            word = _prompted(task)
        except EOFError:
            return
        if word:
            yield student, task, word


def _prompted(task: TaskResult) -> str:
    while word := input(f"{_offers(task)}, or Enter to leave it: ").strip():
        try:
            _choice(word, task)
            break
        except HarnessError as error:
            print(error)
    return word


def _offers(task: TaskResult) -> str:
    numbers = [str(number) for number in range(1, len(task.candidates) + 1)]
    return ", ".join([*numbers, "none", "points=N"])


def _choice(word: str, task: TaskResult) -> Callable[[str], Choice]:
    if word.casefold() == "none":
        return Choice
    if word.isdecimal() and 1 <= int(word) <= len(task.candidates):
        binding = msgspec.convert(task.candidates[int(word) - 1].binding, Binding)
        return lambda work: Choice(work, binding=binding)
    name, _, number = word.partition("=")
    if name.strip() != "points":
        raise HarnessError(f"{word!r} is no choice for {task.task}; choose from {_offers(task)}")
    try:
        points = float(number.replace(",", "."))
    except ValueError:
        points = math.nan
    if not 0 <= points <= task.max_score:
        raise HarnessError(f"points: expected a number from 0 to {words.points(task.max_score)}")
    return lambda work: Choice(work, score=points)
