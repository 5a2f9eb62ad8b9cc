"""Turn findings into the result that users see. Nothing in it but `for_instructor` shows a hidden
case."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from harness._evidence.diagnosis import wording
from harness._evidence.diagnosis.account import MOST_DIAGNOSES, Account, failing
from harness._evidence.diagnosis.diagnose import diagnose
from harness._evidence.seen import Seen
from harness._evidence.verdict import Outcome, resolution
from harness._judging.findings import Findings
from harness._judging.plan import Plan
from harness._judging.plots import plots_of
from harness._results import CheckResult, Diagnosis, Plot, TaskResult
from harness._targets.grid import grid_for

# The chance of missing an error as large as a pass says that it rules out.
MISS = 1e-6
_WORST_FIRST = {"fail": 0, "pass": 1, "skip": 2}
_HIDDEN_CASE = "a hidden case"
_COARSE = "the draws' rounding is coarse for this law"


def held(result: TaskResult, reason: str) -> TaskResult:
    """Leave it to the instructor: our doubt costs no mark, and no evidence earns none."""
    result.verdict, result.score = "error", None
    result.diagnosis = [Diagnosis("not_graded", reason)]
    result.attention.append(reason)
    return result


def _diagnose(findings: Findings, account: Account) -> None:
    diagnose(findings.cases, account, alternatives=findings.alternatives)


@np.errstate(all="ignore")  # wrong draws may be of any size
def result_of(
    name: str,
    findings: Findings,
    plan: Plan,
    with_plots: bool = True,
    *,
    explain: Callable[[Findings, Account], None] = _diagnose,
    plots: Callable[[Seen], list[Plot]] = plots_of,
    rules_out: Callable[[Findings, Plan], str] | None = None,
    facts: Callable[[Seen], str] | None = None,
) -> TaskResult:
    """A kind of answer may bring its own diagnosis, plots, and words for a pass or a failure."""
    rules_out, facts = rules_out or ruled_out, facts or _facts
    cases = findings.cases
    result = TaskResult(
        task=name,
        verdict="fail" if findings.failed else "pass",
        checks=_rows(findings),
        draws=sum(_draws(seen) for seen in cases),
        notes=list(findings.notes),
        attention=list(findings.attention),
    )
    worst = failing(cases, "law", "support", "exact") or failing(cases) or cases[0]
    worst = next((seen for seen in cases if seen.failures()), worst) if worst.case.hidden else worst
    if with_plots and not worst.case.hidden:
        result.plots = plots(worst)
    if not findings.failed:
        if findings.doubts:
            return held(result, " ".join(findings.doubts))
        result.summary = rules_out(findings, plan)
        return result
    account = Account()
    for breach in findings.breaches:
        account.name(breach.code, breach.message)
    explain(findings, account)
    result.diagnosis, result.slip = account.diagnoses[:MOST_DIAGNOSES], account.slip
    result.summary = _what_failed(worst, result, account, facts)
    if hidden := [seen for seen in cases if seen.case.hidden and seen.failures()]:
        shown = replace(hidden[0], case=replace(hidden[0].case, hidden=False))
        result.for_instructor = f"In a hidden case: {facts(shown)}"
    return result


def _draws(seen: Seen) -> int:
    return max((outcome.draws for outcome in seen.outcomes), default=0)


def _rows(findings: Findings) -> list[CheckResult]:
    """One row a name, from the case and view in which it came out worst."""

    def badness(pair: tuple[Seen, Outcome]) -> tuple[int, bool, float]:
        seen, outcome = pair
        return _WORST_FIRST[outcome.status or "pass"], seen.case.hidden, outcome.evidence.p or 0.0

    by_name: dict[str, list[tuple[Seen, Outcome]]] = {}
    for seen in findings.cases:
        for outcome in seen.outcomes:
            by_name.setdefault(outcome.check.name, []).append((seen, outcome))
    rows = [_row(*min(pairs, key=badness)) for pairs in by_name.values()]
    for name in findings.conduct:
        breached = [breach.message for breach in findings.breaches if breach.check == name]
        rows.append(CheckResult(name, "fail" if breached else "pass", detail=" ".join(breached)))
    return rows


def _row(seen: Seen, outcome: Outcome) -> CheckResult:
    check, evidence, status = outcome.check, outcome.evidence, outcome.status or "pass"
    if seen.case.hidden:
        return CheckResult(check.name, status, where=_HIDDEN_CASE)
    statistical = evidence.p is not None and check.kind not in ("count", "support", "exact")
    return CheckResult(
        check.name,
        status,
        float(f"{evidence.p:.3g}") if statistical else None,
        ", ".join(filter(None, [seen.case.label, check.view])),
        evidence.describe(),
        outcome.draws,
        outcome.stages,
    )


def _facts(seen: Seen) -> str:
    if seen.failures("law"):
        return wording.of_law(seen)
    return wording.of_outcome(seen, seen.failures()[0])


def _what_failed(
    worst: Seen, result: TaskResult, account: Account, facts: Callable[[Seen], str]
) -> str:
    failed = [row.name for row in result.checks if row.status == "fail"]
    listed = ", ".join(failed[:4]) + (f" and {len(failed) - 4} more" if len(failed) > 4 else "")
    summary = f"Failed: {listed}."
    if worst.case.hidden and worst.failures():
        return f"The visible cases pass, but a hidden one does not. {summary}"
    if worst.failures() and not account.diagnoses:
        return f"{facts(worst)} No usual mistake gives exactly this law. {summary}"
    if worst.failures("law") and account.unexplained:
        return f"{facts(worst)} {summary}"
    return summary


def first_stage_draws(seen: Seen) -> int:
    """The draws on which the whole battery was run."""
    return min((one.draws for one in seen.outcomes if one.check.kind == "law"), default=0)


def detectable_error(findings: Findings, plan: Plan) -> float:
    draws = min(first_stage_draws(seen) for seen in findings.cases)
    if not draws:
        return 1.0
    sampling = resolution(draws, findings.budget, findings.resolution_checks, MISS)
    # Two samples each bring their own noise. The rest is the width of a cell, and the slack.
    cells = min(view.law.table.cells for seen in findings.cases for view in seen.case.target.views)
    return min(sampling * (2.1 if plan.trusted else 1) + 2 / cells + plan.precision.tolerance, 1.0)


def _hidden_by_rounding(seen: Seen) -> float:
    target = seen.case.target
    return max(grid_for(view.law, seen.precision).unseen for view in target.views[: target.columns])


def ruled_out(findings: Findings, plan: Plan) -> str:
    sampling = detectable_error(findings, plan)
    rounding = max(map(_hidden_by_rounding, findings.cases))
    error = sampling + rounding
    coarse = rounding > sampling or any(seen.precision.grainy for seen in findings.cases)
    draws = min(first_stage_draws(seen) for seen in findings.cases)
    count = len(findings.cases)
    extent = f"{draws:,} draws" + (f" or more in each of {count} cases" if count > 1 else "")
    if error >= 1 and coarse:
        return f"No fault shows in {extent}, but none is ruled out, since {_COARSE}."
    if error >= 1:
        return f"No fault shows in {extent}, which is too few to rule any out."
    unit = 10 ** (math.floor(math.log10(error)) - 1)
    of = "the CDF" if findings.cases[0].case.target.columns == 1 else "the CDF of a coordinate"
    text = (
        f"No fault shows in {extent}. Any error in {of} above {math.ceil(error / unit) * unit:.2g} "
        "would have been caught, but for a chance of one in a million."
    )
    if coarse:
        text += f" More draws would not help much, since {_COARSE}."
    exact = [one for seen in findings.cases for one in seen.outcomes if one.check.kind == "exact"]
    if exact and all(outcome.status == "pass" for outcome in exact):
        text += (
            f" The draws checked invert their own uniforms to within {plan.precision.tolerance:g}."
        )
    return text
