"""A proposal and a bound M, for which density ≤ M · the proposal's density everywhere."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._errors import HarnessError
from harness._targets.formulas.expression import Values
from harness._targets.formulas.written import KeyFault, Number, WrittenLaw, under
from harness._targets.law import Law

_ZOOMS, _ZOOM_POINTS = 10, 17
_SHARES = np.linspace(0, 1, 2049)[1:-1]
# Where the target has less mass than this beyond it, no sampler's error could be seen.
_UNSEEN = 1e-9
_DIFFERENCE = 1e-5
# A bound may fall this far short, as one does that is rounded at its seventh digit.
_SHORT = 1e-6
# No sampler could be judged in its time at a lower rate.
_LEAST_RATE = 1e-5


class Envelope:
    def __init__(
        self, law: WrittenLaw, proposal: str, bound: float | str | None, names: Collection[str]
    ) -> None:
        self.law, self.proposal = law, WrittenLaw("law", proposal, None, names, key="proposal")
        self.bound = None if bound is None else Number("bound", bound, names)
        self.used = law.used | self.proposal.used | (self.bound.used if self.bound else set())

    def acceptance(self, /, **parameters: Any) -> float:
        """With no bound given, the best rate that any has."""
        law, area = self.law.with_area(parameters)
        bound = self.bound(**parameters) if self.bound else self._least(law, parameters)[0]
        return min(area / bound, 1.0)

    def check(self, parameters: Values) -> None:
        self.law.check(parameters)
        self.proposal.check(parameters)
        law, area = self.law.with_area(parameters)
        least, x = self._least(law, parameters)
        if not area / least > _LEAST_RATE:
            raise KeyFault("proposal", f"it has too little density at x = {x:g} for any bound")
        if self.bound is None:
            return
        self.bound.check(parameters)
        bound = self.bound(**parameters)
        if bound < least * (1 - _SHORT):
            unit = 10 ** (np.floor(np.log10(least)) - 5)
            raise KeyFault(
                "bound",
                f"{bound:.7g} does not cover the density at x = {x:.4g}, which needs a bound of "
                f"{np.ceil(least * (1 - _SHORT / 2) / unit) * unit:g}",
            )
        if area / bound < _LEAST_RATE:
            raise KeyFault("bound", f"only {area / bound:.2g} of the proposals would be accepted")

    def _least(self, law: Law, parameters: Values) -> tuple[float, float]:
        with under("proposal"):
            return least_bound(law, self.proposal.with_area(parameters)[0])


def _density(law: Law) -> Callable[[Floats], Floats]:
    """Its own, or else by differences of its CDF."""
    if law.density is not None:
        return law.density
    if law.discrete:
        return lambda x: law.below(x) - law.below(np.nextafter(x, -np.inf))

    def slope(x: Floats) -> Floats:
        step = _DIFFERENCE * np.minimum(law.scale, np.minimum(x - law.low, law.high - x))
        rise = law.below(x + step) - law.below(x - step)
        return np.where(rise > 1e-9, rise / (2 * step), 0.0)  # a smaller one is mostly rounding

    return slope


def _points(law: Law) -> Floats:
    if law.atoms is not None:
        return law.atoms
    table = law.table
    edges = table.edges[(table.cdf >= _UNSEEN / 2) & (table.cdf <= 1 - _UNSEEN / 2)]
    points = np.union1d(edges, law.quantile(_SHARES))
    if law.whole:
        points = np.union1d(np.floor(points), np.ceil(points))
        return points[(points >= law.low) & (points <= law.high)]
    return points[(points > law.low) & (points < law.high)]


@np.errstate(all="ignore")
def least_bound(target: Law, proposal: Law) -> tuple[float, float]:
    """The bound, which is infinite if the proposal misses a part, and the x that needs it."""
    if target.discrete != proposal.discrete:
        kinds = ["continuous", "discrete"]
        raise HarnessError(
            f"it is {kinds[proposal.discrete]}, and the law is {kinds[target.discrete]}"
        )
    above, below = _density(target), _density(proposal)

    def ratio(x: Floats) -> Floats:
        height = above(x)
        return np.where(height > 0, np.nan_to_num(height / below(x), posinf=np.inf), 0.0)

    x = _points(target)
    for _ in range(0 if target.discrete else _ZOOMS):
        top = int(ratio(x).argmax())
        x = np.linspace(x[max(top - 1, 0)], x[min(top + 1, len(x) - 1)], _ZOOM_POINTS)
    ratios = ratio(x)
    return float(ratios.max()), float(x[ratios.argmax()])
