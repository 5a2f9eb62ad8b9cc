"""Further laws that courses often set. Any method will do."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from harness._arrays import Floats
from harness._contract import Aliases
from harness._targets import closed_forms, compositions
from harness._targets.closed_forms import require
from harness._targets.law import Law
from harness._targets.processes.base import require_positive
from harness._targets.target import Target
from harness._tasks.model import TaskSpec
from harness._tasks.names import LAMBDA, NORMAL, SIGMA, VARIANCE

# No exact check applies to most ways of drawing these, so a small error shows only in many draws.
_FINE_DRAWS = 400_000
# Its methods differ below a shape of 1, so a constant that is 1% off may show in one case alone.
_DRAWS_OF_GAMMA = 1_000_000


def _require_finite(**values: float) -> None:
    for name, value in values.items():
        require(np.ndim(value) == 0 and np.isfinite(value), name, "a finite number")


def _laplace(loc: float, scale: float) -> Law:
    _require_finite(loc=loc)
    require_positive(scale=scale)
    standard = closed_forms.laplace().cdf
    return Law(lambda x: standard((x - loc) / scale), centre=loc, spread=scale)


def _rayleigh(sigma: float) -> Law:
    require_positive(sigma=sigma)
    return closed_forms.weibull(2, sigma * np.sqrt(2))


def _triangular(low: float, mode: float, high: float) -> Law:
    _require_finite(low=low, mode=mode, high=high)
    require(low < high, "low", "less than high")
    require(low <= mode <= high, "mode", "between low and high")

    def cdf(x: Floats) -> Floats:
        rising = (x - low) ** 2 / ((high - low) * np.float64(mode - low))
        falling = (high - x) ** 2 / ((high - low) * np.float64(high - mode))
        return np.where(x < mode, rising, 1 - falling)

    return Law(cdf, low, high, centre=mode, spread=high - low)


def _truncated_normal(mean: float, sd: float, low: float, high: float) -> Law:
    _require_finite(mean=mean)
    require_positive(sd=sd)
    require(np.ndim(low) == np.ndim(high) == 0 and low < high, "low", "a number less than high")
    # Only the lower tail keeps its digits, so a range above the mean is mirrored.
    side = -1 if low > mean else 1
    far, near = (special.log_ndtr(side * (end - mean) / sd) for end in (low, high)[::side])
    require(far < near, "low", "less than high by more than rounding")

    def cdf(x: Floats) -> Floats:
        beyond = np.expm1(special.log_ndtr(side * (x - mean) / sd) - near) / np.expm1(far - near)
        return np.asarray(1 - beyond if side > 0 else beyond)

    return Law(cdf, low, high, centre=mean, spread=min(sd, high - low))


def _negative_binomial(successes: float, p: float) -> Law:
    require_positive(successes=successes)
    require(np.ndim(p) == 0 and 0 < p <= 1, "p", "above 0 and at most 1")
    return closed_forms.finite([0], [1]) if p == 1 else closed_forms.negative_binomial(successes, p)


def _dirichlet(alpha: Sequence[float]) -> Target:
    require(np.ndim(alpha) == 1 and len(alpha) > 1, "alpha", "a list of two numbers or more")
    require(np.asarray(alpha) > 0, "alpha", "positive")
    return compositions.dirichlet(alpha)


_TASKS = (
    TaskSpec(
        name="normal",
        other_names=[NORMAL],
        law="normal with the given mean and standard deviation",
        target=closed_forms.normal,
        cases=[{"mean": 3.0, "sd": 2.0}, {"mean": -1.5, "sd": 0.4}, {"mean": 0.6, "sd": 5.0}],
        fair=("exponential",),
        draws=_FINE_DRAWS,
    ),
    TaskSpec(
        name="laplace",
        other_names=["laplace|laplacian|lap|dexp|doubleexp", "double exponential|exp"],
        conventions={
            "scale": Aliases(
                "b", silent=f"{SIGMA}|s|beta|{LAMBDA}", converted="rate", conversion="reciprocal"
            )
        },
        law="density ∝ exp(−|x − loc|/scale)",
        target=_laplace,
        cases=[{"loc": 2.0, "scale": 0.4}, {"loc": -4.0, "scale": 3.0}, {"loc": 0.7, "scale": 1.8}],
        fair=("exponential",),
    ),
    TaskSpec(
        name="rayleigh",
        other_names=["rayleigh|raleigh|rayl|ray"],
        conventions={"sigma": Aliases(f"{SIGMA}|scale|s", converted=VARIANCE, conversion="square")},
        law="F(x) = 1 − exp(−x²/(2·sigma²)) for x ≥ 0",
        target=_rayleigh,
        cases=[{"sigma": 2.5}, {"sigma": 0.4}, {"sigma": 7.0}],
        fair=("exponential",),
    ),
    TaskSpec(
        name="triangular",
        other_names=["triangular|triangle|triang|tri"],
        conventions={
            "mode": Aliases("peak|apex|top|middle|mid", silent="c", counts="m"),
        },
        law="triangular on (low, high), with its peak at mode",
        target=_triangular,
        cases=[
            {"low": 2.0, "mode": 3.0, "high": 7.0},
            {"low": -3.0, "mode": 0.2, "high": 0.5},
            {"low": -40.0, "mode": -26.0, "high": -15.0},
        ],
    ),
    TaskSpec(
        name="gamma",
        other_names=["gamma|gam"],
        conventions={
            "rate": Aliases(
                f"{LAMBDA}|rate",
                silent="b|beta|β",
                converted="scale|theta|θ",
                conversion="reciprocal",
            )
        },
        law="gamma with the given rate, and any shape above 0",
        target=closed_forms.gamma,
        cases=[
            {"shape": 2.5, "rate": 1.8},
            {"shape": 0.4, "rate": 3.0},
            {"shape": 7.3, "rate": 0.25},
        ],
        fair=("exponential", "normal"),
        draws=_DRAWS_OF_GAMMA,
    ),
    TaskSpec(
        name="truncated_normal",
        other_names=[f"{NORMAL} truncated|trunc|truncate", "truncnorm|tnorm"],
        law="the normal with that mean and sd, given that it lies between low and high",
        target=_truncated_normal,
        cases=[
            {"mean": 1.5, "sd": 2.0, "low": -1.0, "high": 5.0},
            {"mean": -1.5, "sd": 0.4, "low": -1.3, "high": -0.6},
            {"mean": 3.0, "sd": 5.0, "low": -6.0, "high": 2.0},
        ],
        fair=("exponential", "normal"),
    ),
    TaskSpec(
        name="negative_binomial",
        other_names=["binomial|binom|bin negative|neg", "nbinom|negbin|negbinom|nb|pascal"],
        conventions={
            "successes": Aliases("r|(n|num|number)(of)?success(es)?", counts="n|m|k|size")
        },
        law="the failures before the last of `successes` successes, each with probability p",
        target=_negative_binomial,
        cases=[
            {"successes": 3, "p": 0.4},
            {"successes": 8, "p": 0.75},
            {"successes": 2, "p": 0.12},
        ],
        fair=("geometric", "gamma", "poisson"),
    ),
    TaskSpec(
        name="dirichlet",
        other_names=["dirichlet|dirich|dir"],
        aliases={"alpha": ["a", "alphas", "α", "concentration", "shapes"]},
        law="Dirichlet with the parameters alpha",
        returns="an (n, len(alpha)) array",
        target=_dirichlet,
        cases=[{"alpha": [2.0, 5.0, 1.5]}, {"alpha": [0.6, 3.0, 0.8, 4.0]}],
        fair=("gamma", "exponential"),
    ),
)

MORE_LAWS = [replace(task, group="More laws", exact_name_only=True) for task in _TASKS]
