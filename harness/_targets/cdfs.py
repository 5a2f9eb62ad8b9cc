"""A law from a CDF function: find its support and its atoms.

Textbooks give a CDF on its support alone, as 1 − (2/x)³, and so do users.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._errors import TargetError
from harness._targets import closed_forms
from harness._targets.functions import Function, on_arrays, with_table
from harness._targets.law import Law
from harness._targets.table import WOBBLE, Table, bracket, edges_around, jumps_of, tabulate

_PROBES = 2.0 ** np.arange(-30, 50, 1 / 8)
_STEPS = 2.0 ** np.arange(-60, 1000, 1 / 2)
_MOST_MEDIANS = 8
# Each zoom narrows an interval sixteen times or more, so this many reach the last bit.
_ZOOMS, _ZOOM_POINTS = 16, 33
_ZOOMS_AT_TURNS = 4
_ROUNDING = 1e-12
# Steps are often nudged, as in floor(10 * x + 1e-9), by less than this share of their width.
_NUDGE = 1e-5
_FLAT_PROBES = 32


def from_cdf(cdf: Callable[[Any], Any]) -> Law:
    """The support is where the CDF is neither 0 nor 1; the function is not called outside it."""
    whole = _takes_only_integers(cdf)
    function = (lambda k: cdf(int(k))) if whole else cdf
    # A formula often raises outside its support.
    forgiving = on_arrays(function, undefined=Exception)
    try:
        return _tabulated(Law(on_arrays(function), whole=whole), forgiving)
    except Exception:
        for law in _stretches(forgiving):
            try:
                return _tabulated(replace(law, whole=whole), forgiving)
            except TargetError:
                continue
        raise


def _takes_only_integers(cdf: Callable[[Any], Any]) -> bool:
    """As one does that sums over `range(k + 1)`."""

    def answers(x: float) -> bool:
        with np.errstate(all="ignore"):
            return not np.isnan(on_arrays(lambda _: float(cdf(x)), Exception)(np.zeros(1))[0])

    return not answers(2.0) and answers(2)


def _tabulated(law: Law, forgiving: Function) -> Law:
    x, shares = bracket(law)
    low, high = x[shares <= 0].max(initial=law.low), x[shares >= 1].min(initial=law.high)
    law = replace(law, low=low, high=high)
    table = tabulate(law)
    low = table.edges[0] if table.cdf[0] == 0 else low
    high = table.edges[-1] if table.cdf[-1] == 1 else high
    law = replace(law, cdf=forgiving, low=low, high=high)
    if law.whole or _steps_at_whole_numbers(law, table):
        law = replace(law, whole=True, low=np.ceil(low), high=np.floor(high + _NUDGE))
        return with_table(law, tabulate(law))
    return _with_atoms(law, table)


def _with_atoms(law: Law, table: Table) -> Law:
    atoms, masses = jumps_of(table)
    gaps, scale = np.diff(atoms), with_table(law, table).scale
    nudge = _NUDGE * gaps.min(initial=scale)
    if masses.sum() > 1 - _ROUNDING:
        return replace(closed_forms.finite(atoms.tolist(), masses.tolist()), blur=nudge)
    if _is_flat_between_steps(law, table):  # more steps than the table could list
        law = replace(law, blur=nudge)
    if len(atoms):
        # An edge at an atom is dropped, as rounding may put the atom on either side of it.
        beside = [*edges_around(atoms, scale), *(atoms - 2 * law.blur), *(atoms + 2 * law.blur)]
        edges = np.union1d(table.edges, beside)
        table = Table(edges, np.maximum.accumulate(law.below(edges).clip(0, 1)), table.cells)
    return with_table(law, table)


def _is_flat_between_steps(law: Law, table: Table) -> bool:
    """Look inside cells that hold mass, at points that are no round numbers and so no steps."""
    turns = np.arange(1, _FLAT_PROBES + 1)
    cells = np.searchsorted(table.cdf, turns / (_FLAT_PROBES + 1)).clip(1, len(table.edges) - 1)
    left, width = table.edges[cells - 1], table.edges[cells] - table.edges[cells - 1]
    x = left + width * (turns * np.pi % 1)
    return bool(np.mean(law.below(x) == law.below(x + _NUDGE * width)) > 0.9)


def _steps_at_whole_numbers(law: Law, table: Table) -> bool:
    whole = np.unique(np.floor(table.edges[:: len(table.edges) // 64 + 1]))
    # Past this, every CDF is flat between one whole number and the next.
    whole = whole[np.abs(whole) < 2.0**40]
    if len(whole) < 2 or not np.array_equal(law.below(whole), law.below(whole + 0.999)):
        return False
    edges = table.edges[np.abs(table.edges) < 2.0**40]
    edges = edges[edges - np.floor(edges) < 1 - _NUDGE]
    return np.allclose(law.below(np.floor(edges)), law.below(edges), rtol=0, atol=_ROUNDING)


def _stretches(function: Function) -> Iterator[Law]:
    """Intervals over which the function rises from 0 to 1: the nearest positive ones first."""
    with np.errstate(all="ignore"):
        x = _probes(function)
        rises = sorted(_passing_a_half(function(x)), key=lambda at: (x[at] < 0, abs(x[at])))
        medians = (_median(function, x[at], x[at + 1]) for at in rises)
        found = [
            (_end(function, median, -1), _end(function, median, 1), median)
            for median in islice((one for one in medians if np.isfinite(one)), _MOST_MEDIANS)
        ]
    for low, high, median in found:
        if low < high:
            yield Law(function, low, high, centre=median)


def _probes(function: Function) -> Floats:
    """Closer together where it turns or passes a half: a narrow support may lie between two."""
    x = np.concatenate([-_PROBES[::-1], [0], _PROBES])
    for _ in range(_ZOOMS_AT_TURNS):
        shares = function(x)
        slopes, sides = np.sign(np.diff(shares)), np.sign(shares - 0.5)
        turning = (slopes[:-1] * slopes[1:] < 0) | (sides[:-2] * sides[2:] < 0)
        turns = np.flatnonzero(turning)[:_MOST_MEDIANS]
        x = np.union1d(x, np.linspace(x[turns], x[turns + 2], _ZOOM_POINTS))
    return x


def _passing_a_half(shares: Floats) -> list[int]:
    """Where the function may do so on its way up. It may be undefined on one side."""
    before, after = shares[:-1], shares[1:]
    rises = ~(before >= 0.5) & ~(after < 0.5) & ~(np.isnan(before) & np.isnan(after))
    return np.flatnonzero(rises).tolist()


def _median(function: Function, left: float, right: float) -> float:
    for _ in range(_ZOOMS):
        x = np.linspace(left, right, _ZOOM_POINTS)
        if not (rises := _passing_a_half(function(x))):
            return np.nan
        left, right = x[rises[0]], x[rises[0] + 1]
    return right if 0.5 <= function(np.array([right]))[0] <= 1 else np.nan


def _end(function: Function, median: float, side: int) -> float:
    """Where the tail on one side runs out. NaN if the function breaks off with mass left."""
    x = median + side * np.append(0, _STEPS) * (abs(median) or 1.0)
    for zoom in range(_ZOOMS):
        tail = function(x) if side < 0 else 1 - function(x)
        falling = np.append(True, (tail[1:] > 0) & (np.diff(tail) <= _ROUNDING))
        if falling.all() and zoom:  # it turns back up, by less than rounding
            return x[tail.argmin()] if tail.min() <= WOBBLE else np.nan
        if falling.all():
            return side * np.inf if tail[-1] <= WOBBLE else np.nan
        stop = int(falling.argmin())
        end, left_over = x[stop - 1], np.fmin(tail[stop - 1], np.abs(tail[stop]))
        x = np.linspace(x[max(stop - 2, 0)], x[stop], _ZOOM_POINTS)
    return end if left_over <= WOBBLE else np.nan
