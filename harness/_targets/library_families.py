"""The families of torch and numpyro, in scipy's terms. The two name their parameters alike."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats

from harness._arrays import Floats
from harness._errors import HarnessError
from harness._targets import compositions, covariances, directions, gaussian, products
from harness._targets.libraries import numbers

# For each family: the attributes that are its parameters, and its law for one value of each.
_Family = tuple[str, Callable[..., Any]]


def _binomial(trials: float, probs: float) -> Any:
    return stats.binom(int(trials), probs)


_ON_THE_LINE: dict[str, _Family] = {
    "Bernoulli": ("probs", stats.bernoulli),
    "Beta": ("concentration1 concentration0", stats.beta),
    "BetaBinomial": (
        "total_count concentration1 concentration0",
        lambda trials, a, b: stats.betabinom(int(trials), a, b),
    ),
    "Binomial": ("total_count probs", _binomial),
    "Cauchy": ("loc scale", stats.cauchy),
    "Chi2": ("df", stats.chi2),
    "DiscreteUniform": ("low high", lambda low, high: stats.randint(int(low), int(high) + 1)),
    "Exponential": ("rate", lambda rate: stats.expon(scale=1 / rate)),
    "FisherSnedecor": ("df1 df2", stats.f),
    "Gamma": ("concentration rate", lambda shape, rate: stats.gamma(shape, scale=1 / rate)),
    "Geometric": ("probs", lambda probs: stats.geom(probs, loc=-1)),
    "Gumbel": ("loc scale", stats.gumbel_r),
    "HalfCauchy": ("scale", lambda scale: stats.halfcauchy(scale=scale)),
    "HalfNormal": ("scale", lambda scale: stats.halfnorm(scale=scale)),
    "InverseGamma": ("concentration rate", lambda shape, rate: stats.invgamma(shape, scale=rate)),
    "Laplace": ("loc scale", stats.laplace),
    "Logistic": ("loc scale", stats.logistic),
    "LogNormal": ("loc scale", lambda loc, scale: stats.lognorm(scale, scale=math.exp(loc))),
    "NegativeBinomial": ("total_count probs", lambda count, probs: stats.nbinom(count, 1 - probs)),
    "Normal": ("loc scale", stats.norm),
    "Pareto": ("scale alpha", lambda scale, alpha: stats.pareto(alpha, scale=scale)),
    "Poisson": ("rate", stats.poisson),
    "StudentT": ("df loc scale", stats.t),
    "Uniform": ("low high", lambda low, high: stats.uniform(low, high - low)),
    "VonMises": ("concentration loc", stats.vonmises),
    "Weibull": ("concentration scale", lambda shape, scale: stats.weibull_min(shape, scale=scale)),
}


def _square(factor: Floats) -> Floats:
    return factor @ factor.T


def _table(probs: Floats) -> dict[int, float]:
    return dict(enumerate(probs / probs.sum()))


_STRUCTURED: dict[str, _Family] = {
    "Dirichlet": ("concentration", compositions.dirichlet),
    "LKJ": ("dimension concentration", covariances.lkj),
    "LKJCholesky": ("dimension|dim concentration", covariances.lkj),
    "LowRankMultivariateNormal": (
        "loc cov_factor cov_diag",
        lambda loc, factor, diag: gaussian.multivariate_normal(
            loc, _square(factor) + np.diag(diag)
        ),
    ),
    "MatrixNormal": (
        "loc scale_tril_row scale_tril_column",
        lambda loc, row, column: gaussian.matrix_normal(loc, _square(row), _square(column)),
    ),
    "Multinomial": ("total_count probs", lambda n, p: compositions.multinomial(n, p / p.sum())),
    "MultivariateNormal": (
        "loc scale_tril",
        lambda loc, factor: gaussian.multivariate_normal(loc.ravel(), _square(factor)),
    ),
    "MultivariateStudentT": (
        "loc scale_tril df",
        lambda loc, factor, df: directions.multivariate_t(loc.ravel(), _square(factor), df.item()),
    ),
    "OneHotCategorical": ("probs", lambda probs: compositions.multinomial(1, probs / probs.sum())),
    "Wishart": (
        "concentration|df scale_tril",
        lambda df, factor: covariances.wishart(df.item(), _square(factor)),
    ),
}


def restated(dist: Any, shape: tuple[int, ...]) -> Any:
    """None for a family that is not listed. A user's subclass may be any law, so it is not."""
    kind = type(dist)
    if kind.__module__.partition(".")[0] not in ("torch", "numpyro", "pyro"):
        return None
    name = kind.__name__.removesuffix("Probs").removesuffix("Logits")
    if name == "Categorical":
        probs = _parameter(dist, "probs")
        rows = np.broadcast_to(probs, (*shape, probs.shape[-1])).reshape(-1, probs.shape[-1])
        return products.Entries(shape, lambda at: _table(rows[at]))
    if name in _ON_THE_LINE:
        names, make = _ON_THE_LINE[name]
        arrays = [np.broadcast_to(_parameter(dist, each), shape) for each in names.split()]
        return products.Entries(shape, lambda at: make(*(each.item(at) for each in arrays)))
    if name not in _STRUCTURED:
        return None
    if shape != tuple(dist.event_shape):
        raise HarnessError(
            f"a batch of {name} laws, of shape {shape}, is not one target; check each on its own"
        )
    names, make = _STRUCTURED[name]
    return make(*(_parameter(dist, each)[()] for each in names.split()))


def _parameter(dist: Any, names: str) -> Floats:
    """Probabilities are worked out here from the logits that were given, to keep their digits."""
    logits = vars(dist).get("logits")
    by_logits = type(dist).__name__.endswith("Logits") or "probs" not in vars(dist)
    if names == "probs" and logits is not None and by_logits:
        several = any(word in type(dist).__name__ for word in ("Categorical", "Multinomial"))
        return special.softmax(numbers(logits), -1) if several else special.expit(numbers(logits))
    return numbers(next(getattr(dist, name) for name in names.split("|") if hasattr(dist, name)))
