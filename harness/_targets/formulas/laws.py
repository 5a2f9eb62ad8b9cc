"""The law of a density, a CDF or a pmf that is given as a formula.

Each raises HarnessError, saying at which x, for a formula that is no such thing.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from harness._arrays import Floats, Mask
from harness._errors import HarnessError, TargetError
from harness._targets import closed_forms
from harness._targets.cdfs import from_cdf
from harness._targets.formulas import shape
from harness._targets.formulas.expression import Expression, Values
from harness._targets.integration import integrated
from harness._targets.law import Law

Function = Callable[[Floats], Floats]

# Of the largest value, what rounding may leave below zero, as in cos(x) at π/2.
_ROUNDING = 1e-12
# A CDF whose constant was typed to six places may miss 1 by this much.
_OFF_LIMIT = 1e-6
_NEGLIGIBLE = 1e-13
_MOST_PEAKS = 16
# Masses are summed this far to each side of the largest. Past that they are integrated.
_SUMMED = 2**14
_CHECK_SUPPORT = "check the formula and `support`"


def _plainest(points: Floats, wrong: Mask) -> int:
    """Of the points at which something is wrong, one that reads well in a message."""
    places = np.flatnonzero(wrong)
    x = points[places]
    return int(places[np.lexsort((np.abs(np.abs(x) - 1), x != np.round(x, 2)))[0]])


def _never_negative(function: Function, points: Floats) -> tuple[Function, Floats]:
    """The function with rounding below zero taken off, and its values at the points."""
    heights = function(points)
    typical = np.abs(heights[np.isfinite(heights) & (np.abs(points) < 1e3)]).max(initial=0)
    floor = -_ROUNDING * min(typical, max(np.nanmax(heights, initial=0), 0))
    if (heights < floor).any():
        at = _plainest(points, heights < floor)
        raise HarnessError(
            f"it is negative at x = {points[at]:g} ({heights[at]:g}); {_CHECK_SUPPORT}"
        )
    if not (heights > 0).any():
        raise HarnessError(f"it is zero or undefined all over the support; {_CHECK_SUPPORT}")

    def clipped(x: Floats) -> Floats:
        values = function(x)
        return np.where((values < 0) & (values >= floor), 0.0, values)

    return clipped, np.maximum(heights, 0)


def _integrated(pdf: Function, low: float, high: float, hints: Floats) -> tuple[Law, float]:
    try:
        law, total = integrated(pdf, low, high, 0.0, hints)
    except TargetError as error:
        cause = re.sub(r"^.*?its density | to be integrated|; .*", "", str(error))
        cause = re.sub(r"\b(near|at) (?=[-\d])", r"\1 x = ", cause)
        raise HarnessError(f"it cannot be integrated: it {cause}; {_CHECK_SUPPORT}") from None
    if not 0 < total < np.inf:
        raise HarnessError(f"its integral is {total:g}; {_CHECK_SUPPORT}")
    return law, total


def of_density(
    formula: Expression, parameters: Values, low: float, high: float
) -> tuple[Law, float]:
    """The law, and the integral of the formula."""
    points, breaks = shape.survey(formula, parameters, low, high)
    return _of_heights(
        *_never_negative(formula.function(parameters), points), points, breaks, low, high
    )


def integral(formula: Expression, parameters: Values, low: float, high: float) -> float:
    """Of a function of either sign, which must be integrable in absolute value."""
    points, breaks = shape.survey(formula, parameters, low, high)
    function = formula.function(parameters)
    if np.isnan(function(points)).all():
        raise HarnessError(f"it is undefined all over the support; {_CHECK_SUPPORT}")
    breaks = np.union1d(breaks, shape.changes(lambda x: np.sign(function(x)), points))

    def part(sign: int) -> float:
        def positive(x: Floats) -> Floats:
            return np.maximum(sign * function(x), 0)

        if not ((heights := positive(points)) > 0).any():
            return 0.0
        return _of_heights(positive, heights, points, breaks, low, high)[1]

    return part(1) - part(-1)


def _of_heights(
    pdf: Function, heights: Floats, points: Floats, breaks: Floats, low: float, high: float
) -> tuple[Law, float]:
    # An indicator in the formula narrows the support.
    first, last = points[np.flatnonzero(heights != 0)[[0, -1]]]
    low, high = breaks[breaks <= first].max(initial=low), breaks[breaks >= last].min(initial=high)
    tops = shape.peaks(heights, points)[:_MOST_PEAKS]
    hints = np.union1d(breaks, shape.around(tops))
    # The integration copes with a pole at an end, so the support is cut at each.
    finite = np.isfinite(heights)
    poles = points[1:-1][np.isinf(heights[1:-1]) & finite[:-2] & finite[2:]][:_MOST_PEAKS]
    ends = [low, *poles[(poles > low) & (poles < high)], high]
    parts = [
        _integrated(pdf, a, b, hints[(hints > a) & (hints < b)])
        for a, b in pairwise(ends)
        if not len(poles) or (heights[(points > a) & (points < b)] > 0).any()
    ]
    total = sum(area for _, area in parts)
    law = closed_forms.mixture([area / total for _, area in parts], [law for law, _ in parts])
    return replace(law, density=pdf), total


def of_cdf(formula: Expression, parameters: Values, low: float, high: float) -> Law:
    """What the formula gives at `low` is an atom there."""
    function = formula.function(parameters)
    ends = [end for end in (low, high) if np.isfinite(end)]
    points = np.union1d(shape.probes(formula, parameters, low, high), ends)
    shares = function(points)
    known = ~np.isnan(shares)
    _check_cdf(points, shares, known, low, high)
    first = points[known][0]

    def cdf(x: Floats) -> Floats:
        x = np.asarray(x, dtype=float)
        inside = function(x).clip(0, 1)
        inside = np.where(np.isnan(inside), x > first, inside)  # it overflowed, far out
        return np.where(x < low, 0.0, np.where(x >= high, 1.0, inside))

    if formula.pieces or shares[known][0] > _OFF_LIMIT:
        return from_cdf(cdf)
    median = points[known][np.argmax(shares[known] >= 0.5)]
    return Law(cdf, low, high, centre=median)


def _check_cdf(points: Floats, shares: Floats, known: Mask, low: float, high: float) -> None:
    def at(index: int) -> str:
        return f"{shares[index]:.7g} at x = {points[index]:g}"

    if not known.any():
        raise HarnessError(f"it is undefined all over the support; {_CHECK_SUPPORT}")
    first, last = np.flatnonzero(known)[[0, -1]]
    if not known[first:last].all():
        gap = ~known & (points > points[first]) & (points < points[last])
        raise HarnessError(f"it is undefined at x = {points[_plainest(points, gap)]:g}")
    if (outside := np.abs(shares - 0.5) > 0.5 + _OFF_LIMIT).any():
        where = at(_plainest(points, outside))
        raise HarnessError(f"it is {where}, and a CDF lies between 0 and 1; {_CHECK_SUPPORT}")
    fallen = np.fmax.accumulate(shares) - shares
    if (fallen > _OFF_LIMIT).any():
        after = _plainest(points, fallen > np.nanmax(fallen) / 2)
        before = _plainest(points[:after], shares[:after] > shares[after] + fallen[after] / 2)
        raise HarnessError(f"it falls from {at(before)} to {at(after)}, and a CDF never falls")
    # A tail as heavy as 1/log(x) has not ended at the last point, and is only near its limit.
    still_rising = np.isinf(high) and known[-1] and shares[last] > max(shares[last - 8], 0.9)
    if shares[last] < 1 - _OFF_LIMIT and not still_rising:
        end = at(last) if np.isfinite(high) else f"{shares[last]:.7g} as x grows"
        raise HarnessError(f"it reaches only {end}, and a CDF reaches 1; {_CHECK_SUPPORT}")
    if shares[first] > _OFF_LIMIT and points[first] != low and shares[first] >= shares[first + 8]:
        end = at(first) if first else f"{shares[first]:.7g} far to the left"
        raise HarnessError(f"it is {end}, and a CDF starts from 0; {_CHECK_SUPPORT}")


def of_pmf(formula: Expression, parameters: Values, low: float, high: float) -> tuple[Law, float]:
    """The law, and the sum of the formula."""
    low, high = np.ceil(low), np.floor(high)
    if low > high:
        raise HarnessError("the support holds no whole number")
    points = (
        np.unique(np.rint(shape.probes(formula, parameters, low - 0.4, high + 0.4))) + 0.0
    )  # not -0
    pmf, heights = _never_negative(formula.function(parameters), points)
    top = points[np.where(np.isfinite(heights), heights, 0).argmax()]
    if abs(top) > 2**52:
        raise HarnessError(f"it does not fall as x grows, so it has no sum; {_CHECK_SUPPORT}")
    values = np.arange(max(low, top - _SUMMED), min(high, top + _SUMMED) + 1)
    masses = _finite(_never_negative(pmf, values)[1], values)
    first, last = values[0], values[-1]
    far = np.nan_to_num(heights) * (np.abs(points - top) + 1) > _NEGLIGIBLE * masses.sum()
    lower, before = _tail(pmf, low, first - 1, points[far & (points < first)])
    upper, after = _tail(pmf, last + 1, high, points[far & (points > last)])
    total = before + masses.sum() + after
    if last - first == high - low:
        law = closed_forms.finite(values.tolist(), (masses / total).tolist())
        return replace(law, density=pmf), total
    cumulative = before + masses.cumsum()

    def cdf(k: Floats) -> Floats:
        mass = cumulative[(k - first).clip(0, len(values) - 1).astype(np.intp)]
        mass = np.where(k < first, before * lower.below(k + 0.5) if lower else 0.0, mass)
        return (mass + (after * upper.below(k + 0.5) if upper else 0.0)) / total

    return Law(cdf, low, high, whole=True, centre=top, density=pmf), total


def _finite(masses: Floats, values: Floats) -> Floats:
    """Far out, a ratio of powers and factorials overflows. That is harmless where it has died."""
    broken = ~np.isfinite(masses)
    masses = np.where(broken, 0.0, masses)
    weighty = masses > _NEGLIGIBLE * masses.max()
    beside = broken & (np.append(weighty[1:], False) | np.append(False, weighty[:-1]))
    if beside.any():
        raise HarnessError(
            f"it is not a finite number at x = {values[beside.argmax()]:g}; check `support`, and "
            "write a ratio of huge numbers with exp, log and lfactorial"
        )
    return masses


def _tail(pmf: Function, first: float, last: float, weighty: Floats) -> tuple[Law | None, float]:
    """So far from the largest mass, each is the integral over its own unit to many digits."""
    if first > last or not len(weighty):
        return None, 0.0
    try:
        return _integrated(pmf, first - 0.5, last + 0.5, weighty)
    except HarnessError as error:
        raise HarnessError(str(error).replace("integrated", "summed")) from None
