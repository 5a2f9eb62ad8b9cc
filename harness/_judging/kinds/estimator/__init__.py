"""An estimator: its bias, its variance, the honesty of its stated error, and its budget."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from harness._evidence.checks import estimates
from harness._evidence.diagnosis import of_estimators
from harness._evidence.diagnosis.of_estimators import EstimatorCase, EstimatorSeen
from harness._judging.cases import Values, label
from harness._judging.findings import Findings
from harness._judging.kinds.base import Kind
from harness._judging.kinds.estimator import conduct
from harness._judging.kinds.estimator.plots import plots_of
from harness._judging.kinds.estimator.trial import EstimatorTrial
from harness._judging.many_calls import held_instead, rounded_up
from harness._judging.plan import Plan
from harness._judging.result import result_of
from harness._judging.session import Session
from harness._results import TaskResult
from harness._targets.closed_forms import STANDARD_NORMAL
from harness._targets.estimands import Estimand
from harness._targets.target import univariate

# What the errors look like, over their standard deviation. Nothing is tested against it.
_ERRORS = univariate(STANDARD_NORMAL)


def case_for(estimand: Estimand, **more: Any) -> EstimatorCase:
    return EstimatorCase(target=_ERRORS, estimand=estimand, **more)


@lru_cache(maxsize=64)
def _case(make: Callable[..., Estimand], given: Values, hidden: bool) -> EstimatorCase:
    values = given.values
    return case_for(make(**values), label=label(values), parameters=values, hidden=hidden)


class Estimator(Kind):
    def case(self, parameters: Mapping[str, Any], hidden: bool) -> EstimatorCase:
        return _case(self.task.target, Values(parameters), hidden)

    def judge(self, session: Session, with_plots: bool) -> TaskResult:
        return judge_estimator(self.task.name, session, self.cases(), with_plots)


def judge_estimator(name: str, session: Session, cases: list[Any], with_plots: bool) -> TaskResult:
    trial = EstimatorTrial(session, cases)
    with np.errstate(all="ignore"):  # wrong estimates may be of any size
        findings = trial.run()
    result = described(name, findings, session.plan, with_plots)
    reason = _why_unsure(trial, result) if result.verdict == "fail" else ""
    return held_instead(result, reason) if reason else result


def described(name: str, findings: Findings, plan: Plan, with_plots: bool) -> TaskResult:
    return result_of(
        name,
        findings,
        plan,
        with_plots,
        explain=lambda findings, account: of_estimators.diagnose(findings.cases, account),
        plots=plots_of,
        rules_out=_ruled_out,
        facts=of_estimators.facts,
    )


def _why_unsure(trial: EstimatorTrial, result: TaskResult) -> str:
    runs, codes = trial.runs, [one.code for one in result.diagnosis]
    failed = {row.name for row in result.checks if row.status == "fail"}
    if trial.findings.breaches:
        return ""
    if any(run.form.guessed for run in runs):
        return "It is not clear which of the numbers that it returns is the estimate."
    if any(run.form.unlabelled for run in runs) and codes == [of_estimators.UNKNOWN_MARGIN]:
        own = all(run.case.estimand.own is not None for run in runs)
        return "" if own else "The second number that it returns may not be a standard error."
    if all(conduct.is_rarely_hit(seen) for run in runs if (seen := run.seen()).failures()):
        return "What it counts is so rare that most calls see none, which shows nothing of a bias."
    if not all(run.takes_count for run in runs) and estimates.BIAS not in failed:
        return "It takes no n, so its points were counted from the random numbers that it drew."
    return ""


def _ruled_out(findings: Findings, plan: Plan) -> str:
    """Estimates that are near normal fail, but for a chance far below 1e-6, at these distances."""
    cases = [seen for seen in findings.cases if isinstance(seen, EstimatorSeen)]
    calls = min(sum(len(one.values) for one in seen.samples) for seen in cases)
    each = f" or more in each of {len(cases)} cases" if len(cases) > 1 else ""
    text = f"No fault shows in {calls:,} estimates{each}."
    if cases[0].case.hidden:
        return text
    estimand, large = cases[0].estimand, cases[0].samples[-1]
    sds = (0.5 if estimand.own is None else 0.1) + 14 / np.sqrt(len(large.values))
    bias = sds * large.values.std() * np.sqrt(estimand.band[1]) + large.slack
    where = f" with {cases[0].case.label}" if cases[0].case.label else ""
    return f"{text} A bias above about {rounded_up(bias)}{where} would have been caught."


KIND = Estimator
