"""Which keys of a task by formula go together, and what its parameters may be called."""

import keyword
import unicodedata
from collections.abc import Collection

from harness._course.assignment.settings import (
    ESTIMATOR_KEYS,
    LAW_KEYS,
    TaskSettings,
    is_function_name,
)
from harness._course.assignment.toml_file import dotted
from harness._errors import HarnessError, unknown

_NEED_A_FORMULA = ("kind", "support", "proposal", "bound", "variance_ratio")
_OF_OTHER_KINDS = {
    "draws": (*ESTIMATOR_KEYS, "variance_ratio"),
    "chain": (*ESTIMATOR_KEYS, "variance_ratio", "proposal", "bound", "method"),
    "estimator": (*LAW_KEYS, "proposal", "bound", "method"),
}
_TAKEN = {
    "x": "it is the formula's variable",
    "n": "it is the number of draws",
    "rng": "every answer takes it already",
}
_R_KEYWORDS = {"function", "repeat", "next", "TRUE", "FALSE", "NULL", "NA", "NaN", "Inf"}


def _fault(task: str, key: str, problem: str) -> HarnessError:
    return HarnessError(f"{dotted('tasks', task, *filter(None, [key]))}: {problem}")


def check_no_formula_keys(name: str, settings: TaskSettings, known: Collection[str]) -> None:
    """For a table with no formula, which must name a task that exists."""
    wanted = "`integrand` or `value`" if settings.kind == "estimator" else _listed(LAW_KEYS, "or")
    for key in settings.given(*_NEED_A_FORMULA):
        raise _fault(name, key, f"this is for a task by formula; give its {wanted} too")
    if name not in known:
        problem = unknown("task", name, known)
        hint = "" if problem.endswith("?") else f"; to set it by formula, give its {wanted}"
        raise HarnessError(f"tasks: {problem}{hint}")


def check_keys(name: str, settings: TaskSettings) -> None:
    if not is_function_name(settings.function or name):
        raise _fault(name, "", "no function can have this name; rename it, or give `function`")
    kind = settings.kind or "draws"
    for key in settings.given(*_OF_OTHER_KINDS[kind]):
        if kind == "draws":
            raise _fault(name, key, 'it needs kind = "estimator"')
        if getattr(settings, key) != "any":
            raise _fault(name, key, f'it does not go with kind = "{kind}"')
    if len(given := settings.given(*LAW_KEYS, *ESTIMATOR_KEYS)) > 1:
        raise _fault(name, "", f"it has {_listed(given, 'and')}; give one of them")
    if settings.integrand is not None and settings.support is None:
        raise _fault(name, "integrand", "give the `support` to integrate over")
    if settings.value is not None:
        for key in settings.given("support", "variance_ratio"):
            raise _fault(name, key, "it goes with `integrand`, not with `value`")
    if settings.bound is not None and settings.proposal is None:
        raise _fault(name, "bound", 'give the `proposal` too, as "uniform(loc=0, scale=1)"')
    if settings.proposal is not None and settings.method not in (None, "rejection"):
        raise _fault(name, "proposal", f'it does not go with method = "{settings.method}"')
    _check_parameters(name, settings)


def parameters_of(settings: TaskSettings) -> tuple[str, ...]:
    return tuple([*(settings.cases or ()), *settings.hidden_cases, {}][0])


def _check_parameters(name: str, settings: TaskSettings) -> None:
    parameters = parameters_of(settings)
    taken = _TAKEN | ({"start": "a chain takes it already"} if settings.kind == "chain" else {})
    for parameter in parameters:
        reason = taken.get(parameter, "")
        if keyword.iskeyword(parameter) or parameter in _R_KEYWORDS:
            reason = "it is a keyword of Python or R" + "; try lam" * (parameter == "lambda")
        elif not _is_a_name(parameter):
            reason = "use letters, digits and _, with a letter first"
        if reason:
            key = "cases" if settings.cases else "hidden_cases"
            raise _fault(name, key, f"a parameter cannot be called {parameter!r}: {reason}")
    for key, cases in ("cases", settings.cases), ("hidden_cases", settings.hidden_cases):
        for case in cases or ():
            for other in sorted(case.keys() - parameters):
                raise _fault(name, key, f"{other} is not in every case")
            if absent := [parameter for parameter in parameters if parameter not in case]:
                raise _fault(name, key, f"a case has no value for {', '.join(absent)}")


def _is_a_name(text: str) -> bool:
    """In both languages. Python's parser would turn a micro sign into the Greek letter."""
    return text.isidentifier() and text[0] != "_" and unicodedata.is_normalized("NFKC", text)


def _listed(keys: Collection[str], word: str) -> str:
    *most, last = (f"`{key}`" for key in keys)
    return f"{', '.join(most)} {word} {last}"
