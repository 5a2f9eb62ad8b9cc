"""Draws by rejection with a known acceptance rate, perhaps with a count of the proposals."""

from functools import partial

import numpy as np

from harness._arrays import Array, Mask
from harness._evidence.checks import acceptance, small_calls
from harness._evidence.checks.evidence import Check
from harness._evidence.diagnosis.of_counts import NOT_MEASURED
from harness._evidence.verdict import Experiment
from harness._judging.calls import Caller
from harness._judging.kinds.draws import IndependentDraws
from harness._judging.plan import Plan
from harness._judging.trial import ROUNDS_FIRST_CASE, CaseRun, Trial

RATE = "acceptance rate"
_SINGLE_CALLS = (250, 16_000)
# Single calls are sized to put the suspected rate this many standard errors from the right one.
_SINGLE_CALL_ERRORS = 7


def _n_may_count_tries(plan: Plan) -> bool:
    return plan.task is not None and plan.task.n_counts_proposals


def _rate(run: CaseRun) -> float:
    assert run.caller.case.acceptance is not None
    return run.caller.case.acceptance


class _RejectionCaller(Caller):
    def allowed_counts(self, asked: Array, counts: Array) -> Mask:
        some_accepted = (counts < asked) & ((counts > 0) | (asked <= max(small_calls.SIZES)))
        return (counts == asked) | (_n_may_count_tries(self.plan) & some_accepted)


class _RejectionTrial(Trial):
    caller = _RejectionCaller

    def own_checks(self, run: CaseRun) -> list[Check]:
        tally = acceptance.tally_tries if _n_may_count_tries(self.plan) else acceptance.tally
        reported = partial(acceptance.reported, rate=_rate(run))
        return [*super().own_checks(run), Check(RATE, "acceptance", tally, reported)]

    def small_checks(self, run: CaseRun) -> list[Check]:
        varies = partial(acceptance.measured_not_typed, rate=_rate(run))
        possible = partial(acceptance.possible_counts, rate=_rate(run))
        return [
            *super().small_checks(run),
            Check(NOT_MEASURED, "acceptance", acceptance.tally, varies),
            Check(RATE, "acceptance", acceptance.tally, possible),
        ]

    def small_calls(self, run: CaseRun, rounds: int) -> None:
        super().small_calls(run, rounds)
        if calls := _single_calls_needed(run.caller, _rate(run)):
            observed = partial(acceptance.observed, rate=_rate(run))
            check = Check(RATE, "acceptance", acceptance.tally, observed)
            run.look(Experiment([check], run.caller.repeated((1,), calls), self.budget))


class Rejection(IndependentDraws):
    trial = _RejectionTrial


KIND = Rejection


def _single_calls_needed(caller: Caller, rate: float) -> int:
    """For bare draws. Large calls only hint at the rate, since they may propose a surplus."""
    large = acceptance.tally(caller.largest)
    if not np.isnan(large.extras).all() or caller.first_small is None or not large.counts.sum():
        return 0
    small = acceptance.tally(caller.first_small)
    single = small.used[small.asked == 1]
    if single.min() == single.max() and len(single) >= ROUNDS_FIRST_CASE:
        return 0
    fewest, most = _SINGLE_CALLS
    a_try = int(np.gcd.reduce(single - single.min())) or max(int(single.min()), 1)
    tries = (large.used.sum() / large.counts.sum() - single.min()) / a_try + 1
    shortfall = 1 - 1 / max(tries, 1) / (rate * (1 - acceptance.SLACK))
    if shortfall <= 0.02:
        return fewest
    return int(np.clip((1 - rate) * (_SINGLE_CALL_ERRORS / shortfall) ** 2, fewest, most))
