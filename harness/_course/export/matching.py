"""Which submission belongs to which row. A doubt leaves the row alone, and is listed."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from harness._course.export.rosters import Student
from harness._results import SubmissionResult


@dataclass
class Matches:
    pairs: dict[Student, SubmissionResult] = field(default_factory=dict)
    lists: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # by heading


def match(
    platform: str, students: Sequence[Student], submissions: Sequence[SubmissionResult]
) -> Matches:
    index = _Index(students)
    matches = Matches()
    claims: dict[Student, list[SubmissionResult]] = defaultdict(list)
    for submission in submissions:
        rows, doubt = index.find(submission, platform)
        if not rows:
            matches.lists["Submissions with no row"].append(f"{submission.id}{doubt}")
        elif doubt:
            matches.lists["Matched, but please check"].append(f"{submission.id}{doubt}")
        for student in rows:
            claims[student].append(submission)
    for student in students:
        if len(claims[student]) == 1:
            matches.pairs[student] = claims[student][0]
        elif claims[student]:
            ids = ", ".join(submission.id for submission in claims[student])
            matches.lists["Rows with several submissions, left alone"].append(f"{student}: {ids}")
        else:
            matches.lists["Rows with no submission, left alone"].append(str(student))
    return matches


def _words(name: str) -> tuple[str, ...]:
    """A name's words in any order, without case or accents: "Doe, Jé" is "je_doe"."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return tuple(sorted(re.findall(r"[^\W_]+", "".join(letters).casefold())))


class _Index:
    def __init__(self, students: Sequence[Student]) -> None:
        self._rows: dict[tuple[str, object], list[Student]] = defaultdict(list)
        for student in students:
            aliases = {part for alias in student.aliases for part in (alias, alias.split("@")[0])}
            keys: list[tuple[str, object]] = [("id", student.id), ("name", _words(student.name))]
            keys += {("alias", alias.casefold()) for alias in aliases}
            keys += {("group", _words(group)) for group in student.groups}
            for key in keys:
                if key[1]:
                    self._rows[key].append(student)

    def find(self, submission: SubmissionResult, platform: str) -> tuple[list[Student], str]:
        """Its rows, and a remark if there is a doubt."""
        if submission.platform == platform:
            return self._by_platform_id(submission)
        by_alias = self._rows["alias", submission.id.casefold()]
        rows = by_alias or self._rows["name", _words(submission.name or submission.id)]
        if len({student.id for student in rows}) > 1:
            return [], f" could be {' or '.join(map(str, rows))}"
        return rows, f" is taken to be {rows[0]}, by name" if rows and not by_alias else ""

    def _by_platform_id(self, submission: SubmissionResult) -> tuple[list[Student], str]:
        name, rows = _words(submission.name), self._rows["id", submission.platform_id]
        if submission.platform != "moodle" or (rows and _words(rows[0].name) == name):
            return rows, ""
        # A group's folder carries the group's number, which may also be some participant's.
        if members := self._rows["group", name]:
            return members, f" is a group, and its mark goes to {', '.join(map(str, members))}"
        if rows and not set(name) & set(_words(" ".join(rows[0].row.cells))):
            return rows, f" has the id of {rows[0]}, under another name"
        return rows, ""
