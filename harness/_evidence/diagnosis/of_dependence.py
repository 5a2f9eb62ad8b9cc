"""Tell draws that depend on each other from draws that are merely coarse, or of a wrong law."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harness._evidence.checks import battery
from harness._evidence.checks.draws import LEVELS
from harness._evidence.checks.fit import dkw
from harness._evidence.seen import FITS, Cells, Seen, enough, misfit_of
from harness._evidence.verdict import Outcome
from harness._targets.grid import grid_for
from harness._targets.target import View

# Dependent draws carry less information, so their law is judged as if this many were one.
_DRAWS_AS_ONE = 20
_MOST_DECIMALS = 8
_MOST_CALLS = 64
# Fewer distinct values fit almost any law, if each is taken for a rounded range.
_FEWEST_VALUES = 12
_ADVICE = {
    battery.TOO_GOOD: "Independent draws are rougher. Look for a grid, strata or fixed counts.",
    battery.REPEATS: "Look for draws that are copied or coarsely rounded, or for a short period.",
    battery.WITHIN_PAIRS: "Look for a uniform that serves both, or a part that they should share.",
}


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


def explain_the_law(cases: list[Seen]) -> bool:
    """Whether each draw, taken alone, has the right law as far as dependent draws can show."""
    if any(seen.failures("exact") for seen in cases):
        return False
    wrong = [
        seen
        for seen in cases
        if seen.failures("support") or (seen.failures("law") and not _fits_as_dependent(seen))
    ]
    return not wrong or _first_draws_fit(cases)


def _fits_as_dependent(seen: Seen) -> bool:
    target, failed = seen.case.target, {outcome.check.name for outcome in failures(seen)}
    # If both of a pair have the right law and the pair has not, they depend on each other.
    pairs = [pair for pair in target.independent if battery.WITHIN_PAIRS in failed]
    if target.columns == 2 and any(_roughly_fit(seen, pair) for pair in pairs):
        return True
    return bool(failed) and _roughly_fit(seen, target.views)


def _first_draws_fit(cases: list[Seen]) -> bool:
    """What is drawn once for a whole call spoils a long call's law, but not that of first draws."""
    fits = []
    for seen in cases:
        if seen.small is not None and seen.small.values.ndim == seen.values.ndim:
            counts = seen.small.counts[seen.small.counts > 0]
            firsts = seen.small.values[np.cumsum(counts) - counts]
            fits += [misfit_of(firsts, seen.case.target).p > FITS] if enough(firsts) else []
    return bool(fits) and all(fits) and any(map(_calls_differ, cases))


def _calls_differ(seen: Seen) -> bool:
    """Whether calls, or their two halves, follow laws of their own."""
    for view in seen.case.target.views:
        sample = seen.draws.sample(view, grid_for(view.law, seen.precision))
        calls = sample.calls(sample.codes, _MOST_CALLS)
        halves = [half for call in calls for half in np.array_split(call, 2)]
        cdfs = [np.bincount(half, minlength=LEVELS).cumsum() / max(len(half), 1) for half in halves]
        if dkw(np.ptp(cdfs, axis=0).max() / 2, min(map(len, halves))) < FITS / len(halves):
            return True
    # Every call may have drawn the same, if that is a discrete value or a sum that soon runs off.
    return any(outcome.check.name == battery.SMALL_DEPENDENCE for outcome in failures(seen))


def _roughly_fit(seen: Seen, views: Sequence[View]) -> bool:
    for view in views:
        grid = grid_for(view.law, seen.precision)
        below = seen.draws.sample(view, grid).below
        gap = (np.abs(below[:-1] / max(below[-1], 1) - grid.cdf) - grid.slack).max(initial=0)
        if dkw(gap, below[-1] / _DRAWS_AS_ONE) < FITS:
            return False
    return True


def discounted(cases: list[Seen]) -> list[Seen]:
    return [replace(seen, draws_as_one=_DRAWS_AS_ONE) for seen in cases]


def advice(seen: Seen, check: str) -> str:
    if any(outcome.check.name == battery.LATTICE for outcome in seen.outcomes):
        return "Check the recurrence: its period may be short, or its constants a poor set."
    return _ADVICE.get(
        check,
        "Every draw, and every part of one, needs fresh randomness. Look for a uniform that is "
        "used twice, something drawn once for the whole call, or a result that is sorted.",
    )


def coarseness(seen: Seen) -> str:
    """How the draws are coarse, if that is all that is wrong with them."""
    names = {outcome.check.name for outcome in seen.failures("independence")}
    if names != {battery.REPEATS} or not enough(seen.values):
        return ""
    if np.count_nonzero(np.diff(seen.ordered)) < _FEWEST_VALUES:
        return ""
    values = seen.values.astype(float)
    if values.ndim == 1:
        if Cells(seen.ordered, ties_are_atoms=False).against(seen.case.target.law).p < FITS:
            return ""
    elif not _roughly_fit(seen, seen.case.target.views):
        return ""
    for decimals in range(_MOST_DECIMALS + 1):
        if np.allclose(values, values.round(decimals), rtol=1e-13, atol=0):
            return f"They are rounded to {decimals} decimal{'s' * (decimals != 1)}"
    if len(seen.draws.counts) < 2 or values.ndim > 1:
        return ""
    first, second = np.split(values, np.cumsum(seen.draws.counts[:2]))[:2]
    within = len(first) - len(np.unique(first))
    shared = len(np.intersect1d(first, second))
    return "They come from a limited set of values" if shared > within / 4 > 0 else ""
