"""What the tolerance allows a graded answer, for one law."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from harness._targets.grid import Precision
from harness._targets.target import Target
from harness._tasks.model import DEFAULT_TOLERANCE

# More mass than this in so narrow a stretch is an atom, or a pole of the density.
_MOST_MOVED = 2e-4


@lru_cache(maxsize=256)
def for_law(precision: Precision, target: Target) -> Precision:
    """A root that is found to within the tolerance is right, even where the CDF is steep."""
    if target.columns > 1 or target.law.discrete:
        return precision
    table, step = target.law.table, min(precision.tolerance, DEFAULT_TOLERANCE)
    with np.errstate(all="ignore"):
        moved = np.interp(table.edges + step, table.edges, table.cdf) - table.cdf
    steepest = float(f"{1.05 * moved[moved <= _MOST_MOVED].max(initial=0):.2g}")
    if steepest <= 1.1 * precision.tolerance:
        return precision
    return replace(precision, tolerance=steepest, collision=max(precision.collision, steepest))
