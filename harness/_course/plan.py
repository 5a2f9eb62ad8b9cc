"""Decide which tasks are graded, and for whom."""

from collections.abc import Collection
from dataclasses import dataclass

from msgspec.structs import replace

from harness._course.assignment.loading import Assignment
from harness._course.assignment.settings import DEFAULT_POINTS, Settings, TaskSettings
from harness._course.assignment.toml_file import errors_in
from harness._course.inputs import Inputs
from harness._course.marks.overrides import check_task_names
from harness._course.options import Options
from harness._course.scheduling.dispatch import Dispatcher, Steps
from harness._course.scheduling.jobs import Discover, Review, Reviewed, decode
from harness._errors import HarnessError, unknown
from harness._programs.intake.submission import Submission


@dataclass(frozen=True)
class Plan:
    tasks: list[str]
    own: list[str]  # which tasks are the instructor's own
    # How many tasks share the false-fail rate: all that could be set, so that a result depends
    # neither on --tasks nor on what other students attempted.
    sharing: int
    discovered: bool
    notes: list[str]


def without_marks(settings: TaskSettings) -> TaskSettings:
    """Points and credit stay out of jobs, so that changing them judges nothing again."""
    return replace(settings, points=DEFAULT_POINTS, credit={})


def make_plan(options: Options, inputs: Inputs, dispatcher: Dispatcher) -> Plan:
    assignment = inputs.assignment
    listed = list(assignment.settings.tasks)
    expecting = len(options.only or inputs.submissions) * len(options.tasks or listed or "?")
    review = _review(assignment, dispatcher, expecting)
    with errors_in(inputs.overrides_path):
        check_task_names(inputs.overrides, review.known)
    for name in set(options.tasks or ()) - set(review.known):
        raise HarnessError(unknown("task", name, review.known))
    tasks = list(dict.fromkeys(options.tasks or listed))
    notes: list[str] = []
    if discovered := not tasks:
        tasks, notes = _attempted(inputs, review.known, dispatcher)
    if listed:
        notes += _unused(inputs, review.own, {*listed, *tasks})
    return Plan(tasks, review.own, len(review.known), discovered, review.doubts + notes)


def choose_students(only: Collection[str] | None, everyone: list[Submission]) -> list[Submission]:
    if only is None:
        return everyone
    ids = {submission.id for submission in everyone}
    wanted = {name for entry in only for name in ([entry] if entry in ids else entry.split(","))}
    for name in wanted - ids:
        raise HarnessError(f"--only: {unknown('id', name, ids)}")
    return [submission for submission in everyone if submission.id in wanted]


def unmatched_ids(inputs: Inputs, ids: Collection[str]) -> list[str]:
    """Not an error: a class may be graded in parts, and a student may have dropped the course."""
    entries = (
        ("A binding", inputs.assignment.settings.bindings),
        ("An override", inputs.overrides.students),
    )
    return [
        f"{what} was not applied: {unknown('id', name, ids).split('; choose from')[0]}"
        for what, names in entries
        for name in names
        if name not in ids
    ]


def _review(assignment: Assignment, dispatcher: Dispatcher, expecting: int) -> Reviewed:
    tasks = {name: without_marks(task) for name, task in assignment.settings.tasks.items()}
    job = Review(Settings(tasks=tasks, bindings=assignment.settings.bindings), assignment.own_tasks)
    answer = dispatcher.ask(job, expecting=expecting)
    if answer.fault:
        raise HarnessError(f"could not load the tasks: {answer.fault.splitlines()[-1]}")
    review: Reviewed = decode(answer.body, Reviewed)
    if review.problem:
        raise HarnessError(f"{assignment.path}: {review.problem}")
    return review


def _attempted(
    inputs: Inputs, known: list[str], dispatcher: Dispatcher
) -> tuple[list[str], list[str]]:
    assignment = inputs.assignment
    found = {task for bindings in assignment.settings.bindings.values() for task in bindings}
    notes = []

    def discover(submission: Submission) -> Steps:
        [answer] = yield [Discover(submission.program, assignment.own_tasks)]
        if answer.fault:
            cause = answer.fault.splitlines()[-1]
            notes.append(f"Could not tell which tasks {submission.id} attempted ({cause}).")
        else:
            found.update(decode(answer.body, list[str]))

    dispatcher.run(discover(each) for each in inputs.submissions if each.program.files)
    if not found:
        refusals = [f"{each.id}: {each.refusal}" for each in inputs.submissions if each.refusal]
        cause = "".join(f" ({reason})" for reason in [*refusals, *notes][:1])
        raise HarnessError(
            f"found no answer to any task{cause}; "
            "name the tasks with --tasks or --assignment (`harness tasks` lists them)"
        )
    return [name for name in known if name in found], sorted(notes)


def _unused(inputs: Inputs, own: list[str], tasks: set[str]) -> list[str]:
    bindings = inputs.assignment.settings.bindings
    entries: list[tuple[str, Collection[str]]] = [
        *((f"The binding for {name}", named) for name, named in bindings.items()),
        *((f"The override for {name}", o.tasks) for name, o in inputs.overrides.students.items()),
        ("own_tasks", own),
    ]
    return [
        f"{what} has the task {task}, which is not graded: the assignment has no [tasks.{task}]."
        for what, named in entries
        for task in named
        if task not in tasks
    ]
