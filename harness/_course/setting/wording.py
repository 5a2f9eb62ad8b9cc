"""A task in words, for `harness tasks`, a new assignment and a starter file."""

from collections.abc import Mapping
from typing import Any

from harness._sampling import Formula
from harness._tasks.model import TaskSpec


def arguments(task: TaskSpec, *, rng: bool = True) -> str:
    return ", ".join([*task.arguments, *(["rng"] if rng and not task.own_generator else [])])


def rules(task: TaskSpec) -> str:
    if task.rules:
        text = task.rules
    elif task.own_generator:
        text = "Use no random numbers from any library."
    elif task.fair:
        text = f"Build it from uniforms; these library draws are fair too: {', '.join(task.fair)}."
    else:
        text = "Build it from uniforms, with no other library draw."
    if task.forbid:
        text += f" Do not use: {', '.join(task.forbid)}."
    if task.n_counts_proposals:
        text += " n may count the proposals instead of the draws."
    return text


def facts(task: TaskSpec, *, with_rng: bool = True) -> list[tuple[str, str]]:
    """Labelled lines. Nothing in them tells of a hidden case."""
    lines = [("Law", task.law), ("Method", task.method), ("Returns", task.returns)]
    if task.cases:
        lines += [(name, _calling(name, value, with_rng)) for name, value in task.cases[0].items()]
    lines.append(("Rules", rules(task)))
    return [(label, text) for label, text in lines if text]


def _calling(name: str, value: Any, with_rng: bool) -> str:
    """How to call a parameter that is a function. Other parameters need no words."""
    several = isinstance(value, list | tuple) and len(value) > 0
    formula = value[0] if several else value
    if not isinstance(formula, Formula):
        return ""
    inputs = formula.python.removeprefix("lambda").partition(":")[0].strip()
    if not formula.python.startswith("lambda"):
        inputs = "x"
    elif formula.random and not with_rng:
        inputs = inputs.partition(",")[0]
    what = f"a list of functions, each f({inputs})" if several else f"a function, {name}({inputs})"
    return what + (", that draws at random" if formula.random else ", that also takes a vector")


def case_text(case: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {_value_text(value)}" for name, value in case.items())


def is_numeric(value: Any) -> bool:
    """Whether TOML can hold it."""
    if isinstance(value, list | tuple):
        return all(map(is_numeric, value))
    return isinstance(value, int | float)


def _value_text(value: Any) -> str:
    if isinstance(value, Formula):
        return value.label
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value_text, value))}]"
    return str(value)
