"""Exact draws of a target, from which to start chains."""

import numpy as np

from harness._arrays import Floats
from harness._targets.law import Law
from harness._targets.target import Target

# A table's cell holds under 1e-3 of the law, and this cuts it to under 1e-8.
_HALVINGS = 18


def can_draw(target: Target) -> bool:
    return target.columns == 1 or target.gaussian is not None


def exact_draws(target: Target, count: int, seed: int) -> Floats:
    """One a row."""
    rng = np.random.default_rng(seed)
    if normal := target.gaussian:
        return rng.multivariate_normal(normal.mean, normal.cov, count, "ignore", method="eigh")
    return _inverted(target.law, rng.random(count))[:, None]


def _inverted(law: Law, u: Floats) -> Floats:
    if law.atoms is not None:
        return law.quantile(u)
    table = law.table
    cell = np.searchsorted(table.cdf, u).clip(1, len(table.edges) - 1)
    low, high = table.edges[cell - 1], table.edges[cell]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        reached = law.below(middle) >= u
        low, high = np.where(reached, low, middle), np.where(reached, middle, high)
    return np.floor(high) if law.whole else np.clip(high, law.low, law.high)
