"""What a file that was written for Python 2 gets in place of the builtins that have changed."""

import io
import math
from collections.abc import Callable
from functools import reduce
from typing import Any


def xrange(*bounds: float) -> range:
    """There, the n/2 of range(n/2) is whole."""
    return range(*map(math.floor, bounds))


class _BytesOrText(io.BufferedWriter):
    def write(self, data: Any) -> int:
        return super().write(data.encode() if isinstance(data, str) else data)


def _open(file: Any, mode: str = "r", *rest: Any, **options: Any) -> Any:
    if mode in ("wb", "ab"):
        return _BytesOrText(io.FileIO(file, mode))
    return open(file, mode, *rest, **options)


def _listing(lazy: Callable[..., Any]) -> Callable[..., list[Any]]:
    return lambda *given: list(lazy(*given))


BUILTINS = {
    "range": xrange,
    "open": _open,
    "reduce": reduce,
    **{lazy.__name__: _listing(lazy) for lazy in (map, filter, zip)},
}
