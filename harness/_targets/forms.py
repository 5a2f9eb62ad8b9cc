"""What one draw is, where it is not just a number or a row of numbers."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

T = TypeVar("T")

# A few arithmetic steps leave a right draw this many floats from its exact value.
ULPS = 4


@dataclass(frozen=True)
class Form:
    """The checks see a draw as a row: its entries in C order, or the number of its key."""

    shape: tuple[int, ...] = ()
    complex: bool = False  # each entry gives two columns, the real part first
    keys: tuple[Hashable, ...] = ()

    @property
    def columns(self) -> int:
        return math.prod(self.shape) * (1 + self.complex)

    def name(self, column: int) -> str:
        index, part = divmod(column, 1 + self.complex)
        if len(self.shape) > 1:
            entry = f"entry {tuple(int(i) + 1 for i in np.unravel_index(index, self.shape))}"
        else:
            entry = f"coordinate {index + 1}" if self.shape else "the draw"
        return f"{('real', 'imaginary')[part]} part of {entry}" if self.complex else entry


def spaced(items: Sequence[T], most: int) -> list[T]:
    """The first, the last, and others evenly between."""
    chosen = np.linspace(0, len(items) - 1, min(len(items), most))
    return [items[at] for at in np.rint(chosen).astype(int)]


def fragility(gain: float, power: float = 1.0) -> Callable[[float], float]:
    """For `Law.fragile`. Rounding is magnified `gain` times, and a pole holds x^power within x."""
    return lambda eps: 2 * (ULPS * eps * gain) ** min(power, 1.0)
