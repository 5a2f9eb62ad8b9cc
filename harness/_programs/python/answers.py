"""Getting hold of the function, method or variable that answers a task."""

import ast
import inspect
from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np

from harness._errors import unknown
from harness._programs.python.definitions import Entry
from harness._programs.python.facts import facts_of
from harness._programs.python.layout import Layout, outline_of
from harness._programs.python.loading import Module
from harness._programs.python.outline import Outline
from harness._sampling import SamplerFailure


def value_of(name: str, module: Module) -> Any:
    module.require([name])
    if name not in vars(module.module):
        raise NameError(f"name {name!r} is not defined", name=name)
    return vars(module.module)[name]


def function_of(entry: Entry, module: Module) -> Callable[..., Any]:
    value = value_of(entry.variable, module)
    if entry.method:
        value = method_of(value, entry.method)
    if not callable(value):
        raise SamplerFailure("missing", f"`{entry.definition.name}` is not a function.")
    return value  # type: ignore[no-any-return]


def method_of(cls: type, name: str) -> Callable[..., Any]:
    """A method as a plain function, which takes the constructor's parameters after its own."""
    if not inspect.isfunction(inspect.getattr_static(cls, name)):
        return getattr(cls, name)  # type: ignore[no-any-return]
    own = list(inspect.signature(getattr(cls, name)).parameters.values())[1:]
    set_up = list(inspect.signature(cls).parameters.values())
    named = {each.name: each for each in own + set_up if "VAR" not in each.kind.name}
    for_set_up, for_call = {each.name for each in set_up}, {each.name for each in own}
    instance: Any = None
    made_with: dict[str, Any] = {}

    def method(**given: Any) -> Any:
        nonlocal instance, made_with
        arguments = {key: value for key, value in given.items() if key in for_set_up}
        # One instance serves while it can, since it may hold a generator's state.
        # Each request brings its seed as a new object, and so starts the generator again.
        renews = (not _same(made_with[key], arguments[key]) for key in arguments)
        if instance is None or any(renews):
            made_with = {
                k: copy(v) if isinstance(v, list | np.ndarray) else v for k, v in arguments.items()
            }
            instance = cls(**arguments)
        return getattr(instance, name)(**{k: v for k, v in given.items() if k in for_call})

    keywords = [each.replace(kind=each.KEYWORD_ONLY) for each in named.values()]
    method.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    return method


def _same(first: Any, second: Any) -> bool:
    """Each call gets its own copy of a vector, which must not cost a table's set-up each time."""
    vectors = isinstance(first, list | np.ndarray) and type(first) is type(second)
    return first is second or (vectors and np.array_equal(first, second))


def script_with(variable: str, layout: Layout, file: str | None) -> list[Outline]:
    """The files that fill a variable, at their top level or else in a function such as `main`."""
    sources = [each for each in layout.sources if not file or f"/{each.path}".endswith(f"/{file}")]
    outlines = [outline_of(source) for source in sources]
    found = [outline for outline in outlines if variable in outline.binders] or [
        outline.with_body_of(leaf.node)
        for outline in outlines
        for leaf in outline.leaves
        if isinstance(leaf.node, ast.FunctionDef)
        and not leaf.node.args.args
        and variable in facts_of(leaf.node.body).binds
    ]
    if not found:
        names = {name for outline in outlines for name in outline.binders}
        raise SamplerFailure(
            "missing", f"The binding names an {unknown('variable', variable, names)}"
        )
    return found
