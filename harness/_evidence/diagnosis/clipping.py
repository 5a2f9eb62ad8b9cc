"""Draws outside a law's support that are moved to its ends, where they should be drawn again."""

from collections.abc import Iterator

import numpy as np

from harness._evidence.diagnosis.mistake import Mistake
from harness._evidence.seen import NO_FIT, Misfit, Seen

_AT_AN_END = 1e-6  # of the law's width
_FEWEST_AT_AN_END = 20


def _at_ends(seen: Seen) -> tuple[float, float]:
    """The shares of the draws that lie at the lower end, and at the upper."""
    law, ordered = seen.case.target.law, seen.cells.ordered
    near = _AT_AN_END * law.scale
    low, high = (float(np.mean(np.abs(ordered - end) <= near)) for end in (law.low, law.high))
    return low, high


def _misfit(seen: Seen) -> Misfit:
    law, edges = seen.case.target.law, seen.cells.edges
    low, high = _at_ends(seen)
    if not _FEWEST_AT_AN_END / seen.cells.n <= low + high < 1:
        return NO_FIT
    near = _AT_AN_END * law.scale
    # An edge that the draws put just outside an end stays outside it.
    ends = low * (edges >= law.low) + high * (edges >= law.high)
    inside = law.below(np.where(edges < law.low + near, law.low, edges))
    return seen.cells.misfit(ends + (1 - low - high) * inside)


def candidates(cases: list[Seen]) -> Iterator[Mistake]:
    laws = [seen.case.target.law for seen in cases]
    if any(law.discrete or (np.isinf(law.low) and np.isinf(law.high)) for law in laws):
        return
    yield Mistake(
        "clipped",
        _misfit,
        "The rest fit the right law, so values outside the range are probably clipped to its "
        "ends. Truncation is not clipping: draw such a value again, or invert the CDF between "
        "the two ends.",
        measured=lambda seen: f"{sum(_at_ends(seen)):.1%} lie exactly at an end of the range.",
    )
