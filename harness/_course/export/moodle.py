"""Whose rows a folder of Moodle's is, and under which name Moodle takes its feedback.

A folder is called after a participant and their id. For a group assignment it is called after the
group and the group's id, or before Moodle 4.1 after the group, each member and that member's id.
The two kinds of id overlap, so a number alone never says whose work it is.
"""

import html
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

from harness._course.export.matching import Matches
from harness._course.export.people import Claim, words_of
from harness._course.export.rosters import Student
from harness._results import SubmissionResult

ORDER_OF_UPLOADS = (
    "Upload the worksheet first, and the feedback zip after it. Importing the zip changes each "
    "grade's date, and Moodle then skips the worksheet's rows as stale, unless you tick "
    '"Allow updating records that have been modified more recently".'
)
_REMOVED = re.compile(r"""[\x00-\x1f\x7f&<>"`|':\\/]""")  # from a file's name
# In other languages the column is known by holding the folders' names.
_GROUP_HEADERS = frozenset(
    {"group", "gruppe", "groupe", "grupo", "gruppo", "groep", "grupp", "grup", "grupa", "skupina"}
    | {"ryhmä", "csoport", "ομάδα", "группа", "група", "グループ", "小组", "群組", "그룹"}
)


class Moodle:
    def __init__(
        self,
        header: Sequence[str],
        students: Sequence[Student],
        submissions: Sequence[SubmissionResult],
    ) -> None:
        self._students = students
        self._by_id = {student.id: student for student in students}
        own = [each for each in submissions if each.platform == "moodle"]
        self._is_blind = len(own) > 1 and len({each.name for each in own}) == 1
        self._column = self._column_of_groups(header, own)
        self._groups = self._members_by_folder(self._column)
        is_personal = bool(own) and 2 * sum(map(self._is_personal, own)) > len(own)
        self._is_keyed_by_group = self._column is not None and not is_personal

    def claim(self, submission: SubmissionResult) -> Claim:
        student = self._by_id.get(submission.platform_id)
        if student and self._is_personal(submission):
            return Claim([student])
        groups = self._groups.get(_plain(submission.name), {})
        if len(groups) > 1:
            return Claim([], f"could be the group {' or '.join(map(repr, groups))}")
        for members in groups.values():
            names = ", ".join(map(str, members))
            return Claim(members, f"is a group, and its mark goes to {names}")
        if student and self._column is None and _is_much_alike(submission.name, student.name):
            return Claim([student], f"has the id of {student}, under a slightly different name")
        if student:
            return Claim([], f"has the number of {student}, but a name that the sheet lacks")
        return Claim([])

    def feedback_folders(
        self, filled: dict[Student, SubmissionResult], matches: Matches
    ) -> dict[str, SubmissionResult]:
        """Moodle reads only the number in a folder's name, as a group's if there are groups."""
        folders = {}
        for student, submission in {s.id: (row, s) for row, s in filled.items()}.values():
            if not self._is_keyed_by_group:
                name, number = student.name, student.id
                is_addressed = not self._is_a_group(submission)
            else:
                name, number = submission.name, submission.platform_id
                is_addressed = bool(number) and self._is_a_group(submission)
                self._warn_of_namesake(submission, matches)
            if is_addressed:
                folders[_folder(name, number, submission.origin)] = submission
            else:
                heading = "Pages left out of the zip, for want of the number that Moodle goes by"
                matches.lists[heading].append(submission.id)
        return folders

    def _warn_of_namesake(self, submission: SubmissionResult, matches: Matches) -> None:
        other = self._by_id.get(submission.platform_id)
        if other and matches.pairs.get(other) is not submission:
            heading = (
                "Check the zip's preview, as an outdated Moodle takes a group for a participant"
            )
            matches.lists[heading].append(f"{submission.id} has the number of {other}")

    def _is_personal(self, submission: SubmissionResult) -> bool:
        if self._is_a_group(submission):
            return False
        return self._is_named_alike(submission) or self._is_a_members_copy(submission, self._column)

    def _is_a_group(self, submission: SubmissionResult) -> bool:
        return submission.platform == "moodle" and _plain(submission.name) in self._groups

    def _is_named_alike(self, submission: SubmissionResult) -> bool:
        student = self._by_id.get(submission.platform_id)
        return student is not None and (self._is_blind or _is_called(student, submission.name))

    def _is_a_members_copy(self, submission: SubmissionResult, column: int | None) -> bool:
        student, name = self._by_id.get(submission.platform_id), _plain(submission.name)
        if student is None or column is None:
            return False
        prefixes = (f"{group}-" for group in _as_folders(student.row[column]))
        return any(name.startswith(p) and _is_called(student, name[len(p) :]) for p in prefixes)

    def _column_of_groups(self, header: Sequence[str], own: list[SubmissionResult]) -> int | None:
        columns = self._students[0].about if self._students else ()
        for column in columns:
            if header[column].casefold() in _GROUP_HEADERS:
                return column
        unexplained = [each for each in own if not self._is_named_alike(each)]

        def explained(column: int) -> int:
            groups = self._members_by_folder(column)
            return sum(
                _plain(each.name) in groups or self._is_a_members_copy(each, column)
                for each in unexplained
            )

        best = max(columns, key=explained, default=None)
        return best if best is not None and explained(best) > len(own) - len(unexplained) else None

    def _members_by_folder(self, column: int | None) -> dict[str, dict[str, list[Student]]]:
        groups: dict[str, dict[str, list[Student]]] = defaultdict(lambda: defaultdict(list))
        for student in self._students:
            group = "" if column is None else student.row[column]
            for folder in _as_folders(group):
                groups[folder][group].append(student)
        return dict(groups)


def _plain(name: str) -> str:
    return " ".join(_REMOVED.sub("", unicodedata.normalize("NFC", name)).replace("_", " ").split())


def _as_folders(group: str) -> set[str]:
    """Moodle escapes a group's name for the web first, so "Q&A" becomes "Qamp;A"."""
    name = html.unescape(group) if "&amp;" in group or "&lt;" in group or "&gt;" in group else group
    return {_plain(name), _plain(html.escape(name, quote=False))} - {""}


def _is_called(student: Student, name: str) -> bool:
    """By their name, or under blind marking by the word for a participant."""
    return not name or words_of(_plain(name)) in map(words_of, map(_plain, student.titles))


def _is_much_alike(one: str, other: str) -> bool:
    """As when a site adds a login or a middle name."""
    fewer, more = sorted(({*words_of(_plain(name))} for name in (one, other)), key=len)
    return len(fewer) > 1 and fewer <= more


def _folder(name: str, number: str, origin: str) -> str:
    if re.fullmatch(rf"[^_/\\]+_{number}_assignsubmission_[a-z]+_?", origin):
        return origin
    name = re.sub(r"[*?]", "", _plain(name)).strip(". ") or "Participant"
    return f"{name}_{number}_assignsubmission_file"
