"""Say in plain words how draws differ from their target."""

import re

import numpy as np

from harness._evidence.checks.battery import WITHIN_PAIRS
from harness._evidence.diagnosis.polar import radius_of
from harness._evidence.seen import Seen, enough
from harness._evidence.verdict import Outcome

# A difference is worth leading with when it is plain beyond doubt and large enough to see.
_PLAIN_ERRORS = 6
_VISIBLE = 0.02


def sentence(seen: Seen, clause: str) -> str:
    # A generator is given many seeds, and none is the one that its case lists.
    if seen.case.label and list(seen.case.parameters) != ["seed"]:
        return f"With {seen.case.label}, {clause}."
    return f"{clause[:1].upper() if clause[:1].isascii() else clause[:1]}{clause[1:]}."


def of_outcome(seen: Seen, outcome: Outcome) -> str:
    check, clause = outcome.check, outcome.evidence.describe()
    names_its_views = not check.view or check.name == WITHIN_PAIRS
    return sentence(seen, clause if names_its_views else f"in {_the(check.view)}, {clause}")


def of_dependence(seen: Seen, outcome: Outcome) -> str:
    """Without the statistic, unless it is a plain correlation. The list of checks has it."""
    text = re.sub(r" \((?!rank correlation)[^()]*\)\.$", ".", of_outcome(seen, outcome))
    if outcome.check.name == WITHIN_PAIRS:
        for view in outcome.check.view.split(" and ", 1):
            text = re.sub(f"(?<!draw's ){re.escape(view)}", _the(view), text, count=1, flags=re.I)
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


def _the(view: str) -> str:
    return view if view[-1].isdigit() and not view.startswith(("angle", "sum")) else f"the {view}"


def of_law(seen: Seen) -> str:
    """The most telling difference between the draws' law and the target."""
    with np.errstate(all="ignore"):
        return _of_law(seen)


def _of_law(seen: Seen) -> str:
    if (
        seen.case.target.columns == 1
        and enough(seen.values)
        and (clause := _centre_or_spread(seen))
    ):
        return sentence(seen, clause)
    if clause := _radius(seen):
        return sentence(seen, clause)
    failures = seen.failures("law") or seen.failures("support", "exact") or seen.failures()
    # Counts and moments can be checked by hand, and a chi-square cannot.
    plainest = ("mean recovery", "covariance recovery", "Kolmogorov-Smirnov", "each value", "tails")
    for name in (*plainest, "gaps and spikes"):
        for outcome in failures:
            if outcome.check.name == name:
                return of_outcome(seen, outcome)
    return of_outcome(seen, failures[0])


def _radius(seen: Seen) -> str:
    """Where the radius is wrong the coordinates are too, and say less."""
    view = radius_of(seen.case.target)
    failed = {outcome.check.view for outcome in seen.failures("law")}
    if view is None or view.name not in failed or not enough(seen.values):
        return ""
    median = float(view.law.quantile(0.5))
    share = float(np.mean(view.project(seen.rows) <= median))
    if abs(share - 0.5) < max(_PLAIN_ERRORS / np.sqrt(len(seen.rows)), _VISIBLE):
        return ""
    reach = np.sqrt(median) if view.name.startswith("squared") else median
    return f"{share:.0%} of your points lie within {reach:.3g} of the centre; half should"


def _apart(*pairs: tuple[float, float]) -> list[str]:
    """The numbers, with digits enough to show the largest difference within a pair."""
    size, gap = np.abs(pairs).max(), np.abs(np.diff(pairs)).max()
    digits = next((d for d in range(3, 17) if gap >= size * 10.0 ** (1 - d)), 17)
    return [_number(value, digits) for pair in pairs for value in pair]


def _number(value: float, digits: int) -> str:
    text = f"{value:.{digits}g}"
    return f"{float(text):,.0f}" if "e+" in text and abs(value) < 1e12 else text


def _centre_or_spread(seen: Seen) -> str:
    law, cells = seen.case.target.law, seen.cells
    # Residues are checked where the numbers may be too large for their mean to be computed well.
    if {outcome.check.name for outcome in seen.failures("law")} == {"residues"}:
        return ""
    least = max(_PLAIN_ERRORS / np.sqrt(cells.n), _VISIBLE)
    if law.finite_moments > 4:
        masses = np.diff(law.table.cdf)
        values = law.quantile(law.table.cdf[:-1] + masses / 2)
        # The table stops short of the far tails, which shifts a mean that is far from 0.
        mean = float(np.average(values, weights=masses))
        sd = float(np.sqrt(masses @ (values - mean) ** 2))
        mean = 0.0 if abs(mean) < 1e-4 * sd and law.low < 0 else mean
        own_mean, own_sd = float(cells.ordered.mean()), float(cells.ordered.std())
        if abs(own_mean - mean) > max(least * sd, _PLAIN_ERRORS * own_sd / np.sqrt(cells.n)):
            return "your draws average {}; they should average {}".format(*_apart((own_mean, mean)))
        if abs(own_sd - sd) > 2 * least * sd:
            return "your draws have standard deviation {}; it should be {}".format(
                *_apart((own_sd, sd))
            )
        return ""
    quartiles = np.array([0.25, 0.5, 0.75])
    own, due = cells.quantile(quartiles), law.quantile(quartiles).round(12)
    due[(np.abs(due) < 1e-4 * law.scale) & (law.low < 0)] = 0
    if abs(own[1] - due[1]) > 2 * least * law.scale:
        return "your draws have median {}; it should be {}".format(*_apart((own[1], due[1])))
    if np.abs(own - due).max() > 3 * least * law.scale:
        low, due_low, high, due_high = _apart((own[0], due[0]), (own[2], due[2]))
        return (
            f"the middle half of your draws runs from {low} to {high}; it should run "
            f"from {due_low} to {due_high}"
        )
    return ""
