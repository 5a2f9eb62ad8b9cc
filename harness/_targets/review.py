"""A second look at the target, before a sampler is blamed for not fitting it.

It costs nothing while samplers pass. Each review is given the draws that failed.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from harness._arrays import Array, Floats
from harness._errors import TargetError
from harness._targets import deadline
from harness._targets.functions import Function, interpolated, with_table
from harness._targets.integration import integrated
from harness._targets.law import Law
from harness._targets.table import WOBBLE, Table, jumps_of, tabulate

# Two accounts of a law that are this close are one, for up to 1e9 draws at any tolerance.
_AGREEMENT = 2e-8
# A density whose integral is farther than this from 1 has lost its digits, and has no say.
_OFF_ONE = 1e-6
# scipy's incomplete gamma function loses up to 3.4e-6 of a tail at a huge shape, and its
# numerical CDFs about as much.
_UNCONFIRMED = 1e-5
_LARGEST_CUT = 0.01
# Next to a pole x^(a - 1), one float holds 1/a times the density times its width.
_PAST_ANY_POLE = 1e8
_MOST_SUMMED = 1 << 20
_HINTS = 512
# Integration takes some 300,000 points, too many for a density that is itself an integral.
_SLOW_SECONDS_A_POINT, _TIMED_POINTS = 2e-5, 256


@dataclass(frozen=True)
class Doubt:
    """If there is a `law`, the sampler is tried against it too, and must fail both to fail."""

    note: str
    law: Law | None = None
    slack: float = 0.0  # how far that law itself may be off
    moved: float = 1.0  # the most that it differs from the first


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
    cumulative /= cumulative[-1]

    def cdf(k: Floats) -> Floats:
        return cumulative[(k - first + 1).clip(0, len(cumulative) - 1).astype(np.intp)]

    return Law(cdf, law.low, law.high, whole=True, centre=(least + most) / 2)


def of_scipy(law: Law, run: deadline.Runner, draws: Array) -> Doubt | None:
    """Hold scipy's CDF against its own density, which is computed by another route."""
    if law.density is None:
        return None

    def compare() -> tuple[float, Table | None] | None:
        edges = law.table.edges
        other = from_density(law, edges if law.whole else np.append(edges, _hints(draws)))
        if other is None:
            return None
        gap = _distance(law, other)
        return gap, tabulate(other) if gap > _AGREEMENT else None

    try:
        compared = run(compare, "density")
    except TargetError:
        compared = None
    if compared is None:
        return _unconfirmed(law, run)
    gap, table = compared
    if table is None:
        return None
    note = f"scipy's CDF and its density disagree by up to {gap:.2g}, so the density was used."
    return Doubt(note, replace(law, cdf=interpolated(table, law.whole), ready_table=table), 0, gap)


def _unconfirmed(law: Law, run: deadline.Runner) -> Doubt:
    table, survival = law.table, law.survival
    edges = table.edges[:: len(table.edges) // 64 + 1]
    edges = np.floor(edges) if law.whole else edges
    slack = max(_UNCONFIRMED, 2 * run(lambda: _false_atom(law), "density"))
    if survival is not None:
        gaps = np.abs(law.below(edges) + run(lambda: survival(edges), "survival function") - 1)
        slack = max(slack, 2 * float(np.nan_to_num(gaps).max()))
    # Without its far tails, a table calls no draw wild.
    far = min(slack, _LARGEST_CUT)
    kept = slice(max(table.cdf.searchsorted(far) - 1, 0), table.cdf.searchsorted(1 - far) + 1)
    cut = Table(table.edges[kept], table.cdf[kept], table.cells)
    note = (
        "scipy's CDF could not be confirmed from its density at these parameters, so it was "
        f"trusted only to within {slack:.2g}."
    )
    return Doubt(note, replace(law, ready_table=cut), slack, slack)


def _false_atom(law: Law) -> float:
    """The largest jump of a CDF at which the density is far too low to account for it."""
    atoms, masses = jumps_of(law.table)
    if law.whole or law.density is None or not len(atoms):
        return 0.0
    widths = np.spacing(np.abs(atoms))
    with np.errstate(all="ignore"):
        heights = np.maximum(law.density(atoms), law.density(atoms - widths))
        return float(masses[masses > _PAST_ANY_POLE * heights * widths].max(initial=0))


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

    return deadline.in_thread(again, "density")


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
