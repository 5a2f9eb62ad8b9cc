"""The experiments that a sampler goes through, in order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from harness._arrays import Array, Mask
from harness._evidence.checks import (
    acceptance,
    battery,
    exact,
    lattice,
    small_calls,
    support,
    two_sample,
)
from harness._evidence.checks.evidence import Check
from harness._evidence.diagnosis.of_counts import NOT_MEASURED
from harness._evidence.seen import Case, Seen
from harness._evidence.verdict import EAGER_LEVEL, FIRST_LEVEL, Experiment, Outcome
from harness._judging import method
from harness._judging.calls import Caller, Session
from harness._judging.fixed import judge_draws
from harness._judging.plan import Plan
from harness._sampling import SamplerFailure
from harness._targets import closed_forms
from harness._targets.grid import Precision, grid_for, precision_of
from harness._targets.target import Target, univariate

RATE = "acceptance rate"
# A case's budget is split between large calls, small calls, single calls and the replay test.
_SHARES_A_CASE = 4
# Faults at small n seldom depend on the parameters, so the first case gets most of those calls.
_ROUNDS_FIRST_CASE, _ROUNDS_OTHER_CASES = 128, 8
_SINGLE_CALLS = (250, 16_000)
# Single calls are sized to put the suspected rate this many standard errors from the right one.
_SINGLE_CALL_ERRORS = 7
_STANDARD_NORMAL = univariate(closed_forms.STANDARD_NORMAL)
# A flat vector does not say which values are pairs, and for a right sampler any two will do.
_PAIRINGS: dict[str, Callable[[Array], Array]] = {
    "neighbouring values as pairs": lambda flat: flat[: len(flat) // 2 * 2].reshape(-1, 2),
    "the two halves as pairs": lambda flat: flat[: len(flat) // 2 * 2].reshape(2, -1).T,
}


@dataclass
class Findings:
    cases: list[Seen]
    breaches: list[method.Breach] = field(default_factory=list)
    attention: list[str] = field(default_factory=list)
    flat: bool = False
    live: bool = True  # a sampler was called, as opposed to draws being given
    resolution_checks: int = 1  # with `budget`, what Kolmogorov-Smirnov was held to
    budget: float = 1.0

    @property
    def failed(self) -> bool:
        return bool(self.breaches) or any(seen.failures() for seen in self.cases)


@dataclass
class _CaseRun:
    caller: Caller
    precision: Precision
    experiments: list[Experiment] = field(default_factory=list)
    settled: list[Outcome] = field(default_factory=list)

    def seen(self) -> Seen:
        outcomes = [outcome for one in self.experiments for outcome in one.outcomes]
        caller = self.caller
        return Seen(
            caller.case, self.precision, caller.largest, outcomes + self.settled, caller.first_small
        )

    def look(self, experiment: Experiment) -> None:
        experiment.first_look()
        self.experiments.append(experiment)


def examine(session: Session, cases: list[Case]) -> Findings:
    """Run every experiment. A seed that is set inside the sampler is blamed only if it shows."""
    first = _Trial(session, cases)
    findings = first.run()
    if not (session.seeded and findings.failed) or session.plan.own_generator:
        return findings
    if not first.replayed and not any(seen.failures() for seen in findings.cases):
        return findings
    session.plan = replace(session.plan, ignore_seeds=True)
    second = _Trial(session, cases)
    unseeded = second.run()
    mended = not any(seen.failures() for seen in unseeded.cases)
    if not second.replayed and (first.replayed or mended):
        unseeded.breaches.append(method.fixed_seed(session.seeded))
    return unseeded


class _Trial:
    def __init__(self, session: Session, cases: list[Case]) -> None:
        self.session, self.plan, self.cases = session, session.plan, cases
        readings = len(_PAIRINGS) if self.plan.flat_pairs else 1
        self.budget = self.plan.budget / (_SHARES_A_CASE * len(cases) * readings)
        self.runs: list[_CaseRun] = []
        self.findings = Findings([], budget=self.budget)
        self.replayed = False
        self.seconds = session.seconds_left()

    def run(self) -> Findings:
        for index, case in enumerate(self.cases):
            self._first_looks(index, case)
            if self.replayed and self.session.seeded and not self.plan.ignore_seeds:
                return Findings([], [method.fixed_seed(self.session.seeded)])
        breaches, notes = method.library_use(self.session)
        if self.plan.own_generator:
            breaches = method.own_generator(self.runs[0].caller) + breaches
        self.findings.breaches += breaches
        self.findings.attention += notes
        self._retest()
        self.findings.cases = [run.seen() for run in self.runs]
        if self.replayed and _looks_random(self.findings.cases):
            self.findings.breaches.append(method.fixed_seed(self.session.seeded))
        return self.findings

    def _retest(self) -> None:
        experiments = [one for run in self.runs for one in run.experiments]
        failed = any(run.seen().failures() for run in self.runs)
        for experiment in experiments:
            if failed:
                break
            try:
                experiment.retest()
            except SamplerFailure as failure:
                # The time that a retest takes is our choice, and no fault of the sampler.
                if failure.kind != "timeout":
                    raise
                experiment.unfinished = True
                break
            failed = experiment.failed
        for experiment in experiments:
            if experiment.unfinished and not failed:
                names = sorted(
                    {one.check.name for one in experiment.outcomes if one.status is None}
                )
                self.findings.attention.append(
                    f"Too slow to retest {', '.join(names)}, so it has the benefit of the doubt."
                )
            experiment.settle(failed)

    def _first_looks(self, index: int, case: Case) -> None:
        readings = len(_PAIRINGS) if self.plan.flat_pairs else 1
        caller = Caller(self.session, case, index, len(self.cases) * readings, self.seconds)
        twice = caller.pilot()
        precision = precision_of(twice.values, case.target, self.plan.precision)
        grid = grid_for(case.target.law, precision)
        replayed = not self.plan.own_generator and method.replays(caller, twice, grid, self.budget)
        self.replayed |= replayed and not self.session.own_size
        if self.replayed and self.session.seeded and not self.plan.ignore_seeds:
            return
        for reading, one in enumerate(self._readings(caller, index)):
            run = _CaseRun(one, precision)
            self.runs.append(run)
            checks = self._large_checks(one, precision, retest_outlier=not replayed)
            self.findings.resolution_checks = max(self.findings.resolution_checks, len(checks))
            if replayed:
                self._one_call(run, checks)
                continue
            level = EAGER_LEVEL if one.cheap else FIRST_LEVEL
            run.look(Experiment(checks, one.large, self.budget, level))
            if not self.session.own_size and reading == 0:
                self._small_calls(run, _ROUNDS_OTHER_CASES if index else _ROUNDS_FIRST_CASE)

    def _readings(self, caller: Caller, index: int) -> Iterator[Caller]:
        if not caller.flat:
            yield caller
            return
        self.findings.flat = True
        for number, (label, pair_up) in enumerate(_PAIRINGS.items()):
            yield caller.reading(replace(caller.case, label=label), pair_up, (index, number))

    def _one_call(self, run: _CaseRun, checks: list[Check]) -> None:
        """A sampler that always returns the same draws has only one sample to give."""
        caller = run.caller
        if not self.session.own_size:
            caller.call_size = caller.size = min(caller.size, 4 * caller.call_size)
        else:
            caller.size = caller.call_size
        draws = next(caller.large(0, 1))
        usable = [check for check in checks if check.kind in ("support", "law", "independence")]
        plan = replace(self.plan, budget=self.budget, precision=run.precision)
        run.settled = judge_draws(draws.values, caller.case, usable, plan).outcomes

    def _count_check(self, caller: Caller) -> list[Check]:
        if self.session.own_size:
            return []
        rule = partial(_allowed_counts, plan=self.plan, flat=caller.flat)
        tally = partial(support.tally_counts, allowed=rule)
        return [Check("count and shape", "count", tally, support.judge_counts)]

    def _large_checks(
        self, caller: Caller, precision: Precision, retest_outlier: bool
    ) -> list[Check]:
        target, rate = caller.case.target, caller.case.acceptance
        checks = [
            *self._count_check(caller),
            *of_target(target, precision, self.plan, retest_outlier),
        ]
        if self.plan.own_generator:
            checks.append(Check("planes and lines", "independence", lattice.tally, lattice.judge))
        elif target.columns == 1 and self.plan.fair is not None:
            grid = grid_for(target.law, precision)
            steps = (
                partial(exact.tally, view=target.views[0], grid=grid),
                partial(exact.judge, grid=grid),
            )
            checks.append(Check("exact inversion", "exact", *steps))
        if rate is not None:
            reported = partial(acceptance.reported, rate=rate)
            tally = acceptance.tally_tries if self.plan.n_counts_proposals else acceptance.tally
            checks.append(Check(RATE, "acceptance", tally, reported))
        return checks

    def _small_calls(self, run: _CaseRun, rounds: int) -> None:
        caller, known = run.caller, self.plan.trusted is None
        target = _STANDARD_NORMAL if caller.flat else caller.case.target
        checks = self._count_check(caller)
        if self.plan.own_generator:
            rounds = 1  # its first numbers follow the seed that we chose, and prove nothing
        else:
            checks += battery.possible_values(target, run.precision, True) if known else []
            checks += battery.of_small_calls(target, run.precision, known)
        rate = caller.case.acceptance
        if rate is not None:
            varies = partial(acceptance.measured_not_typed, rate=rate)
            checks.append(Check(NOT_MEASURED, "acceptance", acceptance.tally, varies))
            possible = partial(acceptance.possible_counts, rate=rate)
            checks.append(Check(RATE, "acceptance", acceptance.tally, possible))
        run.look(Experiment(checks, caller.repeated(small_calls.SIZES, rounds), self.budget))
        if rate is not None and (calls := _single_calls_needed(caller, rate)):
            observed = partial(acceptance.observed, rate=rate)
            check = Check(RATE, "acceptance", acceptance.tally, observed)
            run.look(Experiment([check], caller.repeated((1,), calls), self.budget))


def _looks_random(cases: list[Seen]) -> bool:
    """A constant or a grid is the same on every call too, and no seed is to blame."""
    constant = any(seen.constant and seen.failures() for seen in cases)
    return not constant and not any(seen.failures("independence") for seen in cases)


def of_target(
    target: Target, precision: Precision, plan: Plan, retest_outlier: bool
) -> list[Check]:
    if plan.trusted is None:
        return battery.of_large_calls(target, precision, retest_outlier)
    return [
        *two_sample.checks(target, precision),
        *battery.of_independence(target, precision, known_law=False),
    ]


def _allowed_counts(asked: Array, counts: Array, plan: Plan, flat: bool) -> Mask:
    allowed = counts == asked
    if flat:
        allowed |= (counts == 2 * asked) | ((asked % 2 == 1) & (np.abs(counts - asked) == 1))
    some_accepted = (counts < asked) & ((counts > 0) | (asked <= max(small_calls.SIZES)))
    return allowed | (plan.n_counts_proposals & some_accepted)


def _single_calls_needed(caller: Caller, rate: float) -> int:
    """For bare draws. Large calls only hint at the rate, since they may propose a surplus."""
    large = acceptance.tally(caller.largest)
    if not np.isnan(large.extras).all() or caller.first_small is None or not large.counts.sum():
        return 0
    small = acceptance.tally(caller.first_small)
    single = small.used[small.asked == 1]
    if single.min() == single.max() and len(single) >= _ROUNDS_FIRST_CASE:
        return 0
    fewest, most = _SINGLE_CALLS
    a_try = int(np.gcd.reduce(single - single.min())) or max(int(single.min()), 1)
    tries = (large.used.sum() / large.counts.sum() - single.min()) / a_try + 1
    shortfall = 1 - 1 / max(tries, 1) / (rate * (1 - acceptance.SLACK))
    if shortfall <= 0.02:
        return fewest
    return int(np.clip((1 - rate) * (_SINGLE_CALL_ERRORS / shortfall) ** 2, fewest, most))
