"""Put one sampler, or one set of draws, through the battery."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._errors import HarnessError, TargetError
from harness._evidence.seen import Case
from harness._judging.calls import Session
from harness._judging.findings import Findings
from harness._judging.fixed import judge_draws
from harness._judging.judge import failure_to_run
from harness._judging.plan import Plan
from harness._judging.result import result_of
from harness._judging.trial import examine, of_target
from harness._results import Diagnosis, TaskResult
from harness._sampling import Request, Sampler, SamplerFailure
from harness._targets.adapt import Adapted, adapted, with_law
from harness._targets.grid import Precision, precision_of
from harness._targets.review import Doubt
from harness._targets.table import Table
from harness._validating import trusted
from harness._validating.local import LocalSampler
from harness._validating.mapped import in_slices
from harness._validating.printed import as_printed, printed_target
from harness._validating.progress import progress

DEFAULT_DRAWS = 1_000_000
# With fewer, an error of a half in the CDF could pass unseen.
FEWEST_DRAWS = 100
TOO_FEW = "too_few_draws"
_CALL_SIZE = 250_000
# Unless n is given, a slow sampler gets fewer draws, to take about a sixth of this.
_SECONDS = 180.0
# The CDF of a target is itself rounded, so no tolerance is finer than this.
_LEAST_TOLERANCE = 1e-12
# A pass that needs a target to be allowed a larger error than this says too little.
_MOST_SLACK = 0.01
# Over five standard errors past any level, so moving the target by one cannot undo it.
_GROSS = 1e-40
_DRAWS_TO_REPEAT = 31
_OWN_STATE = (
    "The sampler keeps random state of its own, so no seed of the check repeats these draws. "
    "Give it an `rng` parameter, or seed its generator yourself."
)

# Judge against a case by a plan: the findings, and notes on how.
_Trial = Callable[[Case, Plan], tuple[Findings, list[str]]]


@dataclass(frozen=True, kw_only=True)
class Options:
    n: int | None
    seed: int
    false_fail_rate: float
    tolerance: float
    with_plots: bool = False

    def __post_init__(self) -> None:
        if self.n is not None and self.n < FEWEST_DRAWS:
            raise HarnessError(
                f"n = {self.n} is too few draws to say anything; give {FEWEST_DRAWS} or more"
            )
        if not 0 < self.false_fail_rate < 1:
            raise HarnessError(
                f"the false-fail rate must be between 0 and 1, not {self.false_fail_rate}"
            )
        if not 0 <= self.tolerance < 0.5:
            raise HarnessError(f"the tolerance must be from 0 to below 0.5, not {self.tolerance}")


class Validation:
    def __init__(self, target: Any, options: Options) -> None:
        self._options = options
        draws, second = options.n or DEFAULT_DRAWS, None
        if trusted.is_sampler(target):
            second = trusted.Trusted(target, options.seed, draws)
        found = Adapted(second.target) if second else adapted(target)
        self._case = Case(target=found.target, parameters=found.parameters, remake=found.remake)
        self._review = found.review
        self.columns = found.target.columns
        self.cause: BaseException | None = None  # what the sampler raised
        self.repeatable = True
        loose = options.tolerance > Precision.tolerance
        self._plan = Plan(
            seed=options.seed,
            draws=draws,
            budget=options.false_fail_rate,
            precision=Precision(
                tolerance=max(options.tolerance, _LEAST_TOLERANCE),
                collision=options.tolerance if loose else Precision.collision,
            ),
            seconds=np.inf if options.n else _SECONDS,
            call_size=_CALL_SIZE,
            trusted=second,
        )

    def of_sampler(self, sampler: Sampler) -> TaskResult:
        session = Session(sampler, self._plan)

        def trial(case: Case, plan: Plan) -> tuple[Findings, list[str]]:
            session.plan, session.spent = plan, 0.0
            return examine(session, [case]), []

        try:
            found = sampler.start()
            session.own_size = found.own_size
            result = self._judged(trial, self._plan.draws)
            self.repeatable = self._obeys_seed(sampler)
        except SamplerFailure as failure:
            self.cause = failure.__cause__
            return failure_to_run("sampler", failure, session)
        finally:
            sampler.close()
        result.called_as, result.code = found.called_as, found.code
        result.notes += result.attention + [_OWN_STATE] * (not self.repeatable)
        return result

    def _obeys_seed(self, sampler: Sampler) -> bool:
        """R and scripts are seeded from the start; a function may hold a generator of its own."""
        if not isinstance(sampler, LocalSampler):
            return True
        request = Request(arguments={}, sizes=(_DRAWS_TO_REPEAT,), seed=0, columns=self.columns)
        first, second = (sampler.draw(request).values.tobytes() for _ in range(2))
        return first == second

    def of_draws(self, values: Array, text: tuple[int | None, int | None] | None) -> TaskResult:
        """`text`: the decimals and the significant digits, for draws that were read from text."""
        values = values[: self._options.n]
        if not len(values):
            raise HarnessError("there are no draws: too few to say anything")

        def trial(case: Case, plan: Plan) -> tuple[Findings, list[str]]:
            precision = precision_of(values, case.target, plan.precision)
            notes: list[str] = []
            if text:
                case = replace(case, target=printed_target(case.target, values, text[1]))
                shown = replace(precision, decimals=text[0], digits=text[1])
                precision, notes = as_printed(shown, case.target, values)
            plan = replace(plan, precision=precision)
            checks = of_target(case.target, precision, plan, retest_outlier=False)
            seen = judge_draws(in_slices(values), case, checks, plan)
            findings = Findings([seen], resolution_checks=len(checks), budget=plan.budget)
            return findings, notes

        return self._judged(trial, len(values))

    def _judged(self, trial: _Trial, draws: int) -> TaskResult:
        """A sampler that does not fit is blamed only once the target has had a second look."""
        with progress(draws) as advance:
            plan = replace(self._plan, progress=advance)
            findings, notes = trial(self._case, plan)
            doubt = self._doubt(findings)
            if doubt and doubt.law:
                tolerance = plan.precision.tolerance + doubt.slack
                plan = replace(plan, precision=replace(plan.precision, tolerance=tolerance))
                case = replace(self._case, target=with_law(self._case.target, doubt.law))
                findings, notes = trial(case, plan)
                if doubt.slack > _MOST_SLACK and not findings.failed:
                    raise TargetError(f"the target cannot be evaluated well enough: {doubt.note}")
        if findings.cases:  # what a pass rules out depends on the precision that was allowed
            plan = replace(plan, precision=findings.cases[0].precision)
        result = result_of("sampler", findings, plan, self._options.with_plots)
        if result.verdict == "pass" and result.draws < FEWEST_DRAWS:
            return _too_few(result)
        result.notes += [*notes, doubt.note] if doubt else notes
        if plan.trusted is None:
            result.notes += _unreached(self._case.target.law.table)
        return result

    def _doubt(self, findings: Findings) -> Doubt | None:
        """None if the target stands, or if what is in doubt is too small to explain the misfit."""
        misfits = [seen for seen in findings.cases if seen.failures("law", "support", "small")]
        if not misfits or self._review is None:
            return None
        seen = misfits[0]
        with np.errstate(all="ignore"):
            doubt = self._review(seen.case.target.views[0].project(seen.values))
        gross = [
            outcome.draws
            for outcome in seen.failures("law")
            if outcome.check.name == "Kolmogorov-Smirnov" and outcome.evidence.bound < _GROSS
        ]
        return None if doubt and gross and doubt.moved * math.sqrt(gross[0]) < 1 else doubt


def _unreached(table: Table) -> list[str]:
    beyond = table.cdf[0] + 1 - table.cdf[-1]
    if beyond < 1 / table.cells:
        return []
    return [
        f"The target could be evaluated only from {table.edges[0]:.4g} to {table.edges[-1]:.4g}. "
        f"Of the {beyond:.2%} of it that lies outside, only the amount is tested."
    ]


def _too_few(result: TaskResult) -> TaskResult:
    message = f"{result.draws} draws are too few to say anything; give {FEWEST_DRAWS} or more."
    diagnosis = [Diagnosis(TOO_FEW, message)]
    return TaskResult(task="sampler", verdict="error", draws=result.draws, diagnosis=diagnosis)
