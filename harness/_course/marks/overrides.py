"""The instructor's last word: scores, comments and lateness, from a file that we only read."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, Struct
from msgspec.structs import replace

from harness._course.assignment.settings import Share
from harness._course.assignment.toml_file import convert, dotted, errors_in, parse, read_bytes
from harness._course.marks.scoring import tidy, total
from harness._errors import HarnessError, unknown
from harness._results import SubmissionResult, TaskResult

FILE_NAME = "overrides.toml"


class Override(Struct, frozen=True):
    score: Annotated[float, Meta(ge=0)] | None = None
    comment: str = ""


class StudentOverride(Override, frozen=True):
    late: bool | None = None
    late_penalty: Share | None = None
    tasks: dict[str, Override] = {}


_STUDENT_KEYS = set(StudentOverride.__struct_fields__) - {"tasks"}


class Overrides(Struct, frozen=True):
    late_penalty: Share | None = None
    students: dict[str, StudentOverride] = {}


def path_beside(assignment: Path) -> Path:
    """hw2.toml has hw2.overrides.toml, so that two homeworks in one folder never share them."""
    prefix = "" if assignment.stem == "assignment" else f"{assignment.stem}."
    return assignment.with_name(prefix + FILE_NAME)


def read_overrides(path: Path) -> Overrides:
    data = read_bytes(path)
    with errors_in(path):
        table = parse(data)
        students = table.get("students")
        # [students.ID.TASK] sits beside the student's own keys, as [bindings.ID.TASK] does.
        if isinstance(students, dict):
            table["students"] = {}
        overrides: Overrides = convert(table, Overrides)
        found = {name: _student(name, keys) for name, keys in (students or {}).items()}
    return replace(overrides, students=found)


def _student(name: str, table: Any) -> StudentOverride:
    if not isinstance(table, dict):
        raise HarnessError(
            f"{dotted('students', name)}: expected a table, with `score = ...` in it"
        )
    tasks = {key: value for key, value in table.items() if isinstance(value, dict)}
    own = {key: value for key, value in table.items() if key not in tasks}
    for key in own.keys() - _STUDENT_KEYS:
        raise HarnessError(f"{dotted('students', name)}: {unknown('key', key, _STUDENT_KEYS)}")
    student: StudentOverride = convert(own, StudentOverride, "students", name)
    return replace(student, tasks=convert(tasks, dict[str, Override], "students", name))


def check_task_names(overrides: Overrides, known: Collection[str]) -> None:
    for name, student in overrides.students.items():
        for task in student.tasks.keys() - known:
            raise HarnessError(
                f"{dotted('students', name)}: {unknown('task', task, known)} "
                "(an id with a dot in it needs quotes)"
            )


def settle(
    result: SubmissionResult,
    overrides: Overrides,
    late_penalty: float,
    chosen: Mapping[str, float | None] | None = None,
) -> None:
    """Apply the overrides, and any scores `chosen` for held tasks, and fill in the total."""
    student = overrides.students.get(result.id, StudentOverride())
    for task in result.tasks:
        override = student.tasks.get(task.task, Override())
        if override.score is None and chosen:
            override = replace(override, score=chosen.get(task.task))
        _override(task, override)
    result.max_score = total(task.max_score for task in result.tasks) or 0.0
    result.score = total(task.score for task in result.tasks)
    if student.late is not None:
        result.late = student.late
    elif student.late_penalty:
        result.late = True
    if result.late and result.score is not None:
        shares = (student.late_penalty, overrides.late_penalty, late_penalty)
        result.late_penalty = tidy(result.score * next(x for x in shares if x is not None))
        result.score = tidy(result.score - result.late_penalty)
    _override(result, student)
    if student.score is not None:
        result.late_penalty = 0.0  # a total that the instructor sets is final


def _override(result: TaskResult | SubmissionResult, override: Override) -> None:
    result.comment = override.comment.strip()
    if override.score is None:
        return
    result.computed_score, result.score, result.overridden = result.score, override.score, True
    if override.score > result.max_score:
        result.attention.append(
            f"The override gives {override.score:g} points, of {result.max_score:g} possible."
        )
