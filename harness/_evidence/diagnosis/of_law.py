"""Try every candidate for a wrong law, and keep those whose prediction holds in every case."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from harness._evidence.diagnosis import (
    clipping,
    distortions,
    inversion,
    methods,
    multivariate,
    parameters,
    polar,
    rejection,
    stand_ins,
)
from harness._evidence.diagnosis.mistake import Candidates, Mistake
from harness._evidence.seen import FITS, Misfit, Seen, enough

# A prediction must also fit better than the target does, by this much: over five standard errors.
_GAIN = 30
# A number fitted in each case improves any fit, so it must do so by more than chance would.
_PER_NUMBER = 8
_MOST_READINGS = 2

# Tried in order: one mistake with nothing to fit, then with a number to fit, then two mistakes.
Tiers = list[list[Candidates]]
_NORMAL: Tiers = [
    [multivariate.predicted, stand_ins.of_normals],
    [multivariate.fitted],
    [multivariate.two_at_once],
]
_ROUND: Tiers = [
    [polar.predicted, stand_ins.in_the_round],
    [polar.fitted],
    [polar.two_at_once],
    [polar.radius_alone],
]
_ON_THE_LINE: Tiers = [
    [parameters.predicted, distortions.predicted, methods.predicted, stand_ins.on_the_line],
    [parameters.rarer, parameters.typed_in, distortions.fitted, clipping.candidates],
    [distortions.rarer, methods.not_inverted],
    [parameters.two_at_once],
    [distortions.two_at_once],
]


def _tiers(cases: list[Seen]) -> Iterator[Iterable[Mistake]]:
    target, tiers = cases[0].case.target, []
    if multivariate.applies(cases[0]):
        tiers = _NORMAL
    elif all(polar.radius_of(seen.case.target) for seen in cases):
        tiers = _ROUND
    elif all(seen.case.target.columns == 1 for seen in cases):
        tiers = _ON_THE_LINE
    own = rejection.candidates(cases) if cases[0].case.acceptance and not target.gaussian else ()
    for index, tier in enumerate(tiers):
        yield chain(*own[index : index + 1], *(candidates(cases) for candidates in tier))


def _deviance(mistake: Mistake, cases: list[Seen], own: Callable[[Seen], Misfit]) -> float | None:
    total = 0.0
    for seen in cases:
        misfit = mistake.misfit(seen)
        if not misfit.p > FITS:
            return None
        total += misfit.statistic
    if mistake.shows_in_counts and not sum(own(one).statistic for one in cases) - total > _GAIN:
        return None
    if any(inversion.refutes(mistake, seen) for seen in cases):
        return None
    return total + _PER_NUMBER * mistake.numbers_fitted * len(cases)


def mistakes(cases: list[Seen]) -> list[Mistake]:
    """Accounts that fit, likeliest first."""
    if not all(enough(seen.values) for seen in cases):
        return []
    # The worst case refutes most candidates soonest.
    cases = sorted(cases, key=lambda seen: -len(seen.failures()))
    own = multivariate.own_misfit if multivariate.applies(cases[0]) else _own_misfit
    for index, tier in enumerate(_tiers(cases)):
        scored = [(_deviance(mistake, cases, own), mistake) for mistake in tier]
        found = [(deviance, mistake) for deviance, mistake in scored if deviance is not None]
        if found and index:
            return [min(found, key=lambda pair: pair[0])[1]]
        if found:
            # Two mistakes may give one law, and then the draws cannot tell which was made.
            return [mistake for _, mistake in found][:_MOST_READINGS]
    return []


def _own_misfit(seen: Seen) -> Misfit:
    return seen.own_misfit
