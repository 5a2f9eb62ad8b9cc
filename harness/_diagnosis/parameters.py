"""Mistakes that give the right family of laws with other parameter values."""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import Any

import numpy as np
from scipy import optimize

from harness._diagnosis.seen import NO_FIT, Misfit, Mistake, Seen, saying
from harness._errors import HarnessError

Change = Callable[[Mapping[str, Any]], Mapping[str, Any]]

_LOCATIONS = ("loc", "mean", "means", "low")
_SHARES = ("probs", "weights")
_USED_AS = {"rate": "the mean or scale", "scale": "a rate"}
# Values that are often typed in; the best of them also starts a finer search.
_USUAL = (0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1, 1.5, 2, 3, 4, 5, 6, 10, 20)


def _is_numeric(value: Any) -> bool:
    return np.ndim(value) <= 1 and np.asarray(value).dtype.kind in "iuf"


def _misfit(seen: Seen, changed: Mapping[str, Any]) -> Misfit:
    assert seen.case.remake is not None
    try:
        with np.errstate(all="ignore"):
            return seen.against(seen.case.remake(**{**seen.case.parameters, **changed}))
    except (ValueError, ArithmeticError, TypeError, HarnessError):
        return NO_FIT


def _mistake(code: str, change: Change, message: str) -> Mistake:
    def misfit(seen: Seen) -> Misfit:
        with np.errstate(all="ignore"):
            return _misfit(seen, change(seen.case.parameters))

    return Mistake(code, misfit, saying(message))


def _applied(name: str, function: Callable[[Any], Any]) -> Change:
    return lambda given: {name: function(np.asarray(given[name], dtype=float))[()]}


def _swapped(first: str, second: str) -> Change:
    return lambda given: {first: given[second], second: given[first]}


def _neutral(name: str, value: Any) -> Any:
    if name in _SHARES:
        return np.full(len(value), 1 / len(value))
    if name == "values":
        return np.arange(len(value))
    return np.full(np.shape(value), 0.0 if name in _LOCATIONS else 0.5 if name == "p" else 1.0)[()]


def _neutralised(names: list[str]) -> Change:
    return lambda given: {name: _neutral(name, given[name]) for name in names}


def _numeric_names(cases: list[Seen]) -> list[str]:
    case = cases[0].case
    if case.remake is None or "cov" in case.parameters:
        return []
    return [name for name, value in case.parameters.items() if _is_numeric(value)]


def predicted(cases: list[Seen]) -> Iterator[Mistake]:
    """Mistakes that leave nothing to fit."""
    names = _numeric_names(cases)
    for name in names:
        role = f"is probably being used as {_USED_AS[name]}" if name in _USED_AS else ""
        yield _mistake(
            "reciprocal_parameter",
            _applied(name, np.reciprocal),
            f"They fit the same law with 1/{name} in place of {name}, so `{name}` "
            f"{role or 'probably multiplies where it should divide, or the reverse'}.",
        )
    for first, second in combinations(names, 2):
        yield _mistake(
            "swapped_parameters",
            _swapped(first, second),
            f"They fit the same law with `{first}` and `{second}` swapped. Check the order of "
            "the arguments, and where each enters your formula.",
        )
    for name in [name for name in names if name in ("sd", "sds", "scale")]:
        for power, form in ((2.0, f"{name}²"), (0.5, f"√{name}")):
            yield _mistake(
                "variance_for_sd",
                _applied(name, lambda value, power=power: value**power),  # type: ignore[misc]
                f"They fit the same law with {form} in place of {name}, so a variance and a "
                "standard deviation are probably mixed up.",
            )
    if "p" in names:
        yield _mistake(
            "complement_probability",
            _applied("p", lambda p: 1 - p),
            "They fit the same law with 1 − p in place of p. Check which outcome `p` is the "
            "chance of, and which way your comparison points.",
        )
    for group in [[name] for name in names] + ([names] if len(names) > 1 else []):
        listed = " and ".join(f"`{name}`" for name in group)
        yield _mistake(
            "ignored_parameter",
            _neutralised(group),
            f"They fit what the law would be without {listed}, which probably never "
            f"{'reaches' if len(group) == 1 else 'reach'} your formula.",
        )


def typed_in(cases: list[Seen]) -> Iterator[Mistake]:
    """The same value of a parameter, or of all of them, whatever was passed."""
    given = [seen.case.parameters for seen in cases]
    names = [
        name
        for name in _numeric_names(cases)
        if all(np.ndim(one[name]) == 0 for one in given) and len({one[name] for one in given}) > 1
    ]
    constants = [{name: _best_constant(cases, name)} for name in names]
    if len(names) > 1:
        constants += [{name: one[name] for name in names} for one in given]
    for constant in constants:
        listed = ", ".join(f"{name} = {value:.3g}" for name, value in constant.items())
        yield _mistake(
            "ignored_parameter",
            lambda _, constant=constant: constant,  # type: ignore[misc]
            f"Whatever is passed, they fit the law with {listed}. Look for a number typed in, or "
            "a global variable, where the parameter belongs.",
        )


def _best_constant(cases: list[Seen], name: str) -> float:
    def deviance(value: float) -> float:
        return min(_misfit(cases[0], {name: value}).statistic, 1e300)

    values = sorted({*_USUAL, *(seen.case.parameters[name] for seen in cases)})
    at = int(np.argmin([deviance(value) for value in values]))
    if _misfit(cases[0], {name: values[at]}).p > 1e-3:
        return values[at]
    around = values[max(at - 1, 0)], values[min(at + 1, len(values) - 1)]
    return float(optimize.fminbound(deviance, *around, xtol=1e-4, maxfun=20, disp=0))
