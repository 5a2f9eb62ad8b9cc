"""Results that hold more than the draws. Names and shapes say which part is which."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from harness._programs.calling.numeric import as_numbers, count_of, is_single
from harness._sampling import SamplerFailure

_DRAWS_KEY = re.compile(
    r"(accepted_?|random_?)?(samples?|draws?|values?|points?|variates?)|x|xs|accepted", re.I
)


def named_draws(parts: dict[str, Any], columns: int) -> str | None:
    """The one part whose name says that it is the draws, unless it is only a column of them."""
    several = [name for name, part in parts.items() if not is_single(part)]
    named = [name for name in several or parts if _DRAWS_KEY.fullmatch(name)]
    named = [name for name in named if name.lower() != "accepted"] or named
    if len(named) != 1:
        return None
    in_columns = not several or are_columns([parts[name] for name in several], columns)
    return named[0] if columns == 1 or not in_columns else None


def fields(result: Any) -> Mapping[Any, Any] | None:
    """The named parts of a mapping, a named tuple, or any object that is not itself numbers."""
    if isinstance(result, Mapping):
        return result
    if isinstance(result, tuple):
        return result._asdict() if hasattr(result, "_asdict") else None
    if not is_single(result) or callable(result) or hasattr(result, "__float__"):
        return None
    slots = getattr(type(result), "__slots__", ())
    names = [*getattr(result, "__dict__", ()), *([slots] if isinstance(slots, str) else slots)]
    public = [name for name in names if not name.startswith("_") and hasattr(result, name)]
    return {name: getattr(result, name) for name in public} or None


def draws_among(parts: dict[str, Any], arrays: list[str], n: int, columns: int) -> list[str]:
    """The first part of the right size, unless it looks like the labels or uniforms of another."""
    if (
        len(arrays) in (1, columns)
        and len(arrays) < len(parts)
        and (len(arrays) == 1 or are_columns([parts[name] for name in arrays], columns))
    ):
        return arrays
    fitting = [name for name in arrays if count_of(parts[name]) in (n, n * columns)]
    if columns > 1:
        wide = [name for name in fitting if not _is_flat(parts[name])]
        return wide[:1] or (fitting[:columns] if len(fitting) >= columns else [])
    return ([name for name in fitting if not _are_workings(parts[name])] or fitting)[:1]


def _are_workings(part: Any) -> bool:
    try:
        numbers = as_numbers(part).astype(float)
    except SamplerFailure:
        return True
    return bool((numbers == np.round(numbers)).all() or ((numbers > 0) & (numbers < 1)).all())


def are_columns(arrays: list[Any], columns: int) -> bool:
    """Or else rows: either way, all of them are draws."""
    if columns == 1 or not all(map(_is_flat, arrays)):
        return False
    return len(arrays) == columns or all(count_of(part) == columns for part in arrays)


def _is_flat(part: Any) -> bool:
    if isinstance(part, list | tuple):
        return not part or is_single(part[0])
    return getattr(part, "ndim", 1) == 1
