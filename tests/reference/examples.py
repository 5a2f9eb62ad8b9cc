"""One ordinary call of each sampler, with the law that scipy gives for it."""

import math

import numpy as np
from scipy import stats

import reference

MEAN = [1.0, -2.0, 0.5]
COV = [[4.0, 1.2, -0.8], [1.2, 1.0, 0.1], [-0.8, 0.1, 2.0]]
V_NORMAL = math.sqrt(2 / math.e)


def mixture_cdf(weights, laws):
    return lambda x: sum(weight * law.cdf(x) for weight, law in zip(weights, laws, strict=True))


def bell(x):
    return np.exp(-(x**2) / 2)


UNIVARIATE = {
    "uniform": ({"low": -2, "high": 5}, stats.uniform(-2, 7)),
    "exponential": ({"rate": 2.5}, stats.expon(scale=0.4)),
    "cauchy": ({"loc": 3, "scale": 0.5}, stats.cauchy(3, 0.5)),
    "logistic": ({"loc": -1, "scale": 2}, stats.logistic(-1, 2)),
    "weibull": ({"shape": 0.7, "scale": 3}, stats.weibull_min(0.7, scale=3)),
    "pareto": ({"shape": 5, "minimum": 2}, stats.pareto(5, scale=2)),
    "lomax": ({"shape": 2.5}, stats.lomax(2.5)),
    "normal_inversion": ({"mean": 3, "sd": 2}, stats.norm(3, 2)),
    "inverse_transform": ({"quantile": np.sqrt}, stats.beta(2, 1)),
    "generalized_inverse": ({"cdf": lambda x: np.clip(x, 0, 1) ** 3}, stats.beta(3, 1)),
    "bernoulli": ({"p": 0.3}, stats.bernoulli(0.3)),
    "discrete": ({"values": [2, 0, 1], "probs": [0.09, 0.49, 0.42]}, stats.binom(2, 0.3)),
    "binomial": ({"trials": 12, "p": 0.3}, stats.binom(12, 0.3)),
    "geometric": ({"p": 0.2}, stats.geom(0.2)),
    "geometric_failures": ({"p": 0.2}, stats.geom(0.2, loc=-1)),
    "poisson": ({"rate": 4.5}, stats.poisson(4.5)),
    "gamma_sum": ({"shape": 3, "rate": 2}, stats.gamma(3, scale=0.5)),
    "beta_ratio": ({"a": 2, "b": 5}, stats.beta(2, 5)),
    "chi_square": ({"df": 5}, stats.chi2(5)),
    "accept_reject": (
        {
            "density": lambda x: x * (1 - x),
            "propose": lambda k, rng: rng.random(k),
            "proposal_density": np.ones_like,
            "bound": 0.25,
        },
        stats.beta(2, 2),
    ),
    "gamma_rejection": ({}, stats.gamma(1.5)),
    "half_normal_rejection": ({}, stats.halfnorm()),
    "normal_rejection": ({}, stats.norm()),
    "normal_mixture_rejection": (
        {},
        mixture_cdf([0.2, 0.8], [stats.norm(-1, 0.8), stats.norm(1, 0.5)]),
    ),
    "beta_rejection": ({"a": 2.5, "b": 4}, stats.beta(2.5, 4)),
    "ratio_of_uniforms": (
        {"kernel": bell, "u_max": 1, "v_min": -V_NORMAL, "v_max": V_NORMAL},
        stats.norm(),
    ),
    "cauchy_ratio": ({}, stats.cauchy()),
    "normal_mixture": (
        {"weights": [0.3, 0.7], "means": [-2, 1], "sds": [0.5, 2]},
        mixture_cdf([0.3, 0.7], [stats.norm(-2, 0.5), stats.norm(1, 2)]),
    ),
    "finite_mixture": (
        {
            "weights": [0.4, 0.6],
            "components": [lambda k, rng: rng.random(k), lambda k, rng: rng.normal(3, 1, k)],
        },
        mixture_cdf([0.4, 0.6], [stats.uniform(), stats.norm(3)]),
    ),
    "continuous_mixture": (
        {
            "draw_latent": lambda k, rng: rng.gamma(3, 1, k),
            "draw_given": lambda latent, rng: rng.exponential(1 / latent),
        },
        stats.lomax(3),
    ),
    "zero_inflated_exponential": (
        {"p": 0.3, "rate": 2},
        mixture_cdf([0.3, 0.7], [stats.bernoulli(0), stats.expon(scale=0.5)]),
    ),
    "normal": ({"mean": 3, "sd": 2}, stats.norm(3, 2)),
    "laplace": ({"loc": -1, "scale": 2}, stats.laplace(-1, 2)),
    "rayleigh": ({"sigma": 2.5}, stats.rayleigh(scale=2.5)),
    "triangular": ({"low": 2, "mode": 3, "high": 7}, stats.triang(0.2, 2, 5)),
    "gamma": ({"shape": 2.3, "rate": 2}, stats.gamma(2.3, scale=0.5)),
    "truncated_normal": ({"mean": 1, "sd": 2, "low": 3, "high": 7}, stats.truncnorm(1, 3, 1, 2)),
    "negative_binomial": ({"successes": 3, "p": 0.4}, stats.nbinom(3, 0.4)),
    "student_t": ({"df": 3.5}, stats.t(3.5)),
    "student_t_scaled": ({"df": 4, "loc": 2, "scale": 3}, stats.t(4, 2, 3)),
}

# Each with the number of its columns.
MULTIVARIATE = {
    "dirichlet": ({"alpha": [2, 5, 0.5]}, 3),
    "box_muller": ({}, 2),
    "disk_polar": ({}, 2),
    "disk_rejection": ({}, 2),
    "ball_rejection": ({"dim": 4}, 4),
    "mvn_cholesky": ({"mean": MEAN, "cov": COV}, 3),
    "mvn_eigen": ({"mean": MEAN, "cov": COV}, 3),
    "mvn_conditional": ({"mean": MEAN, "cov": COV, "observed": [2.0]}, 2),
}

ARGUMENTS = {name: entry[0] for name, entry in (UNIVARIATE | MULTIVARIATE).items()}


def call(name, n, rng=None, **changes):
    return getattr(reference, name)(n, **(ARGUMENTS[name] | changes), rng=rng)


def draws(name, n, rng=None, **changes):
    result = call(name, n, rng, **changes)
    return result[0] if isinstance(result, tuple) else result
