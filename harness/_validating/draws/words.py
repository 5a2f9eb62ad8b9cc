"""Text whose draws are the keys of a table: words, or several words to a line."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from harness._arrays import Array
from harness._errors import HarnessError
from harness._targets.labelled import NO_KEY

_WORD = re.compile(r"[^\s,;|\"'()\[\]]+")
_INDEX_OF_R = re.compile(r"^[#\s]*\[\d+\]", re.MULTILINE)


def numbered(text: str, keys: Sequence[Hashable]) -> tuple[Array, list[str]]:
    """Each draw's number among the keys, and notes."""
    numbers = {tuple(_WORD.findall(str(key))): number for number, key in enumerate(keys)}
    if len(numbers) < len(keys) or () in numbers:
        raise HarnessError("the table's keys cannot be told apart in text; check them in Python")
    lines = [tuple(_WORD.findall(line)) for line in _INDEX_OF_R.sub("", text).splitlines()]
    lines, notes = [line for line in lines if line], []
    if len(lines) > 1 and lines[0] not in numbers and (lines[0][0],) not in numbers:
        notes.append(f"Skipped the header {' '.join(lines.pop(0))[:60]!r}.")
    several = max(map(len, numbers)) == 1 and any(len(line) > 1 for line in lines)
    draws = [(word,) for line in lines for word in line] if several else lines
    found = np.array([numbers.get(draw, NO_KEY) for draw in draws], dtype=np.int64)
    if len(strangers := np.flatnonzero(found == NO_KEY)):
        first = " ".join(draws[strangers[0]])[:60]
        # It may be a row's name or another column, and a misread file would blame a right sampler.
        if several or len(strangers) == len(found):
            raise HarnessError(f"{first!r} is no key of the table; write one draw a line, alone")
        notes.append(f"The first draw that is no key of the table is {first!r}.")
    return found, notes
