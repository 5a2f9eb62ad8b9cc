"""The tasks, as data: here the 41 of one course, and then those of the modules beside this one.

Parameters keep away from 0 and 1, so that a rate differs from a scale and a variance from an sd.
They also keep away from extremes that the method, as taught, does not claim to reach.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from harness._contract import Aliases
from harness._targets import closed_forms as laws
from harness._targets.gaussian import conditional_moments, multivariate_normal
from harness._targets.law import Law
from harness._targets.round_shapes import normal_pairs, unit_ball
from harness._tasks import handed_in
from harness._tasks.chains import CHAINS
from harness._tasks.estimators import ESTIMATORS
from harness._tasks.model import TaskSpec
from harness._tasks.more_laws import MORE_LAWS
from harness._tasks.names import (
    DISK,
    EXPONENTIAL,
    GEOMETRIC,
    INVERSION,
    LAMBDA,
    MIXTURE,
    MULTIVARIATE,
    NORMAL,
    RATE,
    RATE_OR_MEAN,
    REJECTION,
    SIGMA,
    STANDARD_NORMAL,
    STUDENT,
    UNIFORM,
    UNIT_RADIUS,
    VARIANCE,
)
from harness._tasks.processes import PROCESSES

# Bisection to three decimals is a fair numerical inverse.
_NUMERICAL_INVERSION = 1e-3
# A task with no parameters has one case, which gets as many draws as three would.
_DRAWS_OF_ONE_CASE = 300_000
# Here a constant that is 1% off moves the CDF by about 0.001, and no exact check can see it.
_FINE_DRAWS = 1_200_000  # over all the cases
_FINELY_JUDGED = ("box_muller", "student_t", "student_t_scaled")
_PICKING = ("choice", "integers", "binomial", "multinomial", "shuffle")
_WITH_PROPOSALS = "(draws, proposals): n draws, and how many proposals it took to reach the n-th"


def _cases(names: str, *rows: Any) -> list[dict[str, Any]]:
    keys = names.split()
    return [dict(zip(keys, row if len(keys) > 1 else [row], strict=True)) for row in rows]


def _group(group: str, *tasks: TaskSpec) -> list[TaskSpec]:
    return [replace(task, group=group) for task in tasks]


def _with_draws(task: TaskSpec) -> TaskSpec:
    if task.proposal or task.name in _FINELY_JUDGED:
        return replace(task, draws=_FINE_DRAWS // len(task.cases) // (2 if task.flat_pairs else 1))
    return task if task.parameters else replace(task, draws=_DRAWS_OF_ONE_CASE)


def _gamma_sum(shape: int, rate: float) -> Law:
    laws.require_whole(shape=shape)
    return laws.gamma(shape, rate)


def _beta_ratio(a: int, b: int) -> Law:
    laws.require_whole(a=a, b=b)
    return laws.beta(a, b)


def _chi_square(df: int) -> Law:
    laws.require_whole(df=df)
    return laws.chi_square(df)


def _beta_acceptance(a: float, b: float) -> float:
    laws.require(a >= 1, "a", "1 or more")
    laws.require(b >= 1, "b", "1 or more")
    mode = (a - 1) / (a + b - 2) if a + b > 2 else 0.5
    peak = special.xlogy(a - 1, mode) + special.xlog1py(b - 1, -mode)
    return float(np.exp(special.betaln(a, b) - peak))


def _box_acceptance(**case: Any) -> float:
    box = case["u_max"] * (case["v_max"] - case["v_min"])
    return handed_in.find(handed_in.KERNELS, case).area / (2 * box)


_INVERSION = _group(
    "Inversion",
    TaskSpec(
        name="uniform",
        other_names=[f"{UNIFORM} ?{INVERSION}"],
        law="uniform on (low, high)",
        method="stretch and shift U",
        target=laws.uniform,
        cases=_cases("low high", (2.0, 7.0), (-3.0, 0.5), (-40.0, -15.0)),
    ),
    TaskSpec(
        name="exponential",
        other_names=[f"{EXPONENTIAL} ?{INVERSION}"],
        conventions={"rate": RATE_OR_MEAN},
        law="F(x) = 1 − exp(−rate·x) for x ≥ 0",
        method="invert the CDF",
        target=laws.exponential,
        cases=_cases("rate", 2.5, 0.3, 12.0),
    ),
    TaskSpec(
        name="cauchy",
        other_names=[f"cauchy ?{INVERSION}"],
        law="F(x) = 1/2 + arctan((x − loc)/scale)/π",
        method="invert the CDF",
        target=laws.cauchy,
        cases=_cases("loc scale", (3.0, 2.0), (-1.5, 0.4), (0.6, 5.0)),
    ),
    TaskSpec(
        name="logistic",
        other_names=[f"logistic|logis ?{INVERSION}"],
        conventions={
            "scale": Aliases(
                silent=f"{SIGMA}|s", converted=f"rate|{LAMBDA}", conversion="reciprocal"
            )
        },
        law="F(x) = 1/(1 + exp(−(x − loc)/scale))",
        method="invert the CDF",
        target=laws.logistic,
        cases=_cases("loc scale", (2.0, 0.4), (-4.0, 3.0), (0.7, 1.8)),
    ),
    TaskSpec(
        name="weibull",
        other_names=[f"weibull|weib ?{INVERSION}"],
        conventions={
            "shape": Aliases(silent="k|c", counts="n|m|k"),
            "scale": Aliases(
                silent=f"{LAMBDA}|eta|{SIGMA}", converted="rate", conversion="reciprocal"
            ),
        },
        law="F(x) = 1 − exp(−(x/scale)^shape) for x ≥ 0",
        method="invert the CDF",
        target=laws.weibull,
        cases=_cases("shape scale", (1.7, 3.0), (0.6, 2.0), (4.0, 0.4)),
    ),
    TaskSpec(
        name="pareto",
        other_names=[f"pareto ?{INVERSION}"],
        conventions={"shape": Aliases(silent="a|alpha|α", counts="n|m|k")},
        law="F(x) = 1 − (minimum/x)^shape for x ≥ minimum",
        method="invert the CDF",
        target=laws.pareto,
        cases=_cases("shape minimum", (5.0, 2.0), (1.5, 0.4), (2.6, 7.0)),
    ),
    TaskSpec(
        name="lomax",
        other_names=[f"lomax ?{INVERSION}"],
        law="F(x) = 1 − (1 + x)^−shape for x ≥ 0",
        method="invert the CDF",
        target=laws.lomax,
        cases=_cases("shape", 4.5, 0.7, 2.2),
    ),
    TaskSpec(
        name="normal_inversion",
        other_names=[f"{NORMAL} {INVERSION}"],
        required_method="inversion",
        law="normal with the given mean and standard deviation",
        method="invert the CDF by a rational approximation of Φ⁻¹, good to 1e-6",
        target=laws.normal,
        cases=_cases("mean sd", (3.0, 2.0), (-1.5, 0.4), (0.6, 5.0)),
    ),
    TaskSpec(
        name="inverse_transform",
        other_names=[f"{INVERSION}"],
        required_method="inversion",
        law="the law whose quantile function is handed in",
        method="apply quantile to U",
        target=handed_in.law_of(handed_in.QUANTILES),
        cases=handed_in.cases(handed_in.QUANTILES),
    ),
    TaskSpec(
        name="generalized_inverse",
        other_names=[f"generalized|generalised|general {INVERSION}"],
        required_method="inversion",
        law="the law whose CDF is handed in; it may have jumps and flat parts",
        method="find inf{x: cdf(x) ≥ U} numerically",
        target=handed_in.law_of(handed_in.CDFS),
        cases=handed_in.cases(handed_in.CDFS),
        tolerance=_NUMERICAL_INVERSION,
    ),
)

_DISCRETE = _group(
    "Discrete laws",
    TaskSpec(
        name="bernoulli",
        other_names=[f"bernoulli|bern|bernouli|bernouilli ?{INVERSION}"],
        law="1 with probability p, else 0",
        method="compare U with p",
        target=laws.bernoulli,
        cases=_cases("p", 0.3, 0.85, 0.04),
    ),
    TaskSpec(
        name="discrete",
        other_names=[f"discrete|discret|categorical ?{INVERSION}"],
        indexed="values",
        law="values[i] with probability probs[i]",
        method="find U among the cumulative sums",
        target=laws.finite,
        cases=_cases(
            "values probs",
            ([2, 5, 6, 11], [0.125, 0.5, 0.3125, 0.0625]),
            ([4.5, -2.0, 0.25], [0.25, 0.125, 0.625]),
            ([-3, 0, 1, 7, 20, 21], [0.375, 0.125, 0.0625, 0.25, 0.18359375, 0.00390625]),
        ),
    ),
    TaskSpec(
        name="binomial",
        other_names=[f"binomial|binom ?{INVERSION}|sum|bernoulli"],
        law="the successes in `trials` tries, each with probability p",
        method="sum Bernoulli draws, or invert the CDF",
        target=laws.binomial,
        cases=_cases("trials p", (10, 0.3), (25, 0.85), (3, 0.6)),
    ),
    TaskSpec(
        name="geometric",
        other_names=[f"{GEOMETRIC} ?{INVERSION}"],
        law="the trials up to the first success: 1, 2, …",
        method="invert the CDF, or count the trials",
        target=laws.geometric,
        cases=_cases("p", 0.3, 0.8, 0.06),
    ),
    TaskSpec(
        name="geometric_failures",
        other_names=[f"{GEOMETRIC} failures|failure|fail|fails ?{INVERSION}"],
        law="the failures before the first success: 0, 1, …",
        method="invert the CDF, or count the failures",
        target=lambda p: laws.geometric(p, first=0),
        cases=_cases("p", 0.3, 0.8, 0.06),
    ),
    TaskSpec(
        name="poisson",
        other_names=[f"poisson|pois|poiss ?{INVERSION}"],
        aliases={"rate": ("mu", "μ", "mean")},
        law="Poisson with mean `rate`",
        method="the largest k with U₁⋯U_k ≥ exp(−rate)",
        target=laws.poisson,
        cases=_cases("rate", 3.5, 0.4, 18.0),
    ),
)

_TRANSFORMATIONS = _group(
    "Transformations",
    TaskSpec(
        name="gamma_sum",
        other_names=[f"gamma sum|sums|convolution|{EXPONENTIAL}", "erlang ?sum"],
        conventions={
            "rate": Aliases(RATE.firm, converted="scale|theta|θ", conversion="reciprocal")
        },
        law="gamma with a whole shape and the given rate",
        method="sum `shape` exponentials",
        target=_gamma_sum,
        cases=_cases("shape rate", (3, 2.5), (8, 0.4), (2, 6.0)),
        fair=("exponential",),
    ),
    TaskSpec(
        name="beta_ratio",
        other_names=[f"beta ratio|gamma|{EXPONENTIAL}"],
        law="Beta(a, b) for whole a and b",
        method="the first a of a + b exponentials, over their total",
        target=_beta_ratio,
        cases=_cases("a b", (2, 5), (6, 3), (1, 4)),
        fair=("exponential",),
    ),
    TaskSpec(
        name="chi_square",
        other_names=[f"chi|chisq ?square|squared|sq|sum|{NORMAL}"],
        law="χ² with a whole number df of degrees of freedom",
        method="sum squared normals; two degrees are one exponential of rate 1/2",
        target=_chi_square,
        cases=_cases("df", 4, 7, 1),
        fair=("normal", "exponential"),
    ),
    TaskSpec(
        name="box_muller",
        telltale=r"sqrt\W+2.*log|\b(cos|sin)\(",
        other_names=[f"box muller|mueller|müller ?{NORMAL}", f"{NORMAL} polar|bm"],
        standard=STANDARD_NORMAL,
        required_method="transformation",
        law="independent pairs of standard normals",
        method="a squared radius that is exponential with rate 1/2, and a uniform angle",
        returns="an (n, 2) array",
        target=normal_pairs,
        fair=("exponential",),
        kind="pairs",
    ),
    TaskSpec(
        name="disk_polar",
        other_names=[f"{DISK} polar ?{UNIFORM}"],
        standard=UNIT_RADIUS,
        law="uniform on the unit disk",
        method="draw a radius and an angle",
        returns="an (n, 2) array",
        target=lambda: unit_ball(2),
    ),
)

_PLANE = ([1.5, -2.0], [[4.0, 1.8], [1.8, 2.25]])
_SPACE = ([3.0, -1.0, 0.5], [[2.0, -0.9, 0.6], [-0.9, 3.0, 1.2], [0.6, 1.2, 1.5]])
_FLAT = ([-2.0, 0.5, 4.0], [[5.0, 1.0, 6.0], [1.0, 2.0, 3.0], [6.0, 3.0, 9.0]])
_FOUR = (
    [0.5, -3.0, 2.0, 1.5],
    [[3.0, 0.8, -1.1, 0.9], [0.8, 2.0, 0.5, -0.7], [-1.1, 0.5, 2.5, 0.4], [0.9, -0.7, 0.4, 1.8]],
)

_MULTIVARIATE = _group(
    "Multivariate normal",
    TaskSpec(
        name="mvn_cholesky",
        other_names=[f"{MULTIVARIATE}|{NORMAL} cholesky|chol|choleski"],
        telltale="chol",
        law="multivariate normal with the given mean and covariance",
        method="transform standard normals by the Cholesky factor of cov",
        returns="an (n, d) array",
        target=multivariate_normal,
        cases=_cases("mean cov", _PLANE, _SPACE),
        fair=("normal",),
    ),
    TaskSpec(
        name="mvn_eigen",
        other_names=[f"{MULTIVARIATE}|{NORMAL} eigen|eig|eigh|spectral|svd"],
        telltale="eig|svd",
        law="multivariate normal with the given mean and covariance; cov may be singular",
        method="transform standard normals by the eigendecomposition of cov",
        returns="an (n, d) array",
        target=multivariate_normal,
        cases=_cases("mean cov", _PLANE, _SPACE, _FLAT),
        fair=("normal",),
    ),
    TaskSpec(
        name="mvn_conditional",
        other_names=[f"{MULTIVARIATE}|{NORMAL} conditional|cond"],
        law="a multivariate normal's leading coordinates, given that the last equal `observed`",
        method="draw from the normal with the conditional mean and covariance",
        returns="an (n, d − len(observed)) array",
        target=lambda **case: multivariate_normal(*conditional_moments(**case)),
        cases=_cases(
            "mean cov observed", (*_SPACE, [2.0]), (*_FOUR, [0.5, 3.0]), (*_PLANE, [-0.5])
        ),
        fair=("normal",),
    ),
)

_HALF_NORMAL_RATE = float(np.sqrt(np.pi / (2 * np.e)))
_REJECTION = _group(
    "Rejection",
    TaskSpec(
        name="accept_reject",
        other_names=[f"{REJECTION}"],
        law="the law of `density`, which may be an unnormalised kernel",
        method="accept or reject what propose(k, rng) gives; density ≤ bound · proposal_density",
        target=handed_in.law_of(handed_in.ENVELOPES),
        cases=handed_in.cases(handed_in.ENVELOPES),
        acceptance=lambda **case: handed_in.find(handed_in.ENVELOPES, case).area / case["bound"],
        proposal=lambda **case: handed_in.find(handed_in.ENVELOPES, case).proposal,
    ),
    TaskSpec(
        name="gamma_rejection",
        other_names=[f"gamma {REJECTION}"],
        law="Gamma(3/2, 1)",
        method="rejection from the exponential of rate 2/3, with the best bound M",
        target=lambda: laws.gamma(1.5),
        acceptance=lambda: 1 / 1.2573167664,
        proposal=lambda: laws.exponential(2 / 3),
        fair=("exponential",),
    ),
    TaskSpec(
        name="half_normal_rejection",
        other_names=[f"half {NORMAL} ?{REJECTION}"],
        standard=STANDARD_NORMAL,
        law="the absolute value of a standard normal",
        method="rejection from the exponential of rate 1, with the best bound M",
        target=laws.half_normal,
        acceptance=lambda: _HALF_NORMAL_RATE,
        proposal=lambda: laws.exponential(1),
        fair=("exponential",),
    ),
    TaskSpec(
        name="normal_rejection",
        other_names=[f"{NORMAL} {REJECTION}"],
        standard=STANDARD_NORMAL,
        law="standard normal",
        method="the half-normal by rejection from the exponential of rate 1, with a fair sign",
        target=lambda: laws.STANDARD_NORMAL,
        acceptance=lambda: _HALF_NORMAL_RATE,
        proposal=laws.laplace,
        fair=("exponential", "choice", "integers"),
    ),
    TaskSpec(
        name="normal_mixture_rejection",
        other_names=[f"{MIXTURE} {REJECTION} ?{NORMAL}"],
        law="0.2·N(−1, sd 0.8) + 0.8·N(1, sd 0.5)",
        method="rejection from the standard normal, with the best bound M",
        target=lambda: laws.normal_mixture([0.2, 0.8], [-1, 1], [0.8, 0.5]),
        acceptance=lambda: 1 / 3.1250400357,
        proposal=lambda: laws.STANDARD_NORMAL,
        fair=("normal",),
    ),
    TaskSpec(
        name="beta_rejection",
        other_names=[f"beta {REJECTION}"],
        any_bound=True,
        law="Beta(a, b) for a, b ≥ 1",
        method="rejection of the kernel x^(a−1)(1 − x)^(b−1) from a uniform, with the best bound",
        target=lambda a, b: laws.beta(a, b),
        cases=_cases("a b", (2.0, 5.0), (3.5, 1.6), (1.0, 3.0)),
        acceptance=_beta_acceptance,
        proposal=lambda a, b: laws.STANDARD_UNIFORM,
    ),
    TaskSpec(
        name="disk_rejection",
        other_names=[f"{DISK} {REJECTION} ?{UNIFORM}"],
        standard=UNIT_RADIUS,
        law="uniform on the unit disk, as an (n, 2) array",
        method="rejection from the square",
        target=lambda: unit_ball(2),
        acceptance=lambda: np.pi / 4,
    ),
    TaskSpec(
        name="ball_rejection",
        other_names=[f"ball ?{REJECTION}|{UNIFORM}"],
        standard=UNIT_RADIUS,
        law="uniform on the unit ball, as an (n, dim) array",
        method="rejection from the cube",
        target=unit_ball,
        cases=_cases("dim", 3, 5),
        acceptance=lambda dim: float((np.pi / 4) ** (dim / 2) / special.gamma(dim / 2 + 1)),
    ),
    TaskSpec(
        name="ratio_of_uniforms",
        other_names=[f"ratio {UNIFORM}", "rou"],
        law="the law of `kernel`, an unnormalised density",
        method="v/u, for (u, v) uniform on 0 < u ≤ √kernel(v/u), by rejection from the box given",
        target=handed_in.law_of(handed_in.KERNELS),
        cases=handed_in.cases(handed_in.KERNELS),
        acceptance=_box_acceptance,
        proposal=lambda kernel, **box: laws.box_ratio(**box),
    ),
    TaskSpec(
        name="cauchy_ratio",
        other_names=[f"cauchy ratio|rou ?{UNIFORM}"],
        standard=STANDARD_NORMAL,
        law="standard Cauchy",
        method="v/u, for (u, v) uniform on the half disk, by rejection from (0, 1) × (−1, 1)",
        target=laws.cauchy,
        acceptance=lambda: np.pi / 4,
        proposal=lambda: laws.box_ratio(1, -1, 1),
    ),
)

_MIXTURES = _group(
    "Mixtures",
    TaskSpec(
        name="normal_mixture",
        other_names=[f"{MIXTURE} {NORMAL}"],
        law="N(means[i], sd sds[i]) with probability weights[i]",
        method="pick a component for each draw, then draw from it",
        target=laws.normal_mixture,
        cases=_cases(
            "weights means sds",
            ([0.25, 0.75], [-2.0, 3.0], [0.5, 1.6]),
            ([0.5, 0.125, 0.375], [4.0, -6.0, 0.5], [2.0, 0.7, 0.3]),
        ),
        fair=("normal", *_PICKING),
    ),
    TaskSpec(
        name="finite_mixture",
        other_names=[f"{MIXTURE} finite"],
        law="a draw of components[i](k, rng) with probability weights[i]",
        method="pick a component for each draw, then draw from it",
        target=handed_in.component_mixture,
        cases=_cases(
            "weights components",
            ([0.75, 0.25], [handed_in.EXPONENTIAL, handed_in.UNIFORM]),
            ([0.125, 0.5, 0.375], [handed_in.UNIFORM, handed_in.NORMAL, handed_in.EXPONENTIAL]),
        ),
        fair=_PICKING,
    ),
    TaskSpec(
        name="continuous_mixture",
        other_names=[f"{MIXTURE} continuous"],
        law="the marginal law of draw_given(latent, rng), for a latent of draw_latent(k, rng)",
        method="draw a latent value for each draw, then draw given it",
        target=handed_in.law_of(handed_in.HIERARCHIES),
        cases=handed_in.cases(handed_in.HIERARCHIES),
    ),
    TaskSpec(
        name="zero_inflated_exponential",
        other_names=[f"inflated zero ?{EXPONENTIAL}"],
        conventions={"rate": RATE_OR_MEAN},
        law="0 with probability p, else exponential with the given rate",
        method="pick between the atom and the exponential for each draw",
        target=laws.zero_inflated_exponential,
        cases=_cases("p rate", (0.3, 2.5), (0.8, 0.4), (0.05, 6.0)),
        fair=("exponential", "choice", "binomial"),
    ),
    TaskSpec(
        name="student_t",
        other_names=[f"{STUDENT} ?{MIXTURE}"],
        law="Student's t with df degrees of freedom",
        method="Y ~ χ²(df), then a normal with mean 0 and variance df/Y",
        target=lambda df: laws.student_t(df),
        cases=_cases("df", 5, 2, 11),
        fair=("normal", "chisquare", "gamma"),
    ),
    TaskSpec(
        name="student_t_scaled",
        other_names=[f"{STUDENT} scaled ?{MIXTURE}"],
        conventions={"scale": Aliases(SIGMA, silent="s", converted=VARIANCE, conversion="square")},
        law="loc + scale · T, for Student's t with df degrees of freedom",
        method="W ~ Gamma(df/2, rate df/2), then a normal with mean loc and variance scale²/W",
        target=laws.student_t,
        cases=_cases("df loc scale", (6, 2.0, 3.0), (3, -1.5, 0.4), (10, 0.6, 1.8)),
        fair=("normal", "chisquare", "gamma"),
    ),
)

_SOURCE = _group(
    "The source of uniforms",
    TaskSpec(
        name="uniform_generator",
        other_names=[f"lcg|congruential|lehmer {UNIFORM}", f"{UNIFORM} generator|gen"],
        law="uniform on (0, 1); the same seed gives the same numbers, and another seed others",
        method="a recurrence of your own, with no library randomness",
        target=lambda seed: laws.STANDARD_UNIFORM,
        cases=_cases("seed", 12345),  # the judge draws the seeds that it really uses
        kind="generator",
    ),
)

FIRST_COURSE: dict[str, TaskSpec] = {
    task.name: _with_draws(task)
    for task in (
        *_INVERSION,
        *_DISCRETE,
        *_TRANSFORMATIONS,
        *_MULTIVARIATE,
        *(
            replace(task, returns=_WITH_PROPOSALS, required_method="rejection")
            for task in _REJECTION
        ),
        *_MIXTURES,
        *_SOURCE,
    )
}

CATALOGUE = FIRST_COURSE | {
    task.name: task for task in (*MORE_LAWS, *PROCESSES, *CHAINS, *ESTIMATORS)
}
