"""Which submission belongs to which row. A doubt leaves the row alone, and is listed."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from harness._course.export.people import Claim, words_of
from harness._course.export.rosters import Student
from harness._results import SubmissionResult


@dataclass
class Matches:
    pairs: dict[Student, SubmissionResult] = field(default_factory=dict)
    lists: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))  # by heading


def match(
    platform: str,
    students: Sequence[Student],
    submissions: Sequence[SubmissionResult],
    claim_of: Callable[[SubmissionResult], Claim],
) -> Matches:
    """`claim_of` knows the platform's own files."""
    others = _Others(students)
    matches = Matches()
    claims: dict[Student, list[SubmissionResult]] = defaultdict(list)
    for submission in submissions:
        claim = (claim_of if submission.platform == platform else others.claim)(submission)
        said = f"{submission.id} {claim.remark}".rstrip()
        if not claim.rows:
            matches.lists["Submissions with no row"].append(said)
        elif claim.remark:
            matches.lists["Matched, but please check"].append(said)
        for student in claim.rows:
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


class _Others:
    """For files that came another way, and are named after a login or a person."""

    def __init__(self, students: Sequence[Student]) -> None:
        self._by_alias: dict[str, list[Student]] = defaultdict(list)
        self._by_name: dict[tuple[str, ...], list[Student]] = defaultdict(list)
        for student in students:
            aliases = (part for alias in student.aliases for part in (alias, alias.split("@")[0]))
            for alias in {alias.casefold() for alias in aliases if alias}:
                self._by_alias[alias].append(student)
            if name := words_of(student.name):
                self._by_name[name].append(student)

    def claim(self, submission: SubmissionResult) -> Claim:
        by_alias = self._by_alias[submission.id.casefold()]
        by_name = self._by_name[words_of(submission.name or submission.id)]
        rows = by_alias if {*by_alias} & {*by_name} else [*by_alias, *by_name]
        if len({student.id for student in rows}) > 1:
            return Claim([], f"could be {' or '.join(map(str, rows))}")
        return Claim(rows, f"is taken to be {rows[0]}, by name" if rows and not by_alias else "")
