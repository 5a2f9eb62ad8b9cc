"""What a pass rules out, and whether that is enough to pass."""

import math

from harness._evidence.seen import Seen
from harness._evidence.verdict import resolution
from harness._judging.findings import Findings
from harness._judging.plan import Plan
from harness._targets.grid import grid_for

# The chance of missing an error as large as a pass says that it rules out.
MISS = 1e-6
# To earn a mark. The staged checks see far less than this bound does: with the draws that it
# takes, a scale that is a quarter off is nearly always caught.
LEAST_RESOLUTION = 0.3
_MOST_SHARES = 4000  # of a task's budget: cases, experiments and checks
PROVEN = (
    "Its draws are those that a right construction makes from the same uniforms, far tails "
    "included."
)
_COARSE = "the draws' rounding is coarse for this law"


def draws_to_rule_out(error: float, budget: float) -> int:
    return math.ceil((resolution(1, budget, _MOST_SHARES, MISS) / (0.99 * error)) ** 2)


def first_stage_draws(seen: Seen) -> int:
    """The draws on which the whole battery was run."""
    return min((one.first_draws for one in seen.outcomes if one.check.kind == "law"), default=0)


def _from_sampling(seen: Seen, findings: Findings, plan: Plan) -> float:
    if seen.proven is not None:
        return seen.proven
    if not (draws := first_stage_draws(seen)):
        return 1.0
    sampling = resolution(draws, findings.budget, findings.resolution_checks, MISS)
    # Two samples each bring their own noise. The rest is the width of a cell.
    cells = min(view.law.table.cells for view in seen.case.target.views)
    return sampling * (2.1 if plan.trusted else 1) + 2 / cells


def _from_rounding(seen: Seen) -> float:
    target = seen.case.target
    return max(grid_for(view.law, seen.precision).unseen for view in target.views[: target.columns])


def _errors(findings: Findings, plan: Plan) -> tuple[float, float]:
    sampling = max(_from_sampling(seen, findings, plan) for seen in findings.cases)
    return sampling, max(map(_from_rounding, findings.cases))


def _extent(findings: Findings) -> str:
    draws, count = min(map(first_stage_draws, findings.cases)), len(findings.cases)
    more = f" or more in each of {count} cases" if count > 1 else ""
    return f"{draws:,} draw{'s' * (draws != 1)}{more}"


def shortfall(findings: Findings, plan: Plan) -> str:
    """Why draws that show no fault are still not enough to pass, or nothing."""
    sampling, rounding = _errors(findings, plan)
    if sampling + rounding < plan.least_resolution:
        return ""
    draws = min(map(first_stage_draws, findings.cases))
    if not draws:
        where = " in one of the cases" if any(map(first_stage_draws, findings.cases)) else ""
        return f"There were no draws to check{where}."
    if rounding > sampling:
        return f"No fault shows in {_extent(findings)}, but little is ruled out, since {_COARSE}."
    return (
        f"No fault shows in {_extent(findings)}, but that is too few to rule much out. "
        f"It takes about {plan.fewest_draws:,}."
    )


def ruled_out(findings: Findings, plan: Plan) -> str:
    sampling, rounding = _errors(findings, plan)
    tolerance = max(seen.precision.tolerance for seen in findings.cases)
    error = min(sampling + rounding + tolerance, 1.0)
    unit = 10 ** (math.floor(math.log10(error)) - 1)
    of = "the CDF" if findings.cases[0].case.target.columns == 1 else "the CDF of a coordinate"
    text = (
        f"No fault shows in {_extent(findings)}. Any error in {of} above "
        f"{math.ceil(error / unit) * unit:.2g} would have been caught, but for a chance of one in "
        "a million."
    )
    if all(seen.proven is not None for seen in findings.cases):
        text = f"{PROVEN} {text}"
    if rounding > sampling or any(seen.precision.grainy for seen in findings.cases):
        text += f" More draws would not help much, since {_COARSE}."
    exact = [one for seen in findings.cases for one in seen.outcomes if one.check.kind == "exact"]
    if exact and all(outcome.status == "pass" for outcome in exact):
        text += f" The draws checked invert their own uniforms to within {tolerance:.2g}."
    return text
