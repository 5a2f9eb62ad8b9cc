"""Whatever a sampler returned, as an array of numbers."""

from collections.abc import Iterable, Mapping, Sized
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness._sampling import SamplerFailure

_KEPT = (np.float64, np.float32, np.int64, np.uint64)
_EXACT_IN_FLOAT = 2**53


def bad_shape(message: str) -> SamplerFailure:
    return SamplerFailure("shape", message)


def is_single(value: Any) -> bool:
    return isinstance(value, str) or not isinstance(value, Iterable) or _is_zero_d(value)


def _is_zero_d(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 0


def as_numbers(value: Any) -> NDArray[Any]:
    """An array of any shape, whose dtype is float64, float32, int64 or uint64."""
    if type(value) is np.ndarray and value.dtype in _KEPT:
        return value
    if value is None:
        raise bad_shape("The function returned None. Does it end with a `return` of the draws?")
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(float), np.nan)
    elif isinstance(value, Mapping):
        raise bad_shape("The function returned a dict in which no entry is plainly the draws.")
    elif not is_single(value) and not hasattr(value, "__array__"):
        value = value if isinstance(value, list | tuple) else list(value)
    try:
        array = np.asarray(value)
    except ValueError:
        return _from_uneven(value)
    if isinstance(value, list | tuple) and _may_have_lost_bits(array):
        array = np.asarray(value, dtype=object)
    return _cast(array)


def _may_have_lost_bits(array: NDArray[Any]) -> bool:
    """numpy turns a list of whole numbers on both sides of 2**63 into floats."""
    return array.dtype == np.float64 and array.size > 0 and array.max() >= _EXACT_IN_FLOAT


def _cast(array: NDArray[Any]) -> NDArray[Any]:
    kind = array.dtype.kind
    if array.dtype in _KEPT:
        return array
    if kind in "biu":
        return array.astype(np.uint64 if kind == "u" and array.itemsize == 8 else np.int64)
    if kind == "f":
        return array.astype(np.float64)
    if kind == "c":
        if np.any(np.abs(array.imag) > 0):
            raise bad_shape(
                "The draws are complex numbers. A root or a power of a negative number does that."
            )
        return _cast(array.real)
    if kind == "O":
        return _from_objects(array)
    if kind in "US":
        raise _not_a_number(array.flat[0].item() if array.size else "")
    raise bad_shape(f"The draws are of type {array.dtype}, not numbers.")


def _from_objects(array: NDArray[Any]) -> NDArray[Any]:
    items = array.ravel().tolist()
    if nones := sum(item is None for item in items):
        raise bad_shape(
            f"{nones:,} of the {len(items):,} values returned are None. "
            "Does every path through the function return a draw?"
        )
    if items and not is_single(items[0]):
        return _from_uneven(items)
    if items and all(isinstance(item, int | np.integer) for item in items):
        whole = [int(item) for item in items]
        for dtype in (np.int64, np.uint64):
            if np.iinfo(dtype).min <= min(whole) and max(whole) <= np.iinfo(dtype).max:
                return np.array(whole, dtype=dtype).reshape(array.shape)
    return _cast(np.array([_as_number(item) for item in items]).reshape(array.shape))


def _as_number(item: Any) -> float | complex:
    if isinstance(item, str | bytes):
        raise _not_a_number(item)
    if isinstance(item, complex):
        return item
    try:
        return float(item)
    except OverflowError:
        return np.inf if item > 0 else -np.inf
    except (TypeError, ValueError):
        raise _not_a_number(item) from None


def _not_a_number(item: Any) -> SamplerFailure:
    if isinstance(item, str | bytes):
        return bad_shape(f"The function returned text, such as {item[:30]!r}, not numbers.")
    if callable(item):
        return bad_shape("The function returned a function, not numbers. Is a call's () missing?")
    return bad_shape(f"The function returned a {type(item).__name__} where a number should be.")


def _from_uneven(items: Any) -> NDArray[Any]:
    """Entries may differ in form, as 0 beside array([1.7]), but not in size."""
    if any(item is None for item in items):
        return _from_objects(np.fromiter(items, dtype=object, count=len(items)))
    rows = [as_numbers(item).ravel() for item in items]
    if len(sizes := sorted({row.size for row in rows})) > 1:
        raise bad_shape(
            f"The parts of the result differ in length: one holds {sizes[0]:,} and another "
            f"{sizes[-1]:,} values."
        )
    return np.array(rows)


def count_of(value: Any) -> int:
    """How many numbers there are at least, without reading them."""
    if isinstance(value, np.ndarray):
        return value.size
    return len(value) if isinstance(value, Sized) else 1


def joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    """End to end, without losing a bit where some calls gave int64 and others uint64."""
    if len(parts) == 1:
        return parts[0]
    filled = [part for part in parts if part.size] or parts
    mixed = {part.dtype.kind for part in filled} == {"i", "u"}
    if mixed and all(part.min() >= 0 for part in filled):
        return np.concatenate(filled, dtype=np.uint64, casting="unsafe")
    return np.concatenate(filled)
