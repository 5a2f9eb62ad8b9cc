"""Put one sampler, or one set of draws, through the battery."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._diagnosis.seen import Case
from harness._errors import HarnessError
from harness._judging.calls import Session
from harness._judging.fixed import judge_draws
from harness._judging.judge import failure_to_run
from harness._judging.plan import Plan
from harness._judging.result import result_of
from harness._judging.trial import Findings, examine, of_target
from harness._results import Diagnosis, TaskResult
from harness._sampling import Sampler, SamplerFailure
from harness._targets.adapt import adapted
from harness._targets.grid import Precision, precision_of
from harness._targets.target import Target
from harness._validating import trusted

DEFAULT_DRAWS = 1_000_000
# With fewer, an error of a half in the CDF could pass unseen.
FEWEST_DRAWS = 100
TOO_FEW = "too_few_draws"
_CALL_SIZE = 250_000
# Unless n is given, a slow sampler gets fewer draws, to take about a sixth of this.
_SECONDS = 180.0
# Rounding in a file is forgiven while a step is under this share of the law's middle half.
_COARSEST_STEP = 0.1
_DIGITS_OF_FLOAT32 = 9
_BAR_FROM_DRAWS = 2_000_000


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
        second = None
        if trusted.is_sampler(target):
            second = trusted.Trusted(target, options.seed, options.n or DEFAULT_DRAWS)
            self.case = Case(target=second.target)
        else:
            found = adapted(target)
            self.case = Case(target=found.target, parameters=found.parameters, remake=found.remake)
        collision = (
            options.tolerance if options.tolerance > Precision.tolerance else Precision.collision
        )
        self._plan = Plan(
            seed=options.seed,
            draws=options.n or DEFAULT_DRAWS,
            budget=options.false_fail_rate,
            precision=Precision(tolerance=max(options.tolerance, 1e-12), collision=collision),
            seconds=np.inf if options.n else _SECONDS,
            call_size=_CALL_SIZE,
            trusted=second,
        )

    def of_sampler(self, sampler: Sampler) -> TaskResult:
        with _progress(self._plan.draws) as advance:
            session = Session(sampler, replace(self._plan, progress=advance))
            try:
                found = sampler.start()
                session.own_size = found.own_size
                findings = examine(session, [self.case])
            except SamplerFailure as failure:
                return failure_to_run("sampler", failure, session)
            finally:
                sampler.close()
        result = self._result(findings)
        result.called_as, result.code = found.called_as, found.code
        result.notes += result.attention
        return result

    def of_draws(
        self, values: Array, decimals: int | None = None, digits: int | None = None
    ) -> TaskResult:
        values, target = values[: self._options.n], self.case.target
        if not len(values):
            raise HarnessError("there are no draws: too few to say anything")
        precision = precision_of(values, target.law, self._plan.precision)
        precision, notes = _as_printed(replace(precision, decimals=decimals, digits=digits), target)
        with _progress(len(values)) as advance:
            plan = replace(self._plan, precision=precision, progress=advance)
            checks = of_target(target, precision, plan, retest_outlier=False)
            seen = judge_draws(values, self.case, checks, plan)
        findings = Findings([seen], live=False, resolution_checks=len(checks), budget=plan.budget)
        result = self._result(findings)
        result.notes += notes
        return result

    def _result(self, findings: Findings) -> TaskResult:
        result = result_of("sampler", findings, self._plan, self._options.with_plots)
        if result.verdict == "pass" and result.draws < FEWEST_DRAWS:
            message = (
                f"{result.draws} draws are too few to say anything; give {FEWEST_DRAWS} or more."
            )
            return TaskResult(
                task="sampler",
                verdict="error",
                draws=result.draws,
                diagnosis=[Diagnosis(TOO_FEW, message)],
            )
        return result


def _as_printed(precision: Precision, target: Target) -> tuple[Precision, list[str]]:
    """Allow for the rounding of a text file, unless it hides the law itself."""
    plain = replace(precision, decimals=None, digits=None)
    law = target.law
    if not precision.rounded or law.whole:
        return plain, []
    if precision.digits is not None and precision.digits <= _DIGITS_OF_FLOAT32:
        precision = replace(precision, dtype="float32")
    if law.discrete:
        return precision, []
    steps = [
        precision.step(view.law.quantile(np.array([0.25, 0.75]))).max() for view in target.views
    ]
    share = max(steps[: target.columns]) / min(view.law.scale for view in target.views)
    if share > _COARSEST_STEP:
        return plain, []
    note = (
        f"The file rounds the draws to steps of about {max(steps):g}; finer faults cannot be seen."
    )
    if target.columns == 1:
        return precision, [note]
    # A view that mixes columns has no printed steps, so the rounding goes into the tolerance.
    if target.gaussian:
        share = max(share, max(steps[: target.columns]) * np.abs(target.gaussian.whiten).max())
    return replace(plain, tolerance=plain.tolerance + share * target.columns / 2, collision=1.0), [
        note
    ]


@contextmanager
def _progress(total: int) -> Iterator[Callable[[int], None] | None]:
    if total < _BAR_FROM_DRAWS or not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task, done = bar.add_task("Drawing", total=total), 0

        def advance(count: int) -> None:
            nonlocal done
            done += count
            # Retests draw more than was planned.
            bar.update(task, completed=done, total=max(total, done + (done > total) * count))

        yield advance
