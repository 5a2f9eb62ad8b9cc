"""The functions that a formula may call, under their Python and R names. Each takes arrays."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

CONSTANTS = {"pi": np.pi, "e": np.e, "inf": np.inf, "Inf": np.inf}


def _log(x: Any, base: Any = np.e) -> Any:
    return np.log(x) / np.log(base)


def _factorial(x: Any) -> Any:
    return np.where(x > -1, special.gamma(x + 1), np.inf)  # so that 1/k! is 0 below 0


def _choose(n: Any, k: Any) -> Any:
    return np.where((k < 0) | ((k > n) & (n >= 0) & (n == np.rint(n))), 0.0, special.binom(n, k))


def _most(first: Any, second: Any, *more: Any) -> Any:
    return reduce(np.maximum, more, np.maximum(first, second))


def _least(first: Any, second: Any, *more: Any) -> Any:
    return reduce(np.minimum, more, np.minimum(first, second))


def _dnorm(x: Any, mean: Any = 0.0, sd: Any = 1.0) -> Any:
    return np.exp(-np.square((x - mean) / sd) / 2) / (sd * np.sqrt(2 * np.pi))


def _dgamma(x: Any, shape: Any, rate: Any = 1.0, scale: Any = 1.0) -> Any:
    z = x * rate / scale
    log = special.xlogy(shape - 1, z) - z - special.gammaln(shape)
    return np.where(x < 0, 0.0, np.exp(log) * rate / scale)


def _dbeta(x: Any, shape1: Any, shape2: Any) -> Any:
    log = special.xlogy(shape1 - 1, x) + special.xlog1py(shape2 - 1, -x)
    return np.where((x < 0) | (x > 1), 0.0, np.exp(log - special.betaln(shape1, shape2)))


def _dt(x: Any, df: Any) -> Any:
    return (1 + x * x / df) ** (-(df + 1) / 2) / (np.sqrt(df) * special.beta(0.5, df / 2))


def _dpois(x: Any, rate: Any) -> Any:
    return np.where(x < 0, 0.0, np.exp(special.xlogy(x, rate) - rate - special.gammaln(x + 1)))


def _log_choose(n: Any, k: Any) -> Any:
    return -np.log1p(n) - special.betaln(n - k + 1, k + 1)


def _dbinom(x: Any, size: Any, prob: Any) -> Any:
    log = _log_choose(size, x) + special.xlogy(x, prob) + special.xlog1py(size - x, -prob)
    return np.where((x < 0) | (x > size), 0.0, np.exp(log))


_TABLE: dict[str, Callable[..., Any]] = {
    "abs fabs": np.abs,
    "sign": np.sign,
    "floor": np.floor,
    "ceil ceiling": np.ceil,
    "round": np.rint,
    "trunc": np.trunc,
    "max maximum pmax": _most,
    "min minimum pmin": _least,
    "ifelse where": lambda test, yes, no: np.where(test != 0, yes, no),
    "sqrt": np.sqrt,
    "cbrt": np.cbrt,
    "pow power": np.power,
    "exp": np.exp,
    "expm1": np.expm1,
    "log ln": _log,
    "log1p": np.log1p,
    "log2": np.log2,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin arcsin": np.arcsin,
    "acos arccos": np.arccos,
    "atan arctan": np.arctan,
    "atan2 arctan2": np.arctan2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asinh arcsinh": np.arcsinh,
    "acosh arccosh": np.arccosh,
    "atanh arctanh": np.arctanh,
    "erf": special.erf,
    "erfc": special.erfc,
    "expit": special.expit,
    "gamma": special.gamma,
    "lgamma gammaln": special.gammaln,
    "beta": special.beta,
    "lbeta betaln": special.betaln,
    "factorial": _factorial,
    "lfactorial": lambda x: special.gammaln(x + 1),
    "choose comb binom": _choose,
    "lchoose": _log_choose,
    "dnorm": _dnorm,
    "pnorm ndtr": lambda q, mean=0.0, sd=1.0: special.ndtr((q - mean) / sd),
    "qnorm ndtri": lambda p, mean=0.0, sd=1.0: mean + sd * special.ndtri(p),
    "dlnorm": lambda x, meanlog=0.0, sdlog=1.0: np.where(
        x > 0, _dnorm(np.log(x), meanlog, sdlog) / x, 0.0
    ),
    "dunif": lambda x, min=0.0, max=1.0: ((x >= min) & (x <= max)) / (max - min),
    "dexp": lambda x, rate=1.0: np.where(x < 0, 0.0, rate * np.exp(-rate * x)),
    "pexp": lambda q, rate=1.0: -np.expm1(-rate * np.maximum(q, 0)),
    "dgamma": _dgamma,
    "pgamma": lambda q, shape, rate=1.0, scale=1.0: special.gammainc(
        shape, np.maximum(q, 0) * rate / scale
    ),
    "dchisq": lambda x, df: _dgamma(x, df / 2, 0.5),
    "dbeta": _dbeta,
    "pbeta": lambda q, shape1, shape2: special.betainc(shape1, shape2, np.clip(q, 0, 1)),
    "dcauchy": lambda x, location=0.0, scale=1.0: _dt((x - location) / scale, 1.0) / scale,
    "plogis": lambda q, location=0.0, scale=1.0: special.expit((q - location) / scale),
    "dt": _dt,
    "dpois": _dpois,
    "dbinom": _dbinom,
}
FUNCTIONS = {name: function for names, function in _TABLE.items() for name in names.split()}


def _where_positive(name: str) -> Callable[..., Any]:
    return lambda *values, **named: FUNCTIONS[name](*values, **named) > 0


# For a function with jumps or corners: from its arguments, a value that changes just at those.
_PIECES: dict[str, Callable[..., Any]] = {
    "abs fabs sign": np.sign,
    "floor": np.floor,
    "ceil ceiling": np.ceil,
    "round": np.rint,
    "trunc": np.trunc,
    "max maximum pmax": lambda *values: np.argmax(np.broadcast_arrays(*values), axis=0),
    "min minimum pmin": lambda *values: np.argmin(np.broadcast_arrays(*values), axis=0),
    **{name: _where_positive(name) for name in ("dunif", "dbeta", "dexp", "dgamma", "dchisq")},
}
PIECES = {name: function for names, function in _PIECES.items() for name in names.split()}
