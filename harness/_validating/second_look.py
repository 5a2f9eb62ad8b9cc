"""A sampler that does not fit is blamed only once the target has had a second look.

That look never hides a failure that does not rest on the target's CDF, and never confirms one that
rests on a CDF which nothing bears out.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from harness._errors import TargetError
from harness._evidence.checks import battery
from harness._evidence.seen import Case, Seen
from harness._evidence.verdict import Outcome
from harness._judging.findings import Findings
from harness._judging.plan import Plan
from harness._targets.adapt import with_law
from harness._targets.grid import grid_for
from harness._targets.review import Doubt, Review
from harness._targets.target import View

Trial = Callable[[Case, Plan], Findings]

# A pass that needs a target to be allowed a larger error than this says too little. A misfit that
# is larger is too gross to be the fault of a CDF that scipy ships.
_MOST_SLACK = 0.01
# Over five standard errors past any level, so moving the target by one cannot undo it.
_GROSS = 1e-40


def judged(trial: Trial, case: Case, plan: Plan, reviews: dict[int, Review]) -> Findings:
    first = trial(case, plan)
    misfits = [seen for seen in first.cases if seen.failures("law", "support", "small")]
    if not misfits or _not_finite(misfits[0]):
        return first
    try:
        doubts = _doubts(misfits[0], reviews)
    except TargetError:
        if any(_needs_no_law(outcome) for outcome in misfits[0].failures()):
            return first
        raise
    notes = list(dict.fromkeys(doubt.note for doubt in doubts.values()))[:3]
    target, findings = case.target, first
    for place, doubt in doubts.items():
        target = with_law(target, doubt.law, place) if doubt.law else target
    if target is not case.target:
        slack = max(doubt.slack for doubt in doubts.values())
        precision = replace(plan.precision, tolerance=plan.precision.tolerance + slack)
        findings = trial(replace(case, target=target), replace(plan, precision=precision))
        if slack > _MOST_SLACK and not findings.failed:
            raise TargetError(f"the target cannot be evaluated well enough: {notes[0]}")
        _require_more_than_doubt(findings, doubts)
    findings.notes += notes
    return findings


def _not_finite(seen: Seen) -> bool:
    return any(outcome.check.name == battery.FINITE for outcome in seen.failures("support"))


def _needs_no_law(outcome: Outcome) -> bool:
    return outcome.check.kind == "count" or outcome.check.name.startswith("independence")


def _doubts(seen: Seen, reviews: dict[int, Review]) -> dict[int, Doubt]:
    """None at all if one misfit stands, or if what is in doubt is too small to explain it."""
    doubts = {}
    for place, review in reviews.items():
        view = seen.case.target.views[place]
        failures = [one for one in seen.failures() if one.check.view == view.name]
        if seen.case.target.columns > 1 and not failures:
            continue
        with np.errstate(all="ignore"):
            doubt = review(view.project(seen.values))
        gross = [
            outcome.draws
            for outcome in failures
            if outcome.check.name == "Kolmogorov-Smirnov" and outcome.evidence.bound < _GROSS
        ]
        if doubt is None or (gross and doubt.moved * math.sqrt(gross[0]) < 1):
            return {}
        doubts[place] = doubt
    return doubts


def _require_more_than_doubt(findings: Findings, doubts: dict[int, Doubt]) -> None:
    if not findings.failed or findings.breaches:
        return
    seen = findings.cases[0]
    views = [seen.case.target.views[at] for at, doubt in doubts.items() if doubt.unconfirmed]
    names = {view.name for view in views}
    if not all(_rests_on_the_cdf(one) and one.check.view in names for one in seen.failures()):
        return
    if (gap := max(_gap(seen, view) for view in views)) < _MOST_SLACK:
        raise TargetError(
            f"the target cannot be evaluated well enough: the draws differ from scipy's CDF by "
            f"{gap:.2g}, but its density does not confirm that CDF at these parameters, so either "
            "may be at fault. Give the target as a formula, or as a sampler that you trust"
        )


def _rests_on_the_cdf(outcome: Outcome) -> bool:
    of_single_values = ("residues", battery.UNPOOLED)
    return outcome.check.kind == "law" and outcome.check.name not in of_single_values


def _gap(seen: Seen, view: View) -> float:
    grid = grid_for(view.law, seen.precision)
    below = seen.draws.sample(view, grid).below
    return float(np.abs(below[:-1] / below[-1] - grid.cdf).max(initial=0))
