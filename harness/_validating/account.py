"""Word a result so that it holds of all the draws, and of keys that are not numbers."""

import math
import re

import numpy as np

from harness._evidence.checks import battery
from harness._evidence.checks.evidence import UNREMARKABLE
from harness._evidence.diagnosis import of_counts, wording
from harness._evidence.diagnosis.account import Account
from harness._evidence.diagnosis.diagnose import diagnose
from harness._evidence.seen import Seen
from harness._judging.findings import Findings
from harness._judging.plan import Plan
from harness._judging.resolution import first_stage_draws
from harness._judging.result import result_of
from harness._results import TaskResult
from harness._targets.law import Law
from harness._targets.table import Table, jumps_of
from harness._targets.target import View

# The CDF of a target is itself rounded, so no tolerance is finer than this.
LEAST_TOLERANCE = 1e-12
# With this many due, a sampler that gives none fails at once.
_EVENTS_TO_SEE = 30
# In a longer table the rarest value is a far tail, and no event that anyone set out to draw.
_MOST_LISTED = 256
_PLAINEST = (battery.EACH_VALUE, battery.TAILS, "Kolmogorov-Smirnov")
_IN_THE_CDF = re.compile(r"the CDF(?: of a coordinate)? above (\S+)")


def worded(findings: Findings, plan: Plan, with_plots: bool) -> TaskResult:
    plain = bool(findings.cases) and _only_the_counts_speak(findings.cases[0], plan)
    hooks = {"explain": _explain_plainly, "facts": _counts} if plain else {}
    result = result_of("sampler", findings, plan, with_plots, **hooks)  # type: ignore[arg-type]
    if result.verdict != "pass":
        return result
    seen = findings.cases[0]
    target, draws = seen.case.target, first_stage_draws(seen)
    if target.law.labels:
        result.summary = _IN_THE_CDF.sub(_in_a_key, result.summary)
    if plan.trusted is None:
        entries = [view for view in target.views[: target.columns] if view.law.fragile is None]
        result.summary += _too_rare(entries, draws, plan.precision.tolerance)
        result.notes += _unreached(target.law.table)
    if target.unseen:
        tested = target.columns - target.unseen
        result.notes.append(
            f"Of the {target.columns:,} entries, {tested} were tested, spaced evenly."
        )
    return result


def _in_a_key(found: re.Match[str]) -> str:
    """Keys have no order, but the chance of one is the difference of two values of a CDF."""
    return f"the chance of a key above {min(2 * float(found[1]), 1):g}"


def _only_the_counts_speak(seen: Seen, plan: Plan) -> bool:
    """A diagnosis works from one batch of draws, as numbers. That batch may not hold the fault."""
    failures = seen.failures("law", "support")
    if not failures or seen.case.target.law.labels:
        return bool(failures)
    if plan.trusted or len(seen.values) >= failures[0].draws or seen.failures("support"):
        return False
    with np.errstate(all="ignore"):
        again = (one.check.judge(one.check.tally(seen.draws)).p for one in failures)
        return not any(p is not None and p < UNREMARKABLE for p in again)


def _explain_plainly(findings: Findings, account: Account) -> None:
    seen = findings.cases[0]
    if seen.constant and not seen.case.target.form.keys:
        diagnose(findings.cases, account)
        return
    of_counts.of_draws(findings.cases, account)
    if outside := seen.failures("support"):
        account.tell("out_of_support", seen, wording.of_outcome(seen, outside[0]), "")
    account.unexplained = True


def _counts(seen: Seen) -> str:
    failures = seen.failures("law") or seen.failures()
    plainest = [one for name in _PLAINEST for one in failures if one.check.name == name]
    return wording.of_outcome(seen, (plainest or failures)[0])


def _rarest_event(law: Law) -> tuple[float, str]:
    if law.atoms is not None and len(law.atoms) <= _MOST_LISTED:
        masses = np.diff(law.below(law.atoms), prepend=0)
        return float(masses.min()), f"the value {law.named(law.atoms[masses.argmin()])}"
    if law.whole:
        middle = np.array([float(law.quantile(0.5))])
        above = 1 - law.below(middle)
        if law.survival and above[0] < LEAST_TOLERANCE:  # the difference has lost its digits
            above = law.survival(middle)
        return float((law.below(middle - 1) + above)[0]), f"a value other than {middle[0] + 0:.15g}"
    return 1 - float(jumps_of(law.table)[1].max(initial=0)), "a value other than the commonest"


def _too_rare(views: list[View], draws: int, tolerance: float) -> str:
    events = [(*_rarest_event(view.law), view.name) for view in views]
    chance, event, where = min((one for one in events if one[0] > 0), default=(1.0, "", ""))
    if draws * (chance - tolerance) >= _EVENTS_TO_SEE or chance > 0.01:
        return ""
    hidden = _rounded_up(chance + tolerance + 3 / draws, 1)
    finer = min(10.0 ** math.floor(math.log10(chance / 10)), tolerance)
    remedy = f"n={_rounded_up(1.2 * _EVENTS_TO_SEE / chance, 1):,.0f}".replace(",", "_")
    remedy += f" and tolerance={max(finer, LEAST_TOLERANCE):g} would see it"
    if chance < 10 * LEAST_TOLERANCE:
        remedy = f"no n would see it, since the finest tolerance is {LEAST_TOLERANCE:g}"
    return (
        f" But {event}{f' in {where}' * bool(where)} has probability {chance:.2g}, and this run "
        f"cannot see an event so rare: a sampler that never gives it could pass, and so could one "
        f"that gives it with probability {hidden:g}; {remedy}."
    )


def _rounded_up(value: float, digits: int) -> float:
    unit = 10.0 ** (math.floor(math.log10(value)) + 1 - digits)
    return float(f"{math.ceil(value / unit) * unit:.{digits}g}")


def _unreached(table: Table) -> list[str]:
    beyond = table.cdf[0] + 1 - table.cdf[-1]
    if beyond < 1 / table.cells:
        return []
    return [
        f"The target could be evaluated only from {table.edges[0]:.4g} to {table.edges[-1]:.4g}. "
        f"Of the {beyond:.2%} of it that lies outside, only the amount is tested."
    ]
