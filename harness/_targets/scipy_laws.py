"""Targets from scipy.stats, in its classic and its newer classes."""

from collections.abc import Callable
from copy import copy
from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats

from harness._arrays import Array, Floats
from harness._errors import HarnessError, TargetError
from harness._targets import (
    closed_forms,
    compositions,
    covariances,
    deadline,
    directions,
    gaussian,
    products,
    review,
    rotations,
)
from harness._targets.functions import by_table, counted_from, from_table, with_table
from harness._targets.hypergeometric import hypergeometric
from harness._targets.integration import integrated
from harness._targets.law import Law
from harness._targets.near_normal import near_normal
from harness._targets.table import Table, tabulate
from harness._targets.target import Target, univariate

Family = tuple[Callable[..., Target], dict[str, Any]]

# Past this size of parameter, some of scipy's CDFs loop for hours in compiled code.
_RISKY = 1e6
_MOST_SUMMED = 1 << 22
# Its CDF keeps rising past one turn, so draws are wrapped around its centre.
_CIRCULAR = "vonmises"
_VECTOR_SHAPED = ("poisson_binom",)
_MULTIVARIATE: dict[str, tuple[Callable[..., Target], tuple[str, ...]]] = {
    "multivariate_normal_frozen": (gaussian.multivariate_normal, ("mean", "cov")),
    "matrix_normal_frozen": (gaussian.matrix_normal, ("mean", "rowcov", "colcov")),
    "multivariate_t_frozen": (directions.multivariate_t, ("loc", "shape", "df")),
    "uniform_direction_frozen": (directions.uniform_direction, ("dim",)),
    "vonmises_fisher_frozen": (directions.vonmises_fisher, ("mu", "kappa")),
    "dirichlet_frozen": (compositions.dirichlet, ("alpha",)),
    "multinomial_frozen": (compositions.multinomial, ("n", "p")),
    "multivariate_hypergeom_frozen": (compositions.multivariate_hypergeom, ("m", "n")),
    "wishart_frozen": (covariances.wishart, ("df", "scale")),
    "invwishart_frozen": (covariances.invwishart, ("df", "scale")),
    "ortho_group_frozen": (rotations.ortho_group, ("dim",)),
    "special_ortho_group_frozen": (rotations.special_ortho_group, ("dim",)),
    "unitary_group_frozen": (rotations.unitary_group, ("dim",)),
}
MULTIVARIATE_NAMES = tuple(name.removesuffix("_frozen") for name in _MULTIVARIATE)


def is_classic(given: Any) -> bool:
    return isinstance(given, stats.rv_continuous | stats.rv_discrete)


def is_newer(kind: type) -> bool:
    return any(base.__name__ == "_ProbabilityDistribution" for base in kind.__mro__)


def family_of(given: Any) -> Family | None:
    """A maker of targets, and the parameters that give this one. None if it is not scipy's."""
    if type(given).__name__ in _MULTIVARIATE:
        make, names = _MULTIVARIATE[type(given).__name__]
        return make, {name: getattr(given, name) for name in names}
    if is_classic(given):
        return _classic_family(given, (), {})
    if is_classic(getattr(given, "dist", None)):
        return _classic_family(given.dist, given.args, given.kwds)
    if is_newer(type(given)):
        return partial(_newer, given), {}
    if type(given).__module__.startswith("scipy.stats._multivariate"):
        raise HarnessError(
            f"{type(given).__name__.removesuffix('_frozen')} is not a target that can be used; "
            f"the multivariate ones are {', '.join(MULTIVARIATE_NAMES)}, with their parameters. "
            "For any other, give a sampler that you trust"
        )
    return None


def entries_of(given: Any) -> products.Entries | None:
    """For a law with array parameters."""
    if is_newer(type(given)) and (shape := np.shape(given.support()[0])):
        return products.Entries(shape, lambda at: _newer(given, shape, at))
    dist: Any = getattr(given, "dist", None)
    if not is_classic(dist) or dist.name in _VECTOR_SHAPED:
        return None
    parameters = _classic_family(dist, given.args, given.kwds)[1]
    if not any(map(np.ndim, parameters.values())):
        return None
    try:
        arrays = dict(zip(parameters, np.broadcast_arrays(*parameters.values()), strict=True))
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(value)}" for name, value in parameters.items())
        raise HarnessError(f"the parameters' shapes do not broadcast: {shapes}") from None

    def entry(at: int) -> Any:
        frozen = copy(given)  # which keeps settings such as levy_stable's parameterization
        frozen.args, frozen.kwds = (), {name: each.item(at) for name, each in arrays.items()}
        return frozen

    return products.Entries(next(iter(arrays.values())).shape, entry)


def _classic_family(dist: Any, args: tuple[Any, ...], keywords: dict[str, Any]) -> Family:
    shapes = [name.strip() for name in (dist.shapes or "").split(",") if name]
    parameters = dict(zip([*shapes, "loc", "scale"], args, strict=False)) | keywords
    if missing := [name for name in shapes if name not in parameters]:
        raise HarnessError(f"{dist.name} needs a value for {' and '.join(missing)}")
    return partial(_classic, dist), parameters


def _classic(dist: Any, **parameters: Any) -> Target:
    given = {
        name: float(value) if isinstance(value, int) and abs(value) >= 2**63 else value
        for name, value in parameters.items()
    }
    loc = parameters.get("loc", 0)
    if hasattr(dist, "xk"):
        return from_table((dist.xk + loc).tolist(), dist.pk)
    if _name(dist) == "randint" and parameters["low"] < parameters["high"]:
        return _evenly(int(parameters["low"]), int(parameters["high"]), loc)
    if np.isnan(np.asarray(dist.support(**given), dtype=float)).any():
        listed = ", ".join(f"{name}={value}" for name, value in parameters.items())
        raise HarnessError(f"{dist.name}({listed}) is not a law: a parameter is out of its range")
    if isinstance(dist, stats.rv_discrete):
        return _discrete(dist, given)
    scale = float(given.get("scale", 1))
    low, high = map(float, dist.support(**given))
    if law := near_normal(_name(dist), given, (low, high), whole=False):
        return univariate(law)
    if dist.name == _CIRCULAR:
        low, high = loc - np.pi * scale, loc + np.pi * scale
    cdf, pdf, sf = (partial(method, **given) for method in (dist.cdf, dist.pdf, dist.sf))
    if type(dist)._cdf is stats.rv_continuous._cdf:
        return univariate(integrated(pdf, low, high, loc)[0])
    law = Law(cdf, low, high, centre=loc, spread=scale, density=pdf, survival=sf)
    if dist.name == _CIRCULAR:
        return univariate(law, partial(_wrapped, low=low, high=high))
    return univariate(law)


def _wrapped(values: Array, low: float, high: float) -> Array:
    return np.where((values < low) | (values > high), (values - low) % (high - low) + low, values)


def _evenly(low: int, high: int, loc: float) -> Target:
    """`randint`, whose own arithmetic would overflow, or lose the low bits."""
    first, count = low + loc, high - low
    narrow = abs(first) + count > 2**53 > count or first != int(first)
    origin, start = (first, 0) if narrow else (0, int(first))
    return counted_from(origin, closed_forms.evenly(count, start))


def _discrete(dist: Any, parameters: dict[str, Any]) -> Target:
    given = dict(parameters)
    origin = given.pop("loc", 0)
    low, high = map(float, dist.support(**given))
    law = _better_than_scipys(_name(dist), given, (low, high))
    if law is None:
        cdf, pmf, sf = (partial(method, **given) for method in (dist.cdf, dist.pmf, dist.sf))
        if type(dist)._cdf is stats.rv_discrete._cdf and np.isfinite(low):
            law = Law(summed(pmf, low), low, high, whole=True)
        else:
            law = Law(cdf, low, high, whole=True, density=pmf, survival=sf)
    if not origin or origin != int(origin) or abs(origin) > 2**52:
        return counted_from(origin, law)
    return univariate(_moved(law, origin))


def _name(dist: Any) -> str:
    """A user's own subclass may carry any name."""
    name = str(dist.name)
    return name if isinstance(getattr(stats, name, None), type(dist)) else ""


def _better_than_scipys(name: str, given: dict[str, Any], ends: tuple[float, float]) -> Law | None:
    if name == "hypergeom":
        return hypergeometric(int(given["M"]), int(given["n"]), int(given["N"]))
    if name == "zipf":  # scipy sums its masses, which never reaches a heavy tail
        whole_sum = special.zeta(given["a"])
        return Law(lambda k: 1 - special.zeta(given["a"], k + 1) / whole_sum, *ends, whole=True)
    return near_normal(name, given, ends, whole=True)


def _moved(law: Law, by: float) -> Law:
    def moved(function: Any) -> Any:
        return function and (lambda k: function(k - by))

    return Law(
        moved(law.cdf),
        law.low + by,
        law.high + by,
        whole=True,
        centre=law.centre + by,
        density=moved(law.density),
        survival=moved(law.survival),
    )


def summed(pmf: Callable[[Floats], Array], low: float) -> Callable[[Floats], Array]:
    """scipy would sum the masses anew for every point. Too far out, this answers NaN."""
    cumulative = np.zeros(1)

    def cdf(k: Floats) -> Array:
        nonlocal cumulative
        places = (k - low + 1).clip(0, _MOST_SUMMED + 1).astype(np.intp)
        while len(cumulative) <= min(places.max(), _MOST_SUMMED) and cumulative[-1] < 1 - 1e-12:
            values: Array = np.arange(len(cumulative) - 1, 2 * len(cumulative) + 62) + low
            cumulative = np.append(cumulative, cumulative[-1] + pmf(values).cumsum())
        known = cumulative[np.minimum(places, len(cumulative) - 1)]
        return np.where((places <= _MOST_SUMMED) | (known > 1 - 1e-9), known, np.nan)

    return cdf


def _newer(dist: Any, shape: tuple[int, ...] = (), at: int = 0) -> Target:
    low, high = (float(np.ravel(end)[at]) for end in dist.support())
    if np.isnan(low):
        raise HarnessError(f"{dist} is not a law: a parameter is out of its range")
    whole = any(base.__name__ == "DiscreteDistribution" for base in type(dist).__mro__)
    cdf, density, survival = (
        products.of_entry(method, shape, at) if shape else method
        for method in (dist.cdf, dist.pmf if whole else dist.pdf, dist.ccdf)
    )
    return univariate(Law(cdf, low, high, whole=whole, density=density, survival=survival))


def is_scipys_own(given: Any) -> bool:
    dist = getattr(given, "dist", given)
    return is_classic(dist) and bool(_name(dist))


def runner(given: Any, parameters: dict[str, Any]) -> deadline.Runner:
    """Where to evaluate a law, so that a hang can be stopped."""
    if not is_scipys_own(given):
        return deadline.in_thread
    shapes = [value for name, value in parameters.items() if name not in ("loc", "scale")]
    risky = any(np.max(np.abs(np.asarray(value, dtype=float))) > _RISKY for value in shapes)
    return deadline.in_process if risky else deadline.in_thread


def tabulated(law: Law, run: deadline.Runner) -> Law:
    """The law with its table. Where scipy's CDF is plainly broken, its density may still serve."""
    try:
        return with_table(law, run(partial(tabulate, law)))
    except deadline.NoAnswer:
        raise
    except TargetError as broken:
        if law.density is None or law.whole:
            raise
        try:
            table = run(partial(_table_from_density, law), "density")
        except TargetError:
            table = None
        if table is None:
            raise broken from broken.__cause__
    return by_table(law, table)


def _table_from_density(law: Law) -> Table | None:
    other = review.from_density(law, np.empty(0))
    return tabulate(other) if other else None
