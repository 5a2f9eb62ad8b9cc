"""A quick look at whether a few hundred draws could follow a law.

No verdict rests on it. It only chooses what is judged, and that is then drawn afresh.
"""

import math

import numpy as np

from harness._arrays import Floats
from harness._evidence.diagnosis.of_values import ROUNDINGS
from harness._targets.closed_forms import STANDARD_NORMAL, STANDARD_UNIFORM
from harness._targets.law import Law
from harness._targets.target import Target

_LEVEL = 1e-5  # about the chance of dropping a right answer, which is then held
_KS_AT_1_PERCENT = 1.63
_MOST_VIEWS = 12
_ROUNDING = 1e-9
_FEWEST_FOR_A_SHAPE = 300
_UNROUNDED, _FEWEST_UNROUNDED = 0.29, 100  # a distance at which so many draws cannot fit


def distance(values: Floats, target: Target) -> float:
    """The largest gap between the CDF of the draws and the target's, over its views."""
    if values.ndim == 1 and target.columns > 1:  # pairs, given flat
        return _gap(values, target.views[0].law)
    if values.ndim > 1 and values.shape[1] != target.columns:
        return 1.0
    with np.errstate(all="ignore"):
        return max(_gap(view.project(values), view.law) for view in target.views[:_MOST_VIEWS])


def could_fit(gap: float, draws: int) -> bool:
    """By the Dvoretzky-Kiefer-Wolfowitz inequality."""
    return gap < 1 and gap <= math.sqrt(math.log(2 * _MOST_VIEWS / _LEVEL) / (2 * max(draws, 1)))


def is_likely(gap: float, draws: int) -> bool:
    """It would pass a KS test at 1%, and not only the screen, which lets much more through."""
    return gap**2 * draws < _KS_AT_1_PERCENT**2


def is_moved(values: Floats, target: Target) -> bool:
    """The law's very shape and width, but shifted or flipped, which leaves it far from the law."""
    if target.columns > 1 or len(values) < _FEWEST_FOR_A_SHAPE or not np.isfinite(values).all():
        return False
    law = target.law
    if law.whole and law.high - law.low > 1:
        forms = [values - 1, values + 1] if not (values % 1).any() else []
    elif np.isfinite(law.low) and np.isinf(law.high):  # any other has a parameter for its place
        is_as_wide = 0.7 < np.ptp(np.quantile(values, [0.25, 0.75])) / law.scale < 1.4
        forms = [law.low + x - x.min() for x in (values, -values)] * bool(is_as_wide)
    else:
        return False
    return any(is_likely(_gap(form, law), len(values)) for form in forms)


def is_a_stock_law(values: Floats) -> bool:
    """Uniform or normal, at any place and width, as so many other exercises' draws are."""
    if values.ndim > 1 or len(values) < _FEWEST_FOR_A_SHAPE or not 0 < np.ptp(values) < np.inf:
        return False
    forms = (
        ((values - values.min()) / np.ptp(values), STANDARD_UNIFORM),
        ((values - values.mean()) / values.std(), STANDARD_NORMAL),
    )
    return any(is_likely(_gap(form, law), len(values)) for form, law in forms)


def _gap(values: Floats, law: Law) -> float:
    finite = np.sort(values[np.isfinite(values)]).astype(float)
    if not len(finite):
        return 1.0
    points, below = np.unique(finite, return_index=True)
    upto = np.append(below[1:], len(finite))
    nudge = _ROUNDING * np.maximum(np.abs(points), law.scale * _ROUNDING)
    at, before = law.below(points + nudge), law.below(points - nudge)
    if law.discrete and not (at > before).any():
        return _UNROUNDED if _lacks_only_rounding(finite, law) else 1.0
    # Values that are no numbers are spread evenly, and count against it by their share.
    gaps = np.maximum(np.abs(upto / len(finite) - at), np.abs(below / len(finite) - before))
    return float(max(np.nan_to_num(gaps, nan=1.0).max(), 1 - len(finite) / len(values)))


def _lacks_only_rounding(values: Floats, law: Law) -> bool:
    if not law.whole or len(values) < _FEWEST_UNROUNDED or not (values % 1).all():
        return False
    return any(is_likely(_gap(way(values), law), len(values)) for way in ROUNDINGS.values())
