"""A whole result as numbers, in the form that `harness._parts` reads."""

from collections.abc import Iterator, Mapping
from dataclasses import is_dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._parts import LABEL_SEPARATOR, MOST_PARTS, PerCall
from harness._programs.calling.numeric import as_numbers, is_single
from harness._sampling import SamplerFailure

_DEEPEST = 2


def next_of(argument: PerCall, as_list: bool, call: int) -> Any:
    value = argument.values[call]
    if argument.whole and value % 1 == 0:
        return int(value)
    return value.tolist() if as_list or not value.ndim else value.copy()


def packed(result: Any) -> Floats:
    if isinstance(result, float):
        return np.array([1, 1, 1, 0, result])
    if type(result) is np.ndarray and result.ndim == 1 and result.dtype == np.float64:
        return np.concatenate([(1, len(result), 1, 0), result])
    parts = list(_parts("", result, 0))[:MOST_PARTS] or [("", _matrix(result))]
    labels = LABEL_SEPARATOR.join(label for label, _ in parts).encode(errors="replace")
    rows, columns = zip(*(values.shape for _, values in parts), strict=True)
    head = [len(parts), *rows, *columns, len(labels), *labels]
    return np.concatenate([head, *(values.ravel() for _, values in parts)], dtype=float)


def _parts(label: str, value: Any, depth: int) -> Iterator[tuple[str, Floats]]:
    """What is not numbers, such as a message or a figure, is left out."""
    entries = _named_entries(value)
    if entries is None and isinstance(value, tuple) and not all(map(is_single, value)):
        entries = [("", entry) for entry in value] if len(value) <= MOST_PARTS else None
    if entries is None:
        try:
            yield label, _matrix(value)
            return
        except SamplerFailure:
            if not isinstance(value, list | tuple) or len(value) > MOST_PARTS:
                return
            entries = [("", entry) for entry in value]
    for name, entry in entries if depth < _DEEPEST else ():
        yield from _parts(" ".join(f"{label} {name}".split()), entry, depth + 1)


def _named_entries(value: Any) -> list[tuple[Any, Any]] | None:
    if isinstance(value, Mapping) or (hasattr(value, "columns") and hasattr(value, "items")):
        return list(value.items())
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return list(zip(value._fields, value, strict=True))
    if is_dataclass(value) or isinstance(value, SimpleNamespace):
        return list(getattr(value, "__dict__", {}).items())
    return None


def _matrix(value: Any) -> Floats:
    array = as_numbers(value)
    if array.ndim > 2:
        array = array.squeeze()
    if array.ndim > 2:
        raise SamplerFailure("shape", f"The function returned an array of shape {array.shape}.")
    return array if array.ndim == 2 else array.reshape(array.size, 1)
