"""What can be told of a live value at a glance, without running any of its author's code."""

import inspect
import zlib
from collections import deque
from itertools import islice
from types import FunctionType, GeneratorType, ModuleType
from typing import Any

import numpy as np

from harness._programs.python.stand_ins import Inert
from harness._programs.python.tracing.outputs import NUMBERS
from harness._programs.watching.state import Watched

_ATOMS = (*NUMBERS, complex, str, bytes, range, type(None))
_GLANCE = 64  # entries looked at in a container
_GLANCE_AT_ARRAY = 4096
_DEEPEST = 3


def _some(items: Any) -> list[Any]:
    if isinstance(items, list | tuple):
        return [*items[:: max(1, len(items) // _GLANCE)], *items[-1:]]
    return list(islice(items, _GLANCE))


def is_data(value: Any, depth: int = 0) -> bool:
    """Whether it is numbers, text and containers of them, so that using it runs no code."""
    if isinstance(value, _ATOMS) or hasattr(type(value), "to_numpy"):
        return True
    if isinstance(value, np.ndarray):
        return value.dtype != object
    if depth < _DEEPEST and isinstance(value, list | tuple | set | deque | dict):
        items = value.values() if isinstance(value, dict) else value
        return all(is_data(each, depth + 1) for each in _some(items))
    return False


def fingerprint(value: Any, depth: int = 0) -> Any:
    """Something that differs, as a rule, once the value has been changed in place."""
    if isinstance(value, _ATOMS):
        return hash(value)
    if depth >= _DEEPEST or isinstance(value, ModuleType | Watched | Inert):
        return id(value)
    if isinstance(value, np.ndarray):
        some = value.flat[:: max(1, value.size // _GLANCE_AT_ARRAY) | 1]
        return value.shape, zlib.crc32(some.tobytes())
    if isinstance(value, list | tuple | set | deque | dict):
        items = value.values() if isinstance(value, dict) else value
        return len(value), [fingerprint(each, depth + 1) for each in _some(items)]
    if isinstance(value, GeneratorType):
        return value.gi_frame and fingerprint(value.gi_frame.f_locals, depth + 1)
    if isinstance(value, FunctionType):
        return fingerprint(vars(value), depth + 1)
    if hasattr(type(value), "to_numpy"):
        return getattr(value, "shape", None)
    if type(value).__module__ == "__main__":
        return fingerprint(getattr(value, "__dict__", None), depth + 1)
    return id(value)


def is_opaque(value: Any) -> bool:
    """A library's object, whose methods may change it in ways that no fingerprint shows."""
    known = isinstance(value, ModuleType | Watched | Inert | type | list | dict) or is_data(value)
    return not known and type(value).__module__ != "__main__"


def as_number(value: Any) -> float | None:
    if (
        isinstance(value, NUMBERS)
        and not isinstance(value, bool | np.bool_)
        and -1e300 < value < 1e300
    ):
        return float(value)
    return None


def identity(value: Any) -> Any:
    """What tells one argument from another, and is the same for a function made twice."""
    if is_data(value):
        return repr(value) if isinstance(value, NUMBERS) else fingerprint(value)
    code = getattr(inspect.unwrap(value), "__code__", None) if inspect.isfunction(value) else None
    if code:
        return code.co_firstlineno, code.co_name
    if isinstance(value, list):
        return [identity(each) for each in value[:8] if not isinstance(each, list)]
    return type(value).__name__
