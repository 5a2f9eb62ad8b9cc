"""Tasks whose answer is a Markov chain."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from harness._contract import Aliases
from harness._targets import closed_forms as laws
from harness._targets.gaussian import multivariate_normal
from harness._targets.moves import Prescribed
from harness._targets.target import Target
from harness._tasks import chain_moves, handed_in, names
from harness._tasks.handed_in import Example, evaluated, of_x, random_formula
from harness._tasks.model import TaskSpec

START = "start"
# A Gibbs step says more than one that may be refused, and costs more to check.
_STATES, _GIBBS_STATES = 60_000, 32_000
START_NAMES = Aliases(
    firm="(x|y|z|theta|state|s)(0|init|initial|start)|(init|initial|start|starting|current|curr)"
    "(x|state|val|value|values|point|guess|theta|ize)?|xt|xcurr(ent)?|state",
    silent="x1?|theta",
)
_STEP_NAMES = Aliases(
    firm=f"(prop|proposal|step|jump)?({names.SIGMA}|scale)(prop|proposal)?|stepsize",
    silent="s|h|delta|tau|eps|epsilon",
    converted=names.VARIANCE,
    conversion="square",
)
_METROPOLIS = "metropolis|mh|mcmc|metrop|hastings"


@dataclass(frozen=True, kw_only=True)
class ChainSpec(TaskSpec):
    """`draws` counts states. The judge chooses each `start`, so it is in no case."""

    kind: str = "chain"
    returns: str = "the n states that follow start, or those n + 1 with start itself"
    draws: int = _STATES
    rules: str = "Any library draw is fair for a proposal or a full conditional."
    any_draw_is_fair: bool = True
    move: Callable[..., Prescribed] | None = None
    start_before: str = ""  # the parameter that follows it in the signature

    @property
    def arguments(self) -> tuple[str, ...]:
        own = self.parameters
        at = own.index(self.start_before) if self.start_before in own else len(own)
        return ("n", *own[:at], START, *own[at:])


def chain_task(
    name: str, target: Callable[..., Any], cases: Sequence[Mapping[str, Any]], **more: Any
) -> ChainSpec:
    """Any chain for a law, answered by `name(n, <parameters>, start, rng)`."""
    if any(START in case for case in cases):
        raise ValueError("a case cannot set `start`: each chain starts at a draw of the target")
    more.setdefault("method", "a Markov chain that leaves this law invariant")
    more["conventions"] = {START: START_NAMES, **more.get("conventions", {})}
    return ChainSpec(name=name, target=target, cases=cases, **more)


_WALKS = (
    Example(
        {
            "density": of_x(
                "two bells",
                "3 * np.exp(-(x + 1) ** 2 / 2) + 4 * np.exp(-2 * (x - 2) ** 2)",
                "3 * exp(-(x + 1)^2 / 2) + 4 * exp(-2 * (x - 2)^2)",
            ),
            "step": 2.5,
        },
        laws.normal_mixture([0.6, 0.4], [-1.0, 2.0], [1.0, 0.5]),
    ),
    Example(
        {
            "density": of_x(
                "1/cosh²(2x − 6)", "1 / np.cosh(2 * x - 6) ** 2", "1 / cosh(2 * x - 6)^2"
            ),
            "step": 0.6,
        },
        laws.logistic(3, 0.25),
    ),
)

_INDEPENDENT = (
    Example(
        {
            "density": of_x(
                "x²·exp(−x) for x > 0",
                "((x + abs(x)) / 2) ** 2 * np.exp(-abs(x))",
                "(x > 0) * x^2 * exp(-abs(x))",
            ),
            "propose": random_formula(
                "exponential draws of rate 0.4", "rng.exponential(2.5, k)", "stats::rexp(k, 0.4)"
            ),
            "proposal_density": of_x(
                "their density", "0.4 * np.exp(-0.4 * x)", "0.4 * exp(-0.4 * x)"
            ),
        },
        laws.gamma(3),
        proposal=laws.exponential(0.4),
    ),
    Example(
        {
            "density": of_x(
                "5·exp(−2(x − 1)²)", "5 * np.exp(-2 * (x - 1) ** 2)", "5 * exp(-2 * (x - 1)^2)"
            ),
            "propose": random_formula(
                "normal draws with mean 0.5", "rng.normal(0.5, 0.9, k)", "stats::rnorm(k, 0.5, 0.9)"
            ),
            "proposal_density": of_x(
                "their density",
                "np.exp(-((x - 0.5) / 0.9) ** 2 / 2) / (0.9 * (2 * np.pi) ** 0.5)",
                "stats::dnorm(x, 0.5, 0.9)",
            ),
        },
        laws.normal(1, 0.5),
        proposal=laws.normal(0.5, 0.9),
    ),
)


def _walk(**case: Any) -> Prescribed:
    law = handed_in.find(_WALKS, case).law
    return chain_moves.random_walk(law, evaluated(case["density"]), case["step"])


def _independence(**case: Any) -> Prescribed:
    f, g = evaluated(case["density"]), evaluated(case["proposal_density"])
    example = handed_in.find(_INDEPENDENT, case)
    assert example.proposal is not None
    return chain_moves.independence(example.law, f, example.proposal, g)


def _normal_pair(rho: float) -> Target:
    laws.require(abs(rho) < 1, "rho", "strictly between -1 and 1")
    return multivariate_normal([0.0, 0.0], [[1.0, rho], [rho, 1.0]])


_COMMON: dict[str, Any] = {
    "group": "Markov chains",
    "exact_name_only": True,
}

CHAINS = (
    chain_task(
        "random_walk_metropolis",
        handed_in.law_of(_WALKS),
        handed_in.cases(_WALKS),
        law="the law whose density is proportional to density(x)",
        method="propose x + step·Z, accept by the ratio of densities, and else repeat x",
        other_names=[f"{_METROPOLIS} walk|rw|rwm", "rwm|rwmh"],
        conventions={"step": _STEP_NAMES},
        move=_walk,
        start_before="step",
        **_COMMON,
    ),
    chain_task(
        "independence_metropolis",
        handed_in.law_of(_INDEPENDENT),
        handed_in.cases(_INDEPENDENT),
        law="the law whose density is proportional to density(x)",
        method="propose afresh, accept by the Metropolis-Hastings ratio, and else repeat x",
        other_names=[f"{_METROPOLIS} independence|independent|indep"],
        move=_independence,
        **_COMMON,
    ),
    chain_task(
        "gibbs_normal",
        _normal_pair,
        [{"rho": 0.8}, {"rho": -0.45}],
        law="the standard bivariate normal with correlation rho",
        method="draw each coordinate in turn, given the latest value of the other",
        other_names=[f"gibbs ?{names.NORMAL}|bivariate|bvn"],
        returns="an (n, 2) array of the states that follow the pair start, or n + 1 rows with it",
        conventions={"rho": Aliases("r|ρ|corr?|correlation")},
        standard={"(mu|mean)[12xy]?": 0.0, "(sigma|sd)[12xy]?": 1.0},
        move=chain_moves.gibbs,
        draws=_GIBBS_STATES,
        **_COMMON,
    ),
)
