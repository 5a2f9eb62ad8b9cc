"""What can be told about source text without parsing it, so also when it does not compile."""

import re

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


def functions_defined(text: str, language: Language) -> set[str]:
    return {match[match.lastindex or 0] for match in _DEFINITIONS[language].finditer(text)}


def guess_language(text: str) -> Language | None:
    """The language that `text` is in, or None if it does not look like code."""
    for patterns in (_DEFINITIONS, _HABITS):
        counts = {language: len(pattern.findall(text)) for language, pattern in patterns.items()}
        if any(counts.values()):
            return max(counts, key=counts.__getitem__)
    return None
