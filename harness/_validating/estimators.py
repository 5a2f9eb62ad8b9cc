"""`harness.Estimator`."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from harness._errors import HarnessError
from harness._evidence.checks import estimates
from harness._evidence.checks.estimates import Estimates
from harness._evidence.diagnosis.of_estimators import EstimatorSeen
from harness._evidence.verdict import Outcome
from harness._judging.findings import Findings
from harness._judging.kinds.estimator import case_for, described, judge_estimator
from harness._judging.kinds.estimator.numbers import rounding
from harness._judging.session import Session
from harness._results import Status, TaskResult
from harness._targets.estimands import Estimand, rounding_of
from harness._targets.formulas.written import Number
from harness._validating.run import Options
from harness._validating.wrapped import Text, Wrapped, as_floats, plan_of

_CALLS = 1_200
_GROWTH = 20  # from the n of the small calls to that of the large
_FEWEST_STORED = 60


class Estimator(Wrapped):
    """Mark a function as an estimator, whose target in `check` is the true value.

    `f(n, rng)` returns a number, or that number with its standard error. It is called many times,
    with `n` as given to `check` (4,800 by default) and with a twentieth of that. An array holds
    stored estimates, and may have their standard errors in a second column.
    """

    what = "estimator"

    def _of_sampler(self, session: Session, target: Any, options: Options) -> TaskResult:
        estimand = _estimand(target)
        if options.n:
            estimand = replace(estimand, sizes=(max(options.n // _GROWTH, 10), options.n))
        session.plan = replace(session.plan, draws=_CALLS)
        return judge_estimator("sampler", session, [case_for(estimand)], options.with_plots)

    def _of_values(self, values: Any, target: Any, options: Options, text: Text) -> TaskResult:
        estimand, plan, rows = (
            _estimand(target),
            plan_of(options),
            as_floats(values, "the estimates"),
        )
        rows = rows[:, None] if rows.ndim == 1 else rows
        if rows.ndim != 2 or rows.shape[1] > 2 or len(rows) < _FEWEST_STORED:
            raise HarnessError(
                f"give {_FEWEST_STORED} or more estimates, one a row, alone or each with its "
                f"standard error; these have shape {np.shape(values)}"
            )
        rows = rows[: options.n]
        batch = Estimates(
            values=rows[:, 0],
            counts=np.ones(len(rows), int),
            n=1,
            margins=rows[:, 1] if rows.shape[1] > 1 else None,
            slack=estimand.slack + options.tolerance * abs(estimand.value) + rounding(rows[:, 0]),
        )
        checks, outcomes = estimates.checks(estimand, 1, [1], large=True), []
        for check in checks:
            with np.errstate(all="ignore"):
                evidence = check.judge(check.tally(batch))
            p, impossible = evidence.p, check.kind == "support" and evidence.p != 1
            failed = impossible or (p is not None and p <= plan.budget / len(checks))
            status: Status = "fail" if failed else "skip" if p is None else "pass"
            outcomes.append(Outcome(replace(check, view=""), evidence, len(rows), status))
        seen = EstimatorSeen(
            case=case_for(estimand),
            precision=plan.precision,
            draws=batch,
            outcomes=outcomes,
            samples=[batch],
        )
        return described("sampler", Findings([seen]), plan, options.with_plots)


def _estimand(target: Any) -> Estimand:
    if isinstance(target, str):
        target = Number("--target", target, ())()
    elif np.ndim(target) == 0 and hasattr(target, "item"):
        target = target.item()
    if not isinstance(target, Real) or not np.isfinite(value := float(target)):
        raise HarnessError(f"an estimator's target is its true value, a number, not {target!r}")
    return Estimand(value=value, slack=rounding_of(value))
