"""A law on the line, known by its CDF alone.

No quantile function is ever called: scipy's may return NaN or hang where the CDF is fine.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harness._arrays import Array, Floats
from harness._targets.table import Table, tabulate


@dataclass(frozen=True, eq=False)
class Law:
    cdf: Callable[[Floats], Array]  # called only on [low, high)
    low: float = -np.inf
    high: float = np.inf
    whole: bool = False  # on whole numbers
    atoms: Floats | None = None  # every possible value, sorted, for a law given as a table
    evenly: range | None = None  # every possible value, if they are whole and equally likely
    labels: tuple[str, ...] = ()  # what the atoms 0, 1, 2, … stand for, if they are no numbers
    smoothed: bool = False  # `cdf` is known only broadly, so its steps are not the masses
    # For a view that is worked out from several numbers: the share of its law that their
    # rounding can move, given the gap between floats near 1.
    fragile: Callable[[float], float] | None = None
    blur: float = 0.0  # how far a right draw may land from its exact value
    centre: float = 0.0  # with `spread`, a hint of where to look for the mass
    spread: float = 1.0
    ready_table: Table | None = None
    # Other routes to the same law, for when a sampler does not fit `cdf`.
    density: Callable[[Floats], Array] | None = None  # the masses, if `whole`
    survival: Callable[[Floats], Array] | None = None

    @property
    def discrete(self) -> bool:
        return self.whole or self.atoms is not None

    def named(self, value: float) -> str:
        return self.labels[int(value)] if self.labels else f"{value:.15g}"

    def below(self, x: Array | float) -> Floats:
        """P(X <= x), for any x."""
        x = np.asarray(x, dtype=float)
        if self.whole:
            x = np.floor(x)
        inside = (x >= self.low) & (x < self.high)
        shares = np.array(x >= self.high, dtype=float)
        if inside.any():
            with np.errstate(all="ignore"):
                shares[inside] = self.cdf(x[inside])
        return shares

    @cached_property
    def table(self) -> Table:
        return self.ready_table or tabulate(self)

    def quantile(self, share: Array | float) -> Floats:
        """An approximate quantile, for plots and messages."""
        table = self.table
        if not self.discrete:
            return np.asarray(np.interp(share, table.cdf, table.edges))
        if self.atoms is not None:
            at = np.searchsorted(self.below(self.atoms), share)
            return self.atoms[np.minimum(at, len(self.atoms) - 1)]
        return np.ceil(np.interp(share, table.cdf, np.floor(table.edges)))

    @cached_property
    def scale(self) -> float:
        """The width of the middle half, or failing that of the bulk."""
        for tail in (0.25, 0.01, 1e-6):
            low, high = self.quantile(np.array([tail, 1 - tail]))
            if 0 < high - low < np.inf:
                return float(high - low)
        return 1.0

    @cached_property
    def finite_moments(self) -> float:
        """The order from which moments are infinite, read off the growth of the far quantiles."""
        if np.isfinite(self.low) and np.isfinite(self.high):
            return np.inf
        table = self.table
        if max(table.cdf[0], 1 - table.cdf[-1]) > 1e-6:
            return 0.0
        median = self.quantile(0.5)
        near = np.abs(self.quantile(np.array([1e-5, 1 - 1e-5])) - median).max()
        far = np.abs(self.quantile(np.array([1e-8, 1 - 1e-8])) - median).max()
        return float(np.log(1e3) / np.log(far / near)) if far > near > 0 else np.inf
