"""The experiments that an estimator goes through. docs/estimators.md gives the argument."""

from dataclasses import dataclass, field

import numpy as np

from harness._evidence.checks import estimates
from harness._evidence.checks.estimates import Estimates
from harness._evidence.diagnosis.of_estimators import EstimatorCase, EstimatorSeen
from harness._evidence.verdict import EAGER_LEVEL, Experiment
from harness._judging import method
from harness._judging.findings import Findings, retest
from harness._judging.kinds.estimator import conduct
from harness._judging.kinds.estimator.numbers import Form, form_of, rounding
from harness._judging.many_calls import (
    ManyCalls,
    affordable,
    forbidden_use,
    is_given,
    without_its_seed,
)
from harness._judging.session import Session
from harness._parts import parts_of
from harness._sampling import Reply

_PILOT_CALLS = 6
_LARGE_SHARE = 4  # there are this many small calls to a large one
_FEWEST_LARGE_CALLS = 75
_LOOP_STEPS = 120_000  # for one experiment
_RELIABLE_SECONDS = 0.3


@dataclass
class CaseRun:
    calls: ManyCalls
    case: EstimatorCase
    form: Form
    takes_count: bool
    samples: list[Estimates] = field(default_factory=list)
    experiments: list[Experiment] = field(default_factory=list)

    def seen(self) -> EstimatorSeen:
        return EstimatorSeen(
            case=self.case,
            precision=self.calls.session.plan.precision,
            draws=self.samples[-1],
            outcomes=[outcome for one in self.experiments for outcome in one.outcomes],
            samples=self.samples,
            points=conduct.spent_for_each(self.samples, "proposed"),
        )


class EstimatorTrial:
    def __init__(self, session: Session, cases: list[EstimatorCase]) -> None:
        self.session, self.cases = session, cases
        self.budget = session.plan.budget / (2 * len(cases))
        self.seconds = session.seconds_left() / max(3 * len(cases), 4)
        self.findings = Findings([], conduct=[method.FRESH_DRAWS], budget=self.budget)
        self.runs: list[CaseRun] = []

    def run(self) -> Findings:
        findings, watched = self.findings, self.session.plan.fair is not None
        self.runs = [self._first_looks(index, case) for index, case in enumerate(self.cases)]
        if watched:
            findings.conduct += [conduct.BUDGET, method.METHOD]
            findings.breaches += forbidden_use(self.session)
        findings.doubts += retest([one for run in self.runs for one in run.experiments])
        findings.cases = [run.seen() for run in self.runs]
        for seen in findings.cases:
            assert isinstance(seen, EstimatorSeen)
            known = {one.code for one in findings.breaches}
            findings.breaches += [b for b in conduct.breaches(seen, watched) if b.code not in known]
            findings.doubts += [d for d in conduct.doubts(seen, watched) if not findings.doubts]
        return findings

    def _first_looks(self, index: int, case: EstimatorCase) -> CaseRun:
        session, estimand = self.session, case.estimand
        calls = ManyCalls(session, case, index, self.seconds)
        takes_count = is_given(session, "n") and not session.own_size
        small, large = estimand.sizes
        pilot = calls.ask("pilot", small, _PILOT_CALLS if takes_count else 3)
        form = form_of(parts_of(pilot), estimand, may_be_many=not takes_count)
        if not np.ptp(form.read(parts_of(pilot))[0]):
            self.findings.breaches += without_its_seed(session)
        run = CaseRun(calls, case, form, takes_count)
        steps, wanted = pilot.steps / len(pilot.counts), max(session.plan.draws, 400)
        if not takes_count:
            self._look(run, 1, affordable(wanted // 2, 150, steps, 4 * _LOOP_STEPS), 1.0, True)
            return run
        began = session.spent
        self._look(run, small, affordable(wanted, 300, steps, _LOOP_STEPS), 0.5, False)
        took, made = session.spent - began, len(run.samples[0].values) * small
        if steps > small / 4:  # it loops over its points
            large = max(large // 4, 5 * small)
        too_long = took > _RELIABLE_SECONDS and made < wanted * small / 4
        while too_long and large > 4 * small and took / made * large * 40 > self.seconds:
            large //= 2
        count = affordable(
            wanted // _LARGE_SHARE, _FEWEST_LARGE_CALLS, steps * large / small, _LOOP_STEPS
        )
        self._look(run, large // 24 * 24 if too_long else large, count, 0.5, True)
        return run

    def _look(self, run: CaseRun, n: int, count: int, share: float, large: bool) -> None:
        source = run.calls.source(
            count,
            share,
            lambda key, calls: run.calls.ask((n, key), n, calls),
            lambda replies: self._joined(run, replies, n),
        )
        first = next(source(0, 1))
        assert isinstance(first, Estimates)
        run.samples.append(first)
        points = [first.n]
        evaluated = float(np.median(first.proposed)) if first.proposed is not None else 0
        if run.case.estimand.pairs and evaluated >= 2 * first.n:
            points.append(2 * first.n)
        experiment = Experiment(
            estimates.checks(run.case.estimand, first.n, points, large),
            lambda stage, growth: source(stage, growth) if stage else [first],
            self.budget,
            EAGER_LEVEL,
        )
        experiment.first_look()
        run.experiments.append(experiment)

    def _joined(self, run: CaseRun, replies: list[Reply], n: float) -> Estimates:
        read = [run.form.read(parts_of(reply)) for reply in replies]
        values = np.concatenate([values for values, _ in read])
        margins = None
        if run.form.second is not None:
            margins = np.concatenate([one for _, one in read if one is not None])
        consumed, proposed = (
            np.concatenate([getattr(reply, name) for reply in replies])
            for name in ("consumed", "proposed")
        )
        if not run.takes_count:
            n = max(np.median(proposed) or np.median(consumed), 1) / run.form.among
        estimand, tolerance = run.case.estimand, self.session.plan.precision.tolerance
        ends = values + margins if run.form.interval and margins is not None else values
        return Estimates(
            values=values,
            counts=np.ones(len(values), int),
            consumed=consumed,
            proposed=proposed,
            n=n,
            margins=margins,
            slack=estimand.slack + tolerance * abs(estimand.value) + rounding(ends),
        )
