"""Rejection: propose x from a density g, and keep it with probability f(x)/(M·g(x)).

A proposal is at x and kept with density g(x)·f(x)/(M·g(x)) = f(x)/M. So the kept ones follow f,
and they are a share 1/M of all. This needs f ≤ M·g everywhere.

Every sampler here returns `(draws, proposals)`: n draws, and how many proposals it took to reach
the n-th. `n / proposals` estimates 1/M.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from ._parameters import (
    Floats,
    Function,
    at_least,
    counted,
    finite,
    function,
    positive,
    vectorised,
    whole,
)
from ._randomness import BLOCK, Seed, as_generator, open_unit
from .inversion import exponential, uniform

Accepted = tuple[NDArray[Any], int]
Proposals = tuple[NDArray[Any], NDArray[np.bool_]]  # some proposals, and which of them to keep

BOUND_SLACK = 1 + 1e-6  # a bound that is right to seven digits is not too small
PATIENCE = 20_000_000  # proposals with none kept: at a rate of 1e-6 that has probability 2e-9
LARGEST_BALL = 20  # dimensions; one point then takes 40 million proposals

GAMMA_BOUND = math.sqrt(27 / (2 * math.pi * math.e))  # 1.2573167664, at x = 3/2
MIXTURE_BOUND = 3.1250400357  # found by `best_bound`, at x = 1.33119


def accept_reject(
    n: int,
    density: Function,
    propose: Callable[[int, np.random.Generator], Any],
    proposal_density: Function,
    bound: float,
    rng: Seed = None,
) -> Accepted:
    """Any density, normalised or not: keep x when U·bound·proposal_density(x) < density(x).

    `propose(k, rng)` gives k proposals. A proposal at which the density exceeds
    bound·proposal_density raises a ValueError, since the draws would follow another law.
    """
    f = vectorised("density", density, least=0)
    g = vectorised("proposal_density", proposal_density, least=0)
    propose, bound, rng = function("propose", propose), positive("bound", bound), as_generator(rng)

    def attempt(k: int) -> Proposals:
        x = counted("propose", propose(k, rng), k)
        height, envelope = f(x), bound * g(x)
        if (over := height > envelope * BOUND_SLACK).any():
            i = np.argmax(over)
            raise ValueError(
                f"bound = {bound:.8g} is too small: at x = {x[i]} the density is {height[i]:.8g}, "
                f"above bound * proposal_density = {envelope[i]:.8g}"
            )
        return x, open_unit(k, rng) * envelope < height

    return _until_accepted(n, attempt, "density is zero where propose looks, or bound is too large")


def gamma_rejection(n: int, rng: Seed = None) -> Accepted:
    """Gamma(3/2, 1) from the exponential with the same mean, Exp(rate 2/3). 1/M = 0.79534."""
    return accept_reject(
        n,
        density=lambda x: 2 * np.sqrt(x / np.pi) * np.exp(-x),
        propose=lambda k, rng: exponential(k, 2 / 3, rng),
        proposal_density=lambda x: 2 / 3 * np.exp(-2 / 3 * x),
        bound=GAMMA_BOUND,
        rng=rng,
    )


def half_normal_rejection(n: int, rng: Seed = None) -> Accepted:
    """The law of |Z| from Exp(1). 1/M = 0.76017.

    f/g = √(2/π)·exp(x − x²/2) peaks at x = 1 with M = √(2e/π), so f/(M·g) = exp(−(x − 1)²/2).
    """
    rng = as_generator(rng)

    def attempt(k: int) -> Proposals:
        x = exponential(k, 1, rng)
        return x, open_unit(k, rng) < np.exp(-((x - 1) ** 2) / 2)

    return _until_accepted(n, attempt)


def normal_rejection(n: int, rng: Seed = None) -> Accepted:
    """The standard normal: it is symmetric, so it is a half-normal with a fair sign."""
    rng = as_generator(rng)
    size, proposals = half_normal_rejection(n, rng)
    return np.copysign(size, open_unit(n, rng) - 0.5), proposals


def normal_mixture_rejection(n: int, rng: Seed = None) -> Accepted:
    """0.2·N(−1, sd 0.8) + 0.8·N(1, sd 0.5) from N(0, 1), whose tails are wider. 1/M = 0.32000."""
    return accept_reject(
        n,
        density=lambda x: 0.2 * _bell(x, -1, 0.8) + 0.8 * _bell(x, 1, 0.5),
        propose=lambda k, rng: rng.standard_normal(k),
        proposal_density=lambda x: _bell(x, 0, 1),
        bound=MIXTURE_BOUND,
        rng=rng,
    )


def beta_rejection(n: int, a: float, b: float, rng: Seed = None) -> Accepted:
    """Beta(a, b) for a, b ≥ 1, from a uniform: keep x with probability kernel(x)/kernel(mode).

    The kernel x^(a−1)·(1 − x)^(b−1) is taken in logarithms, as it underflows for large a and b.
    """
    a, b, rng = at_least("a", a, 1), at_least("b", b, 1), as_generator(rng)
    mode = (a - 1) / (a + b - 2) if a + b > 2 else 0.5
    log_peak = scipy.special.xlogy(a - 1, mode) + scipy.special.xlogy(b - 1, 1 - mode)

    def attempt(k: int) -> Proposals:
        x = open_unit(k, rng)
        log_kernel = (a - 1) * np.log(x) + (b - 1) * np.log1p(-x)
        return x, np.log(open_unit(k, rng)) < log_kernel - log_peak

    return _until_accepted(n, attempt)


def disk_rejection(n: int, rng: Seed = None) -> Accepted:
    """Uniform on the unit disk, shape (n, 2): the ball in two dimensions. 1/M = π/4."""
    return ball_rejection(n, 2, rng)


def ball_rejection(n: int, dim: int, rng: Seed = None) -> Accepted:
    """Uniform on the unit ball, shape (n, dim): keep the points of the cube that fall inside it.

    1/M is the ball's volume over 2^dim, which falls fast: 0.52 at dim = 3, 0.0025 at dim = 10.
    """
    dim, rng = whole("dim", dim, least=1), as_generator(rng)
    if dim > LARGEST_BALL:
        raise ValueError(f"dim must be at most {LARGEST_BALL}: at {dim} almost nothing is accepted")

    def attempt(k: int) -> Proposals:
        points = uniform(k * dim, -1, 1, rng).reshape(k, dim)
        return points, np.einsum("ij,ij->i", points, points) < 1  # each row's sum of squares

    return _until_accepted(n, attempt)


def ratio_of_uniforms(
    n: int, kernel: Function, u_max: float, v_min: float, v_max: float, rng: Seed = None
) -> Accepted:
    """The density proportional to `kernel`: v/u, for (u, v) uniform on 0 < u ≤ √kernel(v/u).

    With x = v/u the element of area is u·du·dx, and u integrates to kernel(x)/2 over the region.
    The region's edge is (√kernel(x), x·√kernel(x)). A proposal whose edge is outside the box
    (0, u_max) × (v_min, v_max) raises a ValueError.
    """
    kernel, rng = vectorised("kernel", kernel, least=0), as_generator(rng)
    u_max, v_min, v_max = positive("u_max", u_max), finite("v_min", v_min), finite("v_max", v_max)
    if not v_min <= 0 <= v_max or v_min == v_max:
        raise ValueError(f"v_min and v_max must differ and enclose 0, not {v_min} and {v_max}")

    def attempt(k: int) -> Proposals:
        u = uniform(k, 0, u_max, rng)
        x = uniform(k, v_min, v_max, rng) / u
        edge = np.sqrt(kernel(x))
        _must_enclose("u_max", u_max, edge.max(initial=0))
        _must_enclose("v_min", v_min, (x * edge).min(initial=0))
        _must_enclose("v_max", v_max, (x * edge).max(initial=0))
        return x, u <= edge

    return _until_accepted(n, attempt, "kernel is zero over the box, or the box is too large")


def cauchy_ratio(n: int, rng: Seed = None) -> Accepted:
    """The standard Cauchy by ratio of uniforms. 1/M = π/4.

    For the kernel 1/(1 + x²) the region is the half disk u² + v² ≤ 1, u > 0.
    """
    rng = as_generator(rng)

    def attempt(k: int) -> Proposals:
        u, v = open_unit(k, rng), uniform(k, -1, 1, rng)
        return v / u, u**2 + v**2 <= 1

    return _until_accepted(n, attempt)


def _until_accepted(n: int, attempt: Callable[[int], Proposals], if_none: str = "") -> Accepted:
    """Propose in batches until n are kept. `if_none` says why a sampler might never keep any."""
    n = whole("n", n)
    if n == 0:
        return attempt(2)[0][:0], 0  # no draws, but of the proposals' shape
    kept, found, proposals = [], 0, 0
    while found < n:
        if if_none and found == 0 and proposals >= PATIENCE:
            raise ValueError(f"none of {proposals:,} proposals was accepted: {if_none}")
        # A little more than the rate so far suggests, so that a last small batch is rare.
        size = min(BLOCK, 16 + int(1.1 * (n - found) * (proposals + 1) / (found + 1)))
        x, keep = attempt(size)
        chosen = np.flatnonzero(keep)[: n - found]
        kept.append(x.take(chosen, axis=0))
        found += chosen.size
        proposals += size if found < n else int(chosen[-1]) + 1  # the surplus does not count
    return np.concatenate(kept), proposals


def _must_enclose(name: str, side: float, reached: float) -> None:
    if abs(reached) > abs(side) * BOUND_SLACK:
        raise ValueError(
            f"the box is too small: {name} = {side:.8g}, but the region reaches {reached:.8g}"
        )


def _bell(x: Floats, mean: float, sd: float) -> Floats:
    return np.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * math.sqrt(2 * math.pi))
