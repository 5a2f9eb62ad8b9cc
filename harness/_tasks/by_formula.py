"""The tasks that an assignment sets by formula."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from harness._errors import HarnessError
from harness._targets.estimands import Estimand, rounding_of
from harness._targets.formulas.envelope import Envelope
from harness._targets.formulas.integrand import Integrand
from harness._targets.formulas.named import NamedLaw
from harness._targets.formulas.written import Number, WrittenLaw
from harness._tasks.chains import chain_task
from harness._tasks.estimators import estimator_task, of_integral
from harness._tasks.model import MethodRule, TaskSpec

Cases = Sequence[Mapping[str, Any]]

# A law by formula may have no quantile function to write down.
_NUMERICAL_INVERSION = 1e-3
GROUP = "By formula"
_METHODS = {"inversion": "invert the CDF", "rejection": "rejection, from a proposal of your choice"}
_WITH_PROPOSALS = "n draws, or (draws, proposals) with the proposals it took to reach the n-th"
# The library draws that give each of scipy's laws, where the name is not scipy's own.
_KINDS = {
    "uniform": (),
    "expon": ("exponential",),
    "norm": ("normal",),
    "halfnorm": ("normal",),
    "cauchy": ("standard_cauchy",),
    "halfcauchy": ("standard_cauchy",),
    "t": ("standard_t",),
    "chi2": ("chisquare",),
    "erlang": ("gamma",),
    "lognorm": ("lognormal",),
    "weibull_min": ("weibull",),
    "triang": ("triangular",),
    "laplace": ("laplace", "exponential", "choice", "integers"),
    "geom": ("geometric",),
    "binom": ("binomial",),
    "nbinom": ("negative_binomial",),
    "randint": ("integers", "choice"),
    "": ("integers", "choice"),  # a table
}
# Where the proposal is the author's choice, any of these may be it.
_USUAL_PROPOSALS = ("expon", "norm", "cauchy", "t", "laplace", "gamma", "geom", "randint")


def _kinds(law: str) -> tuple[str, ...]:
    return _KINDS.get(law, (law,))


def _scipy_name(law: WrittenLaw) -> str | None:
    return law.formula.name if isinstance(law.formula, NamedLaw) else None


def draws(name: str, cases: Cases, law: WrittenLaw, method: MethodRule) -> TaskSpec:
    fair: list[str] = []
    if method == "rejection":
        fair = [kind for one in _USUAL_PROPOSALS if one != _scipy_name(law) for kind in _kinds(one)]
    return TaskSpec(
        name=name,
        group=GROUP,
        law=law.words(),
        method=_METHODS.get(method, ""),
        required_method=method,
        target=law,
        cases=cases,
        fair=tuple(dict.fromkeys(fair)),
        written_as_a_table=_scipy_name(law) == "",
        tolerance_if_solved=_NUMERICAL_INVERSION,
    )


def rejection(name: str, cases: Cases, envelope: Envelope) -> TaskSpec:
    bound = f"the bound M = {envelope.bound.text}" if envelope.bound else "any bound M that covers"
    return replace(
        draws(name, cases, envelope.law, "rejection"),
        method=f"rejection from {envelope.proposal.words()}, with {bound}",
        returns=_WITH_PROPOSALS,
        acceptance=envelope.acceptance,
        proposal=lambda **case: envelope.proposal.with_area(case)[0],
        any_bound=envelope.bound is None,
        fair=_kinds(_scipy_name(envelope.proposal) or ""),
    )


def chain(name: str, cases: Cases, law: WrittenLaw) -> TaskSpec:
    try:
        return chain_task(name, law, cases, group=GROUP, law=law.words())
    except ValueError as error:
        raise HarnessError(f"tasks.{name}.cases: {error}") from None


def estimator(
    name: str, cases: Cases, wanted: Integrand | Number, variance_ratio: float | None
) -> TaskSpec:
    def estimand(**case: Any) -> Estimand:
        if isinstance(wanted, Number):
            value = wanted(**case)
            return Estimand(value=value, slack=0.0 if wanted.used else rounding_of(value))
        value, ends = wanted.value(**case), wanted.support(**case)
        return of_integral(wanted(**case), *ends, value, variance_ratio)

    method = "Monte Carlo"
    if variance_ratio is not None:
        method += f", with at most {variance_ratio:g} of the variance of n uniform points"
    law = wanted.words() if isinstance(wanted, Integrand) else ""
    return estimator_task(name, estimand, cases, group=GROUP, law=law, method=method)
