"""Where the students and the marks are in each platform's sheet."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from harness._course.export.sheet import Row, Sheet, number
from harness._errors import HarnessError, unknown

_CANVAS_ASSIGNMENT = re.compile(r"(.*?)\s*[(（](\d+)[)）]", re.S)
_MOODLE_PARTICIPANT = re.compile(r"[^\W\d][^\d@]*(\d+)")


@dataclass(frozen=True, eq=False)
class Student:
    row: Row
    id: str  # the platform's
    name: str
    aliases: tuple[str, ...]  # logins and the like, which a file could be named after
    titles: tuple[str, ...] = ()  # what Moodle may call their folder
    about: tuple[int, ...] = ()  # the columns that could name their group

    def __str__(self) -> str:
        return f"{self.name} ({self.id})" if self.name else self.id


@dataclass(frozen=True)
class Roster:
    students: list[Student]
    column: int
    maximum: str  # as the sheet writes it, or ""


def canvas_roster(sheet: Sheet, choice: str | None, title: str) -> Roster:
    if not sheet.columns_called("ID") or not sheet.columns_called("Student", "LastName"):
        raise HarnessError(
            "it has no columns Student and ID; download it in Canvas with Grades > Export"
        )
    key = sheet.columns_called("ID")[0]
    names = sheet.columns_called("Student", "LastName", "FirstName")
    aliases = sheet.columns_called("ID", "SIS User ID", "SIS Login ID", "Integration ID")
    students, points = [], Row([], "")
    for row in sheet.rows:
        name = ", ".join(row[i] for i in names if row[i])
        if row[key]:
            identifier = row[key].removesuffix(".0")  # as a spreadsheet may have saved it
            students.append(Student(row, identifier, name, tuple(row[i] for i in aliases)))
        elif name and not students:  # the row of posting policies has no name
            points = row
    about_students = (*names, *aliases, *sheet.columns_called("Section"))
    writable = [
        i
        for i, name in enumerate(sheet.header)
        if i not in about_students and _is_assignment(name, points[i])
    ]
    column = _canvas_column(sheet, writable, choice, title)
    return Roster(students, column, points[column])


def _is_assignment(header: str, maximum: str) -> bool:
    is_total = maximum.startswith(("(", "（"))  # "(read only)", in the site's language
    is_numbered = bool(_CANVAS_ASSIGNMENT.fullmatch(header))
    return not is_total and (is_numbered or number(maximum) is not None)


def _canvas_column(sheet: Sheet, writable: list[int], choice: str | None, title: str) -> int:
    def called(name: str) -> list[int]:
        return [i for i in writable if name.strip().casefold() in _spellings(sheet.header[i])]

    if not writable:
        raise HarnessError("it has no assignment; create one in Canvas, then download it again")
    if choice is None:
        return _only(called(title) or writable, sheet)
    if not called(choice):
        raise HarnessError(unknown("assignment", choice, [sheet.header[i] for i in writable]))
    return _only(called(choice), sheet)


def _spellings(header: str) -> set[str]:
    """The header "Homework 2 (345)" also answers to its name alone, and to its number."""
    parts = _CANVAS_ASSIGNMENT.fullmatch(header)
    return {text.casefold() for text in (header, *(parts.groups() if parts else ()))}


def _only(columns: Sequence[int], sheet: Sheet) -> int:
    if len(columns) > 1:
        names = ", ".join(repr(sheet.header[i]) for i in columns)
        raise HarnessError(f"the marks could go in any of {names}; choose one with --column")
    return columns[0]


def moodle_roster(sheet: Sheet, choice: str | None, title: str) -> Roster:
    """Headers come in the site's language, so columns are known by what they hold."""
    key = next((i for i in range(len(sheet.header)) if _holds_participants(sheet, i)), None)
    if key is None:
        raise HarnessError(
            "it has no column of identifiers such as 'Participant 123'; download it from the "
            "assignment in Moodle with 'Download grading worksheet'"
        )
    key = next(iter(sheet.columns_called("Identifier")), key)
    rows = {row: found for row in sheet.rows if (found := _MOODLE_PARTICIPANT.fullmatch(row[key]))}
    column = _moodle_column(sheet, list(rows), choice)
    name = next(iter(sheet.columns_called("Full name")), key + 1)
    # Under blind marking there are no names, and that column is the status.
    is_named = bool(sheet.columns_called("Full name")) or (
        name not in sheet.columns_called("Status") and _differs_by_row(rows, name, 0.5)
    )
    known = {key, column, *[name] * is_named}
    about = tuple(i for i in range(len(sheet.header)) if i not in known)
    others = sheet.columns_called("Status", "Group", "Marker")
    logins = [i for i in about if i < column and _differs_by_row(rows, i, 1) and i not in others]
    students = []
    for row, participant in rows.items():
        called = row[name] if is_named else ""
        titles = tuple(filter(None, (called, row[key].rstrip("0123456789"))))
        aliases = tuple(row[i] for i in logins)
        students.append(Student(row, participant[1], called, aliases, titles, about))
    maximum = next(iter(sheet.columns_called("Maximum grade")), column + 1)
    return Roster(students, column, students[0].row[maximum] if students else "")


def _differs_by_row(rows: Iterable[Row], column: int, share: float) -> bool:
    cells = [row[column] for row in rows if row[column]]
    return len(set(cells)) >= share * len(cells)


def _holds_participants(sheet: Sheet, column: int) -> bool:
    cells = {row[column] for row in sheet.rows if _MOODLE_PARTICIPANT.fullmatch(row[column])}
    has_one_prefix = len({cell.rstrip("0123456789") for cell in cells}) == 1
    return has_one_prefix and 2 * len(cells) > len(sheet.rows)


def _moodle_column(sheet: Sheet, rows: list[Row], choice: str | None) -> int:
    if choice is not None and not sheet.columns_called(choice):
        raise HarnessError(unknown("column", choice, sheet.header))
    if named := sheet.columns_called(choice or "Grade"):
        if sheet.columns_called("Scale"):
            raise HarnessError("the assignment is graded on a scale; set it to points in Moodle")
        return _only(named, sheet)
    # The grade is blank or a number, and is followed by a maximum that is the same for all.
    candidates = [
        i
        for i in range(len(sheet.header) - 1)
        if all(not row[i] or number(row[i]) is not None for row in rows)
        and len(maxima := {number(row[i + 1]) for row in rows}) == 1
        and all(maxima)
    ]
    if not candidates:
        raise HarnessError(
            "no column of grades is followed by their maximum; name the one to fill with --column"
        )
    return _only(candidates, sheet)
