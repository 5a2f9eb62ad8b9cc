"""One weighted pick, as a loop makes it for every draw.

numpy checks and sums the weights on each call, which takes longer than the rest of such a loop.
Here that is done once for each set of weights, and the pick is the one that numpy would make.
"""

from bisect import bisect_right
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.random import Generator

from harness._programs.watching.state import WATCH, Watched

_MOST_WEIGHTS = 64
_CHECKER = Generator(np.random.PCG64(0))


@lru_cache(maxsize=64)
def _ends(weights: bytes) -> list[float] | None:
    """None for weights that numpy would refuse, and for even ones, which are another kind."""
    p = np.frombuffer(weights)
    try:
        _CHECKER.choice(len(p), p=p)
    except ValueError:
        return None
    ends = p.cumsum()
    return (ends / ends[-1]).tolist() if p.min() < p.max() else None


def quickened(choice: Callable[..., Any], family: str) -> Callable[..., Any]:
    def pick(self: Watched, *args: Any, **kwargs: Any) -> Any:
        p: Any = kwargs.get("p") if len(args) == len(kwargs) == 1 else None
        plain = type(p) is np.ndarray and p.dtype == float and p.ndim == 1
        if plain and "choice" in WATCH.library and len(p) <= _MOST_WEIGHTS:
            [items], ends = args, _ends(p.tobytes())
            counted = type(items) is int
            listed = type(items) is np.ndarray and items.ndim == 1
            if ends and (items if counted else len(items) if listed else 0) == len(ends):
                source = self._stream.source(family, "choice")
                WATCH.scalars += 1
                u = source.tape.scalar() if hasattr(source, "tape") else source.random()
                index = bisect_right(ends, u)
                return index if counted else items[index]
        return choice(self, *args, **kwargs)

    pick.__name__, pick.__doc__ = choice.__name__, choice.__doc__
    return pick
