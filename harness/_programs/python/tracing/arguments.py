"""The arguments of a call that was seen, as a site describes them."""

import ast
import inspect
import random as stdlib_random
from collections.abc import Collection
from typing import Any

import numpy as np

from harness._programs.binding.model import Use
from harness._programs.python.definitions import parameters_in
from harness._programs.python.tracing.outputs import NUMBERS
from harness._programs.python.tracing.script import Defined
from harness._programs.python.tracing.values import as_number, is_data
from harness._programs.sites import MOST_SEEN_VALUES, Argument
from harness._programs.watching.state import Watched

_FIRST_RANDOM_VALUES = 200
_LONGEST_TABLE = 30  # a shorter array is taken for parameters, unless it is known to be random


def array_of(value: Any) -> np.ndarray | None:
    if not is_data(value) or isinstance(value, dict | set | str):
        return None
    try:
        array = np.asarray(value)
    except ValueError:
        return None
    return array if array.dtype.kind in "biuf" else None


def looks_random(value: Any, *, to_a_sampler: bool) -> bool:
    """For a value with no name at the top level, in a step that has drawn random numbers.

    A few numbers that are given to a function which draws its own are its parameters.
    """
    array = array_of(value)
    if array is None or not array.size:
        return False
    some = array.ravel()[:_FIRST_RANDOM_VALUES].astype(float)
    if array.size > _LONGEST_TABLE:
        turns = np.count_nonzero(np.diff(np.sign(np.diff(some))))  # a grid or a curve has few
        return bool(turns > max(2, len(some) // 20))
    if to_a_sampler:
        return False
    # Numbers that people write, and simple fractions of them, are round in some unit.
    scaled = some * (2**4 * 3**2 * 5**4 * 7 * 11)
    return bool((np.abs(scaled - np.round(scaled)) > 1e-6).all())


def described(
    defined: Defined, function: Any, passed: dict[str, Any], random: Collection[str] = ()
) -> tuple[Argument, ...]:
    live = inspect.signature(function).parameters
    return tuple(
        _argument(live[each.name], each.default, each.use, passed, random)
        for each in parameters_in(defined.node)[is_method(defined) :]
        if each.name in live
    )


def constructor_arguments(
    cls: type, passed: dict[str, Any], own: tuple[Argument, ...]
) -> tuple[Argument, ...]:
    """A law's parameters are often given to the class, and only the count to its method."""
    try:
        live = inspect.signature(cls).parameters.values()
    except (TypeError, ValueError):
        return ()
    return tuple(
        _argument(each, None if each.default is each.empty else "...", "", passed, ())
        for each in live
        if "VAR" not in each.kind.name and all(each.name != other.name for other in own)
    )


def _argument(
    live: inspect.Parameter,
    default: str | None,
    use: Use,
    passed: dict[str, Any],
    random: Collection[str],
) -> Argument:
    fields: dict[str, Any] = {"source": "none"}
    if live.name in passed:
        fields = {"source": "passed", **_kind_of(passed[live.name], live.name in random)}
    elif live.default is not live.empty:
        fields = {"source": "default", **_kind_of(live.default, False)}
    return Argument(name=live.name, default=default, use=use, **fields)


def _kind_of(value: Any, random: bool) -> dict[str, Any]:
    if isinstance(value, Watched) or value is np.random or value is stdlib_random:
        return {"kind": "generator"}
    if callable(value):
        return {"kind": "function"}
    array = array_of(value)
    if random:
        first = None if array is None else array.ravel()[:_FIRST_RANDOM_VALUES].astype(float)
        return {"kind": "random", "value": None if first is None else first.tolist()}
    if isinstance(value, NUMBERS):
        number = as_number(value)
        if number is None:
            return {}
        whole = isinstance(value, int | np.integer) and abs(number) < 2**63
        return {"kind": "number", "value": int(value) if whole else number}
    if array is None:
        return {}
    return {"kind": "numbers", "value": array.tolist() if array.size <= MOST_SEEN_VALUES else None}


def is_method(defined: Defined) -> bool:
    """Whether its first parameter is the instance or the class."""
    static = (getattr(each, "id", "") for each in getattr(defined.node, "decorator_list", ()))
    in_class = "." in defined.name and isinstance(defined.node, ast.FunctionDef)
    return in_class and "staticmethod" not in static
