"""Errors that are the caller's to mend, as opposed to a sampler's failure."""

from collections.abc import Iterable
from difflib import get_close_matches


class HarnessError(ValueError):
    """A wrong call or a bad input. The command line prints it as one line and exits with 2."""


class TargetError(HarnessError):
    """The target law cannot be evaluated, so no sampler is blamed."""


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Word a misspelt name, as in "unknown task 'exponental'; did you mean 'exponential'?"."""
    choices = sorted(known)
    if nearest := get_close_matches(name, choices, n=1, cutoff=0.5):
        return f"unknown {kind} {name!r}; did you mean {nearest[0]!r}?"
    if 0 < len(choices) <= 15:
        return f"unknown {kind} {name!r}; choose from {', '.join(choices)}"
    return f"unknown {kind} {name!r}"
