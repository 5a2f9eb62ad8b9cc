"""Checks of parameters. Each returns its value, tidied, or raises a ValueError that names it."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Function = Callable[[Any], Any]

SUM_TOLERANCE = 1e-7  # probabilities stored as float32 miss 1 by about this much


def finite(name: str, value: Any) -> float:
    try:
        number = math.nan if isinstance(value, str | bytes) or np.ndim(value) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    return number


def positive(name: str, value: float) -> float:
    if finite(name, value) <= 0:
        raise ValueError(f"{name} must be positive, not {value}")
    return float(value)


def at_least(name: str, value: float, least: float) -> float:
    if finite(name, value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return float(value)


def whole(name: str, value: float, least: float = 0) -> int:
    if not at_least(name, value, least).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}")
    return int(value)


def probability(name: str, value: float) -> float:
    if not 0 <= finite(name, value) <= 1:
        raise ValueError(f"{name} must be between 0 and 1, not {value}")
    return float(value)


def array(name: str, value: ArrayLike, *, ndim: int) -> Floats:
    kind = "list" if ndim == 1 else "matrix"
    try:
        numbers = np.array(value, dtype=float, ndmin=ndim)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a {kind} of numbers, not {value!r}") from None
    if numbers.ndim != ndim or not np.isfinite(numbers).all():
        raise ValueError(f"{name} must be a {kind} of finite numbers, not {value!r}")
    return numbers


def probabilities(name: str, value: ArrayLike) -> Floats:
    shares = array(name, value, ndim=1)
    if (shares < 0).any():
        raise ValueError(f"{name} must not be negative, but one is {shares.min()}")
    if abs(shares.sum() - 1) > SUM_TOLERANCE:
        raise ValueError(f"{name} must sum to 1, not {shares.sum():.10g}")
    return shares


def same_length(**lists: Any) -> None:
    lengths = [len(value) for value in lists.values()]
    if len(set(lengths)) > 1:
        raise ValueError(f"{' and '.join(lists)} must have the same length, not {lengths}")


def function(name: str, value: Any) -> Callable[..., Any]:
    if not callable(value):
        raise ValueError(f"{name} must be a function, not {value!r}")
    return value


def vectorised(
    name: str, value: Function, *, least: float = -math.inf, nan: float | None = None
) -> Callable[[Any], Floats]:
    """Make a function give one number for each point, even if it takes one point at a time.

    A result below `least` is an error. So is NaN, unless `nan` says what it stands for.
    """
    function(name, value)

    def evaluate(points: NDArray[Any]) -> Floats:
        try:
            results = np.asarray(value(points), dtype=float)
        except (TypeError, ValueError, IndexError):  # as math.log or `if x > 0` do on an array
            results = None
        if results is None or results.shape != (len(points),):
            results = np.array([value(point) for point in points], dtype=float)
        if results.shape != (len(points),):
            raise ValueError(f"{name} must give one number for each point")
        if nan is not None:
            results = np.where(np.isnan(results), nan, results)
        if not (valid := results >= least).all():  # NaN compares false
            first = np.argmin(valid)
            raise ValueError(f"{name}({points[first]}) is {results[first]}, which is not possible")
        return results

    return evaluate


def counted(name: str, draws: ArrayLike, count: int) -> NDArray[Any]:
    """Check what a sampler that was handed in gave back."""
    result = np.asarray(draws)
    if result.shape[:1] != (count,):
        raise ValueError(f"{name} was asked for {count} draws and gave shape {result.shape}")
    return result
