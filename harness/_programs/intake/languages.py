"""What can be told about source text without parsing it, so also when it does not compile."""

import re
from collections.abc import Sequence

from harness._sampling import Language

_DEFINITIONS: dict[Language, re.Pattern[str]] = {
    "python": re.compile(r"^[ \t]*(?:def[ \t]+(\w+)[ \t]*\(|(\w+)[ \t]*=[ \t]*lambda\b)", re.M),
    "r": re.compile(r"^[ \t]*([\w.]+)[ \t]*(?:<<?-|=)\s*(?:function|\\)[ \t]*\(", re.M),
}
# Lines that mark a script with no function in it.
_HABITS: dict[Language, re.Pattern[str]] = {
    "python": re.compile(r"^(?:import [\w.]+(?: as \w+)?[ \t]*$|from [\w.]+ import )", re.M),
    "r": re.compile(r"^(?:library\(|set\.seed\(|[\w.]+ *<- )", re.M),
}
_DRAW = re.compile(r"\b(?:r(?:unif|norm|exp|binom|and\w*|vs)|sample|uniform|\w*normal)\(")
_MANY_PIECES = 3


def functions_defined(text: str, language: Language) -> set[str]:
    return {match[match.lastindex or 0] for match in _DEFINITIONS[language].finditer(text)}


def guess_language(text: str) -> Language | None:
    """The language that `text` is in, or None if it does not look like code."""
    for patterns in (_DEFINITIONS, _HABITS):
        counts = {language: len(pattern.findall(text)) for language, pattern in patterns.items()}
        if any(counts.values()):
            return max(counts, key=counts.__getitem__)
    return None


def draws(text: str) -> set[str]:
    """The lines that seem to draw random numbers, without their spaces."""
    code = (line.partition("#")[0] for line in text.split("\n"))
    return {"".join(line.split()) for line in code if _DRAW.search(line)}


def standby_that_counts(standby: Sequence[str], running: str, language: Language) -> list[bool]:
    """Which pieces count, of those that the author's own run skips or forgets.

    Students switch off a slow answer, but also keep a failed attempt for the record. So a piece
    counts for a function that no running code defines, or if nothing that runs could be an answer,
    or if most of the work is switched off, as it is so that a whole term's document knits quickly.
    """
    defined, drawn = functions_defined(running, language), draws(running)
    if not defined and not drawn:
        return [True] * len(standby)
    drawing = sum(bool(draws(text)) for text in standby)
    mostly_off = drawing >= max(_MANY_PIECES, len(drawn))
    own = [functions_defined(text, language) for text in standby]
    return [bool(names - defined) or (mostly_off and not names) for names in own]


def could_be_another_answer(left_out: Sequence[str], kept: str, language: Language) -> bool:
    """Whether a piece draws as the graded code does not, and is no draft of a function."""
    graded = draws(kept) if left_out else set()
    return any(draws(text) - graded and not functions_defined(text, language) for text in left_out)
