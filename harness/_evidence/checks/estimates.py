"""Many independent estimates of one number: their bias, their variance, and their stated errors."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from harness._arrays import Floats
from harness._evidence.checks import battery, bets, binomial
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check, Evidence, approximate, proven, skipped
from harness._evidence.checks.support import Faults
from harness._targets.estimands import Estimand

BIAS, VARIANCE = "bias", "variance"
STANDARD_ERROR, COVERAGE = "standard error", "coverage"
# Errors are capped at this many standard deviations. With a kurtosis of up to 4, that moves their
# mean by under 0.007 of one, and the mean of their squares by under 6.3%.
_CAP, _CAPPED_MEAN, _CAPPED_SQUARE = 4.0, 0.01, 0.07
# n − 1 for n, a point left over, and the like.
_VARIANCE_SLACK, _LIMIT_SLACK = 0.03, 0.1
# Of an unknown method, the truth must lie between these quantiles of the estimates, or else within
# this many of their standard deviations from their mean.
_OFF_CENTRE, _SMALL_BIAS = 0.35, 0.2
# An honest standard error is exceeded 31.7% of the time, or a little more if it is noisy.
_EXCEEDED, _EXCEEDED_BY_ANY = (0.29, 0.37), (0.2, 0.45)


@dataclass(eq=False, kw_only=True)
class Estimates(Draws):
    """`values` has one estimate for each call."""

    n: float
    margins: Floats | None = None  # standard errors, or half the widths of intervals
    slack: float = 0.0  # how far from the truth rounding may put an estimate

    def errors(self, estimand: Estimand) -> Floats:
        errors = np.nan_to_num(self.values - estimand.value, posinf=1e150, neginf=-1e150)
        return np.asarray(np.sign(errors) * (np.abs(errors) - self.slack).clip(0, 1e150))


def _check(name: str, judge: Callable[..., Evidence], view: str, **known: Any) -> Check:
    """Estimates are few, so each stage is one batch, and is its own tally."""
    return Check(name, "law", lambda batch: batch, partial(judge, **known), view)


def checks(estimand: Estimand, n: float, points: list[float], large: bool) -> list[Check]:
    """`points` lists how many points a call with this n may fairly be taken to have used."""
    view = f"n = {n:,.0f}"
    found = [Check(battery.FINITE, "support", _tally_finite, _judge_finite, view)]
    if estimand.own is not None:
        variances = [estimand.own / each for each in points]
        found.append(_check(BIAS, _bias, view, estimand=estimand, variance=max(variances)))
        found.append(_check(VARIANCE, _variance, view, estimand=estimand, variances=variances))
    elif large:
        found.append(_check(BIAS, _bias_of_any_method, view, estimand=estimand))
    if estimand.most is not None:
        found.append(_check(VARIANCE, _at_most, view, estimand=estimand))
    if estimand.level is not None:
        found.append(_check(COVERAGE, _coverage, view, estimand=estimand))
    elif large or estimand.own is not None:
        found.append(_check(STANDARD_ERROR, _standard_error, view, estimand=estimand))
    return found


def _tally_finite(batch: Any) -> Faults:
    numbers = batch.values if batch.margins is None else batch.values + batch.margins
    bad = int((~np.isfinite(numbers)).sum())
    return Faults(len(numbers), bad, "NaN")


def _judge_finite(found: Faults) -> Evidence:
    """A uniform of exactly 0 may give one, so a few must recur to count."""
    seen = f"{found.faults:,} of {found.draws:,} results are NaN or infinite"
    if found.faults:
        return Evidence(1e-5, lambda: seen, 0.0 if found.faults > found.draws / 20 + 2 else 1.0)
    return proven(1.0, lambda: f"all {found.draws:,} results")


def apart(seen: float, due: float) -> tuple[str, str]:
    """With digits enough to tell them apart."""
    digits = next((d for d in range(3, 12) if abs(seen - due) > abs(due) * 10.0 ** (1 - d)), 12)
    return f"{seen:.{digits}g}", f"{due:.{digits}g}"


def _averages(batch: Estimates, estimand: Estimand) -> Callable[[], str]:
    seen, due = apart(float(batch.values.mean()), estimand.value)
    return lambda: f"{len(batch.values):,} estimates average {seen}, and the true value is {due}"


def _bias(batch: Estimates, estimand: Estimand, variance: float) -> Evidence:
    z = batch.errors(estimand) / np.sqrt(variance * estimand.band[1])
    slack = (_CAPPED_MEAN + estimand.bias / np.sqrt(batch.n)) / (2 * _CAP)
    gains = bets.gains(z.clip(-_CAP, _CAP) / (2 * _CAP) + 0.5, 0.5 - slack, 0.5 + slack)
    return proven(bets.p_value(gains.sum(axis=0)), _averages(batch, estimand))


def off_centre(errors: Floats) -> float:
    """A p-value for a bias that needs no known variance: both the signs and the mean must show it.

    The signs alone would wrong a skewed estimator, and so would Student's t alone.
    """
    count, side = len(errors), np.sign(errors.mean())
    signs = float(binomial.at_least((errors * side > 0).sum(), count, 1 - _OFF_CENTRE))
    if count < 2 or not errors.std():
        return 2 * signs
    t = (abs(errors.mean()) / errors.std(ddof=1) - _SMALL_BIAS) * np.sqrt(count)
    return 2 * max(signs, float(special.stdtr(count - 1, -t)))


def _bias_of_any_method(batch: Estimates, estimand: Estimand) -> Evidence:
    return approximate(off_centre(batch.errors(estimand)), _averages(batch, estimand))


def _wealth(errors: Floats, variance: float, above: bool) -> Floats:
    """Of bets that the mean squared error is above this variance, or that it is below."""
    scores = np.minimum(errors**2 / variance, _CAP**2) / _CAP**2
    least, most = (0.0, 1 / _CAP**2) if above else ((1 - _CAPPED_SQUARE) / _CAP**2, 1.0)
    return np.asarray(bets.gains(scores, least, most).sum(axis=0))


def _spread(batch: Estimates, estimand: Estimand, due: str) -> Callable[[], str]:
    plain = ""
    if estimand.plain is not None and estimand.plain != estimand.own:
        plain = f", and plain Monte Carlo has {np.sqrt(estimand.plain / batch.n):.3g}"
    return lambda: f"the estimates have standard deviation {batch.values.std():.3g}; {due}{plain}"


def _variance(batch: Estimates, estimand: Estimand, variances: list[float]) -> Evidence:
    errors, (low, high) = batch.errors(estimand), estimand.band
    unrounded = np.abs(errors) + 2 * batch.slack

    def p(variance: float) -> float:
        above = _wealth(errors, variance * high * (1 + _VARIANCE_SLACK), above=True)
        below = _wealth(unrounded, variance * low * (1 - _VARIANCE_SLACK), above=False)
        return bets.p_value(np.logaddexp(above, below) - np.log(2))

    best = max(variances, key=lambda one: (p(one), -abs(np.log(errors.var() / one + 1e-9))))
    return proven(p(best), _spread(batch, estimand, f"this method has {np.sqrt(best):.3g}"))


def _at_most(batch: Estimates, estimand: Estimand) -> Evidence:
    assert estimand.most is not None
    limit = estimand.most / batch.n
    wealth = _wealth(batch.errors(estimand), limit * (1 + _LIMIT_SLACK) + 1e-300, above=True)
    due = f"at most {np.sqrt(limit):.3g} is asked for"
    return proven(bets.p_value(wealth), _spread(batch, estimand, due))


def _outside(count: int, calls: int, least: float, most: float) -> float:
    tails = binomial.at_most(count, calls, least), binomial.at_least(count, calls, most)
    return 2 * float(min(tails))


def _standard_error(batch: Estimates, estimand: Estimand) -> Evidence:
    if batch.margins is None:
        return skipped("none was returned")
    margins, errors = batch.margins, np.abs(batch.errors(estimand))
    least, most = _EXCEEDED if estimand.own is not None else _EXCEEDED_BY_ANY
    surely, perhaps = errors > margins + batch.slack, errors + 3 * batch.slack >= margins
    tails = (
        binomial.at_least(surely.sum(), len(errors), most),
        binomial.at_most(perhaps.sum(), len(errors), least),
    )
    return proven(
        2 * float(min(tails)),
        lambda: (
            f"the standard error returned is about {np.median(margins):.3g}, and the estimates "
            f"have standard deviation {batch.values.std():.3g}"
        ),
    )


def _coverage(batch: Estimates, estimand: Estimand) -> Evidence:
    """The misses, and the width: at these n a right interval's is within a few percent."""
    assert batch.margins is not None and estimand.level is not None and estimand.own is not None
    calls, alpha, near = len(batch.values), 1 - estimand.level, 1 / batch.n
    misses = int((np.abs(batch.errors(estimand)) > batch.margins).sum())
    by_misses = _outside(misses, calls, 0.85 * alpha - near / 2, 1.1 * alpha + near)
    due = special.ndtri(1 - alpha / 2) * np.sqrt(estimand.own / batch.n)
    slack = 0.025 + 4 * near + batch.slack / due
    off = max(int((side * (batch.margins / due - 1) > slack).sum()) for side in (-1, 1))
    by_width = 2 * float(binomial.at_least(off, calls, 0.5))
    margin = float(np.median(batch.margins))
    return proven(
        2 * min(by_misses, by_width),
        lambda: (
            f"{misses / calls:.1%} of {calls:,} intervals miss the true value, and {alpha:.1%} "
            f"should; they are about {2 * margin:.3g} wide, and should be {2 * due:.3g}"
        ),
    )
