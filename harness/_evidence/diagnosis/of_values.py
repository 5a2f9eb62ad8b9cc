"""Faults of the values themselves. Each function names its own, and returns whether it is all."""

import numpy as np

from harness._arrays import Mask
from harness._evidence.checks import battery, support
from harness._evidence.diagnosis import slots, wording
from harness._evidence.diagnosis.account import Account, failing
from harness._evidence.seen import FITS, Seen, enough, finite_rows, misfit_of
from harness._targets.grid import grid_for

# With more impossible draws than this, or more empty slots, they are no small leak.
_MOST_IMPOSSIBLE, MOST_EMPTY = 0.15, 0.6
# Among counts, more zeros than this are likelier to come of the formula.
_MOST_EMPTY_COUNTS = 0.01
ROUNDINGS = {"up": np.ceil, "down": np.floor}


def constant(cases: list[Seen], account: Account) -> bool:
    seen = failing(cases, "law", "support")
    if seen is None or not all(one.constant and enough(one.values) for one in cases):
        return False
    if any(one.small and len(np.unique(one.small.values, axis=0)) > 1 for one in cases):
        return False
    shown = ", ".join(f"{value:.4g}" for value in seen.rows[0, :8])
    shown = shown if seen.values.ndim == 1 else f"({shown})"
    facts = wording.sentence(seen, f"every draw is {shown}")
    advice = "Nothing random reaches the result. Check that your loop runs, and what it returns."
    account.tell("constant_draws", seen, facts, advice)
    account.beyond_a_slip = True
    return True


def unfilled(cases: list[Seen], account: Account) -> bool:
    seen = failing(cases)
    if seen is None or not all(enough(one.values) for one in cases):
        return False
    if seen.values.all() or np.isnan(seen.values).any():
        return False
    if not all(slots.misfit_of_rest(one).p > FITS for one in cases):
        return False
    empty = slots.empty(seen)
    if seen.case.target.law.discrete and empty.mean() > _MOST_EMPTY_COUNTS:
        return False
    facts = wording.sentence(seen, f"{empty.sum():,} of {len(empty):,} draws are exactly 0")
    advice = "The rest fit. Check that your loop fills every slot of the result."
    account.tell("unfilled_slots", seen, facts, advice, "wrong_count" not in account.mistakes)
    account.beyond_a_slip |= bool(empty.mean() > MOST_EMPTY)
    return True


def unrounded(cases: list[Seen], account: Account) -> bool:
    seen = failing(cases, "support")
    if seen is None or not all(enough(one.values) and _has_fractions(one) for one in cases):
        return False
    for way, rounded in ROUNDINGS.items():
        if all(misfit_of(rounded(one.values), one.case.target).p > FITS for one in cases):
            facts = wording.of_outcome(seen, seen.failures("support")[0])
            account.tell("not_rounded", seen, facts, f"They fit the law once rounded {way}.")
            return True
    return False


def _has_fractions(seen: Seen) -> bool:
    return seen.case.target.law.whole and bool((seen.values % 1 > 0).all())


def outside(cases: list[Seen], account: Account, explained: bool) -> bool:
    seen = failing(cases, "support")
    if seen is None:
        return False
    failure = seen.failures("support")[0]
    not_finite = failure.check.name == battery.FINITE
    only_fault = not explained and _fit_but_for_impossible(cases)
    # Far draws of a wrong law say nothing more. Those that are impossible do.
    if not only_fault and _possible(seen).all() and (explained or seen.failures("law")):
        return False
    # No law predicts NaN, so it is a mistake of its own, unless it stands for rejects.
    separate = only_fault or (not_finite and "rejects_kept" not in account.mistakes)
    if explained and not separate:
        advice = "That follows from the mistake above."
    elif not_finite:
        advice = "Look for a logarithm, root or division that is taken outside its domain."
    else:
        advice = "Check the range of your formula, and that nothing outside it is let through."
    account.tell("out_of_support", seen, wording.of_outcome(seen, failure), advice, separate)
    return only_fault


def _possible(seen: Seen, within_reach: bool = False) -> Mask:
    target, values = seen.case.target, seen.values
    possible = finite_rows(values)
    if len(values) and target.impossible:
        possible &= ~target.impossible(values)
    elif len(values) and target.columns == 1:
        x, law = target.views[0].project(values), target.law
        possible &= ~support.impossible(x, grid_for(law, seen.precision))
        if within_reach:
            possible &= (law.table.edges[0] <= x) & (x <= law.table.edges[-1])
    return possible


def _fit_but_for_impossible(cases: list[Seen]) -> bool:
    """Whether each case passes, leaks a few impossible draws, or is NaN where others pass."""
    some_pass = not all(seen.failures("support", "law", "exact") for seen in cases)
    for seen in cases:
        if not seen.failures("support", "law", "exact"):
            continue
        if some_pass and len(seen.values) and not finite_rows(seen.values).any():
            continue
        possible = _possible(seen, within_reach=True)
        if not len(possible) or possible.mean() < 1 - _MOST_IMPOSSIBLE:
            return False
        if misfit_of(seen.values[possible], seen.case.target).p <= FITS:
            return False
    return True
