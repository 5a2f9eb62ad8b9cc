"""Targets whose coordinates share out a fixed total: each part, and each two together, is known."""

from collections.abc import Callable
from typing import Any

import numpy as np

from harness._arrays import Array, Floats, Mask
from harness._targets import closed_forms as laws
from harness._targets.law import Law
from harness._targets.target import Target, View, column

_MOST_PARTS = 12
# Shares that were printed to a few decimals still sum to 1 within this.
_OFF_TOTAL = 1e-3


def _composition(
    weights: Floats, total: float, law_of: Callable[[float], Law], whole: bool
) -> Target:
    laws.require(weights.ndim == 1 and len(weights) > 1, "the law", "of one vector of parts")
    parts = np.flatnonzero((weights > 0) & (weights < weights.sum()))[:_MOST_PARTS].tolist()
    laws.require(len(parts) > 1, "the law", "of two parts or more")
    views = [View(f"coordinate {i + 1}", law_of(weights[i]), column(i)) for i in parts]
    for i, j in zip(parts, parts[1:], strict=False):
        if len(parts) > 2:
            name = f"sum of coordinates {i + 1} and {j + 1}"
            views.append(View(name, law_of(weights[i] + weights[j]), _sum_of(i, j), serial=False))

    def impossible(rows: Array) -> Mask:
        wrong = (rows < 0) | ((rows > 0) & (weights == 0)) | (whole & (rows != np.rint(rows)))
        allowed = _OFF_TOTAL + 1e-15 * total
        return wrong.any(axis=1) | (np.abs(rows.sum(axis=1) - total) > allowed)

    region = f"the {'counts' if whole else 'shares'} that sum to {total:g}"
    return Target(views=tuple(views), columns=len(weights), impossible=impossible, region=region)


def _sum_of(first: int, second: int) -> Callable[[Array], Array]:
    return lambda rows: rows[:, first] + rows[:, second]


def dirichlet(alpha: Any) -> Target:
    alpha = np.asarray(alpha, dtype=float)
    return _composition(alpha, 1, lambda part: laws.beta(part, alpha.sum() - part), whole=False)


def multinomial(n: Any, p: Any) -> Target:
    shares = np.asarray(p, dtype=float)
    return _composition(
        shares, int(n), lambda part: laws.binomial(int(n), min(part, 1)), whole=True
    )


def multivariate_hypergeom(m: Any, n: Any) -> Target:
    from scipy import stats

    sizes = np.asarray(m, dtype=float)

    def law_of(part: float) -> Law:
        frozen = stats.hypergeom(int(sizes.sum()), int(part), int(n))
        return Law(frozen.cdf, *map(float, frozen.support()), whole=True)  # type: ignore[misc]

    return _composition(sizes, int(n), law_of, whole=True)
