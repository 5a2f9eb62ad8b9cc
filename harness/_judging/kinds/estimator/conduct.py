"""What the estimates' law cannot show: the budget, chance, and whether enough was seen."""

from collections.abc import Sequence

import numpy as np

from harness._evidence.checks.estimates import Estimates
from harness._evidence.diagnosis.of_estimators import EstimatorSeen
from harness._judging import method
from harness._judging.method import Breach

BUDGET = "the budget of evaluations"
# Working out f(x) afresh in each formula that needs it is wasteful, and not wrong. Any more
# points than n show in the variance.
_MOST_EVALUATIONS = 7
_FEWEST_CALLS = 30
# An estimate that errs by this share of its value would hide almost any bias.
_MOST_RELATIVE_ERROR = 0.25


def spent_for_each(samples: Sequence[Estimates], tally: str) -> float:
    """How much more a call spends for each 1 added to n, so that a fixed pilot run is left out."""
    spent = [float(np.median(getattr(sample, tally))) for sample in samples]
    if len(samples) < 2:
        return spent[0] / samples[0].n
    return (spent[-1] - spent[0]) / (samples[-1].n - samples[0].n)


def is_rarely_hit(seen: EstimatorSeen) -> bool:
    """A right estimate of a tiny chance is mostly 0, which shows nothing of its mean."""
    sample, value = seen.samples[-1], seen.estimand.value
    nearest = round(value)
    rare = nearest in (0, 1) and 0 < abs(value - nearest) * sample.n < 3
    return rare and np.mean(sample.values == nearest) >= 0.3


def breaches(seen: EstimatorSeen, watched: bool) -> list[Breach]:
    large, found = seen.samples[-1], []
    if seen.points > _MOST_EVALUATIONS:
        message = f"It evaluates f at about {seen.points:.2g}·n points, and n are allowed."
        found.append(Breach(BUDGET, "over_budget", message))
    assert large.consumed is not None and large.proposed is not None
    no_chance = not large.consumed.any() or seen.estimand.own is not None
    if watched and no_chance and not np.ptp(large.values) and np.isfinite(large.values[0]):
        message = (
            "Every call returns the same number, so it is no Monte Carlo estimate. Draw fresh "
            "random points in each call, rather than using a grid or a formula."
        )
        found.append(Breach(method.FRESH_DRAWS, "not_random", message))
    return found


def doubts(seen: EstimatorSeen, watched: bool) -> list[str]:
    small, large, estimand = seen.samples[0], seen.samples[-1], seen.estimand
    if (calls := min(len(one.values) for one in seen.samples)) < _FEWEST_CALLS:
        return [f"There was time for only {calls} calls, which is too few. Allow it more time."]
    if estimand.own is not None:
        return []
    spread = float(large.values.std())
    if not spread and not watched:
        return ["Every call returns the same number, so it cannot be told from a constant."]
    if small is not large and _middle(large) > 0.8 * _middle(small) > 4 * large.slack:
        return ["The estimates come no closer as n grows, so their bias cannot be judged."]
    if small is large and spread > _MOST_RELATIVE_ERROR * abs(estimand.value) > 0:
        return ["The estimates are spread too widely for their bias to be judged."]
    if estimand.most is None:
        return []
    reached = np.mean(small.errors(estimand) ** 2) * small.n / max(estimand.most, 1e-300)
    if reached > 1.4:
        return ["The variance looks above what is asked, but there were too few calls to be sure."]
    points = spent_for_each(seen.samples, "consumed") if small is not large else 1
    if points > 1.5 and reached * points > 1.4:
        return [
            f"The variance is low enough, but it draws {points:.2g}·n random numbers. If each is "
            "a point, it is not low enough for so many."
        ]
    return []


def _middle(sample: Estimates) -> float:
    return float(np.ptp(np.quantile(sample.values, [0.1, 0.9])))
