"""The proposals, or the acceptance rate, among whatever else a rejection sampler returns.

Names are read first. What is unclear is ignored, since saying more must never cost a mark.
"""

import math
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from harness._programs.calling.numeric import as_numbers, count_of, is_single
from harness._sampling import SamplerFailure

Reading = Callable[[Any, int], float]  # from a part, and the number of draws

_NOT_MEASURED = re.compile(
    r"theor|expect|true|exact|bound|time|seed|estim|optim|area|error|^pi|_pi$|param|lam"
    r"|^(m|c|n|size|dim|mean|var|variance|sd|std)$"
)
_PROPOSALS = re.compile(r"propos|tries|try|trial|attempt|iter|total|cand|generated|count|step|loop")
_SURELY_PROPOSALS = re.compile(r"propos|tries|trial|attempt")
_SHARES = re.compile(r"(?<!ne)rate|ratio(?!n)|frac|prob|eff|pct|percent|proportion")
_AVERAGES = re.compile(r"avg|average|mean|per.?(draw|sample|accept)")
_LEAST_PERCENT = 10


def choose(parts: Mapping[str, Any], kept: int) -> tuple[str, Reading] | None:
    """The part to go by, and how to read it. Parts that have no name go by their position."""
    options = []
    for name, part in parts.items():
        label = "" if name.isdigit() else name.lower()
        if not _NOT_MEASURED.search(label) and (option := _option(label, part, kept)):
            options.append((*option, name))
    if not options:
        return None
    _, reading, name = min(options, key=lambda option: option[0])
    return name, reading


def _option(label: str, part: Any, kept: int) -> tuple[tuple[int, float], Reading] | None:
    """How plainly the part tells the effort, and how to read it."""
    rejects = "reject" in label
    if not is_single(part):
        return _of_many(label, part, kept, rejects)
    if isinstance(part, bool) or not isinstance(part, int | float | np.number | np.ndarray):
        return None
    value = _number(part)
    if _AVERAGES.search(label):
        says_tries = _PROPOSALS.search(label) and value >= 1
        return ((3, 0), lambda x, _: 1 / (_number(x) or math.nan)) if says_tries else None
    if _SHARES.search(label):
        whole = 100 if re.search("pct|percent", label) or value > _LEAST_PERCENT else 1
        if rejects:
            return (2, 1), lambda x, _: 1 - _number(x) / whole
        return (2, 0), lambda x, _: _number(x) / whole
    if rejects:
        return (3, 0), lambda x, kept: _number(x) + kept
    if label and value < kept and not _SURELY_PROPOSALS.search(label):
        return None  # the batches, say
    if _PROPOSALS.search(label) and "acc" not in label:
        return (1, -value), lambda x, _: _number(x)  # beside `total`, a `count` counts the draws
    if label and value == kept or re.search("acc|kept", label) and value >= 1:
        return None
    is_count = value.is_integer() and value >= kept
    rank = 4 if is_count and value > kept else 5 if 0 < value < 1 else 6 if is_count else 7
    return (rank, -value * is_count), lambda x, _: _number(x)


def _of_many(
    label: str, part: Any, kept: int, rejects: bool
) -> tuple[tuple[int, float], Reading] | None:
    """Each draw's tries. Or else the rejects, a mask or the proposals, which may hold a surplus."""
    if count_of(part) != kept or not (rejects or not label or _PROPOSALS.search(label)):
        return None
    try:
        numbers = as_numbers(part)
    except SamplerFailure:
        return None
    if math.isnan(total(numbers)) or np.asarray(part).dtype == bool or numbers.min() < 1 - rejects:
        return None
    return (8, 0), lambda x, kept: total(x) + rejects * kept


def _number(part: Any) -> float:
    try:
        return float(part) if is_single(part) else math.nan
    except (TypeError, ValueError, OverflowError):
        return math.nan


def total(tries: Any) -> float:
    """The sum of each draw's tries, or NaN if these are not counts."""
    counts = as_numbers(tries).astype(float)
    return float(counts.sum()) if counts.size and np.all(counts == np.round(counts)) else math.nan
