"""Put the findings in order, and decide whether one slip accounts for them all."""

from dataclasses import dataclass, field

import numpy as np

from harness._checks import battery, exact, support
from harness._diagnosis import distortions, of_dependence, of_law, rejection, wording
from harness._diagnosis.seen import Seen, enough, misfit_of
from harness._results import Diagnosis
from harness._targets.grid import grid_for

MOST_DIAGNOSES = 3
# An inverse transform that errs by more than this is another formula, not an inexact one.
_SLIGHT_ERROR = 0.02
_HIDDEN = "This shows only in a hidden case."
NOT_MEASURED = "acceptance rate is measured"


@dataclass
class Account:
    diagnoses: list[Diagnosis] = field(default_factory=list)
    mistakes: list[str] = field(default_factory=list)  # one code for each separate mistake
    unexplained: bool = False

    def name(self, code: str, message: str, separate: bool = True) -> None:
        if code not in [diagnosis.code for diagnosis in self.diagnoses]:
            self.diagnoses.append(Diagnosis(code, message))
            self.mistakes += [code] if separate else []

    def tell(self, code: str, seen: Seen, facts: str, advice: str, separate: bool = True) -> None:
        self.name(code, _HIDDEN if seen.case.hidden else f"{facts} {advice}", separate)

    @property
    def slip(self) -> str | None:
        return self.mistakes[0] if len(self.mistakes) == 1 and not self.unexplained else None


def failing(cases: list[Seen], *kinds: str) -> Seen | None:
    """The first case, a visible one if there is any, in which a check of these kinds failed."""
    found = [seen for seen in cases if seen.failures(*kinds)]
    return min(found, key=lambda seen: seen.case.hidden, default=None)


def diagnose(cases: list[Seen], account: Account, alternatives: bool = False) -> None:
    """`alternatives`: the cases are readings of the same output, so one that fits is enough."""
    _count(cases, account)
    law_right = _law(cases, account, alternatives)
    _acceptance(cases, account, law_right)


def _count(cases: list[Seen], account: Account) -> None:
    seen = failing(cases, "count")
    if seen is None:
        return
    rate, draws = seen.case.acceptance, seen.draws
    advice = "It should return n. Check the bounds of your loop or slice, for odd and small n too."
    if rate and draws.asked is not None:
        if rejection.is_share_accepted(draws.counts.sum(), draws.asked.sum(), rate):
            advice = "That is the share of n proposals that is accepted; n counts accepted draws."
    facts = wording.sentence(seen, seen.failures("count")[0].evidence.describe())
    account.tell("wrong_count", seen, facts, advice)
    account.unexplained |= not all(enough(one.values) for one in cases)


def _law(cases: list[Seen], account: Account, alternatives: bool) -> bool:
    """Name what is wrong with the draws themselves, and return whether their law is right."""
    dependent = next((seen for seen in cases if of_dependence.failures(seen)), None)
    wrong = failing(cases, "support", "law", "exact")
    if dependent and _coarse(cases, dependent, account):
        return True
    if wrong is None or (dependent and all(map(of_dependence.law_is_right, cases))):
        if _unfilled(cases, account):
            return True
        if dependent and not _only_small_calls_misfit(dependent):
            _dependence(dependent, account)
        elif small := failing(cases, "small", "independence"):
            facts = wording.of_outcome(small, (small.failures("small") or small.failures())[0])
            advice = "Large calls look right. Try n = 1, 2 and 7, and look at each index."
            account.tell("small_calls_wrong", small, facts, advice)
        return True
    groups = [[seen] for seen in cases] if alternatives else [cases]
    found = next(filter(None, map(of_law.mistakes, groups)), [])
    for index, mistake in enumerate(found):
        facts = wording.of_law(wrong) if index == 0 else "Or:"
        account.tell(mistake.code, wrong, facts, mistake.explain(wrong), separate=index == 0)
    explained = bool(found) or _unfilled(cases, account) or _inexact(cases, account)
    if outside := failing(cases, "support"):
        only_fault = not explained and all(map(_fits_inside, cases))
        failure = outside.failures("support")[0]
        advice = (
            "Look for a logarithm, root or division that is taken outside its domain."
            if failure.check.name == battery.FINITE
            else "Check the range of your formula, and that nothing outside it is let through."
        )
        account.tell(
            "out_of_support", outside, wording.of_outcome(outside, failure), advice, only_fault
        )
        explained = explained or only_fault
    serial = dependent and "neighbours" in of_dependence.failures(dependent)[0].check.name
    if dependent and serial and found:
        _dependence(dependent, account)
    account.unexplained |= not explained
    return False


def _only_small_calls_misfit(seen: Seen) -> bool:
    """A wrong value at one index of a small call also looks like dependence, or like repeats."""
    small_checks = (battery.SMALL_DEPENDENCE, battery.REPEATS)
    names = [outcome.check.name for outcome in of_dependence.failures(seen)]
    return bool(seen.failures("small")) and all(name in small_checks for name in names)


def _dependence(seen: Seen, account: Account) -> None:
    failure = of_dependence.failures(seen)[0]
    advice = {
        battery.TOO_GOOD: "Independent draws are rougher. Look for a grid, strata or fixed counts.",
        battery.REPEATS: "Look for draws that are copied or recycled, or for a short period.",
        "planes and lines": "The multiplier and modulus of the recurrence are a poor pair.",
    }.get(
        failure.check.name,
        "Every draw, and every part of one, needs fresh uniforms of its own. Look for one that "
        "is used twice, or for a result that is sorted or grouped.",
    )
    account.tell("dependent_draws", seen, wording.of_outcome(seen, failure), advice)


def _coarse(cases: list[Seen], seen: Seen, account: Account) -> bool:
    how = of_dependence.coarseness(seen)
    others = [one for one in cases if one is not seen and one.failures("law", "support")]
    if not how or not all(map(of_dependence.coarseness, others)):
        return False
    facts = wording.of_outcome(seen, of_dependence.failures(seen)[0])
    account.tell("coarse_values", seen, facts, f"{how}. Keep them, and the uniforms, unrounded.")
    return True


def _unfilled(cases: list[Seen], account: Account) -> bool:
    seen = failing(cases)
    if seen is None or not all(enough(one.values) for one in cases):
        return False
    zeros = int((seen.values.reshape(len(seen.values), -1) == 0).all(axis=1).sum())
    if not zeros or not all(distortions.leftovers(one).p > of_law.FITS for one in cases):
        return False
    facts = wording.sentence(seen, f"{zeros:,} of {len(seen.values):,} draws are exactly 0")
    advice = "The rest fit. Check that your loop fills every slot of the result."
    account.tell("unfilled_slots", seen, facts, advice)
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
    account.tell(
        "inexact_quantile", seen, wording.of_outcome(seen, seen.failures("exact")[0]), advice
    )
    return True


def _fits_inside(seen: Seen) -> bool:
    """Whether the draws that are possible, if they are the most, follow the law."""
    target, values = seen.case.target, seen.values
    if not len(values):
        return False
    possible = np.isfinite(values).reshape(len(values), -1).all(axis=1)
    with np.errstate(all="ignore"):
        if target.impossible:
            possible &= ~target.impossible(values)
        elif target.columns == 1:
            projected = target.views[0].project(values)
            possible &= ~support.impossible(projected, grid_for(target.law, seen.precision))
    return possible.mean() > 0.5 and misfit_of(values[possible], target).p > of_law.FITS


def _acceptance(cases: list[Seen], account: Account, law_right: bool) -> None:
    seen = failing(cases, "acceptance")
    if seen is None:
        return
    typed = [
        (one, outcome)
        for one in cases
        for outcome in one.failures("acceptance")
        if outcome.check.name == NOT_MEASURED
    ]
    if typed:
        advice = "A real count changes from call to call. Count the proposals as you make them."
        # A sampler that rejects nothing has a constant count too, by the same mistake.
        separate = law_right or not account.mistakes
        account.tell(
            "rate_not_measured", typed[0][0], wording.of_outcome(*typed[0]), advice, separate
        )
    elif law_right:
        code, advice = rejection.of_rate(seen)
        facts = wording.of_outcome(seen, seen.failures("acceptance")[0])
        account.tell(code, seen, facts, advice, separate="wrong_count" not in account.mistakes)
