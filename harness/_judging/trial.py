"""The experiments that a sampler of independent draws goes through, in order."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from harness._evidence.checks import battery, exact, small_calls, support, two_sample
from harness._evidence.checks.evidence import Check
from harness._evidence.seen import Case, Seen
from harness._evidence.verdict import EAGER_LEVEL, FIRST_LEVEL, Experiment, Outcome
from harness._judging import method
from harness._judging.calls import Caller
from harness._judging.findings import Findings, retest
from harness._judging.fixed import judge_draws
from harness._judging.method import Breach
from harness._judging.plan import Plan
from harness._judging.session import OutOfTime, Session
from harness._judging.tolerance import for_law
from harness._sampling import Reply
from harness._targets.grid import Precision, grid_for, precision_of
from harness._targets.target import Target

# A case's budget is split between large calls, small calls, single calls and the replay test.
_SHARES_A_CASE = 4
# Faults at small n seldom depend on the parameters, so the first case gets most of those calls.
ROUNDS_FIRST_CASE, _ROUNDS_OTHER_CASES = 128, 8
_MOST_RERUNS = 2000
_DOUBTFUL = 1e-5
_ONE_SAMPLE = "It always gives the same draws. They look suspicious, and cannot be retested."
_TOO_DEEP = "It recurses too deeply for a large n, so it was called with n up to {:,.0f}."


@dataclass
class CaseRun:
    caller: Caller
    precision: Precision
    experiments: list[Experiment] = field(default_factory=list)
    settled: list[Outcome] = field(default_factory=list)  # these need no retest
    proven: float | None = None  # an error in the CDF that is ruled out without sampling

    def seen(self) -> Seen:
        outcomes = [outcome for one in self.experiments for outcome in one.outcomes]
        caller = self.caller
        return Seen(
            caller.case,
            self.precision,
            caller.largest,
            outcomes + self.settled,
            caller.first_small,
            self.proven,
        )

    def look(self, experiment: Experiment) -> None:
        experiment.first_look()
        self.experiments.append(experiment)


class Trial:
    """A kind of answer may override the attributes, and the public methods but `run`."""

    caller: type[Caller] = Caller
    most_readings = 1
    freshness = method.FRESH_DRAWS
    may_set_seeds = False

    def __init__(self, session: Session, cases: list[Case]) -> None:
        self.session, self.plan, self.cases = session, session.plan, cases
        self.budget = self.plan.budget / (_SHARES_A_CASE * len(cases) * self.most_readings)
        self.runs: list[CaseRun] = []
        conduct = [self.freshness] + [method.METHOD] * (self.plan.fair is not None)
        self.findings = Findings([], conduct=conduct, budget=self.budget)
        self.replayed = False  # through a fault of its own
        self.one_sample = False
        self.seconds = session.seconds_left()

    def replays(self, caller: Caller, twice: Reply, precision: Precision) -> bool:
        grid = grid_for(caller.case.target.law, precision)
        if self.session.own_size:
            return _reruns_alike(caller, twice, float(grid.masses.max()), self.budget)
        return method.replays(caller, twice, grid, self.budget)

    def prove(self, run: CaseRun) -> None:
        """Before the large calls. A proof may set `run.proven`, and lower `run.caller.size`."""

    def count_check(self, caller: Caller) -> list[Check]:
        if self.session.own_size:
            return []
        tally = partial(support.tally_counts, allowed=caller.allowed_counts)
        return [Check("count and shape", "count", tally, support.judge_counts)]

    def own_checks(self, run: CaseRun) -> list[Check]:
        """Of large calls, beside the battery."""
        target = run.caller.case.target
        if target.columns > 1 or self.plan.fair is None:
            return []
        grid = grid_for(target.law, run.precision)
        tally = partial(exact.tally, view=target.views[0], grid=grid)
        return [Check("exact inversion", "exact", tally, partial(exact.judge, grid=grid))]

    def small_checks(self, run: CaseRun) -> list[Check]:
        target, known = run.caller.small_target, self.plan.trusted is None
        return [
            *self.count_check(run.caller),
            *(
                battery.possible_values(target, run.precision, self.plan.task is not None)
                if known
                else []
            ),
            *battery.of_small_calls(target, run.precision, known),
        ]

    def small_calls(self, run: CaseRun, rounds: int) -> None:
        source = run.caller.repeated(small_calls.SIZES, rounds)
        run.look(Experiment(self.small_checks(run), source, self.budget))

    def conduct(self) -> tuple[list[Breach], list[str]]:
        """After the first looks: breaches of the method, and doubts about it."""
        return method.library_use(self.session, self.cases)

    def afterwards(self) -> None:
        """Last of all, once `findings.cases` is settled."""

    def run(self) -> Findings:
        findings, in_time = self.findings, True
        try:
            for index, case in enumerate(self.cases):
                self._first_looks(index, case)
                if self._seed_to_blame():
                    return Findings([], [method.fixed_seed(self.session.seeded)])
            breaches, doubts = self.conduct()
            findings.breaches += breaches
            findings.doubts += doubts
        except OutOfTime:
            in_time = False
            self.runs = [run for run in self.runs if run.seen().outcomes]
            if not any(run.seen().failures() for run in self.runs):
                raise
        if self.session.too_deep:
            findings.notes.append(_TOO_DEEP.format(self.session.largest_call))
        experiments = [one for run in self.runs for one in run.experiments]
        findings.doubts += retest(experiments, any(run.seen().failures() for run in self.runs))
        findings.cases = [run.seen() for run in self.runs]
        if self.replayed and _looks_random(findings.cases):
            findings.breaches.append(method.fixed_seed(self.session.seeded))
        if in_time:
            with suppress(OutOfTime):
                self.afterwards()
        return findings

    def _seed_to_blame(self) -> bool:
        return self.replayed and bool(self.session.seeded) and not self.plan.ignore_seeds

    def _first_looks(self, index: int, case: Case) -> None:
        shares = len(self.cases) * self.most_readings
        caller = self.caller(self.session, case, index, shares, self.seconds)
        twice = caller.pilot()
        allowed = (
            for_law(self.plan.precision, case.target) if self.plan.task else self.plan.precision
        )
        precision = precision_of(twice.values, case.target, allowed)
        replayed = self.replays(caller, twice, precision)
        self.replayed |= replayed and not self.session.own_size
        if self._seed_to_blame():
            return
        for reading, one in enumerate(caller.readings()):
            self.findings.alternatives |= reading > 0
            run = CaseRun(one, precision)
            self.runs.append(run)
            graded = self.plan.task is not None
            checks = [
                *self.count_check(one),
                *of_target(one.case.target, precision, self.plan, retest_outlier=graded),
                *self.own_checks(run),
            ]
            self.findings.resolution_checks = max(self.findings.resolution_checks, len(checks))
            if replayed:
                self._one_call(run, checks, twice)
                continue
            self.prove(run)
            level = EAGER_LEVEL if one.cheap else FIRST_LEVEL
            run.look(Experiment(checks, one.large, self.budget, level, due=one.due))
            if not self.session.own_size and reading == 0:
                self.small_calls(run, _ROUNDS_OTHER_CASES if index else ROUNDS_FIRST_CASE)

    def _one_call(self, run: CaseRun, checks: list[Check], twice: Reply) -> None:
        """A sampler that always returns the same draws has only one sample to give."""
        caller = run.caller
        draws = caller.only_sample(twice)
        self.one_sample = True
        usable = [check for check in checks if check.kind in ("support", "law", "independence")]
        plan = replace(self.plan, budget=self.budget, precision=run.precision)
        run.settled = judge_draws(draws.values, caller.case, usable, plan).outcomes
        if any(one.status == "pass" and (one.evidence.p or 0) < _DOUBTFUL for one in run.settled):
            self.findings.doubts = [_ONE_SAMPLE]


def examine(session: Session, cases: list[Case], trial: type[Trial] = Trial) -> Findings:
    """Run every experiment. A seed that is set inside the sampler is blamed only if it shows."""
    first = trial(session, cases)
    findings = first.run()
    misfit = any(seen.failures() for seen in findings.cases)
    if not session.seeded or trial.may_set_seeds:
        return findings
    if not (first.replayed or misfit or (first.one_sample and not findings.failed)):
        return findings
    session.plan = replace(session.plan, ignore_seeds=True)
    session.most_draws = math.inf
    second = trial(session, cases)
    try:
        unseeded = second.run()
    except OutOfTime:
        if first.replayed or misfit:
            raise
        return findings  # a script's one sample has to do
    mended = misfit and not any(seen.failures() for seen in unseeded.cases)
    if not second.replayed and (first.replayed or mended):
        unseeded.breaches.append(method.fixed_seed(session.seeded))
    return unseeded


def _reruns_alike(caller: Caller, twice: Reply, likeliest: float, level: float) -> bool:
    """A script may set its seed. It then has one sample to give, until its seeds are ignored."""
    if caller.session.seeded and not caller.plan.ignore_seeds:
        return True
    size = int(twice.counts[0])
    if len(twice.counts) < 2 or not size or likeliest >= 1 - 1e-9:
        return False
    first = twice.values[:size]
    if not np.array_equal(first, twice.values[size:]):
        return False
    more = math.ceil(math.log(level) / math.log(likeliest) / size) - 1
    if not 0 < more <= _MOST_RERUNS:
        return more <= 0
    again = caller.ask(("replay", 0), (size,) * more)[0]
    return np.array_equal(again.values, np.concatenate([first] * more))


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
