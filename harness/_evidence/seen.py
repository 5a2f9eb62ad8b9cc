"""What a diagnosis works from, and how it tests a prediction against the draws."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from harness._arrays import Array, Floats, Mask
from harness._evidence.checks.draws import Draws
from harness._evidence.verdict import Outcome
from harness._targets.grid import Precision, grid_for
from harness._targets.law import Law
from harness._targets.target import Target

_BULK_CELLS = 32
_LEAST_IN_CELL = 20
_FEWEST = 3 * _LEAST_IN_CELL
# Predictions about several columns are tested on this many rows, as each view costs a sort.
_MOST_ROWS = 16_000
# Equal draws are taken as an atom that may lie this share of their size away, as float32 may.
_ATOM_WIDTH = 2e-7


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """One set of parameter values, and what is right for it."""

    target: Target
    label: str = ""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    remake: Callable[..., Target] | None = None  # the target for other parameter values
    hidden: bool = False
    acceptance: float | None = None
    proposal: Law | None = None


@dataclass(frozen=True)
class Misfit:
    statistic: float  # the deviance, to compare predictions by
    p: float


NO_FIT = Misfit(np.inf, 0.0)
# A prediction with a smaller p-value, in any case, is refuted.
FITS = 1e-5


def best_of(misfits: Iterable[Misfit]) -> Misfit:
    return min(misfits, key=lambda misfit: misfit.statistic, default=NO_FIT)


def all_of(misfits: list[Misfit]) -> Misfit:
    least = min(one.p for one in misfits)
    return Misfit(sum(one.statistic for one in misfits), min(len(misfits) * least, 1.0))


class Cells:
    """A sample counted between its own quantiles, so that any law can be tried against it."""

    def __init__(
        self, ordered: Array, blur: float = 0.0, ties_are_atoms: bool = True, as_one: int = 1
    ) -> None:
        self._as_one = as_one
        self.ordered = ordered = ordered[np.isfinite(ordered)].astype(float, copy=False)
        self.n = n = len(ordered)
        bulk = min(_BULK_CELLS, n // _LEAST_IN_CELL)
        far = _LEAST_IN_CELL * 2 ** np.arange(np.log2(n / (bulk * _LEAST_IN_CELL) / 2))
        ranks = np.concatenate([far, n - far, np.arange(1, bulk) * n / bulk]).astype(int)
        values = np.unique(ordered[np.append(ranks, [0, n - 1])])
        first, after = ordered.searchsorted(values), ordered.searchsorted(values, side="right")
        tied = after - first > 1
        # An atom at 0 needs a width too, or a shift of its edges would round it away.
        sizes = np.where(values == 0, min(np.abs(values).max(), 1) * 1e-3 or 1e-3, np.abs(values))
        margin = _ATOM_WIDTH * sizes * tied + np.spacing(np.abs(values)) + blur
        if ties_are_atoms:
            edges = [
                (values + margin)[1:],
                (values + margin)[:1][tied[:1]],
                (values - margin)[tied],
            ]
            edges.append(values[:1] - margin[:1])
        else:
            inner = after < n
            edges = [(values[inner] + ordered[after[inner]])[1:] / 2]
        self.edges = np.unique(np.concatenate(edges))
        self.counts = np.diff(ordered.searchsorted(self.edges, side="right"), prepend=0, append=n)
        # The empty cell beyond each extreme adds about two degrees of freedom.
        self.df = np.count_nonzero(self.counts) + 3

    def quantile(self, share: Array | float) -> Floats:
        return np.asarray(self.ordered[(np.asarray(share) * (self.n - 1)).astype(int)])

    def deviance(self, cdf: Floats) -> Floats:
        """For the CDF at the edges, or for each row of several."""
        expected = np.maximum(self.n * np.diff(cdf, prepend=0.0, append=1.0), 0) + 1e-6
        terms = special.xlogy(self.counts, self.counts / expected) - self.counts + expected
        return np.nan_to_num(2 * terms.sum(axis=-1) / self._as_one, nan=np.inf, posinf=np.inf)

    def misfit(self, cdf: Floats) -> Misfit:
        statistic = float(self.deviance(cdf))
        return Misfit(statistic, float(special.chdtrc(self.df, max(statistic, 0.0))))

    def against(self, law: Law) -> Misfit:
        return self.misfit(law.below(self.edges))


def enough(values: Array) -> bool:
    return any(finite_rows(part).sum() >= _FEWEST for part in (values[:1000], values))


def finite_rows(values: Array) -> Mask:
    return np.asarray(np.isfinite(values).all(axis=tuple(range(1, values.ndim))))


def misfit_of(values: Array, target: Target) -> Misfit:
    """How badly the draws fit a target, over all its views."""
    values = values[:_MOST_ROWS] if values.ndim > 1 else values
    found = []
    with np.errstate(all="ignore"):
        if target.impossible and target.impossible(values).any():
            return NO_FIT
        for view in target.views:
            projected = view.project(values)
            if not enough(projected):
                return NO_FIT
            found.append(Cells(np.sort(projected), view.law.blur).against(view.law))
    return all_of(found)


@dataclass(eq=False)
class Seen:
    """A case, its largest batch of draws, and what the checks made of it."""

    case: Case
    precision: Precision
    draws: Draws
    outcomes: list[Outcome]
    small: Draws | None = None
    proven: float | None = None  # an error in the CDF that is ruled out without sampling
    draws_as_one: int = 1  # above 1 where they depend on each other, and so say less

    @property
    def values(self) -> Array:
        return self.draws.values

    @property
    def ordered(self) -> Array:
        """The first view, sorted."""
        view = self.case.target.views[0]
        return self.draws.sample(view, grid_for(view.law, self.precision)).sorted

    @cached_property
    def cells(self) -> Cells:
        return Cells(self.ordered, self.case.target.law.blur, as_one=self.draws_as_one)

    @cached_property
    def rows(self) -> Floats:
        """The finite draws, one a row."""
        rows = self.values.reshape(len(self.values), self.case.target.columns).astype(float)
        return rows if np.isfinite(rows).all() else rows[finite_rows(rows)]

    @cached_property
    def constant(self) -> bool:
        return len(self.values) > 1 and bool((self.values == self.values[0]).all())

    @cached_property
    def own_misfit(self) -> Misfit:
        return self.against(self.case.target)

    def against(self, target: Target) -> Misfit:
        if target.columns != self.case.target.columns:
            return NO_FIT
        return (
            self.cells.against(target.law)
            if target.columns == 1
            else misfit_of(self.values, target)
        )

    def failures(self, *kinds: str) -> list[Outcome]:
        """The failed checks of these kinds, or of all, the plainest first."""
        failed = [
            outcome
            for outcome in self.outcomes
            if outcome.status == "fail" and (not kinds or outcome.check.kind in kinds)
        ]
        return sorted(failed, key=lambda outcome: max(outcome.evidence.p or 0, 1e-30))


def minimise(deviance: Callable[[Floats], Floats], starts: Array, width: float) -> float:
    """Zoom in on the best value of one number. A start is kept if nothing near it is better."""
    starts = starts[np.isfinite(starts)]
    if not len(starts):
        return np.nan
    best = float(starts[deviance(starts[:, None]).argmin()])
    offsets = np.array(sorted(np.linspace(-1, 1, 13), key=abs))
    for _ in range(5):
        trial = best + width * offsets
        best, width = float(trial[deviance(trial[:, None]).argmin()]), width / 5
    return best
