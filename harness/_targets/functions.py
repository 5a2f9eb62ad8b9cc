"""Laws from a user's own functions and tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from harness._arrays import Array, Floats
from harness._errors import HarnessError
from harness._targets import closed_forms, deadline
from harness._targets.law import Law
from harness._targets.table import CELLS, Table
from harness._targets.target import Target, View, univariate


def on_arrays(function: Callable[[Any], Any]) -> Callable[[Floats], Floats]:
    """The function for arrays, though it may have been written for one number at a time."""

    def one(x: float) -> float:
        try:
            return float(function(x))
        except (OverflowError, ZeroDivisionError):
            return np.nan

    def many(x: Floats) -> Floats:
        try:
            # One more point than asked for, since a function of scalars may take an array of one.
            values = np.asarray(function(np.append(x, x[-1])), dtype=float)
            if values.shape == (len(x) + 1,):
                return values[:-1]
        except (TypeError, ValueError):
            pass
        return np.array([one(point) for point in x.tolist()])

    return many


def with_table(law: Law, table: Table) -> Law:
    """A CDF too slow to tabulate finely is not called again: the table stands in for it."""
    if table.cells == CELLS:
        return replace(law, ready_table=table)
    edges = np.floor(table.edges) if law.whole else table.edges
    return replace(law, cdf=lambda x: np.interp(x, edges, table.cdf), ready_table=table)


def from_cdf(cdf: Callable[[Any], Any]) -> Law:
    """The support is where the CDF is neither 0 nor 1; the function is not called outside it."""
    law = Law(on_arrays(cdf))
    table = deadline.in_thread(law)
    low = table.edges[0] if table.cdf[0] == 0 else -np.inf
    high = table.edges[-1] if table.cdf[-1] == 1 else np.inf
    return with_table(replace(law, low=low, high=high), table)


def from_table(values: Sequence[Any], probabilities: Sequence[Any]) -> Target:
    try:
        # Floats cannot tell large whole numbers apart, so those are counted from the smallest.
        whole = all(isinstance(value, int | np.integer) for value in values)
        origin = int(min(values)) if whole and max(map(abs, values)) > 2**53 else 0
        law = closed_forms.finite([value - origin for value in values], probabilities)
    except (TypeError, ValueError) as error:
        cause = error if "must be" in str(error) else "its values and probabilities must be numbers"
        raise HarnessError(f"the table of probabilities is not a law: {cause}") from None
    return counted_from(origin, law)


def counted_from(origin: float, law: Law) -> Target:
    """The target of draws that follow `law` once `origin` is taken off, with no bit lost."""
    if not origin:
        return univariate(law)

    def project(values: Array) -> Array:
        if values.dtype.kind == "f" or origin != int(origin):
            return values - float(origin)
        return (values.astype(np.uint64) - np.uint64(int(origin) % 2**64)).view(np.int64)

    return Target(views=(View(f"draw − {origin}", law, project),))
