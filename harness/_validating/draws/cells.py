"""Numbers as languages and spreadsheets spell them."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

_WORDS: dict[str, float] = {
    **dict.fromkeys(("true", "np.true_"), 1),
    **dict.fromkeys(("false", "np.false_"), 0),
    **dict.fromkeys(("na", "n/a", "#n/a", "<na>", "null", "none", "missing"), math.nan),
    **dict.fromkeys(("∞", "+∞"), math.inf),
    "-∞": -math.inf,
}
_C_NAN = re.compile(r"[-+]?(?:nan\(\w*\)|1\.#(?:qnan|snan|ind)0*)")
_C_INFINITY = re.compile(r"([-+]?)1\.#inf0*")
# Fortran writes 1.0D-03, and leaves the letter out when the exponent has three digits.
_FORTRAN = re.compile(r"([-+]?\d*\.\d*)(?:[dq]([-+]?\d+)|([-+]\d{3}))")
_WHOLE = re.compile(r"([-+]?\d+)(?:\.0*|l)?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’\xa0\u202f\u2009](?=\d{3}(?!\d))")
_GROUPED = {
    False: re.compile(r"[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+\.\d*|(?:,\d{3}){2,})"),
    True: re.compile(r"[-+]?[1-9]\d{0,2}(?:(?:\.\d{3})+,\d*|(?:\.\d{3}){2,})"),
}
_TO_ASCII = str.maketrans("−－＋．，ｅＥ", "--+.,eE")  # float() knows every script's digits
_EXACT_IN_A_FLOAT = 2**53


class BadCell(Exception):
    def __init__(self, index: int, cell: str) -> None:
        super().__init__(index, cell)
        self.index = index
        self.cell = cell


def number(cell: str, decimal_comma: bool = False) -> float | None:
    """The cell's value, which is an int if it is whole, or None if it is not a number."""
    text = _SPACED_THOUSANDS.sub("", cell.strip().strip("\"'").translate(_TO_ASCII).lower())
    if text in _WORDS:
        return _WORDS[text]
    if _GROUPED[decimal_comma].fullmatch(text):
        text = text.replace("." if decimal_comma else ",", "")
    if decimal_comma:
        if "." in text:
            return None
        text = text.replace(",", ".")
    try:
        if whole := _WHOLE.fullmatch(text):
            return int(whole[1])
        if fortran := _FORTRAN.fullmatch(text):
            return float(f"{fortran[1]}e{fortran[2] or fortran[3]}")
        return float.fromhex(text) if "0x" in text and "p" in text else float(text)
    except (ValueError, OverflowError):
        if infinity := _C_INFINITY.fullmatch(text):
            return float(f"{infinity[1]}inf")
        return math.nan if _C_NAN.fullmatch(text) else None


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return number(cell) is not None or number(cell, decimal_comma=True) is not None


class Numbers:
    """Cells converted a block at a time, in the narrowest way that loses nothing."""

    _SAMPLED_CELLS = 4_000  # enough to tell fixed decimals from fixed digits

    def __init__(self, decimal_comma: bool) -> None:
        self.sample: list[str] = []
        self.lost_bits = False
        self._decimal_comma = decimal_comma
        self._blocks: list[NDArray[Any]] = []

    def extend(self, cells: list[str]) -> None:
        if cells:
            self.sample += cells[: self._SAMPLED_CELLS - len(self.sample)]
            quick = self._quickly(cells)
            self._blocks.append(self._one_by_one(cells) if quick is None else quick)

    def array(self) -> NDArray[Any]:
        blocks, kinds = self._blocks, {block.dtype.kind for block in self._blocks}
        if kinds == {"i", "u"} and all(block.min() >= 0 for block in blocks):
            blocks = [block.astype(np.uint64) for block in blocks]
        elif len(kinds) > 1:
            whole = (block for block in blocks if block.dtype.kind != "f")
            self.lost_bits |= any(map(_is_beyond_floats, whole))
        return np.concatenate(blocks) if blocks else np.empty(0)

    def _quickly(self, cells: list[str]) -> NDArray[Any] | None:
        for dtype in (np.int64, np.uint64):
            try:
                return np.fromiter(map(int, cells), dtype, len(cells))
            except OverflowError:
                continue
            except ValueError:
                break
        if "d" in cells[0].lower():
            cells = [cell.lower().replace("d", "e") for cell in cells]
        if self._decimal_comma:
            joined = "\n".join(cells)
            if "." in joined:
                return None
            cells = joined.replace(",", ".").split("\n")
        try:
            floats = np.fromiter(map(float, cells), np.float64, len(cells))
        except ValueError:
            return None
        large = np.flatnonzero(np.abs(floats) >= _EXACT_IN_A_FLOAT)
        return None if any(_WHOLE.fullmatch(cells[i].strip()) for i in large) else floats

    def _one_by_one(self, cells: list[str]) -> NDArray[Any]:
        known = {cell: number(cell, self._decimal_comma) for cell in dict.fromkeys(cells)}
        for cell, value in known.items():
            if value is None:
                raise BadCell(cells.index(cell), cell)
        values: list[Any] = [known[cell] for cell in cells]
        whole = [value for value in set(values) if isinstance(value, int)]
        if all(isinstance(value, int) for value in known.values()):
            for dtype in (np.int64, np.uint64):
                if np.iinfo(dtype).min <= min(whole) and max(whole) <= np.iinfo(dtype).max:
                    return np.array(values, dtype)
        # Through text, a whole number that is too large for a float becomes infinite.
        self.lost_bits |= any(float(str(value)) != value for value in whole)
        return np.array([float(str(v)) if isinstance(v, int) else v for v in values], np.float64)


def _is_beyond_floats(whole: NDArray[Any]) -> bool:
    return max(int(whole.max()), -int(whole.min())) > _EXACT_IN_A_FLOAT
