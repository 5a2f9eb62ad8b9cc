"""Mistakes in how many draws come back, and in how many proposals they are said to take."""

import numpy as np

from harness._evidence.checks import acceptance, binomial
from harness._evidence.diagnosis import wording
from harness._evidence.diagnosis.account import Account, failing
from harness._evidence.diagnosis.rejection import BOUND_ADVICE, Envelope
from harness._evidence.seen import FITS, Seen, enough

NOT_MEASURED = "acceptance rate is measured"
# A share this unlikely under 1/M is not the share of accepted proposals.
_NOT_THE_RATE = 1e-6
_TOO_LARGE = (
    "bound_too_large",
    "The draws are right, but proposals are wasted: the bound M, or the region that you propose "
    "from, is larger than it need be.",
)
_MISCOUNTED = (
    "proposals_miscounted",
    "The draws are right, so the count is probably not. Count each proposal once, accepted or not.",
)


def _is_share_accepted(kept: float, tried: float, rate: float) -> bool:
    if not 0 <= kept <= tried < 2.0**53:
        return False
    slack = rate * acceptance.SLACK
    tail = binomial.nearer_tail(np.array([kept]), tried, np.array([rate]), np.array([slack]))
    return bool(tail[0] > _NOT_THE_RATE)


def of_draws(cases: list[Seen], account: Account) -> None:
    seen = failing(cases, "count")
    if seen is None:
        return
    rate, draws = seen.case.acceptance, seen.draws
    advice = "It should return n. Check the bounds of your loop or slice, for odd and small n too."
    if draws.asked is not None:
        if rate and rate < 0.9 and _is_share_accepted(draws.counts.sum(), draws.asked.sum(), rate):
            advice = "That is the share of n proposals that is accepted; n counts accepted draws."
        elif seen.small is not None and np.ptp([*draws.counts, *seen.small.counts]) == 0:
            advice = "It returns that many whatever n is. Look for a number where n belongs."
    facts = wording.of_outcome(seen, seen.failures("count")[0])
    account.tell("wrong_count", seen, facts, advice)
    account.unexplained |= not all(enough(one.values) for one in cases)


def of_proposals(cases: list[Seen], account: Account, law_right: bool) -> None:
    seen = failing(cases, "acceptance")
    if seen is None:
        return
    named = {diagnosis.code for diagnosis in account.diagnoses}
    # A sampler that makes n tries, whatever becomes of them, has a constant count by that mistake.
    separate = not named & {"rejects_kept", "wrong_count"}
    if (
        not law_right
        and seen.small
        and np.array_equal(seen.small.counts, acceptance.tally(seen.small).extras)
    ):
        separate = False  # so has one that rejects next to nothing
    for one in sorted(cases, key=lambda one: one.case.hidden):
        for outcome in one.failures("acceptance"):
            if outcome.check.name == NOT_MEASURED:
                advice = "A real count changes from call to call. Count proposals as you make them."
                facts = wording.of_outcome(one, outcome)
                account.tell("rate_not_measured", one, facts, advice, separate)
                return
    if law_right:
        code, advice = _of_rate(seen)
        facts = wording.of_outcome(seen, seen.failures("acceptance")[0])
        account.tell(code, seen, facts, advice, separate)


def _of_rate(seen: Seen) -> tuple[str, str]:
    """The code and advice for a law that passed, with a wrong acceptance rate."""
    rate, calls = seen.case.acceptance, acceptance.tally(seen.draws)
    assert rate is not None
    steered = {outcome.check.view for outcome in seen.failures("acceptance")}
    if acceptance.FROM_ITS_TRIES in steered:
        return _MISCOUNTED
    if np.isnan(calls.extras).all() or acceptance.FROM_ITS_TEST in steered:
        return _TOO_LARGE
    if any(outcome.check.view == acceptance.FROM_ITS_TEST for outcome in seen.outcomes):
        return _MISCOUNTED
    tries, accepted = acceptance.proposals(calls), float(calls.counts.sum())
    if tries is None or tries > calls.used.sum():
        return _MISCOUNTED
    if accepted / tries < rate:
        return _MISCOUNTED if _counts_surplus(seen, accepted / tries) else _TOO_LARGE
    if _fits_smaller_bound(seen, accepted / tries):
        return "bound_too_small", f"Too many are accepted, and the draws agree. {BOUND_ADVICE}"
    return _MISCOUNTED


def _counts_surplus(seen: Seen, rate: float) -> bool:
    """A true count gives the same rate for single draws as for many."""
    if seen.small is None or seen.small.extras is None or seen.draws.extras is None:
        return False
    single = seen.small.extras[seen.small.asked == 1]
    if (seen.draws.extras <= 1).all() or not len(single):
        return False
    at_first_try = _is_share_accepted((single == 1).sum(), len(single), rate)
    return not (at_first_try and _is_share_accepted(len(single), single.sum(), rate))


def _fits_smaller_bound(seen: Seen, rate: float) -> bool:
    """A bound that is a little too small shows in the rate before it shows in the law."""
    if seen.case.proposal is None or not enough(seen.values):
        return False
    cut, shares = Envelope(seen), np.linspace(0.5, 1, 51)
    rates = cut.rate * cut.under(shares[:, None]).sum(axis=1) / shares
    misfit = cut.misfit(cut.under(np.interp(rate, rates[::-1], shares[::-1])))
    return misfit.p > FITS and misfit.statistic < seen.own_misfit.statistic
