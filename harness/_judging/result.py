"""Turn findings into the result that users see. Nothing in it but `for_instructor` shows a hidden
case."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from harness._evidence.diagnosis import wording
from harness._evidence.diagnosis.account import MOST_DIAGNOSES, Account, failing
from harness._evidence.diagnosis.diagnose import diagnose
from harness._evidence.seen import Seen
from harness._evidence.verdict import Outcome
from harness._judging.findings import Findings
from harness._judging.plan import Plan
from harness._judging.plots import plots_of
from harness._judging.resolution import ruled_out, shortfall
from harness._results import CheckResult, Plot, TaskResult, held

_WORST_FIRST = {"fail": 0, "pass": 1, "skip": 2}
TOO_FEW = "too_few_draws"
_HIDDEN_CASE = "a hidden case"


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
    facts = facts or _facts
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
        if rules_out is None and (reason := shortfall(findings, plan)):
            return held(result, reason, TOO_FEW)
        result.summary = (rules_out or ruled_out)(findings, plan)
        result.notes += _strays(cases)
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


def _strays(cases: list[Seen]) -> list[str]:
    """Impossible values that are too rare to fail, and worth knowing of all the same."""
    found = [
        outcome.evidence.describe()
        for seen in cases
        for outcome in seen.outcomes
        if outcome.check.kind == "support"
        and outcome.evidence.p not in (None, 1)
        and not seen.case.hidden
    ]
    return [f"{text}. So few are within the tolerance." for text in found[:1]]


def _draws(seen: Seen) -> int:
    return max((outcome.draws for outcome in seen.outcomes), default=0)


def _rows(findings: Findings) -> list[CheckResult]:
    """One row a name, from the case and view in which it came out worst."""

    def badness(pair: tuple[Seen, Outcome]) -> tuple[float, bool, float]:
        seen, outcome = pair
        rank = 0.5 if outcome.unsettled else _WORST_FIRST[outcome.status or "pass"]
        return rank, seen.case.hidden, outcome.evidence.p or 0.0

    by_name: dict[str, list[tuple[Seen, Outcome]]] = {}
    for seen in findings.cases:
        for outcome in seen.outcomes:
            by_name.setdefault(outcome.check.name, []).append((seen, outcome))
    rows = [_row(*min(pairs, key=badness)) for pairs in by_name.values()]
    for name in findings.conduct:
        breached = [breach.message for breach in findings.breaches if breach.check == name]
        status, detail = findings.observed.get(name, ("pass", ""))
        rows.append(
            CheckResult(name, "fail" if breached else status, detail=" ".join(breached) or detail)
        )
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
        f"suspicious, and not retested in full: {evidence.describe()}"
        if outcome.unsettled
        else evidence.describe(),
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
