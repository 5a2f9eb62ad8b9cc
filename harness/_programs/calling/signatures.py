"""The parameters of a live Python callable, and the plan for calling it."""

import inspect
import re
from collections.abc import Callable
from functools import partial
from inspect import Parameter as Live
from typing import Any

from msgspec.structs import replace

from harness._contract import Contract
from harness._programs.binding import Definition, Parameter, Plan, plan_call
from harness._sampling import SamplerFailure

_VARIADIC = (Live.VAR_POSITIONAL, Live.VAR_KEYWORD)
_FORWARDING = re.compile(r"(?<![\w.])(\w+)\(\s*\*\w+\s*,\s*\*\*\w+\s*\)")


def plan_for(
    function: Callable[..., Any], written: Definition, contract: Contract
) -> tuple[Plan, int]:
    """The plan, and how many of its leading slots can be passed by position.

    `written` is what the source says of the function. It stands in for the signature where a
    decorator has hidden that.
    """
    live = live_parameters(_forwarded_to(function, written) or function)
    kinds = {each.kind for each in live}
    named = [each for each in live if each.kind not in _VARIADIC]
    if not named and kinds and written.parameters:
        parameters = list(written.parameters)
        positional = [each.name for each in parameters]
    else:
        uses = {each.name: each.use for each in written.parameters}
        parameters = [Parameter(p.name, _default(p), uses.get(p.name, "")) for p in named]
        positional = [each.name for each in named if each.kind != Live.KEYWORD_ONLY]
    if not parameters and Live.VAR_POSITIONAL in kinds:
        positional = ["n", *contract.parameters]
        parameters = [Parameter(name) for name in positional]
    try:
        plan = plan_call(replace(written, parameters=tuple(parameters)), contract)
    except SamplerFailure:
        if not kinds & set(_VARIADIC):
            raise
        lacking = [name for name in contract.parameters if name not in (p.name for p in parameters)]
        parameters[len(positional) : len(positional)] = map(Parameter, lacking)
        # *args can take them only if nothing before it is left to its default.
        has_defaults = any(p.default is not None for p in parameters[: len(positional)])
        if Live.VAR_KEYWORD not in kinds or (Live.VAR_POSITIONAL in kinds and not has_defaults):
            positional += lacking
        plan = plan_call(replace(written, parameters=tuple(parameters)), contract)
    leading = 0
    for slot, name in zip(plan.slots, positional, strict=False):
        if slot.theirs != name:
            break
        leading += 1
    return plan, leading


def _forwarded_to(function: Callable[..., Any], written: Definition) -> Callable[..., Any] | None:
    """The function that `def f(*args, **kwargs)` hands its arguments to, unchanged."""
    if not inspect.isfunction(function) or written.parameters:
        return None
    live = inspect.signature(function).parameters.values()
    names = set(_FORWARDING.findall(written.text)) - {function.__name__}
    if len(names) != 1 or any(each.kind not in _VARIADIC for each in live):
        return None
    inner = function.__globals__.get(names.pop())
    return inner if inspect.isfunction(inner) else None


def _default(parameter: Live) -> str | None:
    value = parameter.default
    if value is Live.empty:
        return None
    return repr(value) if isinstance(value, int | float | None) else type(value).__name__


def live_parameters(function: Callable[..., Any]) -> list[Live]:
    if isinstance(function, partial):
        inner = [
            each for each in live_parameters(function.func) if each.name not in function.keywords
        ]
        taken = [each for each in inner[: len(function.args)] if each.kind not in _VARIADIC]
        left = inner[len(taken) :]
        # After a keyword that was filled in, position no longer lines up.
        return [_by_name(each) for each in left] if function.keywords else left
    function = getattr(function, "pyfunc", function)  # np.vectorize
    try:
        live = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        live = [Live("args", Live.VAR_POSITIONAL)]
    if all(each.kind in _VARIADIC for each in live) and live:
        return _known_to_libraries(function) or live
    return live


def _by_name(parameter: Live) -> Live:
    either = parameter.kind == Live.POSITIONAL_OR_KEYWORD
    return parameter.replace(kind=Live.KEYWORD_ONLY) if either else parameter


def _known_to_libraries(function: Callable[..., Any]) -> list[Live]:
    """scipy's `rvs` takes **kwds, and compiled functions give their signature as documentation."""
    name = getattr(function, "__name__", "")
    owner = getattr(function, "__self__", None)
    if name == "rvs" and hasattr(owner, "shapes"):
        shapes = re.findall(r"\w+", getattr(owner, "shapes", None) or "")
        required = [Live(shape, Live.KEYWORD_ONLY) for shape in shapes]
        optional = ("loc", "scale", "size", "random_state")
        return required + [Live(each, Live.KEYWORD_ONLY, default=None) for each in optional]
    header = re.match(rf"\s*{re.escape(name)}\(([^)]*)\)", function.__doc__ or "") if name else None
    found = []
    for item in header[1].split(",") if header else ():
        key, equals, _ = (part.strip() for part in item.partition("="))
        if key == "...":  # rand(d0, d1, ..., dn)
            return [Live("n", Live.POSITIONAL_ONLY)]
        if key.isidentifier() and key != "self":
            default = None if equals else Live.empty
            found.append(Live(key, Live.POSITIONAL_OR_KEYWORD, default=default))
    return found
