"""Markov chains: each state is a random move from the one before.

The move is built so that a state which follows the target is followed by another that does. The
chain then approaches the target from any start, but its states depend on each other. Each function
returns the n states that come after `start`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._parameters import (
    Floats,
    Function,
    array,
    counted,
    finite,
    function,
    positive,
    vectorised,
    whole,
)
from ._randomness import Seed, as_generator, open_unit


def random_walk_metropolis(
    n: int, density: Function, start: float, step: float, rng: Seed = None
) -> Floats:
    """Propose y = x + step·Z, and move there with probability min(1, density(y)/density(x)).

    The flow from x to y is then min(density(x), density(y)) times a symmetric term, the same as
    the flow back, so the target is kept. A refused proposal repeats x: the repeats are part of it.
    """
    density, rng = function("density", density), as_generator(rng)
    jumps = positive("step", step) * rng.standard_normal(whole("n", n))
    x = finite("start", start)
    height = _possible_start(density(x))
    states = []
    for jump, u in zip(jumps.tolist(), open_unit(n, rng).tolist(), strict=True):
        y = x + jump
        proposed_height = density(y)
        if u * height < proposed_height:
            x, height = y, proposed_height
        states.append(x)
    return np.array(states, dtype=float)


def independence_metropolis(
    n: int,
    density: Function,
    propose: Callable[[int, np.random.Generator], Any],
    proposal_density: Function,
    start: float,
    rng: Seed = None,
) -> Floats:
    """Propose y afresh, and move there with probability min(1, w(y)/w(x)).

    Here w = density/proposal_density. Dividing by the proposal's density is Hastings's correction:
    without it the chain would favour the places that are proposed most often.
    """
    f = vectorised("density", density, least=0)
    g = vectorised("proposal_density", proposal_density, least=0)
    rng = as_generator(rng)
    proposals = counted("propose", function("propose", propose)(whole("n", n), rng), n)
    points = np.append(finite("start", start), proposals)
    with np.errstate(divide="ignore", invalid="ignore"):
        weights = (f(points) / g(points)).tolist()
    _possible_start(weights[0])
    at, visited = 0, []
    for proposed, u in enumerate(open_unit(n, rng).tolist(), 1):
        if u * weights[at] < weights[proposed]:
            at = proposed
        visited.append(at)
    return np.asarray(points[visited])


def gibbs_normal(n: int, rho: float, start: ArrayLike, rng: Seed = None) -> Floats:
    """The standard bivariate normal with correlation rho: draw each coordinate given the other.

    Given y, x is normal with mean rho·y and variance 1 − rho², and so is y given x. The second
    draw must use the x that has just been drawn. Each row is the state after both.
    """
    sd = _conditional_sd(rho)
    x, y = _pair(start)
    states = []
    for z1, z2 in as_generator(rng).standard_normal((whole("n", n), 2)).tolist():
        x = rho * y + sd * z1
        y = rho * x + sd * z2
        states.append((x, y))
    return np.array(states, dtype=float).reshape(-1, 2)


def _conditional_sd(rho: float) -> float:
    if not abs(finite("rho", rho)) < 1:
        raise ValueError(f"rho must be strictly between -1 and 1, not {rho}")
    return math.sqrt(1 - rho**2)


def _possible_start(height: float) -> float:
    if not 0 < height < math.inf:
        raise ValueError("start must be a point at which each density is positive and finite")
    return height


def _pair(start: ArrayLike) -> list[float]:
    point: list[float] = array("start", start, ndim=1).tolist()
    if len(point) != 2:
        raise ValueError(f"start must hold 2 numbers, not {len(point)}")
    return point
