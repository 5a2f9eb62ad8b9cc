"""Draws by rejection with a known acceptance rate, perhaps with a count of the proposals."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from harness._arrays import Array, Mask
from harness._evidence.checks import acceptance, small_calls
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check, Evidence, proven
from harness._evidence.diagnosis.of_counts import NOT_MEASURED
from harness._evidence.verdict import Experiment, Outcome
from harness._judging import early
from harness._judging.calls import Caller
from harness._judging.kinds.draws import IndependentDraws
from harness._judging.plan import Plan
from harness._judging.steering import bound, faint, proof, tallies
from harness._judging.steering.bound import Measured, Sighting
from harness._judging.steering.replays import Steerer, Unsteerable
from harness._judging.steering.trial import SteeredTrial
from harness._judging.trial import ROUNDS_FIRST_CASE, CaseRun
from harness._sampling import Reply

RATE = acceptance.RATE
_SINGLE_CALLS = (250, 16_000)
# Single calls are sized to put the suspected rate this many standard errors from the right one.
_SINGLE_CALL_ERRORS = 7
# Where any bound is right, a rate below this share of the best is worth a word.
_WASTEFUL = 0.9
# A bound that moves the CDF this much has failed already, whatever the task's tolerance.
_PLAIN_ERROR = 0.01


def _n_may_count_tries(plan: Plan) -> bool:
    return plan.task is not None and plan.task.n_counts_proposals


def _any_bound(plan: Plan) -> bool:
    return plan.task is not None and plan.task.any_bound


def _rate(run: CaseRun) -> float:
    assert run.caller.case.acceptance is not None
    return run.caller.case.acceptance


class _RejectionCaller(Caller):
    sighting = Sighting()
    measured: Measured | None = None  # its rate is known exactly
    meaning: tallies.Meaning | None = None
    says_more = False  # than the draws

    def allowed_counts(self, asked: Array, counts: Array) -> Mask:
        some_accepted = (counts < asked) & ((counts > 0) | (asked <= max(small_calls.SIZES)))
        return (counts == asked) | (_n_may_count_tries(self.plan) & some_accepted)

    def ask(self, purpose: tuple[Any, ...], sizes: tuple[int, ...]) -> tuple[Reply, float]:
        reply, took = super().ask(purpose, sizes)
        if self.meaning and purpose[0] == "small":
            reply = replace(reply, extras=self.meaning(reply.extras, reply.counts))
        return reply, took

    def read(self, draws: Draws) -> Draws:
        """Some of these calls may have been made before the meaning was known."""
        if self.meaning and draws.extras is not None:
            draws.extras = self.meaning(draws.extras, draws.counts)
        return draws

    def pilot(self) -> Reply:
        twice = super().pilot()
        self.says_more = not np.isnan(twice.extras).all()
        return twice

    def learn_meaning(self, rate: float) -> None:
        """Of a script, or of calls too costly to repeat, only our own measurement is trusted."""
        sizes = (1,) * tallies.SINGLE_CALLS + (tallies.LONGER_CALL,) * 2
        if self.says_more and not self.session.own_size and self.affords(4, len(sizes)):
            self.meaning = tallies.meaning(self.ask(("meaning",), sizes)[0], rate, self._is_bound)
        else:
            self.meaning = tallies.unsaid

    def _is_bound(self, number: float) -> bool:
        return number > 0 and (_any_bound(self.plan) or number == self.case.parameters.get("bound"))


def _caller(run: CaseRun) -> _RejectionCaller:
    assert isinstance(run.caller, _RejectionCaller)
    return run.caller


class _RejectionTrial(SteeredTrial):
    caller = _RejectionCaller

    def prove(self, run: CaseRun) -> None:
        caller = _caller(run)
        if self.steers:
            with suppress(Unsteerable):
                caller.sighting = bound.measure(caller.case, Steerer.of(caller, "bound"))
        measured = caller.sighting.measured
        if measured and measured.rate <= _rate(run) * (1 + acceptance.SLACK):
            caller.measured = measured
            self._settle_rate(run, measured)
        if measured and measured.error > _PLAIN_ERROR:
            self.session.most_draws = early.ENOUGH_TO_DIAGNOSE
            caller.size = min(caller.size, early.ENOUGH_TO_DIAGNOSE)
        if caller.measured and tallies.is_honest(caller.measured.efforts):
            caller.meaning = tallies.unsaid
        else:
            caller.learn_meaning(measured.rate if measured else _rate(run))
        super().prove(run)

    def _settle_rate(self, run: CaseRun, measured: Measured) -> None:
        def settle(passes: bool, how: str, words: str) -> None:
            evidence = proven(passes, lambda: words)
            check = Check(RATE, "acceptance", acceptance.tally, lambda _: evidence, how)
            run.settled.append(Outcome(check, evidence, 0, "pass" if passes else "fail"))

        best, rate = _rate(run), measured.rate
        words = f"{rate:.1%} of proposals are accepted; with the best bound it is {best:.1%}"
        wasteful = measured.highest_rate < best * (1 - acceptance.SLACK)
        settle(_any_bound(self.plan) or not wasteful, acceptance.FROM_ITS_TEST, words)
        loose = _any_bound(self.plan) and rate < _WASTEFUL * best
        if loose and run is self.runs[0] and not run.caller.case.hidden:
            self.findings.notes.append(f"The bound is valid, but larger than it need be: {words}.")
        if miss := tallies.near_miss(measured.efforts):
            words = f"it counts {miss.said:g} proposals where it made {miss.used}"
            settle(False, acceptance.FROM_ITS_TRIES, words)

    def proof_of(self, run: CaseRun, first: bool) -> float | None:
        caller = _caller(run)
        measured = caller.measured
        # A count that we could not confirm has to be held against many draws.
        if not measured or caller.meaning is not tallies.unsaid or measured.error > faint.LEAST:
            return None
        with suppress(Unsteerable), np.errstate(all="ignore"):
            steerer = Steerer.of(caller, "proof")
            law = caller.case.proposal or caller.case.target.law
            chosen = measured.chosen(proof.landmarks_of(caller, law, run.precision), steerer.rng)
            error = proof.verified(caller, steerer, measured.fits, chosen, first)
            return None if error is None else error + measured.error
        return None

    def own_checks(self, run: CaseRun) -> list[Check]:
        tally = acceptance.tally_tries if _n_may_count_tries(self.plan) else acceptance.tally

        def reported(calls: acceptance.Calls) -> Evidence:
            least, most = self._rates(run)  # known only once it has been steered
            return acceptance.reported(calls, most, least)

        return [*super().own_checks(run), Check(RATE, "acceptance", tally, reported)]

    def _rates(self, run: CaseRun) -> tuple[float, float]:
        """The least and the greatest that a true count may show."""
        if measured := _caller(run).measured:
            return measured.rate, measured.rate
        return 0.0 if _any_bound(self.plan) else _rate(run), _rate(run)

    def small_checks(self, run: CaseRun) -> list[Check]:
        least, most = self._rates(run)
        varies = partial(acceptance.measured_not_typed, rate=most)
        possible = partial(acceptance.possible_counts, rate=least)
        return [
            *super().small_checks(run),
            Check(NOT_MEASURED, "acceptance", acceptance.tally, varies),
            Check(RATE, "acceptance", acceptance.tally, possible),
        ]

    def small_calls(self, run: CaseRun, rounds: int) -> None:
        super().small_calls(run, rounds)
        if _caller(run).measured or _any_bound(self.plan):
            return
        if calls := _single_calls_needed(run.caller, _rate(run)):
            observed = partial(acceptance.observed, rate=_rate(run))
            check = Check(RATE, "acceptance", acceptance.tally, observed)
            run.look(Experiment([check], run.caller.repeated((1,), calls), self.budget))

    def afterwards(self) -> None:
        super().afterwards()
        for run in self.runs if self.steers and not self.findings.failed else ():
            caller = _caller(run)
            if breach := faint.fault(caller, caller.sighting, _any_bound(self.plan)):
                self.findings.add(breach)
                return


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
