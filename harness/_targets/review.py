"""A second look at the target, before a sampler is blamed for not fitting it.

It costs nothing while samplers pass. Each review is given the draws that failed.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from harness._arrays import Array, Floats
from harness._errors import TargetError
from harness._targets import cellwise, deadline
from harness._targets.functions import Function, by_table, with_table
from harness._targets.integration import integrated
from harness._targets.law import Law
from harness._targets.table import WOBBLE, Table, jumps_of, tabulate

T = TypeVar("T")

# Two accounts of a law that are this close are one, for up to 1e9 draws at any tolerance.
_AGREEMENT = 2e-8
# A density whose integral is farther than this from 1 has lost its digits, and has no say.
_OFF_ONE = 1e-6
# scipy's incomplete gamma function loses up to 3.4e-6 of a tail at a huge shape, and its
# numerical CDFs about as much.
_UNCONFIRMED = 1e-5
_LARGEST_CUT = 0.01
_MOST_SUMMED = 1 << 20
_HINTS = 512
# Integration takes some 300,000 points, too many for a density that is itself an integral.
_SLOW_SECONDS_A_POINT, _TIMED_POINTS = 2e-5, 256
_DISAGREE = "scipy's CDF and its density disagree by up to {:.2g}, so the density was used."


@dataclass(frozen=True)
class Doubt:
    """If there is a `law`, the sampler is tried against it too, and must fail both to fail."""

    note: str
    law: Law | None = None
    slack: float = 0.0  # how far that law itself may be off
    moved: float = 1.0  # the most that it differs from the first
    unconfirmed: bool = False  # nothing bears the law out, so a slight misfit may be its own fault


Review = Callable[[Array], Doubt | None]


def _hints(draws: Array) -> Floats:
    ordered = np.sort(draws[np.isfinite(draws)]).astype(float)
    return np.append(ordered[:: len(ordered) // _HINTS + 1], ordered[-1:])


def _distance(law: Law, other: Law) -> float:
    return float(np.abs(other.below(law.table.edges) - law.table.cdf).max())


def from_density(law: Law, hints: Floats) -> Law | None:
    """The law by its density or masses alone, unless they are slow or do not come to 1."""
    assert law.density is not None
    point = hints[len(hints) // 2] if len(hints) else law.centre + law.spread / 3
    started = time.thread_time()
    law.density(np.full(_TIMED_POINTS, np.floor(point) if law.whole else point))
    if time.thread_time() - started > _SLOW_SECONDS_A_POINT * _TIMED_POINTS:
        return None
    if law.whole:
        return _summed(law, hints)
    other, total = integrated(law.density, law.low, law.high, law.centre, hints)
    return other if abs(total - 1) < _OFF_ONE else None


def _summed(law: Law, hints: Floats) -> Law | None:
    assert law.density is not None
    least, most = np.floor([hints.min(), hints.max()])
    first, last = max(2 * least - most, law.low), min(2 * most - least, law.high)
    if not last - first < _MOST_SUMMED or max(-first, last) > 2**53:
        return None
    cumulative = np.append(0, np.cumsum(law.density(np.arange(first, last + 1))))
    if not abs(cumulative[-1] - 1) < _OFF_ONE:
        return None
    cdf = partial(_looked_up, cumulative=cumulative / cumulative[-1], first=first)
    return Law(cdf, law.low, law.high, whole=True, centre=(least + most) / 2)


def _looked_up(k: Floats, cumulative: Floats, first: float) -> Floats:
    return cumulative[(k - first + 1).clip(0, len(cumulative) - 1).astype(np.intp)]


def _if_it_answers(run: deadline.Runner, work: Callable[[], T]) -> T | None:
    """A witness that raises or hangs has no say, and takes nothing from what was found."""
    try:
        return run(work)
    except TargetError:
        return None


def of_scipy(law: Law, run: deadline.Runner, draws: Array) -> Doubt | None:
    """Hold scipy's CDF against its own density, which is computed by another route."""
    if law.density is None:
        return None

    def compare() -> tuple[float, Table | None, Function | None] | None:
        edges = law.table.edges
        other = from_density(law, edges if law.whole else np.append(edges, _hints(draws)))
        if other is None:
            return None
        gap = _distance(law, other)
        return gap, tabulate(other) if gap > _AGREEMENT else None, other.cdf if law.whole else None

    if compared := _if_it_answers(run, compare):
        gap, table, summed = compared
        if table is None:
            return None
        other = replace(law, cdf=summed, ready_table=table) if summed else by_table(law, table)
        return Doubt(_DISAGREE.format(gap), other, 0, gap)
    found = _if_it_answers(run, partial(cellwise.mended, law))
    if found is None:
        return replace(_roughly(law, run), unconfirmed=True)
    table, off_one = found
    gap = float(np.abs(np.interp(table.edges, law.table.edges, law.table.cdf) - table.cdf).max())
    if gap <= _UNCONFIRMED and table.cells == law.table.cells:
        return _roughly(law, run)
    slack = max(_UNCONFIRMED, 2 * off_one)
    return Doubt(_DISAGREE.format(gap), by_table(law, _cut(table, slack)), slack, gap + slack)


def _roughly(law: Law, run: deadline.Runner) -> Doubt:
    def contradiction() -> float:
        edges = law.table.edges[:: len(law.table.edges) // 64 + 1]
        edges = np.floor(edges) if law.whole else edges
        gaps = np.abs(law.below(edges) + law.survival(edges) - 1) if law.survival else 0
        return float(np.max(np.nan_to_num(gaps)))

    faults = [_if_it_answers(run, work) or 0 for work in (partial(_false_atom, law), contradiction)]
    slack = max(_UNCONFIRMED, 2 * max(faults))
    note = (
        "scipy's CDF could not be confirmed exactly from its density at these parameters, so it "
        f"was trusted only to within {slack:.2g}."
    )
    smoothed = law.smoothed or slack > _UNCONFIRMED
    rough = replace(law, ready_table=_cut(law.table, slack), smoothed=smoothed)
    return Doubt(note, rough, slack, slack)


def _cut(table: Table, slack: float) -> Table:
    """Without its far tails, a table calls no draw wild."""
    far = min(slack, _LARGEST_CUT)
    kept = slice(max(table.cdf.searchsorted(far) - 1, 0), table.cdf.searchsorted(1 - far) + 1)
    return Table(table.edges[kept], table.cdf[kept], table.cells)


def _false_atom(law: Law) -> float:
    """The largest jump of a CDF at which the density is far too low to account for it."""
    atoms, masses = jumps_of(law.table)
    if law.whole or law.density is None or not len(atoms):
        return 0.0
    widths = np.spacing(np.abs(atoms))
    with np.errstate(all="ignore"):
        heights = np.maximum(law.density(atoms), law.density(atoms - widths))
        return float(masses[masses > cellwise.PAST_ANY_POLE * heights * widths].max(initial=0))


def of_density(law: Law, draws: Array) -> Doubt | None:
    """The integration may have stepped over a narrow peak, and the draws show where to look."""
    pdf = law.density
    assert pdf is not None

    def again() -> Doubt | None:
        other, _ = integrated(pdf, law.low, law.high, law.centre, _hints(draws))
        if (gap := _distance(law, other)) <= _AGREEMENT:
            return None
        note = "The density has a narrow peak, which was found by looking near the draws."
        return Doubt(note, with_table(other, tabulate(other)), 0, gap)

    return _if_it_answers(deadline.in_thread, again)


def of_cdf(law: Law, function: Function, draws: Array) -> Doubt | None:
    """`function` is the CDF as it was given, before it was cut to a support."""
    hints = _hints(draws)
    if not len(hints):
        return None
    for side, draw, end in ((-1, hints[0], law.low), (1, hints[-1], law.high)):
        if side * (draw - end) > 0:
            deadline.in_thread(lambda: _require_its_limit(function, draw, end, side))  # noqa: B023
    if not law.discrete and len(set(hints)) > 1 and (hints == np.rint(hints)).all():
        return Doubt(
            "The draws are whole numbers, but the CDF rises between whole numbers. If the law is "
            "discrete, round the CDF's argument down."
        )
    return Doubt(f"The function was read as a CDF from {law.low:.6g} to {law.high:.6g}.")


def _require_its_limit(function: Function, draw: float, end: float, side: int) -> None:
    """One that levels off past 0 or 1 may be a truncated law's, or may only lack its constant."""
    with np.errstate(all="ignore"):
        if not side * (function(np.array([draw]))[0] - (side > 0)) > WOBBLE:
            return
        far, farther = function(end + (draw - end) * np.array([1e6, 1e9]))
    if abs(far - farther) < 1e-3 and side * (farther - (side > 0)) > WOBBLE:
        raise TargetError(
            f"the target cannot be evaluated: its CDF tends to {farther:g}, not to "
            f"{int(side > 0)}; if the law ends at {end:g}, clip the CDF there"
        )
