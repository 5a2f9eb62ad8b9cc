"""Name the mistake in an estimator."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from harness._evidence.checks import estimates
from harness._evidence.checks.estimates import Estimates
from harness._evidence.diagnosis.account import Account
from harness._evidence.diagnosis.wording import sentence
from harness._evidence.seen import Case, Seen
from harness._evidence.verdict import Outcome
from harness._targets.estimands import Estimand, Mistaken

UNKNOWN_MARGIN = "wrong_standard_error"
_NO_SLIPS = ("biased", "wrong_variance", "no_reduction", "wrong_method")
# A prediction fits if it is within this many standard errors of what was seen.
_ERRORS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class EstimatorCase(Case):
    estimand: Estimand


@dataclass(eq=False, kw_only=True)
class EstimatorSeen(Seen):
    case: EstimatorCase
    samples: Sequence[Estimates]  # by growing n
    points: float = 1.0  # evaluated, for each one that n asks for

    @property
    def estimand(self) -> Estimand:
        return self.case.estimand

    def failed(self, *names: str) -> list[Outcome]:
        return [one for one in self.failures() if one.check.name in names]


Named = tuple[str, str] | None


def facts(seen: Seen, outcome: Outcome | None = None) -> str:
    failures = seen.failures("support") or seen.failures()
    outcome = outcome or min(failures, key=lambda one: one.check.name != estimates.BIAS)
    at = f"at {outcome.check.view}, " if outcome.check.view else ""
    return sentence(seen, at + outcome.evidence.describe())


def diagnose(found: Sequence[Seen], account: Account) -> None:
    """A wrong mean would fail the other checks too, so only the first fault is named."""
    cases = [seen for seen in found if isinstance(seen, EstimatorSeen)]
    steps: list[tuple[tuple[str, ...], Callable[[list[EstimatorSeen]], Named]]] = [
        (("finite values",), _not_numbers),
        ((estimates.BIAS,), _of_mean),
        ((estimates.VARIANCE,), _of_variance),
        ((estimates.STANDARD_ERROR, estimates.COVERAGE), _of_margins),
    ]
    for names, name_it in steps:
        failed = [seen for seen in cases if seen.failed(*names)]
        if not failed:
            continue
        seen = min(failed, key=lambda one: one.case.hidden)
        named = name_it(cases)
        if named and named[0] in account.mistakes:
            return
        code, advice = named or _UNKNOWN[names[0]]
        account.beyond_a_slip |= code in _NO_SLIPS
        account.tell(code, seen, facts(seen, seen.failed(*names)[-1]), advice)
        return


_UNKNOWN = {
    estimates.BIAS: (
        "biased",
        "Check what is averaged, where the points are drawn, and what the sum is divided by.",
    ),
    estimates.VARIANCE: (
        "wrong_variance",
        "The mean is right. Check that n points are used, each from a uniform of its own, and that "
        "the method is the one that was set.",
    ),
    estimates.STANDARD_ERROR: (
        UNKNOWN_MARGIN,
        "A standard error is the standard deviation of the independent terms that are averaged, "
        "over the root of their number. Pairs and strata each need a formula of their own.",
    ),
}


def _not_numbers(cases: list[EstimatorSeen]) -> Named:
    return "out_of_support", "Look for 0/0, an empty mean, or the root of a negative number."


def _mean_fits(sample: Estimates, predicted: float) -> bool:
    error = sample.values.std() / np.sqrt(len(sample.values))
    allowed = (
        _ERRORS * error + sample.slack + abs(predicted) * 1e-6 + error * 10 / np.sqrt(sample.n)
    )
    return bool(abs(sample.values.mean() - predicted) <= allowed)


def _variance_fits(sample: Estimates, predicted: float, slack: float = 1.15) -> bool:
    ratio = sample.values.var() * sample.n / predicted
    allowed = np.log(slack) + _ERRORS * np.sqrt(2 / len(sample.values))
    return bool(ratio > 0 and abs(np.log(ratio)) <= allowed)


def _first_that_fits(
    cases: list[EstimatorSeen],
    listed: Callable[[Estimand], Sequence[Mistaken]],
    fits: Callable[[EstimatorSeen, float], bool],
) -> Named:
    for one in listed(cases[0].estimand):
        same = [[o for o in listed(seen.estimand) if o.advice == one.advice] for seen in cases]
        if all(fits(seen, o.value) for seen, own in zip(cases, same, strict=True) for o in own):
            return one.code, one.advice
    return None


def _of_mean(cases: list[EstimatorSeen]) -> Named:
    def everywhere(predict: Callable[[float, float], float]) -> bool:
        return all(
            _mean_fits(sample, predict(seen.estimand.value, sample.n))
            for seen in cases
            for sample in seen.samples
        )

    if named := _first_that_fits(
        cases, lambda one: one.wrong_means, lambda seen, mean: _mean_fits(seen.samples[-1], mean)
    ):
        return named
    if everywhere(lambda value, n: value * n):
        return "scaled", "That is n times the true value. Divide the sum by n."
    for step in -1, 1:
        if everywhere(lambda value, n: value * (n / (n + step))):  # noqa: B023
            return "off_by_one", "The sum and its divisor differ by one term."
    if everywhere(lambda value, n: -value):
        return "missing_sign", "That is the true value with the wrong sign."
    for factor, words in (2, "twice"), (0.5, "half"):
        if everywhere(lambda value, n: value * factor):  # noqa: B023
            return "scaled", f"That is {words} the true value."
    biased = cases[0].estimand.if_biased
    if biased and all(_has_own_variance(seen) for seen in cases):
        return biased.code, biased.advice
    return None


def _has_own_variance(seen: EstimatorSeen) -> bool:
    """A coefficient's noise, times an error in the control's mean, adds to it."""
    assert seen.estimand.plain is not None
    sample = seen.samples[-1]
    return bool(sample.values.var() * sample.n < 0.8 * seen.estimand.plain)


def _of_variance(cases: list[EstimatorSeen]) -> Named:
    def fits(seen: EstimatorSeen, variance: float) -> bool:
        per_point = variance / (
            round(seen.points) if seen.estimand.pairs and seen.points > 1 else 1
        )
        return all(_variance_fits(sample, per_point) for sample in seen.samples)

    if named := _first_that_fits(cases, lambda one: one.wrong_variances, fits):
        return named
    first, sample = cases[0], cases[0].samples[0]
    own, plain = first.estimand.own, first.estimand.plain
    if own is None:
        unreduced = plain is not None and _variance_fits(sample, plain)
        advice = "That is plain Monte Carlo's variance, so the reduction has no effect."
        return ("no_reduction", advice) if unreduced else None
    if first.points > 1.4 and _variance_fits(sample, own / first.points):
        return "over_budget", f"It evaluates f at {first.points:.2g}·n points, and n are allowed."
    if 0 < first.points < 0.7 and _variance_fits(sample, own / first.points):
        return "wrong_count", f"It evaluates f at only {first.points:.2g}·n points, and not at n."
    if all(one.values.var() * one.n < own / 4 for one in first.samples):
        return "wrong_method", "So small a variance comes from another method, or from a grid."
    return None


def _of_margins(cases: list[EstimatorSeen]) -> Named:
    def everywhere(
        predict: Callable[[float, Estimates, EstimatorSeen], float], near: float
    ) -> bool:
        return all(
            one.margins is not None
            and abs(np.median(one.margins) / predict(_sd(one, seen), one, seen) - 1)
            < near + (0 if seen.estimand.level else 3 / np.sqrt(len(one.values)))
            for seen in cases
            for one in seen.samples
        )

    def times_z(factor: Callable[[float, Estimates, EstimatorSeen], float]) -> bool:
        return everywhere(lambda sd, one, seen: _z(seen) * factor(sd, one, seen), 0.1)

    rule = "A standard error is the terms' standard deviation over the root of their number."
    for pairs in 1, 2:
        if times_z(lambda sd, one, _: sd * np.sqrt(one.n * max(_.points, 1) / pairs)):  # noqa: B023
            return "root_n_missing", f"That is the standard deviation of one term. {rule}"
        if times_z(lambda sd, one, _: sd / np.sqrt(one.n * max(_.points, 1) / pairs)):  # noqa: B023
            return "root_n_missing", f"It divides by their number, and not by its root. {rule}"
    if times_z(lambda sd, *_: sd**2) or times_z(lambda sd, one, _: sd**2 * np.sqrt(one.n)):
        return "variance_for_sd", f"That comes from a variance, with no root taken. {rule}"
    ends = [(seen.case.parameters.get("low"), seen.case.parameters.get("high")) for seen in cases]
    if all(isinstance(end, int | float) for pair in ends for end in pair) and times_z(
        lambda sd, _, seen: sd / (seen.case.parameters["high"] - seen.case.parameters["low"])
    ):
        return "width_forgotten", "The standard error must be multiplied by the width too."
    if not cases[0].estimand.level:
        return None
    z_rule = "z is the normal quantile at (1 + level)/2."
    if everywhere(lambda sd, _, seen: sd * special.ndtri(seen.estimand.level), 0.06):
        return "wrong_quantile", f"That is the width for a one-sided bound. {z_rule}"
    if everywhere(lambda sd, *_: 1.96 * sd, 0.06):
        return "ignored_parameter", f"That is the width at 95%, whatever `level` is. {z_rule}"
    if everywhere(lambda sd, _, seen: -sd * _z(seen), 0.06):
        return "swapped_parameters", "The upper end comes first. Return (lower, upper)."
    return None


def _z(seen: EstimatorSeen) -> float:
    return float(special.ndtri((1 + seen.estimand.level) / 2)) if seen.estimand.level else 1.0


def _sd(sample: Estimates, seen: EstimatorSeen) -> float:
    own = seen.estimand.own
    known = seen.estimand.level and own
    return float(np.sqrt(own / sample.n) if known and own else sample.values.std() + 1e-300)
