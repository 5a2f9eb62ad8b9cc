"""The law that a rejection sampler proposes from, where the task leaves that to its author.

Each draw was once a proposal, and so is a shifted and stretched quantile of one of the uniforms.
Two draws give the shift and the stretch for each guess at their uniforms, and a third refutes it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.seen import Case
from harness._judging.steering import layouts
from harness._judging.steering.replays import Run
from harness._judging.steering.tries import MATCH, places_of
from harness._targets import closed_forms
from harness._targets.law import Law

_FIRST_TRIES = 96  # among which the first three draws are looked for
_FEWEST_DRAWS = 32
_SHARES = (np.arange(4097) / 4096).clip(1e-12, 1 - 1e-12)
_LEAST_RATE = 1e-3


@dataclass(frozen=True)
class _Family:
    standard: Law
    quantile: Callable[[Floats], Floats]

    def law(self, loc: float, scale: float) -> Law:
        low, high = (loc + scale * end for end in (self.standard.low, self.standard.high))
        below = self.standard.below
        return Law(lambda x: below((x - loc) / scale), low, high, centre=loc, spread=scale)


_EXPONENTIAL = _Family(closed_forms.exponential(1), lambda u: -np.log1p(-u))
_LAPLACE = _Family(
    closed_forms.laplace(), lambda u: -np.sign(u - 0.5) * np.log1p(-np.abs(2 * u - 1))
)
_FAMILIES = (
    _Family(closed_forms.STANDARD_UNIFORM, lambda u: u),
    _EXPONENTIAL,
    _Family(closed_forms.STANDARD_NORMAL, special.ndtri),
    _Family(closed_forms.cauchy(), lambda u: np.tan(np.pi * (u - 0.5))),
    _LAPLACE,
)


@np.errstate(all="ignore")  # wrong draws may be of any size
def with_its_proposals(case: Case, run: Run) -> Case | None:
    """The case as if it had set them, with the best rate that they allow."""
    values = run.values.astype(float)
    if len(values) < _FEWEST_DRAWS or len(run.uniforms) < 2 * len(values):
        return None
    for family, loc, scale in _proposals(values, run):
        # The ratio is taken over fine cells, since it may have no bound in a tail or at a pole.
        masses = np.diff(case.target.law.below(loc + scale * family.quantile(_SHARES)))
        bound = float(masses.max()) * len(masses)
        if _LEAST_RATE < bound < 1 / _LEAST_RATE:
            return replace(case, proposal=family.law(loc, scale), acceptance=1 / bound)
    return None


def _proposals(values: Floats, run: Run) -> Iterator[tuple[_Family, float, float]]:
    rows = (layout(run, 2)[:_FIRST_TRIES].ravel() for layout in layouts.OF_PROPOSALS)
    early = np.unique(np.concatenate([*rows]))
    for family in _FAMILIES:
        for uniforms in run.uniforms, 1 - run.uniforms:
            quantiles = family.quantile(uniforms)
            if line := _line(values, quantiles, early):
                yield family, *line
            may_be_signed = family is _EXPONENTIAL and values.min() < 0
            line = _line(np.abs(values), quantiles, early) if may_be_signed else None
            if line and abs(line[0]) < MATCH:
                yield _LAPLACE, 0.0, line[1]


def _line(values: Floats, quantiles: Floats, early: Array) -> tuple[float, float] | None:
    """The shift and the stretch that make each value of one of the quantiles."""
    first = np.sort(quantiles[early])
    least, middle, most = np.sort(values[:3])
    low, high = (first[each] for each in np.triu_indices(len(first), 1))
    between = low + (high - low) * (middle - least) / (most - least)
    for guess in np.flatnonzero(places_of(between, first, MATCH / 1000) >= 0):
        scale = float((most - least) / (high[guess] - low[guess]))
        loc = float(least - scale * low[guess])
        if 0 < scale < np.inf and (places_of((values - loc) / scale, quantiles) >= 0).all():
            return loc, scale
    return None
