"""Laws from a user's own functions and tables."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._errors import HarnessError
from harness._targets import closed_forms
from harness._targets.labelled import labelled
from harness._targets.law import Law
from harness._targets.table import CELLS, FAR_TAIL, Table
from harness._targets.target import Target, View, univariate

Function = Callable[[Floats], Floats]

# Normal scores past this stand for shares of 0 and 1.
_LARGEST_SCORE = 8.5
# As for a catalogue's own tables.
_OFF_ONE = 1e-6


def on_arrays(
    function: Callable[[Any], Any], undefined: type[Exception] = ArithmeticError
) -> Function:
    """The function for arrays, though it may have been written for one number at a time.

    It is NaN wherever it raises `undefined`.
    """

    def one(x: float) -> float:
        try:
            return float(function(x))
        except undefined:
            return np.nan

    def many(x: Floats) -> Floats:
        try:
            # One more point than asked for, since a function of scalars may take an array of one.
            values = np.asarray(function(np.append(x, x[-1])), dtype=float)
            if values.shape == (len(x) + 1,):
                return values[:-1]
        except Exception:  # if the fault is not the array's, it is raised again below
            pass
        return np.array([one(point) for point in x.tolist()])

    return many


def with_table(law: Law, table: Table) -> Law:
    """A CDF too slow to tabulate finely is not called again: the table stands in for it."""
    if table.cells < CELLS:
        return by_table(law, table)

    def cdf(x: Floats) -> Floats:
        # Past the table, a formula may be NaN or come back up.
        shares = law.cdf(x)
        shares = np.where(x < table.edges[0], np.fmin(np.fmax(shares, 0), table.cdf[0]), shares)
        return np.where(x > table.edges[-1], np.fmax(np.fmin(shares, 1), table.cdf[-1]), shares)

    return replace(law, cdf=cdf, ready_table=table)


def by_table(law: Law, table: Table) -> Law:
    return replace(law, cdf=interpolated(table, law.whole), ready_table=table, smoothed=True)


def interpolated(table: Table, whole: bool) -> Function:
    """A CDF through the table's points. As normal scores they lie on a gentle curve."""
    from scipy.interpolate import PchipInterpolator

    edges = np.floor(table.edges) if whole else table.edges
    scores = special.ndtri(table.cdf).clip(-_LARGEST_SCORE, _LARGEST_SCORE)
    with np.errstate(all="ignore"):
        try:
            curve = PchipInterpolator(edges, scores)
        except ValueError:  # an atom makes a slope overflow
            return lambda x: np.interp(x, edges, table.cdf)

    # A tail that the table followed to its end holds nothing more, so a wild draw there shows.
    before = table.cdf[0] if table.cdf[0] > FAR_TAIL else 0.0
    after = table.cdf[-1] if table.cdf[-1] < 1 - FAR_TAIL else 1.0

    def cdf(x: Floats) -> Floats:
        shares = special.ndtr(curve(x.clip(edges[0], edges[-1])))
        shares = np.where(np.isfinite(shares), shares, np.interp(x, edges, table.cdf))
        return np.where(x < edges[0], before, np.where(x > edges[-1], after, shares))

    return cdf


def from_table(values: Sequence[Any], probabilities: Sequence[Any]) -> Target:
    if problem := _fault_of_table(values, probabilities):
        raise HarnessError(f"the table of probabilities is not a law: {problem}")
    if not all(isinstance(value, Real | np.bool_) for value in values):
        return labelled(values, probabilities)
    # Floats cannot tell large whole numbers apart, so those are counted from the smallest.
    if all(isinstance(value, int | np.integer) for value in values):
        values = [int(value) for value in values]
        origin = min(values) if max(map(abs, values)) > 2**53 else 0
        values = [value - origin for value in values]
    else:
        origin = 0
    return counted_from(origin, closed_forms.finite(values, probabilities))


def _fault_of_table(values: Sequence[Any], probabilities: Sequence[Any]) -> str:
    if not len(values) or len(values) != len(probabilities):
        return f"it has {len(values)} values and {len(probabilities)} probabilities"
    for value in values:
        if isinstance(value, float | np.floating) and not math.isfinite(value):
            return f"the value {value!r} is not a finite number"
    try:
        shares = np.array([float(probability) for probability in probabilities])
    except (TypeError, ValueError):
        return "each probability must be one number"
    if not (shares >= 0).all():
        at = int(np.argmin(shares >= 0))
        return f"the probability of {values[at]} is {shares[at]:g}"
    if not abs(shares.sum() - 1) < _OFF_ONE:
        return f"its probabilities sum to {shares.sum():.8g}, not to 1"
    return ""


def counted_from(origin: float, law: Law) -> Target:
    """The target of draws that follow `law` once `origin` is taken off, with no bit lost."""
    if not origin:
        return univariate(law)

    def project(values: Array) -> Array:
        if values.dtype.kind == "f" or origin != int(origin):
            return values - float(origin)
        return (values.astype(np.uint64) - np.uint64(int(origin) % 2**64)).view(np.int64)

    return Target(views=(View(f"draw − {origin}", law, project),))
