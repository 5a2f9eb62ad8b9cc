"""Comparing the names that a download and a sheet give the same person."""

import re
import unicodedata
from dataclasses import dataclass

from harness._course.export.rosters import Student


@dataclass(frozen=True)
class Claim:
    """The rows that a submission belongs to. The remark goes on from its id."""

    rows: list[Student]
    remark: str = ""


def words_of(name: str) -> tuple[str, ...]:
    """Without case or accents, and with only its numbers in order: "Doe, Jé" is "je_doe"."""
    letters = (c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    words = re.findall(r"[^\W_]+", "".join(letters).casefold())
    return tuple(sorted(words, key=lambda word: "" if word.isdigit() else word))
