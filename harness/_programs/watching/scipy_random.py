"""scipy's samplers: each counts as its law, whatever it draws inside."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from scipy import stats
from scipy.stats import sampling

from harness._programs.watching import kinds
from harness._programs.watching.numpy_random import GLOBAL, WatchedGenerator
from harness._programs.watching.patches import Patch
from harness._programs.watching.size_one import usable_as_number
from harness._programs.watching.state import WATCH, Watched, size_of

_KINDS = {
    "bernoulli": "binomial",
    "binom": "binomial",
    "chisquared": "chisquare",
    "cauchy": "standard_cauchy",
    "chi2": "chisquare",
    "erlang": "gamma",
    "expon": "exponential",
    "geom": "geometric",
    "hypergeom": "hypergeometric",
    "lognorm": "lognormal",
    "nbinom": "negative_binomial",
    "norm": "normal",
    "randint": "integers",
    "rv_sample": "choice",
    "standardnormal": "normal",
    "t": "standard_t",
    "weibull_min": "weibull",
}


def _generator(given: Any, call: str, keyword: str) -> Watched:
    if isinstance(given, Watched):
        return given
    if given is None or not isinstance(given, int | np.integer):
        return GLOBAL
    return WatchedGenerator(given, f"{call}({keyword}=%s)")


def _name_of(law: Any) -> str:
    """make_distribution gives all its classes one name, but each shows its own law's."""
    name = type(law).__name__.removesuffix("_gen")
    return repr(law).partition("(")[0] if name == "CustomDistribution" else name


def _is_transparent(law: Any, kind: str) -> bool:
    """A uniform, or a law whose author wrote its quantile function or sampler themselves."""
    own = not type(law).__module__.startswith("scipy.")
    return kind == "uniform" or (own and not {"_ppf", "_rvs"}.isdisjoint(vars(type(law))))


def _watched(real: Callable[..., Any], keyword: str) -> Callable[..., Any]:
    names = [
        parameter.name
        for parameter in inspect.signature(real).parameters.values()
        if parameter.kind == parameter.POSITIONAL_OR_KEYWORD
    ]
    position = names.index(keyword) - 1 if keyword in names else None

    @wraps(real)
    def draw(law: Any, *args: Any, **kwargs: Any) -> Any:
        if position is not None and len(args) == position + 1:
            args, kwargs[keyword] = args[:-1], args[-1]
        given = kwargs.get(keyword)
        if isinstance(given, np.random.Generator) and not isinstance(given, Watched):
            return real(law, *args, **kwargs)  # one law of scipy's drawing from another
        name = _name_of(law)
        kind = kinds.kind_of(f"scipy.{name}", _KINDS.get(name.lower(), name.lower()), args, kwargs)
        call = f"scipy.stats.{name.replace('rv_sample', 'rv_discrete')}.{real.__name__}"
        generator = _generator(given, call, keyword)
        if _is_transparent(law, kind):
            seen_through = kwargs | {keyword: WatchedGenerator(generator)}
            result = real(law, *args, **seen_through)
            if WATCH.own_interval and name == "uniform":
                given = (
                    {"loc": 0, "scale": 1}
                    | dict(zip(("loc", "scale"), args, strict=False))
                    | kwargs
                )
                loc, scale = given["loc"], given["scale"]
                result = WATCH.on_interval(result, loc, loc + scale, call)
            return usable_as_number(result)
        result = real(law, *args, **kwargs | {keyword: generator._stream.source("modern", kind)})
        WATCH.note_library(kind, call, size_of(result))
        return usable_as_number(result)

    return draw


def _watched_method(real: type) -> type:
    """The classes of scipy.stats.sampling are compiled, and can only be subclassed."""
    name = real.__name__

    def rvs(self: Any, size: Any = None, random_state: Any = None) -> Any:
        call = f"scipy.stats.sampling.{name}.rvs"
        source = _generator(random_state, call, "random_state")._stream.source("modern", name)
        result = real.rvs(self, size, source)  # type: ignore[attr-defined]
        WATCH.note_library(name, call, size_of(result))
        return result

    return type(name, (real,), {"rvs": rvs})


def _owner(cls: type, method: str) -> type:
    """The most basic class that has the method: subclasses only pass the call up."""
    return next(base for base in reversed(cls.__mro__) if method in vars(base))


def patches() -> list[Patch]:
    laws = {type(law) for law in vars(stats).values() if type(law).__name__.endswith("_gen")}
    owners = {_owner(law, "rvs") for law in laws if hasattr(law, "rvs")}
    owners |= {law for law in laws if "rvs" in vars(law) and "_multivariate" in law.__module__}
    found: list[Patch] = [(o, "rvs", _watched(vars(o)["rvs"], "random_state")) for o in owners]
    newer = next(base for base in stats.Normal.__mro__ if "sample" in vars(base))
    found.append((newer, "sample", _watched(vars(newer)["sample"], "rng")))
    for name, method in vars(sampling).items():
        if isinstance(method, type) and hasattr(method, "set_random_state"):
            found.append((sampling, name, _watched_method(method)))
    return found
