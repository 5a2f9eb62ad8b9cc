"""Put the findings in order: which failures are mistakes, and which follow from another."""

import numpy as np

from harness._evidence.checks import battery
from harness._evidence.checks.fit import dkw
from harness._evidence.diagnosis import (
    inversion,
    of_counts,
    of_dependence,
    of_law,
    of_values,
    slots,
    wording,
)
from harness._evidence.diagnosis.account import Account, failing
from harness._evidence.diagnosis.mistake import Mistake
from harness._evidence.seen import FITS, Seen
from harness._targets.closed_forms import STANDARD_UNIFORM


def diagnose(cases: list[Seen], account: Account, alternatives: bool = False) -> None:
    """`alternatives`: the cases are readings of the same output, so one that fits is enough."""
    with np.errstate(all="ignore"):  # wrong draws may be of any size
        if not of_values.constant(cases, account):
            of_counts.of_draws(cases, account)
            law_right = _law(cases, account, alternatives)
            of_counts.of_proposals(cases, account, law_right)


def _law(cases: list[Seen], account: Account, alternatives: bool) -> bool:
    """Name what is wrong with the draws themselves, and return whether their law is right."""
    visible_first = sorted(cases, key=lambda seen: seen.case.hidden)
    dependent = next(filter(of_dependence.failures, visible_first), None)
    wrong = failing(cases, "support", "law", "exact")
    if wrong is None:
        _right_law(cases, dependent, account)
        return True
    if not dependent and of_values.unrounded(cases, account):
        return False
    may_be_rejects = wrong.case.acceptance and slots.empty(wrong).sum() > len(wrong.values) / 100
    if not may_be_rejects and of_values.unfilled(cases, account):
        return True
    # Repeats alone may come of a wrong law with an atom, so such a law is tried first.
    own_reading = [dependent] if dependent and alternatives else []
    linked = dependent and of_dependence.failures(dependent)[0].check.name != battery.REPEATS
    if linked and of_dependence.explain_the_law(own_reading or cases):
        _right_law(cases, dependent, account)
        return True
    explained = _name_mistakes(cases, account, alternatives)
    if not explained and dependent and _is_serial(dependent) and dependent.values.ndim == 1:
        explained = _name_mistakes(of_dependence.discounted(cases), account, alternatives)
    if not explained and dependent and _coarse(cases, dependent, account):
        return True
    if not explained and dependent and of_dependence.explain_the_law(cases):
        _right_law(cases, dependent, account)
        return True
    explained = explained or of_values.unfilled(cases, account) or _inexact(cases, account)
    explained = of_values.outside(cases, account, explained) or explained
    # In a flat vector, a pair with a wrong law makes neighbours depend on each other.
    if (
        dependent
        and _is_serial(dependent)
        and not (alternatives and explained)
        and not account.links_draws
    ):
        _dependence(dependent, account)
    account.unexplained |= not explained
    return False


def _is_serial(seen: Seen) -> bool:
    """Dependence between draws, which no law of a single draw accounts for."""
    names = {outcome.check.name for outcome in of_dependence.failures(seen)}
    return any(name.startswith("independence") for name in names - {battery.WITHIN_PAIRS})


def _right_law(cases: list[Seen], dependent: Seen | None, account: Account) -> None:
    if of_values.unfilled(cases, account) or (dependent and _coarse(cases, dependent, account)):
        return
    if dependent and not _only_small_calls_misfit(dependent):
        _dependence(dependent, account)
    elif small := failing(cases, "small", "independence"):
        facts = wording.of_outcome(small, (small.failures("small") or small.failures())[0])
        advice = "Large calls look right. Try n = 1, 2 and 7, and look at each index."
        account.tell("small_calls_wrong", small, facts, advice)


def _name_mistakes(cases: list[Seen], account: Account, alternatives: bool) -> bool:
    for group in [[seen] for seen in cases] if alternatives else [cases]:
        wrong = failing(group, "law", "support", "exact")
        if wrong and (found := of_law.mistakes(group)):
            _tell(found, wrong, account)
            account.links_draws |= found[0].links_draws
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
    # Where no ends were passed in, so many zeros are slots left empty, not values clipped to 0.
    if mistake.code == "clipped" and "low" not in cases[0].case.parameters:
        return any((seen.values == 0).mean() > of_values.MOST_EMPTY for seen in cases)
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
    advice = of_dependence.advice(seen, failure.check.name)
    account.tell("dependent_draws", seen, wording.of_dependence(seen, failure), advice)


def _coarse(cases: list[Seen], seen: Seen, account: Account) -> bool:
    how = of_dependence.coarseness(seen)
    others = [one for one in cases if one is not seen and one.failures("law", "support")]
    if not how or not all(map(of_dependence.coarseness, others)):
        return False
    facts = f"{wording.of_outcome(seen, of_dependence.failures(seen)[0])} {how}."
    account.tell("coarse_values", seen, facts, "Keep the draws, and the uniforms, unrounded.")
    return True


def _inexact(cases: list[Seen], account: Account) -> bool:
    seen = failing(cases, "exact")
    if seen is None or not inversion.is_nearly_exact(cases):
        return False
    advice = "The method is right and nearly exact. Check each constant, with its sign and digits."
    facts = wording.of_outcome(seen, seen.failures("exact")[0])
    account.tell("inexact_quantile", seen, facts, advice)
    return True
