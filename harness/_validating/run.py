"""Put one sampler, or one set of draws, through the battery."""

import sys
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._errors import HarnessError
from harness._evidence.seen import Case
from harness._judging.findings import Findings
from harness._judging.fixed import judge_draws
from harness._judging.judge import failure_to_run
from harness._judging.plan import Plan
from harness._judging.trial import examine, of_target
from harness._results import Diagnosis, TaskResult
from harness._sampling import Request, Sampler, SamplerFailure
from harness._targets.adapt import Adapted, adapted
from harness._targets.grid import Precision, precision_of
from harness._validating import second_look, trusted
from harness._validating.account import LEAST_TOLERANCE, worded
from harness._validating.local import LocalSampler
from harness._validating.local.commands import CommandSampler
from harness._validating.mapped import in_slices
from harness._validating.printed import as_printed, printed_target
from harness._validating.progress import progress
from harness._validating.session import CheckTrial, Watched

DEFAULT_DRAWS = 1_000_000
# Draws of many entries get fewer by default, so that the check takes seconds.
_DEFAULT_VALUES = 32_000_000
# With fewer, an error of a half in the CDF could pass unseen.
FEWEST_DRAWS = 100
TOO_FEW = "too_few_draws"
_CALL_SIZE = 250_000
# Unless n is given, a slow sampler gets fewer draws, to take about a sixth of this.
_SECONDS = 180.0
_DRAWS_TO_REPEAT = 31
_OWN_STATE = (
    "The sampler keeps random state of its own, so no seed of the check repeats these draws. "
    "Give it an `rng` parameter, or seed its generator yourself."
)
_NO_SEED = (
    "No seed of the check repeats these draws. Pass {seed} to the command, and have it use it."
)

_Text = tuple[int | None, int | None] | None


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
        """`target`: anything that `adapted` takes, a trusted function, or a trusted Sampler."""
        self._options = options
        self._trusted = None
        if trusted.is_sampler(target):
            self._trusted = trusted.Trusted(target, options.seed, options.n or DEFAULT_DRAWS)
        found = Adapted(self._trusted.target) if self._trusted else adapted(target)
        self._case = Case(target=found.target, parameters=found.parameters, remake=found.remake)
        self._reviews = found.reviews
        self.target, self.columns = found.target, found.target.columns
        self.draws = options.n or min(DEFAULT_DRAWS, _DEFAULT_VALUES // self.columns)
        self.cause: BaseException | None = None  # what the sampler raised
        self.repeatable = True
        loose = options.tolerance > Precision.tolerance
        self._plan = Plan(
            seed=options.seed,
            draws=self.draws,
            budget=options.false_fail_rate,
            precision=Precision(
                tolerance=max(options.tolerance, LEAST_TOLERANCE),
                collision=options.tolerance if loose else Precision.collision,
                impossible="tolerated" if loose else "retested",
                dtype=(self._trusted and self._trusted.half_type) or Precision.dtype,
            ),
            seconds=np.inf if options.n else _SECONDS,
            call_size=_CALL_SIZE,
            trusted=self._trusted,
        )

    def of_sampler(self, sampler: Sampler) -> TaskResult:
        session = Watched(sampler, self._plan)

        def trial(case: Case, plan: Plan) -> Findings:
            notes: list[str] = []
            if isinstance(sampler, CommandSampler) and (first := sampler.first):
                case, plan, notes = _as_read(case, plan, first.values, first.text)
                notes[:0] = first.notes
            session.plan, session.spent = plan, 0.0
            findings = examine(session, [case], CheckTrial)
            findings.notes += notes
            for seen in findings.cases if session.varied else ():
                seen.constant = False
            return findings

        try:
            self._prepare(sampler, session)
            found = sampler.start()
            session.own_size = found.own_size
            result = self._judged(trial, self.draws)
            self.repeatable = self._obeys_seed(sampler)
        except SamplerFailure as failure:
            self.cause = failure.__cause__
            return failure_to_run("sampler", failure, session)
        finally:
            sampler.close()
        result.called_as, result.code = found.called_as, found.code
        result.notes += sampler.translator.notes() if isinstance(sampler, LocalSampler) else []
        own_state = _NO_SEED if isinstance(sampler, CommandSampler) else _OWN_STATE
        result.notes += result.attention + [own_state] * (not self.repeatable)
        return result

    def _prepare(self, sampler: Sampler, session: Watched) -> None:
        form = self.target.form
        if isinstance(sampler, LocalSampler):
            sampler.expect(form, self.columns)
            # A tensor's type must be known before the checks are laid out.
            if {"torch", "jax", "ml_dtypes"} & sys.modules.keys():
                sampler.draw(self._short_request())
                self._allow(sampler.translator.half_type)
            # Compiling for each new size would pass for slowness, and make the run unrepeatable.
            if sampler.translator.tensors and not sampler.one_at_a_time:
                session.timed, self._plan = False, replace(self._plan, seconds=np.inf)
        elif form.keys and not isinstance(sampler, CommandSampler):
            raise HarnessError(
                "only a Python function, a file or a --command can give draws that are not numbers"
            )

    def _allow(self, half_type: str) -> None:
        if half_type:
            precision = replace(self._plan.precision, dtype=half_type)
            self._plan = replace(self._plan, precision=precision)

    def _short_request(self) -> Request:
        return Request(arguments={}, sizes=(_DRAWS_TO_REPEAT,), seed=0, columns=self.columns)

    def _obeys_seed(self, sampler: Sampler) -> bool:
        """R and scripts are seeded from the start; a function may hold a generator of its own."""
        if isinstance(sampler, CommandSampler):
            return sampler.obeys_seed()
        if not isinstance(sampler, LocalSampler):
            return True
        first, second = (sampler.draw(self._short_request()).values.tobytes() for _ in range(2))
        return first == second

    def of_draws(self, values: Array, text: _Text, half_type: str = "") -> TaskResult:
        """`text`: the decimals and the significant digits, for draws that were read from text."""
        values = values[: self._options.n]
        if not len(values):
            raise HarnessError("there are no draws: too few to say anything")
        self._allow(half_type)

        def trial(case: Case, plan: Plan) -> Findings:
            if plan.precision.impossible == "retested":  # and no more draws can be had
                plan = replace(plan, precision=replace(plan.precision, impossible="refused"))
            case, plan, notes = _as_read(case, plan, values, text)
            checks = of_target(case.target, plan.precision, plan, retest_outlier=False)
            seen = judge_draws(in_slices(values), case, checks, plan)
            seen.constant = bool(seen.failures()) and seen.constant and _is_constant(values)
            return Findings([seen], resolution_checks=len(checks), budget=plan.budget, notes=notes)

        return self._judged(trial, len(values))

    def _judged(self, trial: second_look.Trial, draws: int) -> TaskResult:
        try:
            with progress(draws) as advance:
                plan = replace(self._plan, progress=advance)
                findings = second_look.judged(trial, self._case, plan, self._reviews)
        finally:
            if self._trusted:
                self._trusted.close()
        if findings.cases:  # what a pass rules out depends on the precision that was allowed
            plan = replace(plan, precision=findings.cases[0].precision)
        result = worded(findings, plan, self._options.with_plots)
        few = result.verdict == "pass" and result.draws < FEWEST_DRAWS
        return _too_few(result) if few else result


def _as_read(case: Case, plan: Plan, values: Array, text: _Text) -> tuple[Case, Plan, list[str]]:
    """Allow for the rounding of the values' type and text. Also gives notes."""
    precision = precision_of(values, case.target, plan.precision)
    notes: list[str] = []
    if text:
        case = replace(case, target=printed_target(case.target, values, text[1]))
        shown = replace(precision, decimals=text[0], digits=text[1])
        precision, notes = as_printed(shown, case.target, values)
    return case, replace(plan, precision=precision), notes


def _is_constant(values: Array) -> bool:
    rows = in_slices(values)
    starts = range(0, len(values), _CALL_SIZE)
    return all((rows[start : start + _CALL_SIZE] == values[0]).all() for start in starts)


def _too_few(result: TaskResult) -> TaskResult:
    message = f"{result.draws} draws are too few to say anything; give {FEWEST_DRAWS} or more."
    diagnosis = [Diagnosis(TOO_FEW, message)]
    return TaskResult(task="sampler", verdict="error", draws=result.draws, diagnosis=diagnosis)
