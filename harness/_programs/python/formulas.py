"""A request's arguments as Python values, with functions that report their use."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from harness._parts import Tallied
from harness._programs.watching.state import WATCH, Watched
from harness._sampling import Formula


def to_python(value: Any) -> Any:
    if isinstance(value, Formula):
        function = _evaluate(value.python)
        tallied = isinstance(value, Tallied)
        given = _random(function) if value.random else _counted(function, tallied)
        given.__qualname__ = "the function handed in"  # as a TypeError will call it
        return given
    if not isinstance(value, list | tuple):
        return value
    items = [to_python(item) for item in value]
    try:
        array = np.array(items)
    except ValueError:
        return items
    return array if array.dtype.kind in "biuf" else items


@lru_cache(maxsize=256)
def _evaluate(source: str) -> Callable[..., Any]:
    """The source is the harness's own, never a submission's."""
    function: Callable[..., Any] = eval(source, {"np": np, "special": special})
    return function


def _counted(function: Callable[..., Any], tallied: bool) -> Callable[..., Any]:
    def given(x: Any) -> Any:
        WATCH.steps += 1
        if tallied:
            WATCH.proposed += 1 if isinstance(x, float) else np.size(x)
        return function(np.asarray(x) if isinstance(x, list) else x)

    return given


def _random(function: Callable[..., Any]) -> Callable[..., Any]:
    """Callable as f(k, rng), and as f(k), f(rng), f() or f(size=k) too."""
    code = getattr(function, "__code__", None)
    takes_count = code is None or code.co_varnames[0] != "latent"

    def given(*args: Any, **kwargs: Any) -> Any:
        stream, first = WATCH.shared, None
        for each in (*args, *kwargs.values()):
            if isinstance(each, Watched):
                stream = each._stream
            elif first is None and each is not np.random:
                first = each
        # A source of its own: these draws are the task's, not the student's.
        rng = stream.source("modern", "formula")
        if not takes_count:
            result = function(np.asarray(first) if isinstance(first, list) else first, rng)
        else:
            result = function(1, rng)[0] if first is None else function(first, rng)
        WATCH.steps += 1
        WATCH.proposed += np.size(result)
        return result

    return given
