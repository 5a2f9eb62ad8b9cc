"""Read a mapped file in slices. Each page that is touched would otherwise count as memory held."""

import mmap
from typing import Any

import numpy as np

from harness._arrays import Array

_BYTES_AT_ONCE = 1 << 24


class _Released:
    """As much of an array as judging a fixed set of draws needs: its length, and slices."""

    def __init__(self, values: Array, pages: mmap.mmap) -> None:
        self._values, self._pages = values, pages

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, rows: slice) -> Array:
        chosen = self._values[rows]
        copy = np.empty(chosen.shape, chosen.dtype)
        step = max(_BYTES_AT_ONCE // max(abs(chosen.strides[0]), 1), 1)
        for start in range(0, len(chosen), step):
            copy[start : start + step] = chosen[start : start + step]
            self._pages.madvise(mmap.MADV_DONTNEED)
        return copy


def in_slices(values: Array) -> Any:
    """The array itself, unless it maps a file for reading."""
    pages: Any = values
    while isinstance(pages, np.ndarray):
        pages = pages.base
    # Releasing a copy-on-write map would throw its changes away.
    if isinstance(pages, mmap.mmap) and hasattr(pages, "madvise") and memoryview(pages).readonly:
        return _Released(values, pages)
    return values
