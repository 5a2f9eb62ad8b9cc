"""Try every candidate for a wrong law, and keep those whose prediction holds in every case."""

from collections.abc import Iterable
from itertools import chain

from harness._diagnosis import distortions, multivariate, parameters, rejection
from harness._diagnosis.seen import Mistake, Seen, enough

# A prediction with a smaller p-value, in any case, is refuted.
FITS = 1e-5
# It must also fit better than the target does, by this much deviance: over five standard errors.
_GAIN = 30


def _deviance(mistake: Mistake, cases: list[Seen]) -> float | None:
    total = gain = 0.0
    for seen in cases:
        misfit = mistake.misfit(seen)
        if not misfit.p > FITS:
            return None
        total += misfit.statistic
        gain += seen.own_misfit.statistic - misfit.statistic
    return total + mistake.penalty if gain > _GAIN else None


def _fitting(mistakes: Iterable[Mistake], cases: list[Seen]) -> list[tuple[float, Mistake]]:
    scored = ((_deviance(mistake, cases), mistake) for mistake in mistakes)
    return [(deviance, mistake) for deviance, mistake in scored if deviance is not None]


def mistakes(cases: list[Seen]) -> list[Mistake]:
    """Accounts of one mistake, likeliest first. Those with nothing to fit go before the rest."""
    if not all(enough(seen.values) for seen in cases):
        return []
    # The worst case refutes most candidates soonest.
    cases = sorted(cases, key=lambda seen: -seen.own_misfit.statistic)
    first = cases[0].case
    if "cov" in first.parameters and "mean" in first.parameters:
        predicted, fitted = [multivariate.normal_predicted], [multivariate.normal_fitted]
    elif all(seen.case.target.outline for seen in cases):
        predicted, fitted = [multivariate.round_predicted], [multivariate.round_fitted]
    elif all(seen.case.target.columns == 1 for seen in cases):
        predicted, fitted = [parameters.predicted, distortions.predicted], [distortions.fitted]
    else:
        return []
    if first.acceptance is not None:
        predicted.insert(0, rejection.predicted)
        fitted.append(rejection.fitted)
    for family in (predicted, [parameters.typed_in] if first.target.columns == 1 else []):
        if found := _fitting(chain(*(candidates(cases) for candidates in family)), cases):
            return [mistake for _, mistake in found]
    found = _fitting(chain(*(candidates(cases) for candidates in fitted)), cases)
    return [min(found, key=lambda pair: pair[0])[1]] if found else []
