"""Mistakes that give the right family of laws with other parameter values."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from harness._evidence.diagnosis import distortions
from harness._evidence.diagnosis.mistake import Mistake, both
from harness._evidence.seen import NO_FIT, Misfit, Seen
from harness._targets.law import Law

Values = Mapping[str, Any]

_LOCATIONS = ("loc", "mean", "means", "mu")
_SPREADS = ("sd", "sds", "scale", "sigma")
_SHARES = ("probs", "weights")
_COUNTS = ("trials", "shape", "df", "a", "b", "n")
_USED_AS = {"rate": "the mean or scale", "lam": "the mean or scale", "scale": "a rate"}
# Values that are often typed in; the best of them also starts a finer search.
_USUAL = (0, 0.1, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1, 1.5, 2, 3, 4, 5, 10, 20)
_AS_TYPED = 1e-3  # a usual value that fits this well needs no search
_HALVINGS = 9


@dataclass(frozen=True)
class _Change:
    code: str
    names: tuple[str, ...]
    new: Callable[..., Any]  # from the values of `names`, to those that the sampler acts on
    advice: str

    def apply(self, given: Values) -> Values:
        new = self.new(*(np.asarray(given[name], dtype=float) for name in self.names))
        values = new if len(self.names) > 1 else [new]
        return {**given, **{k: np.asarray(v)[()] for k, v in zip(self.names, values, strict=True)}}

    def mistake(self) -> Mistake:
        return Mistake(self.code, partial(_misfit, changes=(self,)), self.advice)


def remade(seen: Seen, values: Values) -> Law | None:
    """The law that the task's formula gives for these values, if it gives one."""
    assert seen.case.remake is not None
    values = {**seen.case.parameters, **values}
    # A formula does not mind a negative spread, or ends in the wrong order.
    if any(name in values for name in _LOCATIONS):
        values |= {name: np.abs(values[name]) for name in _SPREADS if name in values}
    try:
        if "low" in values and "high" in values:
            values["low"], values["high"] = sorted((values["low"], values["high"]))
        law = seen.case.remake(**values).law
        law.below(seen.cells.edges[[0, -1]])
    except Exception:  # an instructor's own target may raise anything for values not its own
        return None
    return law


def _misfit(seen: Seen, changes: tuple[_Change, ...], cdf: distortions.Cdf = Law.below) -> Misfit:
    values = seen.case.parameters
    for change in changes:
        values = change.apply(values)
    if law := remade(seen, values):
        return seen.cells.misfit(cdf(law, seen.cells.edges))
    # A sum of no terms is no law of the family, and is always 0.
    empty = any(np.all(values.get(name) == 0) for name in _COUNTS)
    return Misfit(0.0, 1.0) if empty and not seen.values.any() else NO_FIT


def numeric_names(cases: list[Seen], ndim: int | None = None) -> list[str]:
    case = cases[0].case
    if case.remake is None or "cov" in case.parameters:
        return []
    return [
        name
        for name in case.parameters
        if all(_is_numeric(seen.case.parameters[name], ndim) for seen in cases)
    ]


def _is_numeric(value: Any, ndim: int | None) -> bool:
    shaped = np.ndim(value) <= 1 if ndim is None else np.ndim(value) == ndim
    return shaped and np.asarray(value).dtype.kind in "iuf"


def _neutral(name: str, value: Any) -> Any:
    if name in _SHARES and np.ndim(value):
        return np.full(len(value), 1 / len(value))
    if name == "values" and np.ndim(value):
        return np.arange(len(value))
    return np.full(
        np.shape(value), 0 if name in (*_LOCATIONS, "low") else 0.5 if name == "p" else 1
    )


def _ignored(names: tuple[str, ...], new: Callable[..., Any]) -> _Change:
    listed = " and ".join(f"`{name}`" for name in names)
    advice = (
        f"They fit what the law would be without {listed}, which probably never "
        f"{'reaches' if len(names) == 1 else 'reach'} your formula."
    )
    return _Change("ignored_parameter", names, new, advice)


def _misused(names: list[str]) -> Iterator[_Change]:
    for name in names:
        role = f"is probably being used as {_USED_AS[name]}" if name in _USED_AS else ""
        yield _Change(
            "reciprocal_parameter",
            (name,),
            np.reciprocal,
            f"They fit the same law with 1/{name} in place of {name}, so `{name}` "
            f"{role or 'probably multiplies where it should divide, or the reverse'}.",
        )
    for first, second in combinations(names, 2):
        if (first, second) != ("low", "high"):
            yield _Change(
                "swapped_parameters",
                (first, second),
                lambda one, other: (other, one),
                f"They fit the same law with `{first}` and `{second}` swapped. Check the order "
                "of the arguments, and where each enters your formula.",
            )
    for name in [name for name in names if name in _SPREADS]:
        for power, form in ((np.square, f"{name}²"), (np.sqrt, f"√{name}")):
            yield _Change(
                "variance_for_sd",
                (name,),
                power,
                f"They fit the same law with {form} in place of {name}, so a variance and a "
                "standard deviation are probably mixed up.",
            )
    if "p" in names:
        yield _Change(
            "complement_probability",
            ("p",),
            lambda p: 1 - p,
            "They fit the same law with 1 − p in place of p. Check which outcome `p` is the "
            "chance of, and which way your comparison points.",
        )
    for name in names:
        yield _ignored((name,), partial(_neutral, name))


def _rarer(names: list[str], scalars: list[str]) -> Iterator[_Change]:
    if len(names) > 1:
        yield _ignored(tuple(names), lambda *values: [*map(_neutral, names, values)])
    if "p" in names:
        yield _ignored(("p",), np.zeros_like)
    counts = [name for name in scalars if name in _COUNTS]
    for group in [(name,) for name in counts] + [*combinations(counts, 2)]:
        for steps in [(1, 1), (-1, -1)] + [(1, -1), (-1, 1)] * (len(group) - 1):
            pairs = [*zip(group, steps, strict=False)]
            forms = " and ".join(f"{name} {'+' if by > 0 else '−'} 1" for name, by in pairs)
            yield _Change(
                "off_by_one",
                group,
                partial(_stepped, steps),
                f"They fit the same law with {forms} in place of {' and '.join(group)}. Check "
                "the ends of your loop or slice, and each exponent.",
            )
    for name in [name for name in names if name in _LOCATIONS]:
        advice = f"They fit the same law with −{name} in place of {name}. Check how it is added."
        yield _Change("missing_sign", (name,), np.negative, advice)
    for name in [name for name in names if name in _SHARES and name not in scalars]:
        yield from _of_shares(name)
    if "values" in names and "values" not in scalars:
        advice = "They fit the positions in `values`, counted from 1, and not the values there."
        yield _Change("ignored_parameter", ("values",), lambda v: np.arange(len(v)) + 1, advice)
    if {"df", "scale"} <= set(names):
        yield _Change(
            "reciprocal_parameter",
            ("df", "scale"),
            lambda df, scale: (df, scale * 2 / df),
            "They fit the law that comes when the gamma's rate is given as its scale. Check "
            "which of the two the library takes.",
        )


def _stepped(steps: tuple[int, ...], *values: Any) -> Any:
    stepped = [value + step for value, step in zip(values, steps, strict=False)]
    return stepped if len(stepped) > 1 else stepped[0]


def _of_shares(name: str) -> Iterator[_Change]:
    advice = f"They fit the same law with `{name}` in reverse order. Check each comparison."
    yield _Change("swapped_parameters", (name,), np.flip, advice)
    advice = f"Each choice has the chance of its neighbour in `{name}`. Check your index."
    for moved in (
        partial(np.roll, shift=1),
        partial(np.roll, shift=-1),
        lambda p: np.concatenate([[0], p[:-2], [p[-2:].sum()]]),
        lambda p: np.concatenate([[p[:2].sum()], p[2:], [0]]),
    ):
        yield _Change("off_by_one", (name,), moved, advice)
    yield _Change(
        "not_cumulative",
        (name,),
        lambda p: np.diff(np.maximum.accumulate(p[:-1]), prepend=0, append=1),
        f"They fit what comes when U is compared with each of `{name}` on its own. Each choice "
        "needs a piece of (0, 1) that no other shares.",
    )


def predicted(cases: list[Seen]) -> Iterator[Mistake]:
    return (change.mistake() for change in _misused(numeric_names(cases)))


def rarer(cases: list[Seen]) -> Iterator[Mistake]:
    scalars = numeric_names(cases, ndim=0)
    yield from (change.mistake() for change in _rarer(numeric_names(cases), scalars))
    for name in [name for name in scalars if name in _COUNTS]:
        yield Mistake(
            "reused_uniform",
            partial(_one_term_repeated, name=name),
            f"They fit one term multiplied by `{name}`. Each term needs randomness of its own, "
            "and must be complete before it is added.",
        )


def _one_term_repeated(seen: Seen, name: str) -> Misfit:
    term = remade(seen, {name: 1})
    edges = seen.cells.edges / seen.case.parameters[name]
    return seen.cells.misfit(term.below(edges)) if term else NO_FIT


def two_at_once(cases: list[Seen]) -> Iterator[Mistake]:
    changes = list(_misused(numeric_names(cases)))
    for first, second in combinations(changes, 2):
        if not set(first.names) & set(second.names):
            yield both(first.mistake(), second.mistake(), partial(_misfit, changes=(first, second)))
    for change in changes:
        for other, cdf in distortions.SIMPLE:
            yield both(change.mistake(), other, partial(_misfit, changes=(change,), cdf=cdf))


def typed_in(cases: list[Seen]) -> Iterator[Mistake]:
    """The same value of a parameter, or of all of them, whatever was passed."""
    given = [seen.case.parameters for seen in cases]
    names = [name for name in numeric_names(cases, ndim=0) if np.ptp([one[name] for one in given])]
    visible = [seen.case.parameters for seen in cases if not seen.case.hidden]
    constants = [{name: _best_constant(cases[0], name, visible)} for name in names]
    if len(names) > 1:
        constants += [{name: one[name] for name in names} for one in visible]
    for constant in constants:
        listed = ", ".join(f"{name} = {value:.3g}" for name, value in constant.items())
        mistake = Mistake(
            "ignored_parameter",
            partial(_with_values, values=constant),
            "Look for a number typed in, or a global variable, where the parameter belongs.",
        )
        said = f"Whatever is passed, they fit the law with {listed}."
        yield replace(mistake, measured=lambda seen, said=said: said)  # type: ignore[misc]


def _with_values(seen: Seen, values: Values) -> Misfit:
    law = remade(seen, values)
    return seen.cells.against(law) if law else NO_FIT


def _best_constant(seen: Seen, name: str, known: list[Values]) -> float:
    def deviance(value: float) -> float:
        return min(_with_values(seen, {name: value}).statistic, 1e300)

    values = sorted({*_USUAL, *(one[name] for one in known)})
    at = int(np.argmin([deviance(value) for value in values]))
    if _with_values(seen, {name: values[at]}).p > _AS_TYPED:
        return values[at]
    low, high = values[max(at - 1, 0)], values[min(at + 1, len(values) - 1)]
    for _ in range(_HALVINGS):
        middle, step = (low + high) / 2, (high - low) / 100
        low, high = (low, middle) if deviance(middle) < deviance(middle + step) else (middle, high)
    return (low + high) / 2
