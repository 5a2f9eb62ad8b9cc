"""Find an estimate, and its standard error or interval, among whatever a function returns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harness._arrays import Floats
from harness._contract import squash
from harness._parts import Part
from harness._sampling import SamplerFailure
from harness._targets.estimands import Estimand

_MOST_NUMBERS = 4  # in a part that is not a sample
_ERROR = re.compile(r"(est|mc)?(se|sem|stderr|stderror|standarderror|sterr|serr)(hat|est|mc)?")
_NO_ESTIMATE = re.compile(
    r".*(var|sd|std|err|true|exact|theor|time|count|eval|low|upp|reduc).*|n|ci"
)
_LOWER, _UPPER = (
    re.compile(r".*(low|lwr|left).*|l[obc]?l?"),
    re.compile(r".*(upp|upr|high|right).*|hi|u[bc]?l?"),
)

Place = tuple[int, int]  # a part, and an index in it


@dataclass(frozen=True)
class Form:
    first: Place
    second: Place | None = None  # the standard error, or the upper end
    interval: bool = False
    guessed: bool = False  # which number is the estimate
    unlabelled: bool = False  # the second number is taken for a standard error by its place alone
    among: int = 1  # the estimate is the first of a vector of so many

    def read(self, parts: Sequence[Part]) -> tuple[Floats, Floats | None]:
        """The estimates, and their margins."""
        first = _at(parts, self.first)
        if self.second is None:
            return first, None
        second = _at(parts, self.second)
        return ((first + second) / 2, (second - first) / 2) if self.interval else (first, second)


def _at(parts: Sequence[Part], place: Place) -> Floats:
    if place[0] >= len(parts) or (sizes := parts[place[0]].sizes).min() <= place[1]:
        raise SamplerFailure("shape", "Some calls return fewer numbers than others.")
    return parts[place[0]].values[sizes.cumsum() - sizes + place[1]]


def form_of(parts: Sequence[Part], estimand: Estimand, may_be_many: bool) -> Form:
    """`may_be_many`: it is a script, which may well repeat its estimate and keep them all."""
    labels = {
        (at, index): squash(part.label)
        for at, part in enumerate(parts)
        if part.sizes.max() <= _MOST_NUMBERS
        for index in range(part.sizes.min())
    }
    if estimand.level is not None:
        return _interval(parts, labels)
    if not labels:
        if may_be_many and parts[0].sizes.min():
            return Form((0, 0), guessed=True, among=int(parts[0].sizes.min()))
        got = f"{parts[0].sizes.max():,} values" if parts[0].sizes.max() else "nothing"
        raise SamplerFailure("shape", f"It should return one estimate, but it returned {got}.")
    places = list(labels)
    if len(places) == 2 and not any(labels.values()):
        second = _at(parts, places[1])
        is_count = (second == second.round()).all() and second.min() >= 2
        return Form(places[0], None if is_count else places[1], unlabelled=True)
    errors = [place for place in places if _ERROR.fullmatch(labels[place])]
    others = [place for place in places if place not in errors] or places
    others = [place for place in others if not _NO_ESTIMATE.fullmatch(labels[place])] or others
    # The exact value, returned for comparison, is no estimate.
    others = [place for place in others if np.ptp(_at(parts, place))] or others
    first = min(others, key=lambda place: np.abs(_at(parts, place) - estimand.value).mean())
    if len(others) > 1 and not any(labels.values()):
        first = others[0] if _are_alike(parts, others[0], first, estimand) else first
    alone = len(others) == 1 or first == places[0]
    return Form(first, errors[0] if len(errors) == 1 and alone else None, guessed=len(others) > 1)


def _are_alike(parts: Sequence[Part], one: Place, other: Place, estimand: Estimand) -> bool:
    errors = [np.abs(_at(parts, place) - estimand.value).mean() for place in (one, other)]
    return bool(errors[0] <= 2 * errors[1])


def _interval(parts: Sequence[Part], labels: dict[Place, str]) -> Form:
    places = list(labels)
    named = [[at for at in places if end.fullmatch(labels[at])] for end in (_LOWER, _UPPER)]
    pairs = [at for at, part in enumerate(parts) if (part.sizes == 2).all()]
    if all(len(found) == 1 for found in named):
        return Form(named[0][0], named[1][0], interval=True)
    if len(pairs) == 1:
        return Form((pairs[0], 0), (pairs[0], 1), interval=True)
    if len(places) == 2:
        return Form(places[0], places[1], interval=True)
    if len(places) == 3:  # the estimate lies between its ends
        lower, _, upper = sorted(places, key=lambda place: _at(parts, place).mean())
        return Form(lower, upper, interval=True, guessed=True)
    count = sum(int(part.sizes.max()) for part in parts)
    got = "one number" if count == 1 else f"{count:,} numbers"
    raise SamplerFailure("shape", f"It should return (lower, upper), but it returned {got}.")


def rounding(values: Floats) -> float:
    """How far printing-style rounding, or single precision, may have moved these numbers."""
    values = values[np.isfinite(values)]
    size = float(np.abs(values).max(initial=0))
    with np.errstate(all="ignore"):
        for decimals in range(9):
            if size < 1e6 and np.array_equal(values, values.round(decimals)):
                return 10.0**-decimals / 2 if decimals >= 3 else 0.0
        return size * 2.0**-21 if np.array_equal(values, values.astype(np.float32)) else 0.0
