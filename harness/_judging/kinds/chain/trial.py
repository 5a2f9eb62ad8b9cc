"""The experiments that a chain goes through. docs/chains.md gives the argument."""

from dataclasses import dataclass, field

import numpy as np

from harness._evidence.checks import battery, invariance, prescribed
from harness._evidence.checks.invariance import Runs
from harness._evidence.diagnosis.of_chains import ChainCase, ChainSeen
from harness._evidence.verdict import EAGER_LEVEL, Experiment, Outcome
from harness._judging import method
from harness._judging.findings import Findings, retest
from harness._judging.kinds.chain import conduct
from harness._judging.kinds.chain.calls import ChainCaller, Uneven
from harness._judging.kinds.chain.unstarted import outcomes_of
from harness._judging.many_calls import COUNT, affordable, forbidden_use
from harness._judging.method import Breach
from harness._judging.session import Session
from harness._sampling import SamplerFailure
from harness._targets.grid import Precision, precision_of

FEWEST_CHAINS = 100
_FEWEST_STEPS = 4_000  # of a prescribed move
# Of a chain that we cannot start, this much is taken for its burn-in.
_BURN_IN = 0.25
_MOST_OWN_RUNS = 200
_UNSTARTED_LEVEL = 1e-5
# With a smaller effective size, a pass would rule out too little.
_EFFECTIVE_FOR_A_PASS = 1_000


@dataclass(frozen=True)
class _Shape:
    short_steps: int
    short_share: float  # of the states
    long_steps: int


# A known move is tested on every step of a few long chains. Otherwise the starts carry the weight.
_KNOWN_MOVE, _ANY_MOVE = _Shape(12, 1 / 8, 4_500), _Shape(40, 2 / 3, 625)
_LONG_STEPS_ONE_AT_A_TIME = 100


@dataclass
class _CaseRun:
    caller: ChainCaller
    precision: Precision
    experiments: list[Experiment] = field(default_factory=list)
    settled: list[Outcome] = field(default_factory=list)
    samples: list[Runs] = field(default_factory=list)  # each experiment's first

    def seen(self) -> ChainSeen:
        outcomes = [outcome for one in self.experiments for outcome in one.outcomes]
        return ChainSeen(
            self.caller.case,
            self.precision,
            self.samples[0],
            outcomes + self.settled,
            long=self.samples[-1],
            exact=self.caller.takes_start,
            uneven_work=self.caller.uneven_work,
        )


class ChainTrial:
    def __init__(self, session: Session, cases: list[ChainCase]) -> None:
        self.session, self.cases = session, cases
        self.budget = session.plan.budget / (3 * len(cases))  # two experiments, and moving at all
        self.seconds = session.seconds_left() / max(3 * len(cases), 4)
        self.findings = Findings([], conduct=[COUNT, method.FRESH_DRAWS], budget=self.budget)
        self.runs: list[_CaseRun] = []
        self.callers: list[ChainCaller] = []

    def run(self) -> Findings:
        findings = self.findings
        for index, case in enumerate(self.cases):
            caller = ChainCaller(self.session, case, index, self.seconds)
            self.callers.append(caller)
            try:
                if not self._first_looks(caller):
                    break
            except Uneven as uneven:
                findings.breaches.append(conduct.uneven(uneven))
                break
        if self.session.plan.fair is not None:
            findings.conduct.append(method.METHOD)
            findings.breaches += forbidden_use(self.session)
        try:
            findings.doubts += retest([one for run in self.runs for one in run.experiments])
            findings.cases = [run.seen() for run in self.runs]
            self._conduct()
        except Uneven as uneven:
            findings.breaches.append(conduct.uneven(uneven))
        if not findings.cases:
            nothing = Runs.along(np.empty((0, 0, self.cases[0].target.columns)))
            findings.cases = [ChainSeen(self.cases[0], Precision(), nothing, [], long=nothing)]
        return findings

    def _first_looks(self, caller: ChainCaller) -> bool:
        """False if there is nothing random to look at."""
        caller.pilot()
        breaches, is_random = conduct.fresh_draws(caller)
        self.findings.breaches += breaches
        if not is_random:
            return False
        run = _CaseRun(caller, self.session.plan.precision)
        if caller.takes_start:
            self._from_exact_starts(run)
        else:
            self._from_its_own_start(run)
        self.runs.append(run)
        return True

    def _sample(self, run: _CaseRun, name: str, count: int, steps: int, share: float) -> Experiment:
        """An experiment whose first sample is already drawn, and whose checks are yet to be set."""
        source = run.caller.chains(name, count, steps, share)
        first = next(source(0, 1))
        assert isinstance(first, Runs)
        run.samples.append(first)
        run.precision = precision_of(first.values, run.caller.case.target, run.precision)
        experiment = Experiment(
            [], lambda stage, growth: source(stage, growth) if stage else [first], self.budget
        )
        run.experiments.append(experiment)
        return experiment

    def _count(self, caller: ChainCaller, states: float, steps: int, fewest: int) -> int:
        """How many chains of so many steps."""
        work = (steps + caller.burn_in) * caller.steps_a_state
        if not (caller.takes_count or caller.one_step):
            work = caller.steps_a_call
        allowed = self.session.plan.steps / len(self.cases)
        return affordable(max(round(states / steps), fewest), fewest, work, 4 * allowed)

    def _from_exact_starts(self, run: _CaseRun) -> None:
        caller, case, states = run.caller, run.caller.case, self.session.plan.draws
        shape, target = _KNOWN_MOVE if case.move else _ANY_MOVE, case.target
        count = self._count(
            caller, states * shape.short_share, shape.short_steps, 2 * FEWEST_CHAINS
        )
        short = self._sample(run, "short", count, shape.short_steps, 0.7)
        # Of a trusted sampler's law, the ends are not known.
        possible = battery.possible_values(target, run.precision, True)
        possible = possible[:1] if self.session.plan.trusted else possible
        short.checks = [
            *possible,
            *invariance.over_time(target, run.precision),
            *invariance.at_indices(target, run.precision, run.samples[0].paths.shape[1]),
        ]
        short.first_look()
        steps = _LONG_STEPS_ONE_AT_A_TIME if caller.one_step else shape.long_steps
        count = self._count(caller, states * (1 - shape.short_share), steps, 2)
        try:
            long = self._sample(run, "long", count if not self.session.own_size else 4, steps, 0.3)
        except SamplerFailure as failure:
            # A chain that runs away ends in 0/0, and the short chains say more than that error.
            if failure.kind != "error" or retest([short]) or not short.failed:
                raise
            return
        long.checks = [
            *possible,
            *invariance.over_time(target, run.precision),
            *([prescribed.check(case.move.right, target)] if case.move else []),
        ]
        long.first_level = EAGER_LEVEL
        long.first_look()

    def _from_its_own_start(self, run: _CaseRun) -> None:
        caller, case, states = run.caller, run.caller.case, self.session.plan.draws
        steps = max(_KNOWN_MOVE.long_steps, states // 8)
        length = steps
        if not caller.takes_count:
            length = caller.paths("length", case.starts(1, 0), steps).shape[1]
        count = min(max(4 * states // length, 8), _MOST_OWN_RUNS)
        long = self._sample(run, "long", count, steps, 1.0)
        paths = run.samples[0].paths
        # The first row may be the author's own start, which need not be a likely one.
        kept = Runs.along(paths[:, round(paths.shape[1] * _BURN_IN) :], seed=run.samples[0].seed)
        run.samples.insert(0, kept)
        if not case.move:
            run.experiments.clear()
        run.settled, size = outcomes_of(kept, case.target, run.precision, _UNSTARTED_LEVEL)
        if case.move:
            long.checks = [prescribed.check(case.move.right, case.target)]
            long.first_look()
        elif size < _EFFECTIVE_FOR_A_PASS:
            self.findings.doubts[:] = [conduct.says_little(size)]

    def _conduct(self) -> None:
        findings = self.findings
        findings.conduct.append(conduct.MOVES)
        for run in self.runs:
            caller, (short, long) = run.caller, (run.samples[0], run.samples[-1])
            if caller.miscount and not any(one.check == COUNT for one in findings.breaches):
                message = f"{caller.miscount}. Return n states, or n + 1 with the start."
                findings.breaches.append(Breach(COUNT, "wrong_count", message))
            findings.breaches += conduct.stuck(caller, short, long, self.budget)
            findings.notes += [note for note in conduct.notes(caller) if note not in findings.notes]
            if caller.takes_start and len(short.paths) < FEWEST_CHAINS:
                findings.doubts.append(conduct.too_slow(f"{len(short.paths)} chains"))
            elif caller.case.move and long.moved.size < _FEWEST_STEPS and not findings.failed:
                findings.doubts.append(conduct.too_slow(f"{long.moved.size:,} steps"))
        for run in self.runs:
            if not (findings.failed or findings.doubts or run.caller.case.move):
                findings.doubts += conduct.is_a_chain(run.caller, run.samples[-1])
                if run.caller.takes_start and not findings.doubts:
                    findings.doubts += conduct.forgets(run.caller, run.samples[-1], run.precision)
