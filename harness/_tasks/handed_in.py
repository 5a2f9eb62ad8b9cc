"""Cases whose parameters are functions, each beside the law that it implies."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from harness._arrays import Floats
from harness._sampling import Formula
from harness._targets import closed_forms as laws
from harness._targets.law import Law

# Numerical inversion may stop this far from an atom, or from any other exact answer.
_ROOT_PRECISION = 2e-3


@dataclass(frozen=True)
class Example:
    case: dict[str, Any]
    law: Law
    area: float = 1.0  # under an unnormalised kernel
    proposal: Law | None = None


def of_x(label: str, python: str, r: str, name: str = "x") -> Formula:
    return Formula(label, f"lambda {name}: {python}", f"function({name}) {r}")


def random_formula(label: str, python: str, r: str, name: str = "k") -> Formula:
    return Formula(label, f"lambda {name}, rng: {python}", f"function({name}) {r}", random=True)


def evaluated(formula: Formula) -> Callable[[Floats], Floats]:
    """The judge's own copy of a function that is handed in. Its source is the harness's."""
    function: Callable[[Floats], Floats] = eval(formula.python, {"np": np, "special": special})
    return function


def _quantile(label: str, python: str, r: str, law: Law) -> Example:
    return Example({"quantile": of_x(label, python, r, "u")}, law)


def _cdf(label: str, python: str, r: str, law: Law) -> Example:
    return Example({"cdf": of_x(label, python, r)}, replace(law, blur=_ROOT_PRECISION))


def _triangle(x: Floats) -> Floats:
    return np.where(x < 1, x**2 / 4, 1 - (4 - x) ** 2 / 12)


QUANTILES = (
    _quantile(
        "a Gumbel quantile function",
        "1 - 2 * np.log(-np.log(u))",
        "1 - 2 * log(-log(u))",
        Law(lambda x: np.exp(-np.exp((1 - x) / 2))),
    ),
    _quantile(
        "a triangular quantile function",
        "np.where(u < 0.25, 2 * np.sqrt(u), 4 - np.sqrt(12 * (1 - u)))[()]",
        "ifelse(u < 0.25, 2 * sqrt(u), 4 - sqrt(12 * (1 - u)))",
        Law(_triangle, 0, 4),
    ),
)

CDFS = (
    _cdf(
        "a smooth CDF on the whole line",
        "special.expit((x + 1) / 0.5)",
        "plogis(x, -1, 0.5)",
        laws.logistic(-1, 0.5),
    ),
    _cdf(
        "a CDF with a jump and two flat parts",
        "0.3 * np.minimum(np.maximum(x + 2, 0), 1) + 0.25 * (x >= 0.5)"
        " + 0.45 * np.minimum(np.maximum((x - 2) / 3, 0), 1)",
        "0.3 * punif(x, -2, -1) + 0.25 * (x >= 0.5) + 0.45 * punif(x, 2, 5)",
        laws.mixture(
            [0.3, 0.25, 0.45], [laws.uniform(-2, -1), laws.finite([0.5], [1]), laws.uniform(2, 5)]
        ),
    ),
    _cdf(
        "a CDF of three steps",
        "0.25 * (x >= -1) + 0.625 * (x >= 1.5) + 0.125 * (x >= 4)",
        "0.25 * (x >= -1) + 0.625 * (x >= 1.5) + 0.125 * (x >= 4)",
        laws.finite([-1, 1.5, 4], [0.25, 0.625, 0.125]),
    ),
)

_NORMAL_KERNEL = of_x("exp(−x²/2)", "np.exp(-x * x / 2)", "exp(-x * x / 2)")

ENVELOPES = (
    Example(
        {
            "density": _NORMAL_KERNEL,
            "propose": random_formula(
                "Laplace draws",
                "rng.laplace(size=k)",
                "stats::rexp(k) * sign(stats::runif(k) - 0.5)",
            ),
            "proposal_density": of_x("their density", "np.exp(-np.abs(x)) / 2", "exp(-abs(x)) / 2"),
            "bound": 3.3,
        },
        laws.STANDARD_NORMAL,
        area=np.sqrt(2 * np.pi),
        proposal=laws.laplace(),
    ),
    Example(
        {
            "density": of_x(
                "x(1 − x)³ on (0, 1)",
                "np.maximum(x, 0) * np.maximum(1 - x, 0) ** 3",
                "pmax(x, 0) * pmax(1 - x, 0)^3",
            ),
            "propose": random_formula(
                "exponential draws of rate 2", "rng.exponential(0.5, k)", "stats::rexp(k, 2)"
            ),
            "proposal_density": of_x("their density", "2 * np.exp(-2 * x)", "2 * exp(-2 * x)"),
            "bound": 0.1,
        },
        laws.beta(2, 4),
        area=1 / 20,
        proposal=laws.exponential(2),
    ),
)

KERNELS = (
    Example(
        {
            "kernel": of_x(
                "2·exp(−(x − 1)²/2)", "2 * np.exp(-(x - 1) ** 2 / 2)", "2 * exp(-(x - 1)^2 / 2)"
            ),
            "u_max": 1.42,
            "v_min": -0.53,
            "v_max": 2.21,
        },
        laws.normal(1, 1),
        area=2 * np.sqrt(2 * np.pi),
    ),
    Example(
        {
            "kernel": of_x(
                "x²·exp(−x) for x > 0",
                "np.maximum(x, 0) ** 2 * np.exp(-np.abs(x))",
                "pmax(x, 0)^2 * exp(-abs(x))",
            ),
            "u_max": 0.74,
            "v_min": 0.0,
            "v_max": 2.17,
        },
        laws.gamma(3),
        area=2.0,
    ),
)

HIERARCHIES = (
    Example(
        {
            "draw_latent": random_formula(
                "a gamma rate", "rng.gamma(6, 0.5, k)", "stats::rgamma(k, 6, rate = 2)"
            ),
            "draw_given": random_formula(
                "an exponential of that rate",
                "rng.exponential(1 / np.asarray(latent))",
                "stats::rexp(length(latent), latent)",
                "latent",
            ),
        },
        Law(lambda x: 1 - (1 + x / 2) ** -6, 0),
    ),
    Example(
        {
            "draw_latent": random_formula(
                "a gamma mean", "rng.gamma(4, 1.5, k)", "stats::rgamma(k, 4, scale = 1.5)"
            ),
            "draw_given": random_formula(
                "a Poisson of that mean",
                "rng.poisson(latent)",
                "stats::rpois(length(latent), latent)",
                "latent",
            ),
        },
        laws.negative_binomial(4, 0.4),
    ),
)

EXPONENTIAL = random_formula("Exp(rate 2)", "rng.exponential(0.5, k)", "stats::rexp(k, 2)")
UNIFORM = random_formula("U(3, 5)", "rng.uniform(3, 5, k)", "stats::runif(k, 3, 5)")
NORMAL = random_formula("N(−2, sd 0.5)", "rng.normal(-2, 0.5, k)", "stats::rnorm(k, -2, 0.5)")
_COMPONENTS = {
    EXPONENTIAL: laws.exponential(2),
    UNIFORM: laws.uniform(3, 5),
    NORMAL: laws.normal(-2, 0.5),
}


def component_mixture(weights: list[float], components: list[Formula]) -> Law:
    known = all(isinstance(part, Formula) and part in _COMPONENTS for part in components)
    laws.require(known, "components", "functions, which only a task written in Python can give")
    return laws.mixture(weights, [_COMPONENTS[part] for part in components])


def cases(examples: tuple[Example, ...]) -> list[dict[str, Any]]:
    return [example.case for example in examples]


def find(examples: tuple[Example, ...], case: dict[str, Any]) -> Example:
    """The example that a case comes from, by its first parameter."""
    name = next(iter(examples[0].case))
    for example in examples:
        if example.case[name] == case[name]:
            return example
    raise ValueError(f"{name} must be a function, which only a task written in Python can give")


def law_of(examples: tuple[Example, ...]) -> Callable[..., Law]:
    return lambda **case: find(examples, case).law
