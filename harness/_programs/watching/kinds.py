"""What kind of draw a call makes, where that depends on its arguments.

An even pick is a uniform index however it is drawn, and so is a fair coin.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from harness._programs.watching.state import UNIFORM_RANGE

INDEX = "integers"


def of_range(span: Any) -> str:
    return "uniform" if np.all(span >= UNIFORM_RANGE) else INDEX


def _are_even(weights: Any) -> bool:
    return weights is None or (weights[0] == weights[-1] and min(weights) == max(weights))


def _choice(
    a: Any, size: Any = None, replace: bool = True, p: Any = None, *_: Any, **__: Any
) -> str | None:
    if not _are_even(p):
        return None
    if isinstance(a, int | np.integer) and a >= UNIFORM_RANGE:
        return "uniform"
    return INDEX if replace or size in (None, 1) else None


def _binomial(n: Any = 1, p: Any = None, *_: Any, **__: Any) -> str | None:
    return INDEX if isinstance(p, float) and p == 0.5 and np.all(n == 1) else None


def _choices(
    population: Any, weights: Any = None, *, cum_weights: Any = None, k: int = 1
) -> str | None:
    return INDEX if cum_weights is None and _are_even(weights) else None


def _multivariate_normal(mean: Any = None, cov: Any = 1, *_: Any, **__: Any) -> str | None:
    square = np.atleast_2d(cov)
    standard = not np.any(mean) and np.array_equal(square, np.eye(len(square)))
    on_the_line = mean is not None and np.size(mean) == 1
    return "normal" if standard or on_the_line else None


def _randint(low: Any, high: Any, *_: Any, **__: Any) -> str:
    return of_range(np.asarray(high, float) - np.asarray(low, float))


# By the name of numpy's method, the function of `random`, or scipy's law.
RULES: dict[str, Callable[..., str | None]] = {
    "choice": _choice,
    "binomial": _binomial,
    "multivariate_normal": _multivariate_normal,
    "random.choices": _choices,
    "random.binomialvariate": _binomial,
    "random.sample": lambda population, k, counts=None: INDEX if k == 1 and not counts else None,
    "scipy.bernoulli": lambda p, *_, **__: _binomial(1, p),
    "scipy.binom": _binomial,
    "scipy.multivariate_normal": _multivariate_normal,
    "scipy.randint": _randint,
}


def kind_of(name: str, usual: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> str:
    rule = RULES.get(name)
    try:
        return (rule and rule(*args, **kwargs)) or usual
    except (TypeError, ValueError, LookupError):
        return usual  # the library will say what is wrong with the call
