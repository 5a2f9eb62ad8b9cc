"""Tell draws that depend on each other from draws that are merely coarse, or of a wrong law."""

import numpy as np

from harness._checks import battery
from harness._checks.fit import dkw
from harness._diagnosis.of_law import FITS
from harness._diagnosis.seen import Cells, Seen, enough, misfit_of
from harness._targets.grid import grid_for
from harness._verdict import Outcome

# Dependent draws carry less information, so their law is judged as if this many were one.
_DRAWS_AS_ONE = 20
_MOST_DECIMALS = 8


def failures(seen: Seen) -> list[Outcome]:
    """Failed checks of independence, but for those that a wrong joint law accounts for."""
    wrong_views = {outcome.check.view for outcome in seen.failures("law")}
    sound_pairs = [
        f"{first.name} and {second.name}"
        for first, second in seen.case.target.independent
        if not {first.name, second.name} & wrong_views
    ]
    wrong_cov = any(outcome.check.name == "covariance recovery" for outcome in seen.failures("law"))
    found = [
        outcome
        for outcome in seen.failures("independence")
        if outcome.check.name != battery.WITHIN_PAIRS
        or (outcome.check.view in sound_pairs and not wrong_cov)
    ]
    # A repeat, or a fit that is too good, says less about the cause than a correlation does.
    return sorted(found, key=lambda one: one.check.name in (battery.REPEATS, battery.TOO_GOOD))


def law_is_right(seen: Seen) -> bool:
    """Whether each draw, taken alone, has the right law as far as dependent draws can show."""
    if seen.failures("support", "exact"):
        return False
    if not seen.failures("law"):
        return True
    failed = {outcome.check.name for outcome in failures(seen)}
    if failed == {battery.WITHIN_PAIRS} or _roughly_fits(seen):
        return bool(failed)
    if seen.small is None or not failed:
        return False
    counts = seen.small.counts[seen.small.counts > 0]
    firsts = seen.small.values[np.cumsum(counts) - counts]
    one_value_a_call = len(np.unique(seen.ordered)) <= len(seen.draws.counts)
    if not one_value_a_call or firsts.ndim != seen.values.ndim or not enough(firsts):
        return False
    return misfit_of(firsts, seen.case.target).p > FITS


def _roughly_fits(seen: Seen) -> bool:
    for view in seen.case.target.views:
        grid = grid_for(view.law, seen.precision)
        below = seen.draws.sample(view, grid).below
        gap = (np.abs(below[:-1] / below[-1] - grid.cdf) - grid.slack).max(initial=0)
        if dkw(gap, below[-1] / _DRAWS_AS_ONE) < FITS:
            return False
    return True


def coarseness(seen: Seen) -> str:
    """How the draws are coarse, if that is all that is wrong with them."""
    names = {outcome.check.name for outcome in seen.failures("independence")}
    if names != {battery.REPEATS} or not enough(seen.values):
        return ""
    values = seen.values.astype(float)
    if values.ndim == 1:
        if Cells(seen.ordered, ties_are_atoms=False).against(seen.case.target.law).p < FITS:
            return ""
    elif not _roughly_fits(seen):
        return ""
    for decimals in range(_MOST_DECIMALS + 1):
        if np.allclose(values, values.round(decimals), rtol=1e-13, atol=0):
            return f"They are rounded to {decimals} decimals"
    if len(seen.draws.counts) < 2 or values.ndim > 1:
        return ""
    first, second = np.split(values, np.cumsum(seen.draws.counts))[:2]
    within = len(first) - len(np.unique(first))
    shared = len(np.intersect1d(first, second))
    return "They come from a limited set of values" if shared > within / 4 > 0 else ""
