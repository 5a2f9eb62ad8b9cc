"""The numbers that can be taken from a value: all of it, or a part that a key leads to.

A key is a root such as "returned", and then steps: "/2" for an entry or a row, "/:2" for a column
and "/.name" for what a dict, a data frame or an object holds under a name.
"""

import struct
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, islice
from types import ModuleType
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from harness._programs.calling.numeric import as_numbers
from harness._programs.sites import (
    GROUPED,
    MOST_OUTPUTS,
    SAMPLE_VALUES,
    WORDS,
    Output,
    code_of_word,
)
from harness._sampling import SamplerFailure

Origin = Literal["whole", "part", "shown", "local"]
NUMBERS = (int, float, np.integer, np.floating, np.bool_)
_MOST_PARTS = 8  # with more entries than this, a sequence is the draws and not a bundle of things
_DEEPEST = 2
_LONGEST_WORD = 40
_SEQUENCES = (list, tuple, deque, np.ndarray)


def numbers_in(value: Any) -> NDArray[Any] | None:
    """As an array of at most two dimensions, the longer of them first."""
    if not isinstance(value, NUMBERS + _SEQUENCES) and not hasattr(type(value), "to_numpy"):
        return None
    try:
        array = as_numbers(value)
    except Exception:
        return None
    if array.size > 1:
        array = array.squeeze()
    elif array.ndim > 1:
        array = array.ravel()
    if array.ndim > 2 or not array.size:
        return None
    return array.T if array.ndim == 2 and array.shape[0] < array.shape[1] else array


def take(value: Any, key: str) -> Any:
    for step in key.split("/")[1:]:
        try:
            if f"/{step}" == WORDS:
                value = _coded(value)
            elif step.startswith("."):
                value = _named(value, with_groups=GROUPED in step)[step[1:]]
            elif step.startswith(":"):
                value = _column(value, int(step[1:]))
            else:
                value = value[int(step)]
        except (LookupError, TypeError):
            raise SamplerFailure(
                "shape", "The result does not always have the same parts."
            ) from None
    return value


def _coded(value: Any) -> Any:
    """A word, or a sample of a few different words, as numbers. Otherwise None."""
    if isinstance(value, str):
        return code_of_word(value) if len(value) <= _LONGEST_WORD else None
    is_vector = isinstance(value, _SEQUENCES) and getattr(value, "ndim", 1) == 1
    if not (is_vector and len(value) and all(isinstance(each, str) for each in value)):
        return None
    codes = {word: _coded(word) for word in islice(set(value), MOST_OUTPUTS)}
    return [codes[word] for word in value] if len(codes) < MOST_OUTPUTS else None


def _column(rows: Any, index: int) -> Any:
    return rows[:, index] if isinstance(rows, np.ndarray) else [row[index] for row in rows]


def _named(value: Any, with_groups: bool = True) -> dict[str, Any]:
    items: Iterable[tuple[Any, Any]]
    if isinstance(value, Mapping):
        items = value.items()
    elif _are_records(value):
        items = ((name, [row.get(name) for row in value]) for name in value[0])
    elif hasattr(type(value), "columns") and hasattr(type(value), "items"):
        items = chain(value.items(), _grouped(value) if with_groups else ())
    elif callable(value) or isinstance(value, ModuleType) or hasattr(type(value), "to_numpy"):
        return {}
    else:
        items = getattr(value, "__dict__", {}).items()
    return {
        str(name).replace("/", "|"): each
        for (name, each), _ in zip(items, range(MOST_OUTPUTS), strict=False)
        if not str(name).startswith("_")
    }


def _are_records(value: Any) -> bool:
    """A table, kept as a list with a dict for each row."""
    is_long = isinstance(value, list) and len(value) > _MOST_PARTS
    return is_long and all(isinstance(each, dict) for each in value)


def _grouped(frame: Any) -> Iterator[tuple[str, Any]]:
    """The samples that some column tells apart: by a yes or no, or in blocks of rows."""
    for by, labels in frame.items():
        marks = labels.to_numpy()
        if marks.dtype == object:
            marks = marks.astype(str)
        blocks = np.count_nonzero(marks[1:] != marks[:-1]) + 1
        either = marks.dtype.kind in "bU" and len(np.unique(marks)) == 2
        if either or 1 < blocks <= min(_MOST_PARTS, len(marks) // 2):
            for mark in np.unique(marks):
                for name, column in frame.items():
                    if name != by:
                        yield f"{name}{GROUPED}{by}` is `{mark}", column[marks == mark]
            return


def _parts(value: Any) -> Iterator[tuple[str, str, Any]]:
    """Each part's step, what it is called, and its value."""
    if isinstance(value, NUMBERS):
        return
    if not isinstance(value, _SEQUENCES) or _are_records(value):
        for name, each in _named(value).items():
            yield f".{name}", f"`{name}`", each
        return
    if getattr(value, "ndim", 1) == 0 or not len(value):
        return
    nested = isinstance(value[0], _SEQUENCES) and getattr(value[0], "ndim", 1) > 0
    width = len(value[0]) if nested else 0
    if len(value) <= _MOST_PARTS and (isinstance(value, tuple) or not 0 < width <= len(value)):
        word = "row" if nested and isinstance(value, np.ndarray) else "part"
        for index, each in enumerate(value if len(value) > 1 else ()):
            yield str(index), f"{word} {index + 1}", each
    elif 1 < width <= _MOST_PARTS:
        for index in range(width):
            try:
                yield f":{index}", f"column {index + 1}", _column(value, index)
            except (LookupError, TypeError):
                return


class Collected:
    """The outputs of one site, over as many runs as are made."""

    def __init__(self, most_values: int = SAMPLE_VALUES) -> None:
        self._most_values = most_values
        self._first: dict[str, tuple[str, Origin, tuple[int, ...], str]] = {}
        self._samples: dict[str, list[bytes]] = {}
        self._sizes: dict[str, int] = {}
        self.rows: dict[str, int] = {}

    def add(
        self, key: str, label: str, origin: Origin, value: Any, parent: str = "", depth: int = 0
    ) -> None:
        if key in self._first and isinstance(value, float | int) and abs(value) < 1e300:
            self.rows[key] += 1  # as below, but quickly: it may be called for every draw
            if self._sizes[key] < self._most_values:
                self._samples[key].append(struct.pack("<d", value))
                self._sizes[key] += 1
            return
        array = numbers_in(value)
        if array is not None:
            self._keep(key, label, origin, array, parent)
        elif not depth and (words := numbers_in(_coded(value))) is not None:
            self._keep(key + WORDS, label, origin, words, parent)
        if depth < _DEEPEST:
            inner: Origin = "part" if origin == "whole" else origin
            whole = key if array is not None else parent
            for step, name, part in _parts(value):
                self.add(f"{key}/{step}", f"{name} of {label}", inner, part, whole, depth + 1)

    def _keep(self, key: str, label: str, origin: Origin, array: NDArray[Any], parent: str) -> None:
        if key not in self._first:
            if len(self._first) >= MOST_OUTPUTS:
                return
            self._first[key] = label, origin, array.shape, parent
            self._samples[key], self._sizes[key], self.rows[key] = [], 0, 0
        self.rows[key] += len(array) if array.ndim else 1
        width = array.shape[1] if array.ndim == 2 else 1
        room = self._most_values - self._sizes[key]
        if room > 0:
            first = np.atleast_1d(array)[: -(-room // width)].astype("<f8").ravel()
            self._samples[key].append(first.tobytes())
            self._sizes[key] += first.size

    def outputs(self) -> tuple[Output, ...]:
        return tuple(
            Output(
                key=key,
                label=label,
                origin=origin,
                shape=shape,
                sample=b"".join(self._samples[key]),
                parent=parent,
            )
            for key, (label, origin, shape, parent) in self._first.items()
        )
