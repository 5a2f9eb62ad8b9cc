"""Whose row a file of Canvas's is, and what Canvas will do with the marks."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from harness._course.export.people import Claim, words_of
from harness._course.export.rosters import Student
from harness._errors import HarnessError
from harness._programs.intake.canvas_names import readings
from harness._report.words import count
from harness._results import SubmissionResult

_ANONYMOUS = (
    "is anonymous, and the gradebook does not say whose it is. Post the grades in Canvas, which "
    "ends the anonymity, then download the submissions again and grade those"
)


class Canvas:
    def __init__(
        self, students: Sequence[Student], submissions: Sequence[SubmissionResult]
    ) -> None:
        if submissions and all(map(_is_anonymous, submissions)):
            raise HarnessError(f"the download that was graded {_ANONYMOUS}")
        self._rows: dict[str, list[Student]] = defaultdict(list)
        for student in students:
            self._rows[student.id].append(student)

    def claim(self, submission: SubmissionResult) -> Claim:
        if _is_anonymous(submission):
            return Claim([], _ANONYMOUS)
        # A number may belong to a group's name or to a file's, so there can be several readings.
        named = {each.user: each.name for each in readings(submission.origin)}
        named[submission.platform_id] = submission.name
        listed = {user: rows for user in named if (rows := self._rows[user])}
        for user, rows in listed.items():
            if not named[user] or _squashed(named[user]) == _squashed(rows[0].name):
                return Claim(rows)
        if len(listed) > 1:
            return Claim([], f"could be {' or '.join(str(rows[0]) for rows in listed.values())}")
        if rows := listed.get(submission.platform_id, []):
            return Claim(rows, f"has the id of {rows[0]} under another name, as a group's work has")
        return Claim([])


def late_warning(filled: Collection[SubmissionResult]) -> list[str]:
    if not (late := sum(bool(submission.late_penalty) for submission in filled)):
        return []
    return [
        f"late_penalty is already taken off {count(late, 'mark')}. If the course has a late "
        "policy, Canvas takes that off an uploaded score as well, so lateness would count twice. "
        "Turn the policy off in Canvas, or grade again with late_penalty = 0."
    ]


def _is_anonymous(submission: SubmissionResult) -> bool:
    is_unnamed = submission.platform == "canvas" and not submission.name
    return is_unnamed and submission.id.startswith("anon_")


def _squashed(name: str) -> str:
    """Canvas runs the words of "Doe, Jane" together."""
    return "".join(words_of(re.sub(r"[\W_]", "", name)))
