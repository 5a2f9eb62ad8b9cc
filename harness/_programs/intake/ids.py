"""Ids that are safe as file names and unique, and that do not depend on the order of reading."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import PurePosixPath

from msgspec.structs import replace

from harness._programs.intake.submission import Submission

_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f]')
_WINDOWS_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", re.I)
_MAX_BYTES = 180  # of the 255 that a file name may have, leaving room for what is added


def safe_id(name: str) -> str:
    short = _UNSAFE.sub("_", name).encode(errors="replace")[:_MAX_BYTES].decode(errors="ignore")
    safe = short.strip(". ") or "unnamed"
    return f"_{safe}" if _WINDOWS_DEVICE.match(safe) else safe


def with_unique_ids(submissions: Sequence[Submission]) -> list[Submission]:
    """In order of id. Of several that share an id, the likeliest answer keeps it."""
    sharing: dict[str, list[Submission]] = defaultdict(list)
    for submission in submissions:
        sharing[submission.id.casefold()].append(submission)
    taken = set(sharing)
    unique = []
    for _, group in sorted(sharing.items()):
        first, *others = sorted(group, key=_precedence)
        renamed = [first]
        for other in others:
            free = next(name for name in _alternatives(other) if name.casefold() not in taken)
            taken.add(free.casefold())
            renamed.append(replace(other, id=free))
        if others:
            kept = ", ".join(f"{each.origin} as {each.id}" for each in renamed[:5])
            note = f"{len(group)} submissions share the id {first.id}, and each is kept: {kept}."
            renamed = [replace(each, attention=(*each.attention, note)) for each in renamed]
        unique += renamed
    return sorted(unique, key=lambda submission: submission.id.casefold())


def _precedence(submission: Submission) -> tuple[bool, bool, str]:
    is_script = submission.origin.lower().endswith(".py")
    return not submission.program.files, not is_script, submission.origin


def _alternatives(submission: Submission) -> Iterator[str]:
    ending = PurePosixPath(submission.origin).suffix[1:].lower()
    if ending.isalnum() and ending != "py" and len(ending) < 10 and not submission.platform:
        yield f"{submission.id}-{ending}"
    yield from (f"{submission.id}-{number}" for number in count(2))
