"""Tell from the look of some numbers how they were rounded for printing."""

import re
from collections import Counter
from collections.abc import Iterable

_PARTS = re.compile(r"[-+−]?([\d.,]*?)(?:[.,](\d*))?(?:[eEdD]([-+]?\d{1,4}))?")
_FULL_PRECISION = 16  # significant digits; a double holds no more


def rounding_of(cells: Iterable[str]) -> tuple[int | None, int | None]:
    """The decimal places and the significant digits, each None unless it is what was held fixed.

    Many printers drop trailing zeros, so each is the commonest count and not the only one.
    """
    decimals: Counter[int] = Counter()
    digits: Counter[int] = Counter()
    has_fraction = has_exponent = False
    for cell in dict.fromkeys(cells):  # an atom of the law counts once
        parts = _PARTS.fullmatch(cell.strip())
        if parts is None:
            continue
        whole, fraction, exponent = re.sub("[.,]", "", parts[1]), parts[2] or "", parts[3]
        if significant := len((whole + fraction).lstrip("0")):
            digits[significant] += 1
            decimals[len(fraction) - int(exponent or 0)] += 1
            has_fraction |= bool(fraction)
            has_exponent |= bool(exponent)
    if not has_fraction:
        return None, None
    places, with_places = _commonest(decimals)
    figures, with_figures = _commonest(digits)
    if figures >= _FULL_PRECISION:
        return None, None
    if with_places == decimals.total() and not has_exponent:
        return places, None
    # Values within one power of ten fit both readings, and then both are given.
    by_places = with_places > with_figures or (places == max(decimals) and not has_exponent)
    by_figures = with_figures >= with_places or figures == max(digits)
    return places if by_places else None, figures if by_figures else None


def _commonest(counts: Counter[int]) -> tuple[int, int]:
    return max(counts.items(), key=lambda item: (item[1], item[0]))
