"""From draws as their author has them (tensors, matrices, complex numbers, words) to rows."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._sampling import SamplerFailure
from harness._targets.forms import Form
from harness._targets.grid import BFLOAT16, HALF_TYPES
from harness._targets.labelled import NO_KEY, as_key

_PLAIN = frozenset({float, int, np.float64, np.int64})
_OF_TENSORS = ("torch", "jax", "jaxlib")


def _is_tensor(value: Any) -> bool:
    return hasattr(value, "dtype") and any(
        base.__module__.partition(".")[0] in _OF_TENSORS for base in type(value).__mro__
    )


class Translator:
    """Reads one source's results, and remembers what they showed."""

    def __init__(self, form: Form) -> None:
        self.form = form
        self.half_type = ""  # the narrow float type that the tensors declared
        self.tensors = False
        self.stranger = ""  # the first draw that was no key of the table
        self.last: Any = None  # kept only while `peeking`
        self.peeking = False
        self._numbers = {key: number for number, key in enumerate(form.keys)}
        self._draws_last: bool | None = None

    def __call__(self, result: Any, counted: bool = True) -> Any:
        """`counted`: a number of draws was asked for. Else the result may be one draw, or many."""
        if type(result) in _PLAIN and not (self._numbers or self.form.complex or self.peeking):
            return result
        if isinstance(result, Iterator):
            return (self(each, counted=False) for each in result)
        result = self._without_tensors(result)
        self.last = result if self.peeking else None
        if self._numbers:
            return self._numbered(result, counted)
        return self._flat(result) if self.form.complex or len(self.form.shape) > 1 else result

    def _without_tensors(self, value: Any) -> Any:
        if type(value) is np.ndarray and value.dtype.kind != "V":
            return value
        if isinstance(value, list | tuple) and value and _is_tensor(value[0]):
            parts = [self._without_tensors(part) for part in value]
            return parts if isinstance(value, list) else tuple(parts)
        kind = str(getattr(value, "dtype", "")).removeprefix("torch.")
        if not _is_tensor(value) and kind != BFLOAT16:
            return value
        self.tensors = True
        self.half_type = kind if kind in HALF_TYPES else self.half_type
        if hasattr(value, "detach"):
            return (value.float() if kind in HALF_TYPES else value).numpy(force=True)
        return np.asarray(value, dtype=np.float32 if kind in HALF_TYPES else None)

    def _flat(self, result: Any) -> Any:
        shape, axes = self.form.shape, len(self.form.shape)
        try:
            array = np.asarray(result)
        except ValueError:
            return result  # its parts differ in length, and the reader says so
        if array.dtype.kind not in "biufc":
            return result
        first, last = array.shape[:axes] == shape, array.shape[array.ndim - axes :] == shape
        if array.ndim == axes + 1 and first != last:
            self._draws_last = first
        if array.ndim == axes + 1 and first and self._draws_last:
            array, last = np.moveaxis(array, -1, 0), True
        if last:
            array = array.reshape(*array.shape[: array.ndim - axes], int(np.prod(shape)))
        elif array.ndim > 2 or self.form.complex and array.dtype.kind == "c":
            message = f"One draw should have shape {shape}, but the draws have shape {array.shape}."
            raise SamplerFailure("shape", message)
        if not (last and self.form.complex):
            return array
        narrow = array.dtype in (np.complex64, np.float32)
        array = np.ascontiguousarray(array, dtype=np.complex64 if narrow else np.complex128)
        return array.view(np.float32 if narrow else np.float64)

    def _numbered(self, result: Any, counted: bool) -> Array | int:
        listed = result.tolist() if hasattr(result, "tolist") else result
        single = isinstance(listed, str | bytes | tuple | set | frozenset) and not counted
        if single or not isinstance(listed, Iterable) or (not counted and self._is_key(listed)):
            return self._number(listed)
        with suppress(TypeError, KeyError):
            return np.array([self._numbers[each] for each in listed], dtype=np.int64)
        return np.array([self._number(each) for each in listed], dtype=np.int64)

    def _is_key(self, value: Any) -> bool:
        try:
            return as_key(value) in self._numbers
        except TypeError:
            return False

    def _number(self, value: Any) -> int:
        if self._is_key(value):
            return self._numbers[as_key(value)]
        self.stranger = self.stranger or repr(as_key(value))[:60]
        return NO_KEY

    def notes(self) -> list[str]:
        found = [f"The first draw that is no key of the table is {self.stranger}."]
        return found * bool(self.stranger) + [
            f"The draws are {self.half_type}, and were allowed its rounding."
        ] * bool(self.half_type)
