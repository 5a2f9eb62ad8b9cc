"""Draws that were read from a file, and how coarsely the file wrote them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Draws:
    values: NDArray[Any]  # (n,) for one column, else (n, columns), in the file's order
    decimals: int | None = None  # set when the text was rounded to this many decimal places
    digits: int | None = None  # set when it was rounded to this many significant digits
    notes: tuple[str, ...] = ()  # what was skipped or chosen

    def half_width(self, x: ArrayLike) -> NDArray[np.float64]:
        """How far a value that reads as `x` may have been moved by being written down."""
        size = np.abs(np.asarray(x, dtype=np.float64))
        width = np.full(size.shape, 0.0 if self.decimals is None else 0.5 * 10.0**-self.decimals)
        if self.digits is None:
            return width
        with np.errstate(divide="ignore"):
            last_place = np.floor(np.log10(size)) + 1 - self.digits
        return np.where(np.isfinite(size), np.maximum(width, 0.5 * 10.0**last_place), width)
