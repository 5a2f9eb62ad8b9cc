"""The approximate checks of chains whose starts we did not choose."""

from harness._evidence.checks import battery, effective
from harness._evidence.checks.invariance import Runs
from harness._evidence.verdict import Outcome
from harness._results import Status
from harness._targets.grid import Precision
from harness._targets.target import Target


def outcomes_of(
    runs: Runs, target: Target, precision: Precision, level: float, known_support: bool = True
) -> tuple[list[Outcome], float]:
    """Also gives the effective size, in the view where it is least."""
    states, found = len(runs.values), []
    for check in battery.possible_values(target, precision, False)[: None if known_support else 1]:
        evidence = check.judge(check.tally(runs))
        found.append(Outcome(check, evidence, states, "fail" if evidence.p == 0 else "pass"))
    if found[0].status == "fail":
        return found, 0.0
    views = effective.occupation(runs, target, precision)
    for one in views:
        p = one.evidence.p
        status: Status = "skip" if p is None else "fail" if p < level / len(views) else "pass"
        found.append(Outcome(one.check, one.evidence, states, status))
    return found, min((one.size for one in views), default=float(states))
