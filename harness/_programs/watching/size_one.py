"""An array of one random number that still serves as a number, as it did before numpy 2.4.

Homework of earlier years is full of `x[i] = f(np.random.uniform(size=1))`.
"""

from typing import Any

import numpy as np


class _One(np.ndarray):
    def __float__(self) -> float:
        return float(self.item()) if self.size == 1 else super().__float__()

    def __int__(self) -> int:
        return int(self.item()) if self.size == 1 else super().__int__()

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else usable_as_number(np.asarray(array))


def usable_as_number(result: Any) -> Any:
    if type(result) is np.ndarray and result.size == 1 and result.ndim:
        return result.view(_One)
    return result
