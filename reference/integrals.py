"""Monte Carlo integration: an integral is an expectation, and an average estimates it.

Each function evaluates f at n points. Most of them spend those so as to lessen the variance.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._parameters import Function, counted, finite, function, vectorised, whole
from ._randomness import Seed, as_generator, open_unit
from .estimation import monte_carlo


def mc_integral(n: int, f: Function, low: float, high: float, rng: Seed = None) -> float:
    """For X uniform on (low, high), E f(X) is the integral over the width."""
    width = _width(low, high)
    x = low + width * open_unit(whole("n", n, 1), rng)
    return float(width * vectorised("f", f)(x).mean())


def antithetic_integral(n: int, f: Function, low: float, high: float, rng: Seed = None) -> float:
    """Use n/2 uniform points and their mirror images, which are uniform too.

    If f is monotone, it is high at one of a pair when it is low at the other, and errors cancel.
    """
    width, f = _width(low, high), vectorised("f", f)
    x = low + width * open_unit(whole("n", n, 2) // 2, rng)
    return float(width * (f(x) + f(low + high - x)).mean() / 2)


def control_variate_integral(
    n: int, f: Function, low: float, high: float, rng: Seed = None
) -> float:
    """The mean of X is known, so take off the part of f's error that X's own error predicts.

    The best coefficient is Cov(f(X), X)/Var(X), which leaves a share 1 − correlation² of the
    variance. Estimating it from the same points adds a bias of order 1/n.
    """
    width = _width(low, high)
    x = low + width * open_unit(whole("n", n, 2), rng)
    y = vectorised("f", f)(x)
    centred = x - x.mean()
    slope = (centred @ y) / (centred @ centred)
    return float(width * (y.mean() - slope * (x.mean() - (low + high) / 2)))


def stratified_integral(
    n: int, f: Function, low: float, high: float, strata: int, rng: Seed = None
) -> float:
    """Put n/strata uniform points in each of `strata` equal parts of the interval.

    Only the variance within the parts is left, and none of that between them.
    """
    width, strata = _width(low, high), whole("strata", strata, 1)
    each = whole("n", n, strata) // strata
    part = np.repeat(np.arange(strata), each)
    x = low + width * (part + open_unit(len(part), rng)) / strata
    return float(width * vectorised("f", f)(x).mean())


def importance_integral(
    n: int,
    f: Function,
    propose: Callable[[int, np.random.Generator], Any],
    proposal_density: Function,
    rng: Seed = None,
) -> float:
    """For X drawn from a density g, E f(X)/g(X) is the integral of f over where g is positive.

    The more g is shaped like f, the less the ratio varies.
    """
    propose = function("propose", propose)
    x = counted("propose", propose(whole("n", n, 1), as_generator(rng)), n)
    g = vectorised("proposal_density", proposal_density, least=0)
    return float((vectorised("f", f)(x) / g(x)).mean())


def mc_interval(
    n: int, f: Function, low: float, high: float, level: float, rng: Seed = None
) -> tuple[float, float]:
    """The plain estimate, give or take z standard errors: see `monte_carlo`."""
    width = _width(low, high)
    x = low + width * open_unit(whole("n", n, 2), rng)
    lower, upper = monte_carlo(vectorised("f", f), x, level).interval
    return width * lower, width * upper


def _width(low: float, high: float) -> float:
    if finite("low", low) >= finite("high", high):
        raise ValueError(f"low must be below high, not {low} and {high}")
    return high - low
