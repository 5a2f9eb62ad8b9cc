"""Canvas's file names: a name, perhaps LATE, a user's id, an attachment's id and the file.

A group's name may end in a number, and a file's may start with one, so a name can have several
readings. The rest of the download tells them apart.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

_TAIL = re.compile(
    r"(?P<late>(?:LATE|late)_)?(?:anon_(?P<anonymous>[A-Za-z0-9]+)|(?P<user>\d+))_"
    r"(?:(?P<attachment>\d+)_(?P<file>.+)|(?P<entry>text\.html|link\.html))"
)
# Shorter numbers are as likely to be a week or an exercise, as in "sheet_2_3_answers.py".
_DIGITS_OF_A_REAL_ID = 3
_MOST_READINGS = 4


@dataclass(frozen=True)
class Entry:
    name: str
    user: str
    attachment: str  # "" for a text box or a link
    file: str
    is_late: bool
    is_anonymous: bool

    @property
    def has_real_ids(self) -> bool:
        return min(len(self.user), len(self.attachment or self.user)) >= _DIGITS_OF_A_REAL_ID


def readings(file_name: str) -> list[Entry]:
    """The first has the shortest name, and each other takes one more number into it."""
    found: list[Entry] = []
    for start in (0, *(gap.end() for gap in re.finditer("_", file_name))):
        name, tail = file_name[: max(start - 1, 0)], _TAIL.fullmatch(file_name, start)
        if tail and bool(name) != bool(tail["anonymous"]):
            user, file = tail["user"] or tail["anonymous"], tail["file"] or tail["entry"]
            entry = Entry(name, user, tail["attachment"] or "", file, bool(tail["late"]), not name)
            if entry.is_late or entry.is_anonymous:  # what follows these can only be the id
                is_adjacent = not found or re.fullmatch(r"[\d_]*", name[len(found[0].name) :])
                return [entry] if is_adjacent else found
            if found and name != f"{found[-1].name}_{found[-1].user}":
                break
            found.append(entry)
    return found[:_MOST_READINGS]


def canvas_entries(file_names: Sequence[str]) -> list[Entry | None]:
    """None for each that Canvas did not name."""
    possible = [readings(name) for name in file_names]
    lengths = Counter(len(r[0].attachment) for r in possible if len(r) == 1 and r[0].attachment)
    usual = lengths.most_common(1)[0][0] if lengths else None
    users: dict[str, set[str]] = defaultdict(set)
    for first, *_ in filter(None, possible):
        users[first.name].add(first.user)
    # Two people may share a name, but a whole class does not.
    shared = {name for name, ids in users.items() if len(ids) > 2 or len(ids) > len(users)}

    def doubt(entry: Entry) -> tuple[int, bool, bool]:
        off = abs(len(entry.attachment) - usual) if usual and entry.attachment else 0
        return off, not entry.has_real_ids, entry.name in shared

    chosen = [min(each, key=doubt, default=None) for each in possible]
    return list(_believable(chosen))


def _believable(chosen: list[Entry | None]) -> Iterator[Entry | None]:
    """Ordinary names can fit Canvas's pattern, and two students must never be taken for one."""
    matched = [entry for entry in chosen if entry]
    names: dict[str, set[str]] = defaultdict(set)
    uploads: dict[tuple[str, str], set[str]] = defaultdict(set)
    for each in matched:
        names[each.user].add(each.name)
        if each.attachment:
            uploads[each.user, each.attachment].add(each.file.partition(".")[0])
    is_a_download = len(matched) > len(chosen) / 2 and len({each.name for each in matched}) > 1
    for entry in chosen:
        if entry is None or entry.is_anonymous:
            yield entry
            continue
        # In Canvas a user has one name, and an attachment is one file.
        is_shared = len(uploads[entry.user, entry.attachment]) > 1
        is_sound = len(names[entry.user]) == 1 and (is_a_download or not is_shared)
        is_plain = entry.is_late or not entry.attachment or entry.has_real_ids
        yield entry if is_sound and (is_plain or is_a_download) else None
