"""Tasks whose answer estimates a number."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._contract import Aliases
from harness._parts import Tallied
from harness._sampling import Formula
from harness._targets.estimands import Estimand, Mistaken
from harness._tasks.handed_in import evaluated, of_x, random_formula
from harness._tasks.model import TaskSpec

Function = Callable[[Floats], Floats]

_CALLS = 1_200
_NODES = 240  # Gauss and Legendre's: the integrands below are smooth
_SIZES = (48, 4_800)  # each a multiple of 2 and of every number of strata
_ONE_NUMBER = "the estimate, or (estimate, standard error)"
_INTEGRAL = "the integral of f from low to high; n counts evaluations of f"
_F_NAMES = Aliases("g|h|fn|fun|func|function|integrand|phi")


def estimator_task(
    name: str, target: Callable[..., Estimand], cases: Sequence[Mapping[str, Any]], **more: Any
) -> TaskSpec:
    """`draws` counts the small calls."""
    usual: dict[str, Any] = {
        "returns": _ONE_NUMBER,
        "rules": "Any library draw is fair.",
        "draws": _CALLS,
        "any_draw_is_fair": True,
    }
    return TaskSpec(name=name, kind="estimator", target=target, cases=cases, **(usual | more))


def _mean(f: Function, low: float, high: float) -> float:
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return float(weights @ f(low + (high - low) * (nodes + 1) / 2) / 2)


def _variance(f: Function, low: float, high: float) -> float:
    mean = _mean(f, low, high)
    return _mean(lambda x: (f(x) - mean) ** 2, low, high)


def _wrong_scales(value: float, width: float) -> list[Mistaken]:
    if not np.isfinite(width) or width == 1:
        return []
    times = "The mean at uniform points must be multiplied by the width of the interval, once."
    return [
        Mistaken("width_forgotten", f"That is the integral over the width. {times}", value / width),
        Mistaken("scaled", f"That is the integral times the width. {times}", value * width),
    ]


def of_integral(
    f: Function, low: float, high: float, value: float, variance_ratio: float | None
) -> Estimand:
    """Any integral, by any method."""
    plain = _plain_variance(f, low, high, value) if np.isfinite(high - low) else None
    if variance_ratio is not None and not plain:
        raise ValueError("variance_ratio needs plain Monte Carlo to have a finite variance above 0")
    return Estimand(
        value=value,
        slack=1e-9,  # an integral that cancels to 0 has no digits of its own
        plain=plain,
        most=variance_ratio * plain if variance_ratio is not None and plain else None,
        wrong_means=_wrong_scales(value, high - low),
    )


def _plain_variance(f: Function, low: float, high: float, value: float) -> float | None:
    """None if it does not settle as the grid is refined, as near a pole."""
    found = []
    for points in 2**14, 2**18:
        with np.errstate(all="ignore"):
            heights = f(low + (high - low) * (np.arange(points) + 0.5) / points)
            found.append(float(np.mean(((high - low) * heights - value) ** 2)))
    settled = abs(found[1] - found[0]) < 0.03 * found[1] and found[1] > 1e-18 * value**2
    return found[1] if settled else None


def _plain(f: Formula, low: float, high: float) -> Estimand:
    g, width = evaluated(f), high - low
    value, variance = width * _mean(g, low, high), width**2 * _variance(g, low, high)
    ranges = [
        Mistaken(
            "wrong_range",
            f"The points seem to be uniform on {words}. Use low + (high − low)·U.",
            width * _mean(g, *ends),
        )
        for words, ends in (
            ("(0, 1)", (0, 1)),
            ("(0, high − low)", (0, width)),
            ("(low, low + high)", (low, low + high)),
        )
    ]
    return Estimand(
        value=value,
        plain=variance,
        own=variance,
        sizes=_SIZES,
        wrong_means=[*_wrong_scales(value, width), *ranges],
    )


def _unreduced(plain: Estimand, code: str, advice: str, times: float = 1) -> Mistaken:
    assert plain.plain is not None
    return Mistaken(code, f"That is plain Monte Carlo's variance. {advice}", plain.plain * times)


def _antithetic(f: Formula, low: float, high: float) -> Estimand:
    plain, g, width = _plain(f, low, high), evaluated(f), high - low
    mirror = "The partner of x is low + high − x, from the same uniform."
    pair = _variance(lambda x: (g(x) + g(low + high - x)) / 2, low, high)
    wrong_mirrors = [
        Mistaken(
            "wrong_mirror",
            f"The partner seems to be {words}. {mirror}",
            (plain.value + width * _mean(g, end - high, end - low)) / 2,
        )
        for words, end in (("1 − x", 1), ("high − x", high), ("−x", 0))
    ]
    twice = Mistaken("scaled", "That is twice the integral. Average each pair.", 2 * plain.value)
    fresh = f"The second half seems to use fresh uniforms. {mirror}"
    return replace(
        plain,
        own=2 * width**2 * pair,
        pairs=True,
        wrong_means=[*plain.wrong_means, *wrong_mirrors, twice],
        wrong_variances=[_unreduced(plain, "fresh_antithetic", fresh)],
    )


def _control_variate(f: Formula, low: float, high: float) -> Estimand:
    plain, g, width = _plain(f, low, high), evaluated(f), high - low
    middle = (low + high) / 2
    slope = _mean(lambda x: g(x) * (x - middle), low, high) / (width**2 / 12)
    rule = "The mean of a uniform point is (low + high)/2."
    idle = "The control has no effect. Centre it at its true mean, and not at its sample mean."
    return replace(
        plain,
        own=width**2 * _variance(lambda x: g(x) - slope * x, low, high),
        # The coefficient may come from a pilot that takes up to half of the points.
        band=(1.0, 2.4),
        bias=2.0,
        wrong_means=[
            *plain.wrong_means,
            *(
                Mistaken(
                    "wrong_control_mean",
                    f"The control is centred at {words}. {rule}",
                    plain.value + width * slope * (mean - middle),
                )
                for words, mean in (("0", 0), ("1/2", 0.5), ("half the width", width / 2))
            ),
        ],
        sizes=(240, _SIZES[1]),
        wrong_variances=[
            _unreduced(plain, "no_reduction", idle),
            Mistaken(
                "missing_sign",
                "The correction adds to the error. Subtract Cov(f(X), X)/Var(X) times X's own.",
                width**2 * _variance(lambda x: g(x) + slope * x, low, high),
            ),
        ],
        if_biased=Mistaken(
            "wrong_control_mean",
            f"The variance is reduced, so the control's mean is probably wrong. {rule}",
            0.0,
        ),
    )


def _stratified(f: Formula, low: float, high: float, strata: int) -> Estimand:
    plain, g = _plain(f, low, high), evaluated(f)
    edges = np.linspace(low, high, strata + 1)
    within = np.mean([_variance(g, *ends) for ends in zip(edges, edges[1:], strict=False)])
    weight = "Each stratum's mean counts for the width of that stratum."
    return replace(
        plain,
        own=(high - low) ** 2 * float(within),
        wrong_means=[
            *plain.wrong_means,
            Mistaken("scaled", f"That is `strata` times too much. {weight}", plain.value * strata),
            Mistaken(
                "scaled", f"That is `strata` times too little. {weight}", plain.value / strata
            ),
        ],
        wrong_variances=[_unreduced(plain, "no_reduction", "Draw each point within its stratum.")],
    )


def _importance(f: Formula, propose: Formula, proposal_density: Formula) -> Estimand:
    h, g, ends = evaluated(f), evaluated(proposal_density), _PROPOSED_BETWEEN[propose]

    def expected(term: Function) -> float:
        return (ends[1] - ends[0]) * _mean(lambda x: term(x) * g(x), *ends)

    value, rule = expected(lambda x: h(x) / g(x)), "Average f(x)/proposal_density(x)."
    wrong: list[tuple[str, str, Function]] = [
        ("weights_upside_down", "proposal_density/f", lambda x: g(x) / h(x)),
        ("weights_upside_down", "f·proposal_density", lambda x: g(x) * h(x)),
        ("weights_missing", "f alone", h),
    ]
    normalised = f"The weights are divided by their sum, which gives the mean of f. {rule}"
    return Estimand(
        value=value,
        own=expected(lambda x: (h(x) / g(x) - value) ** 2),
        sizes=_SIZES,
        wrong_means=[
            *(Mistaken(c, f"That is the mean of {w}. {rule}", expected(t)) for c, w, t in wrong),
            Mistaken("weights_normalised", normalised, value / (ends[1] - ends[0])),
        ],
    )


def _interval(f: Formula, low: float, high: float, level: float) -> Estimand:
    return replace(_plain(f, low, high), level=level)


def _integrand(label: str, python: str, r: str) -> Tallied:
    return Tallied(label, f"lambda x: {python}", f"function(x) {r}")


# Each rises or falls, so that every method gains, and is curved, so that none is exact.
_CURVES = (
    {"f": _integrand("exp(x/2)", "np.exp(x / 2)", "exp(x / 2)"), "low": 0.5, "high": 3.5},
    {"f": _integrand("1/(x + 2.5)", "1 / (x + 2.5)", "1 / (x + 2.5)"), "low": -0.75, "high": -0.35},
)
# Inversion gives each proposal a bounded range, on which every mistake has a finite mean.
_FALLING = random_formula(
    "exponential draws below 2",
    "-np.log1p(rng.random(k) * np.expm1(-2))",
    "-log1p(stats::runif(k) * expm1(-2))",
)
_RISING = random_formula(
    "draws between 1 and 4", "np.sqrt(1 + 15 * rng.random(k))", "sqrt(1 + 15 * stats::runif(k))"
)
_PROPOSED_BETWEEN = {_FALLING: (0.0, 2.0), _RISING: (1.0, 4.0)}


def _between(low: int, high: int, label: str, python: str, r: str) -> Formula:
    inside = f"(x >= {low}) * (x <= {high})"
    return of_x(f"{label} on ({low}, {high})", f"{python} * {inside}", f"{r} * {inside}")


_WEIGHTED = (
    {
        "f": _between(0, 2, "exp(−x)/(1 + x²)", "np.exp(-x) / (1 + x * x)", "exp(-x) / (1 + x^2)"),
        "propose": _FALLING,
        "proposal_density": _between(
            0, 2, "their density", "np.exp(-x) / -np.expm1(-2)", "exp(-x) / -expm1(-2)"
        ),
    },
    {
        "f": _between(1, 4, "x² + 1", "(x * x + 1)", "(x^2 + 1)"),
        "propose": _RISING,
        "proposal_density": _between(1, 4, "their density", "x / 7.5", "x / 7.5"),
    },
)


def _named(
    name: str, target: Callable[..., Estimand], cases: Any, method: str, **more: Any
) -> TaskSpec:
    usual = {"law": _INTEGRAL, "conventions": {"f": _F_NAMES}, "exact_name_only": True}
    return estimator_task(name, target, cases, group="Estimators", method=method, **(usual | more))


ESTIMATORS = (
    _named("mc_integral", _plain, _CURVES, "the mean of f at uniform points, times the width"),
    _named(
        "antithetic_integral",
        _antithetic,
        _CURVES,
        "pair each uniform point x with low + high − x; n may count the pairs",
        other_names=["antithetic|anti"],
    ),
    _named(
        "control_variate_integral",
        _control_variate,
        _CURVES,
        "use the point itself as a control, and estimate its coefficient",
        other_names=["control|cv"],
    ),
    _named(
        "stratified_integral",
        _stratified,
        [{**case, "strata": strata} for case, strata in zip(_CURVES, (6, 4), strict=True)],
        "cut the interval into equal strata, and put equally many uniform points in each",
        other_names=["stratified|strat"],
        conventions={"f": _F_NAMES, "strata": Aliases("(n|num)?(strata|bins|parts)", counts="k|m")},
    ),
    _named(
        "importance_integral",
        _importance,
        _WEIGHTED,
        "the mean of f/proposal_density at n proposals",
        law="the integral of f over the proposals' range",
        other_names=["importance"],
        conventions={"f": Aliases("h|fn|fun|func|function|integrand|phi")},
    ),
    _named(
        "mc_interval",
        _interval,
        [{**case, "level": level} for case, level in zip(_CURVES, (0.9, 0.99), strict=True)],
        "the plain Monte Carlo estimate, give or take z standard errors",
        returns="(lower, upper): an interval that holds the integral with probability level",
        conventions={"f": _F_NAMES, "level": Aliases("conf(idence)?(level)?|coverage")},
    ),
)
