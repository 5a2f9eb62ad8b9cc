"""The tasks that an assignment sets by formula."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from harness._errors import HarnessError
from harness._targets.formulas.envelope import Envelope
from harness._targets.formulas.integrand import Integrand
from harness._targets.formulas.named import NamedLaw
from harness._targets.formulas.written import Number, WrittenLaw
from harness._tasks.model import MethodRule, TaskSpec

Cases = Sequence[Mapping[str, Any]]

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
    raise HarnessError(f"tasks.{name}.kind: chains cannot be set yet")


def estimator(
    name: str, cases: Cases, wanted: Integrand | Number, variance_ratio: float | None
) -> TaskSpec:
    raise HarnessError(f"tasks.{name}.kind: estimators cannot be set yet")
