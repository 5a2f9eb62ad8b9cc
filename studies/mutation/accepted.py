"""Mutants that differ from `reference` in a way that their task accepts.

They are right answers, so to fail one is a false alarm. As with the rules in equivalent.py, they
are told by the edit and never by the verdict.
"""

from typing import Any

import numpy as np
import scipy

from harness._tasks.catalogue import CATALOGUE

from . import source
from .edits import Mutant

_BOUND_LINES = ("mode = ", "log_peak = ")


def why_accepted(mutant: Mutant) -> str | None:
    if mutant.function == "_until_accepted" and "found <= n else" in mutant.after:
        return "a count of proposals that includes the surplus"
    return "a valid bound, where the task sets none" if _is_a_valid_bound(mutant) else None


def _is_a_valid_bound(mutant: Mutant) -> bool:
    """`beta_rejection` prescribes no M, so any that is not too small is right."""
    if mutant.function != "beta_rejection":
        return False
    if not mutant.before.startswith(_BOUND_LINES):
        # The kernel is never above 1, so 1 is a bound, and so is 1 over its peak.
        return mutant.after.endswith(("< log_kernel)", "< log_kernel + log_peak)"))
    lines = [line.strip() for line in source.text_of("beta_rejection").splitlines()]
    right = "\n".join(line for line in lines if line.startswith(_BOUND_LINES))
    edited = right.replace(mutant.before, mutant.after)
    cases = CATALOGUE["beta_rejection"].cases
    return all(_log_bound(edited, **case) >= _log_bound(right, **case) for case in cases)


@np.errstate(all="ignore")
def _log_bound(lines: str, **parameters: Any) -> float:
    names = {"scipy": scipy, **parameters}
    exec(lines, names)
    return float(names["log_peak"])
