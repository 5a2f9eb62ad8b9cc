"""The cells in which draws are counted, with an allowance for what rounding can do."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np

from harness._arrays import Array, Floats, Mask
from harness._targets.forms import ULPS
from harness._targets.law import Law
from harness._targets.target import Gaussian, Target

# An edge that rounding could move by more mass than the first of these is dropped. Where floats
# are coarse throughout a law, that would leave it unchecked, and a later one serves better.
_MOST_AMBIGUITY = (1e-3, 4e-3, 0.016, 0.06, 0.25)
_CLEAR_GAIN = 0.75
# A float32 generator has 23 or 24 bits, and folding or rounding may cost two more.
_SINGLE_COLLISION = 2.0**-21
# Rounding that moves less of a law than this is far within the tolerance.
_NO_REACH = 1e-8
# From here on, the lattice of rounded rows is not much finer than a table of 16 by 16 levels.
_GRAINY = 0.02
# Well above what a factorisation in float32 leaves.
_OFF_REGION = 1e-4
# numpy has no such type. It is float32 with 7 bits of fraction.
BFLOAT16, _EPS_OF_BFLOAT16 = "bfloat16", 2.0**-7
HALF_TYPES = ("float16", BFLOAT16)


@dataclass(frozen=True)
class Precision:
    """How exact the draws are required, and able, to be."""

    tolerance: float = 1e-6  # the distance allowed between their CDF and the target's
    collision: float = 2.0**-23  # the chance allowed that two draws of a density are equal
    dtype: str = "float64"
    decimals: int | None = None  # for draws read from text
    digits: int | None = None
    printed: float = 0.0  # for text whose columns are mixed: its step, relative to a value
    # Values that the law cannot take. Homework is allowed the tolerance's share of them. Else one
    # fails, except that a lone infinity may have to recur: a 32-bit uniform is now and then 0.
    impossible: Literal["tolerated", "retested", "refused"] = "tolerated"
    grainy: bool = False  # rounding puts the rows on a lattice that would pass for dependence

    @property
    def rounded(self) -> bool:
        return self.decimals is not None or self.digits is not None

    @property
    def eps(self) -> float:
        """The gap between floats near 1."""
        return _EPS_OF_BFLOAT16 if self.dtype == BFLOAT16 else float(self.limits.eps)

    @property
    def limits(self) -> "np.finfo[Any]":
        return np.finfo("float32" if self.dtype == BFLOAT16 else self.dtype)

    def fragile(self, law: Law) -> float:
        return min(law.fragile(max(self.eps, self.printed)), 1.0) if law.fragile else 0.0

    @property
    def off_region(self) -> float:
        """How far rounding may take a right draw off a sphere or the like, for its size."""
        return max(_OFF_REGION, 2 * ULPS * max(self.eps, self.printed))

    def of_mixed_columns(self, reach: float) -> "Precision":
        """For views that mix columns, whose rounding moves the share `reach` of a view's law."""
        return replace(
            self,
            tolerance=min(self.tolerance + reach, 1.0),
            collision=min(max(self.collision, reach), 1.0),
            grainy=reach > _GRAINY,
        )

    def step(self, x: Array) -> Floats:
        """The gap between the numbers that the text could show, near x."""
        step = np.full(np.shape(x), 0.0 if self.decimals is None else 10.0**-self.decimals)
        if self.digits is not None:
            decade = np.floor(np.log10(np.maximum(np.abs(x), 1e-290)))
            step = np.maximum(step, 10.0 ** (decade + 1 - self.digits))
        return step

    def wobble(self, law: Law, x: Array) -> Floats:
        """How far floating point may move a right draw of `law`, near x."""
        size = np.abs(x).astype(float) + min(law.scale, 1.0)
        return ULPS * self.eps * size + float(self.limits.tiny) + law.blur


def precision_of(values: Array, target: Target, precision: Precision) -> Precision:
    """Allow for draws of low precision, even if they have since been widened to float64."""
    dtype = values.dtype.name
    if dtype == "float64" and not target.law.discrete and _were_float32(values[:1000]):
        dtype = "float32"
    if precision.dtype in HALF_TYPES:  # declared by a tensor, and since widened
        dtype = precision.dtype
    if dtype in ("float32", *HALF_TYPES):
        collision = max(precision.collision, _SINGLE_COLLISION)
        precision = replace(precision, dtype=dtype, collision=collision)
    return _when_whitened(precision, target.gaussian) if target.gaussian else precision


def _were_float32(values: Floats) -> bool:
    """Values rounded to halves, say, fit float32 too, but are few and leave its last bit alone."""
    with np.errstate(over="ignore"):
        narrow = values.astype(np.float32)
    if not (narrow == values).all():
        return False
    return bool((narrow.view(np.uint32) & 1).any()) or len(np.unique(narrow)) > narrow.size / 2


def _when_whitened(precision: Precision, normal: Gaussian) -> Precision:
    """Taking off a large mean leaves small numbers that still have the rounding of large ones."""
    sizes = np.abs(normal.mean) + np.sqrt(np.diag(normal.cov))
    moves = precision.eps * sizes @ np.abs(normal.whiten)
    # A standard normal moved this far crosses a plane or a sphere with a smaller chance.
    reach = ULPS * float(np.linalg.norm(moves))
    return precision if reach < _NO_REACH else precision.of_mixed_columns(reach)


@dataclass(frozen=True, eq=False)
class Grid:
    """Cell j is (edges[j - 1], edges[j]]; the first and last cells are unbounded."""

    law: Law
    precision: Precision
    edges: Floats
    cdf: Floats
    slack: Floats  # at each edge, how far a right sampler's CDF may be from `cdf`
    unseen: float = 0.0  # the error in the CDF that rounding could hide

    @cached_property
    def masses(self) -> Floats:
        return np.diff(self.cdf, prepend=0.0, append=1.0)

    def nearest(self, shares: Array) -> Array:
        """The edges whose CDF is nearest to each share, leaving out those with no mass beyond."""
        inner = np.flatnonzero((self.cdf > 0) & (self.cdf < 1))
        if not len(inner):
            return inner
        midway = (self.cdf[inner[:-1]] + self.cdf[inner[1:]]) / 2
        return np.unique(inner[np.searchsorted(midway, shares)])

    def span(self, first: int, last: int) -> str:
        """Word the run of cells from `first` to `last`."""
        low = self.edges[first - 1] if first > 0 else -np.inf
        high = self.edges[last] if last < len(self.edges) else np.inf
        if self.law.discrete:
            atoms = self.law.atoms
            if atoms is None:
                low, high = np.floor(low) + 1, np.floor(high)
            elif len(inside := atoms[(atoms > low) & (atoms <= high)]):
                low, high = inside[0], inside[-1]
            if low == high:
                return f"equal to {self.law.named(low)}"
            if labels := self.law.labels:
                low, high = np.clip([low, high], 0, len(labels) - 1)
                return f"among the table's keys from {labels[int(low)]} to {labels[int(high)]}"
            return f"from {low:.15g} to {high:.15g}".replace("from -inf to", "up to").replace(
                "to inf", "up"
            )
        if np.isinf(low) or np.isinf(high):
            return f"below {high:.4g}" if np.isinf(low) else f"above {low:.4g}"
        digits = next((d for d in range(3, 17) if f"{low:.{d}g}" != f"{high:.{d}g}"), 16) + 1
        return f"between {low:.{digits}g} and {high:.{digits}g}"


@lru_cache(maxsize=1024)
def grid_for(law: Law, precision: Precision) -> Grid:
    table = law.table
    edges, cdf = table.edges, table.cdf
    if precision.rounded and not law.discrete:
        # Rounding never carries a draw across a point halfway between two printed values.
        step = precision.step(edges)
        with np.errstate(over="ignore"):
            edges = np.unique((np.floor(edges / step) + 0.5) * step)
        edges = edges[np.isfinite(edges)]
        cdf = np.maximum.accumulate(law.below(edges).clip(0, 1))
    wobble = precision.wobble(law, edges)
    ambiguity = _mass_between(law, edges - wobble, edges + wobble) + precision.fragile(law)
    ambiguity[np.abs(edges) > float(precision.limits.max) / 8] = 1.0
    keep, unseen = _usable_edges(cdf, ambiguity, precision.tolerance)
    slack = ambiguity[keep] + precision.tolerance
    return Grid(law, precision, edges[keep], cdf[keep], slack, unseen)


def _usable_edges(cdf: Floats, ambiguity: Floats, tolerance: float) -> tuple[Mask, float]:
    """Which edges to keep, and the error in the CDF that could then go unseen."""

    def unseen(keep: Mask) -> float:
        # An ambiguous edge may be off by its slack both ways: in the draws, and in the allowance.
        return _largest_hole(cdf, keep) + 2 * float(ambiguity[keep].max(initial=0))

    keep = ambiguity <= _MOST_AMBIGUITY[0] + tolerance
    if not keep.all():
        looser = min((ambiguity <= most + tolerance for most in _MOST_AMBIGUITY[1:]), key=unseen)
        # Slack weakens the checks of moments, so it is taken on only for a clear gain.
        keep = looser if unseen(looser) < _CLEAR_GAIN * unseen(keep) else keep
    return keep, unseen(keep)


def _largest_hole(cdf: Floats, keep: Mask) -> float:
    """The most mass that dropped edges leave in one cell. A lone atom is no hole."""
    if keep.all():
        return 0.0
    masses = np.diff(cdf, prepend=0.0, append=1.0)
    starts = np.append(0, np.flatnonzero(keep) + 1)
    holes = np.add.reduceat(masses, starts)
    beside_atom = holes - np.maximum.reduceat(masses, starts)
    return float(np.where(beside_atom > _MOST_AMBIGUITY[0], holes, beside_atom).max())


def _mass_between(law: Law, low: Floats, high: Floats) -> Floats:
    if law.discrete and np.all(high - low < 0.5) and law.atoms is None:
        return np.zeros(len(low))
    if law.atoms is not None or law.blur:  # the table may not show a step near an edge
        return law.below(high) - law.below(low)
    table = law.table
    with np.errstate(all="ignore"):
        mass = np.interp(high, table.edges, table.cdf) - np.interp(low, table.edges, table.cdf)
    return np.nan_to_num(mass, nan=1.0, posinf=1.0, neginf=1.0)


@lru_cache(maxsize=2048)
def pooled_edges(grid: Grid, least: float) -> Array:
    """The edges that are left when neighbouring cells are pooled to a mass of `least` or more."""
    following = np.searchsorted(grid.cdf, grid.cdf + least).data
    end = int(np.searchsorted(grid.cdf, 1 - least, side="right"))
    chosen, at = [], int(np.searchsorted(grid.cdf, least))
    while at < end:
        chosen.append(at)
        at = following[at]
    return np.array(chosen, dtype=np.intp)
