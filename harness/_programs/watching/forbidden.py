"""Noticing calls of the library functions that an assignment forbids."""

import inspect
import sys
from collections.abc import Callable, Iterator
from functools import update_wrapper
from pkgutil import resolve_name
from types import FrameType, MethodType, ModuleType
from typing import Any

from harness._programs.watching.patches import Patch
from harness._programs.watching.state import SUBMITTED, WATCH

# Where a name such as "ndtri", "norm.ppf" or "linalg.cholesky" is looked for.
_HOMES = (
    *("numpy", "numpy.linalg", "numpy.random", "scipy", "scipy.special", "scipy.linalg"),
    *("scipy.optimize", "scipy.integrate", "scipy.interpolate", "scipy.stats", "math"),
    *("scipy.stats.rv_continuous", "scipy.stats.rv_discrete", "bisect", "random"),
    *("statistics", "statistics.NormalDist"),
)
_ABBREVIATIONS = {"np": "numpy", "sp": "scipy"}


class _Noticed:
    """A function that tells the watch when submitted code calls it."""

    def __init__(self, real: Callable[..., Any], name: str, attribute: str, binds: bool) -> None:
        update_wrapper(self, real, updated=())
        self._real, self._name, self._attribute, self._binds = real, name, attribute, binds

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        frame: FrameType | None = sys._getframe(1)
        while frame and SUBMITTED not in frame.f_globals and self._passes_on(frame):
            frame = frame.f_back
        if frame and SUBMITTED in frame.f_globals:
            WATCH.forbidden.add(self._name)
        return self._real(*args, **kwargs)

    def _passes_on(self, frame: FrameType) -> bool:
        """A frozen law's method of the same name, np.vectorize, or another of these."""
        code = frame.f_code
        wrappers = ("vectorize.", "_Noticed.", "apply_along_axis")
        return code.co_name == self._attribute or code.co_qualname.startswith(wrappers)

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        return MethodType(self, instance) if self._binds and instance is not None else self

    def __getattr__(self, name: str) -> Any:
        return getattr(self._real, name)


def patches(names: tuple[str, ...]) -> Iterator[Patch]:
    """Lazy, so that two names for one function wrap it in turn. Others may be R's."""
    for name in names:
        for owner, attribute in dict.fromkeys(_places(name)):
            real = getattr(owner, attribute)
            yield owner, attribute, _Noticed(real, name, attribute, isinstance(owner, type))


def among_draws(names: tuple[str, ...], calls: list[str]) -> set[str]:
    """A forbidden numpy.random.choice is forbidden as a method of a generator too."""
    methods = {call.rpartition(".")[2] for call in calls if not call.startswith("scipy.")}
    return {
        name
        for name in names
        if name.rpartition(".")[2] in methods and ("random" in name or "." not in name)
    }


def _places(name: str) -> Iterator[tuple[Any, str]]:
    first, dot, rest = name.partition(".")
    name = _ABBREVIATIONS.get(first, first) + dot + rest
    for path in [name] if _find(name) is not None else [f"{home}.{name}" for home in _HOMES]:
        found = _find(path)
        if found is not None:
            home, _, attribute = path.rpartition(".")
            yield from _functions(_find(home), attribute, found)


def _functions(owner: Any, attribute: str, found: Any) -> Iterator[tuple[Any, str]]:
    if isinstance(found, ModuleType):
        for name in getattr(found, "__all__", dir(found)):
            member = getattr(found, name, None)
            if not name.startswith("_") and not isinstance(member, ModuleType):
                yield from _functions(found, name, member)
    elif isinstance(found, type) or hasattr(found, "rvs"):
        cls = found if isinstance(found, type) else type(found)
        for name in dir(cls):
            if not name.startswith("_") and _is_plain_method(cls, name):
                yield cls, name
    elif isinstance(owner, ModuleType) and callable(found):
        yield owner, attribute
    elif owner is not None:
        # On the class, because a frozen law makes an instance of its own.
        cls = owner if isinstance(owner, type) else type(owner)
        if _is_plain_method(cls, attribute):
            yield cls, attribute


def _is_plain_method(cls: type, name: str) -> bool:
    immutable = cls.__flags__ & (1 << 8)  # Py_TPFLAGS_IMMUTABLETYPE
    method = inspect.getattr_static(cls, name, None)
    return not immutable and (inspect.isfunction(method) or isinstance(method, _Noticed))


def _find(path: str) -> Any:
    if path.partition(".")[0] not in _HOMES:
        return None
    try:
        return resolve_name(path)
    except (ImportError, AttributeError, ValueError):
        return None
