"""The numbers that stand in a site, and how they are compared with a case's."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate
from typing import Any

import numpy as np

from harness._programs.binding import Slot
from harness._programs.sites import Site
from harness._sampling import NUMBER


def numbers_of(site: Site) -> np.ndarray:
    """What its author passed to it, what it reads, and what is written in it."""
    passed = [x for each in site.arguments if each.kind != "random" for x in flat(each.value)]
    written = re.findall(NUMBER, site.code.text)
    shares = re.findall(rf"({NUMBER})\s*/\s*({NUMBER})", site.code.text)
    found = [*passed, *site.constants.values(), *map(float, written)]
    with suppress(ZeroDivisionError):
        found += [float(above) / float(below) for above, below in shares]
    return np.array([x for x in dict.fromkeys(found) if np.isfinite(x)], dtype=float)


def stand_in(site: Site, lists: Iterable[Sequence[float]]) -> bool:
    """Each number is there, in some usual form. Chances may have been added up."""
    there = np.abs(numbers_of(site))
    forms = np.concatenate([[0, 1], there, 1 / there[there > 0], np.abs(1 - there), there**2])

    def stand(numbers: Iterable[float]) -> bool:
        return all(np.isclose(forms, abs(x), rtol=1e-6, atol=0).any() for x in numbers)

    return all(stand(x) or (np.isclose(sum(x), 1) and stand(accumulate(x))) for x in lists)


def were_passed(site: Site, slots: Iterable[Slot], case: Mapping[str, Any]) -> bool:
    """Its author gave each of these parameters just what we would give it in this case."""
    passed = {each.name: each.value for each in site.arguments}
    return all(same(passed.get(slot.theirs), slot.value(case)) for slot in slots)


def numbers_in(value: Any) -> np.ndarray | None:
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return None
    return None if value is None else array


def flat(value: Any) -> list[float]:
    numbers = numbers_in(value)
    return [] if numbers is None else numbers.ravel().tolist()


def is_vector(value: Any) -> bool:
    numbers = numbers_in(value)
    return numbers is not None and numbers.ndim == 1


def same(first: Any, second: Any) -> bool:
    a, b = numbers_in(first), numbers_in(second)
    if a is None or b is None or a.size != b.size:
        return False
    return bool(np.allclose(a.ravel(), b.ravel(), rtol=1e-6, atol=0))
