"""Targets whose coordinates share out a fixed total: each part, and each two together, is known."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from harness._arrays import Array, Floats, Mask
from harness._targets import closed_forms as laws
from harness._targets.hypergeometric import hypergeometric
from harness._targets.law import Law
from harness._targets.target import Target, View, column

_MOST_PARTS = 12
# Shares that were printed to a few decimals still sum to 1 within this.
_OFF_TOTAL = 1e-3
# In float64, this many times the distance that is allowed comes to the same.
_LENIENCE = 10
# A share that is found as what is left of 1 is exact only to within this, however small it is.
_LEFT_OF_ONE = 1e-15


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

    def distance(rows: Array) -> Floats:
        wrong = ((rows < 0) | ((rows > 0) & (weights == 0))).any(axis=1)
        return np.where(wrong, np.inf, np.abs(rows.sum(axis=1, dtype=float) - total) / _LENIENCE)

    region = f"the {'counts' if whole else 'shares'} that sum to {total:g}"
    return Target(
        views=tuple(views),
        columns=len(weights),
        impossible=impossible,
        distance=None if whole else distance,
        region=region,
    )


def _sum_of(first: int, second: int) -> Callable[[Array], Array]:
    return lambda rows: rows[:, first] + rows[:, second]


def dirichlet(alpha: Any) -> Target:
    alpha = np.asarray(alpha, dtype=float)

    def law_of(part: float) -> Law:
        return replace(laws.beta(part, alpha.sum() - part), blur=_LEFT_OF_ONE)

    return _composition(alpha, 1, law_of, whole=False)


def multinomial(n: Any, p: Any) -> Target:
    shares = np.asarray(p, dtype=float)
    return _composition(
        shares, int(n), lambda part: laws.binomial(int(n), min(part, 1)), whole=True
    )


def multivariate_hypergeom(m: Any, n: Any) -> Target:
    sizes = np.asarray(m, dtype=float)

    def law_of(part: float) -> Law:
        law = hypergeometric(int(sizes.sum()), int(part), int(n))
        if law is None:
            raise ValueError(f"n = {n} spreads each count over too many values")
        return law

    return _composition(sizes, int(n), law_of, whole=True)
