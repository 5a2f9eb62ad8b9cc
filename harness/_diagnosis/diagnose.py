"""Put the findings in order: which failures are mistakes, and which follow from another."""

import numpy as np

from harness._arrays import Mask
from harness._checks import battery, exact, support
from harness._checks.fit import dkw
from harness._diagnosis import of_counts, of_dependence, of_law, slots, wording
from harness._diagnosis.account import Account, failing
from harness._diagnosis.mistake import Mistake
from harness._diagnosis.seen import FITS, Seen, enough, finite_rows, misfit_of
from harness._targets.closed_forms import STANDARD_UNIFORM
from harness._targets.grid import grid_for

# An inverse transform that errs by more than this is another formula, not an inexact one.
_SLIGHT_ERROR = 0.02
# With more impossible draws than this, or more empty slots, they are no small leak.
_MOST_IMPOSSIBLE, _MOST_EMPTY = 0.15, 0.6


def diagnose(cases: list[Seen], account: Account, alternatives: bool = False) -> None:
    """`alternatives`: the cases are readings of the same output, so one that fits is enough."""
    with np.errstate(all="ignore"):  # wrong draws may be of any size
        if not _constant(cases, account):
            of_counts.of_draws(cases, account)
            law_right = _law(cases, account, alternatives)
            of_counts.of_proposals(cases, account, law_right)


def _constant(cases: list[Seen], account: Account) -> bool:
    seen = failing(cases, "law", "support")
    if seen is None or not all(one.constant and enough(one.values) for one in cases):
        return False
    if any(one.small and len(np.unique(one.small.values, axis=0)) > 1 for one in cases):
        return False
    shown = ", ".join(f"{value:.4g}" for value in seen.rows[0, :8])
    facts = wording.sentence(
        seen, f"every draw is {shown if seen.values.ndim == 1 else f'({shown})'}"
    )
    advice = "Nothing random reaches the result. Check that your loop runs, and what it returns."
    account.tell("constant_draws", seen, facts, advice)
    account.beyond_a_slip = True
    return True


def _law(cases: list[Seen], account: Account, alternatives: bool) -> bool:
    """Name what is wrong with the draws themselves, and return whether their law is right."""
    visible_first = sorted(cases, key=lambda seen: seen.case.hidden)
    dependent = next(filter(of_dependence.failures, visible_first), None)
    wrong = failing(cases, "support", "law", "exact")
    if wrong is None:
        _right_law(cases, dependent, account)
        return True
    # Zeros may also stand for rejects, or come of a count that starts too low.
    if not (wrong.case.acceptance or wrong.case.target.law.discrete) and _unfilled(cases, account):
        return True
    # Repeats alone may come of a wrong law with an atom, so such a law is tried first.
    linked = dependent is not None and _is_linked(dependent)
    if linked and of_dependence.explain_the_law(cases):
        _right_law(cases, dependent, account)
        return True
    explained = _name_mistakes(cases, account, alternatives)
    if not explained and dependent and _coarse(cases, dependent, account):
        return True
    if not explained and dependent and of_dependence.explain_the_law(cases):
        _right_law(cases, dependent, account)
        return True
    explained = explained or _unfilled(cases, account) or _inexact(cases, account)
    explained = _outside(cases, account, explained) or explained
    # In a flat vector, a pair with a wrong law makes neighbours depend on each other.
    if dependent and _is_serial(dependent) and not (alternatives and explained):
        _dependence(dependent, account)
    account.unexplained |= not explained
    return False


def _is_linked(seen: Seen) -> bool:
    return of_dependence.failures(seen)[0].check.name != battery.REPEATS


def _is_serial(seen: Seen) -> bool:
    """Dependence between draws, which no law of a single draw accounts for."""
    names = {outcome.check.name for outcome in of_dependence.failures(seen)}
    return any(name.startswith("independence") for name in names - {battery.WITHIN_PAIRS})


def _right_law(cases: list[Seen], dependent: Seen | None, account: Account) -> None:
    if _unfilled(cases, account) or (dependent and _coarse(cases, dependent, account)):
        return
    if dependent and not _only_small_calls_misfit(dependent):
        _dependence(dependent, account)
    elif small := failing(cases, "small", "independence"):
        facts = wording.of_outcome(small, (small.failures("small") or small.failures())[0])
        advice = "Large calls look right. Try n = 1, 2 and 7, and look at each index."
        account.tell("small_calls_wrong", small, facts, advice)


def _name_mistakes(cases: list[Seen], account: Account, alternatives: bool) -> bool:
    for group in [[seen] for seen in cases] if alternatives else [cases]:
        wrong = failing(group, "law") or failing(group, "support", "exact")
        wrong = failing(group, "law", "support", "exact") if wrong and wrong.case.hidden else wrong
        if wrong and (found := of_law.mistakes(group)):
            _tell(found, wrong, account)
            account.beyond_a_slip |= found[0].beyond_a_slip or _is_no_attempt(found[0], group)
            return True
    return False


def _tell(found: list[Mistake], seen: Seen, account: Account) -> None:
    first, *others = found
    facts = " ".join([wording.of_law(seen), *([first.measured(seen)] if first.measured else [])])
    account.tell(first.code, seen, facts, first.advice)
    if first.second:
        account.name(*first.second)
    for other in others:
        account.name(other.code, f"Another mistake gives the same law. {other.advice}", False)


def _is_no_attempt(mistake: Mistake, cases: list[Seen]) -> bool:
    """Bare uniforms; or one law whatever is passed, which a number fitted to each case hides."""
    if any(seen.case.target.columns > 1 for seen in cases):
        return False
    if all(seen.cells.against(STANDARD_UNIFORM).p > FITS for seen in cases):
        return True
    edges, n = cases[0].cells.edges, min(seen.cells.n for seen in cases)
    cdfs = [seen.cells.ordered.searchsorted(edges) / seen.cells.n for seen in cases]
    alike = len(cases) > 1 and dkw(np.ptp(cdfs, axis=0).max(), n / 2) > FITS
    return bool(alike and mistake.numbers_fitted)


def _only_small_calls_misfit(seen: Seen) -> bool:
    """A wrong value at one index of a small call also looks like dependence, or like repeats."""
    small_checks = (battery.SMALL_DEPENDENCE, battery.REPEATS)
    names = [outcome.check.name for outcome in of_dependence.failures(seen)]
    large_right = not seen.failures("law")
    return large_right and bool(seen.failures("small")) and all(n in small_checks for n in names)


def _dependence(seen: Seen, account: Account) -> None:
    failure = of_dependence.failures(seen)[0]
    advice = of_dependence.advice(failure.check.name)
    account.tell("dependent_draws", seen, wording.of_outcome(seen, failure), advice)


def _coarse(cases: list[Seen], seen: Seen, account: Account) -> bool:
    how = of_dependence.coarseness(seen)
    others = [one for one in cases if one is not seen and one.failures("law", "support")]
    if not how or not all(map(of_dependence.coarseness, others)):
        return False
    facts = f"{wording.of_outcome(seen, of_dependence.failures(seen)[0])} {how}."
    account.tell("coarse_values", seen, facts, "Keep the draws, and the uniforms, unrounded.")
    return True


def _unfilled(cases: list[Seen], account: Account) -> bool:
    seen = failing(cases)
    if seen is None or not all(enough(one.values) for one in cases):
        return False
    if seen.values.all() or np.isnan(seen.values).any():
        return False
    if not all(slots.misfit_of_rest(one).p > FITS for one in cases):
        return False
    empty = slots.empty(seen)
    facts = wording.sentence(seen, f"{empty.sum():,} of {len(empty):,} draws are exactly 0")
    advice = "The rest fit. Check that your loop fills every slot of the result."
    account.tell("unfilled_slots", seen, facts, advice)
    account.beyond_a_slip |= bool(empty.mean() > _MOST_EMPTY)
    return True


def _inexact(cases: list[Seen], account: Account) -> bool:
    seen = failing(cases, "exact")
    if seen is None:
        return False
    for one in cases:
        pairs = exact.inversion(one.draws)
        grid = grid_for(one.case.target.law, one.precision)
        if pairs is None or exact.errors(pairs, grid)[2].max(initial=0) > _SLIGHT_ERROR:
            return False
    advice = "The method is right and nearly exact. Check each constant, with its sign and digits."
    facts = wording.of_outcome(seen, seen.failures("exact")[0])
    account.tell("inexact_quantile", seen, facts, advice)
    return True


def _outside(cases: list[Seen], account: Account, explained: bool) -> bool:
    """Name impossible values, and return whether they are all that is wrong."""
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
        advice = "That follows from what is said above."
    elif not_finite:
        advice = "Look for a logarithm, root or division that is taken outside its domain."
    else:
        advice = "Check the range of your formula, and that nothing outside it is let through."
    account.tell("out_of_support", seen, wording.of_outcome(seen, failure), advice, separate)
    return only_fault


def _possible(seen: Seen) -> Mask:
    target, values = seen.case.target, seen.values
    possible = finite_rows(values)
    if len(values) and target.impossible:
        possible &= ~target.impossible(values)
    elif len(values) and target.columns == 1:
        projected = target.views[0].project(values)
        possible &= ~support.impossible(projected, grid_for(target.law, seen.precision))
    return possible


def _fit_but_for_impossible(cases: list[Seen]) -> bool:
    """Whether each case passes, leaks a few impossible draws, or is NaN where others pass."""
    some_pass = not all(seen.failures("support", "law", "exact") for seen in cases)
    for seen in cases:
        if not seen.failures("support", "law", "exact"):
            continue
        if some_pass and len(seen.values) and not finite_rows(seen.values).any():
            continue
        possible = _possible(seen)
        if not len(possible) or possible.mean() < 1 - _MOST_IMPOSSIBLE:
            return False
        if misfit_of(seen.values[possible], seen.case.target).p <= FITS:
            return False
    return True
