"""Mixtures: draw a hidden variable Y, then draw X given Y, and forget Y.

X then has the density Σ P(Y = y)·f(x | y), or the integral in place of the sum. Each draw needs a
Y of its own.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._parameters import (
    Floats,
    array,
    counted,
    finite,
    function,
    positive,
    probabilities,
    same_length,
    whole,
)
from ._randomness import Seed, as_generator
from .discrete_laws import bernoulli, discrete
from .inversion import exponential

Draw = Callable[[Any, np.random.Generator], ArrayLike]


def normal_mixture(
    n: int, weights: ArrayLike, means: ArrayLike, sds: ArrayLike, rng: Seed = None
) -> Floats:
    """Σ weights[i]·N(means[i], sds[i]²): pick a component for each draw, then draw from it."""
    weights, rng = probabilities("weights", weights), as_generator(rng)
    means, sds = array("means", means, ndim=1), array("sds", sds, ndim=1)
    same_length(weights=weights, means=means, sds=sds)
    positive("sds", sds.min())
    picked = discrete(n, np.arange(weights.size), weights, rng)
    return means[picked] + sds[picked] * rng.standard_normal(picked.size)


def finite_mixture(
    n: int, weights: ArrayLike, components: Sequence[Draw], rng: Seed = None
) -> NDArray[Any]:
    """Component i with probability weights[i], where each is a sampler `f(k, rng)`.

    A component makes all its draws in one call. They go back to the places that picked it: left
    in groups, neighbouring draws would not be independent.
    """
    weights, rng = probabilities("weights", weights), as_generator(rng)
    if not isinstance(components, Iterable):
        raise ValueError(f"components must be a list of functions, not {components!r}")
    components = [function("each of components", component) for component in components]
    same_length(weights=weights, components=components)
    picked = discrete(n, np.arange(weights.size), weights, rng)
    counts = np.bincount(picked, minlength=weights.size).tolist()
    groups = [
        counted(f"components[{i}]", components[i](count, rng), count)
        for i, count in enumerate(counts)
        if count or n == 0  # with no draws at all, the components still give the shape
    ]
    grouped = np.concatenate(groups)
    draws = np.empty_like(grouped)
    draws[np.argsort(picked, kind="stable")] = grouped
    return draws


def continuous_mixture(
    n: int, draw_latent: Draw, draw_given: Draw, rng: Seed = None
) -> NDArray[Any]:
    """∫ f(x | y)·g(y) dy: `draw_latent(n, rng)` gives y, and `draw_given(y, rng)` an x for each."""
    n, rng = whole("n", n), as_generator(rng)
    latent = function("draw_latent", draw_latent)(n, rng)
    return counted("draw_given", function("draw_given", draw_given)(latent, rng), n)


def zero_inflated_exponential(n: int, p: float, rate: float, rng: Seed = None) -> Floats:
    """0 with probability p, else Exp(rate): a mixture of an atom and a density."""
    rng = as_generator(rng)
    return np.where(bernoulli(n, p, rng), 0.0, exponential(n, rate, rng))


def student_t(n: int, df: float, rng: Seed = None) -> Floats:
    """Student's t, a normal whose variance is random: Y ~ χ²(df), then N(0, variance df/Y)."""
    n, df, rng = whole("n", n), positive("df", df), as_generator(rng)
    y = rng.chisquare(df, n)
    return np.sqrt(df / y) * rng.standard_normal(n)


def student_t_scaled(n: int, df: float, loc: float, scale: float, rng: Seed = None) -> Floats:
    """loc + scale·t: a precision W ~ Gamma(df/2, rate df/2), then N(loc, variance scale²/W)."""
    n, df, rng = whole("n", n), positive("df", df), as_generator(rng)
    loc, scale = finite("loc", loc), positive("scale", scale)
    w = rng.gamma(df / 2, 2 / df, n)  # numpy takes the scale, which is 1/rate
    return loc + scale / np.sqrt(w) * rng.standard_normal(n)
