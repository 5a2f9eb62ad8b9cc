"""Make a Target of whatever a user gives as one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from harness._errors import HarnessError, TargetError
from harness._targets import deadline, functions
from harness._targets.density import Density
from harness._targets.integration import integrated
from harness._targets.law import Law
from harness._targets.literals import named_law
from harness._targets.table import CELLS
from harness._targets.target import Target, univariate

_FORMS = (
    "a scipy.stats distribution or its name, a CDF function, a dict of probabilities, "
    "a harness.Density, or a trusted sampler"
)


@dataclass(frozen=True)
class Adapted:
    target: Target
    # For a family of scipy's: its parameters, and how to make its other members.
    parameters: dict[str, Any] = field(default_factory=dict)
    remake: Callable[..., Target] | None = None


def as_target(given: Any, tabulate: bool = True) -> Target:
    return adapted(given, tabulate).target


def adapted(given: Any, tabulate: bool = True) -> Adapted:
    """`tabulate`: make a scipy law's table now, so that a broken one is known to be broken."""
    if isinstance(given, Target | Law):
        return Adapted(given if isinstance(given, Target) else univariate(given))
    if isinstance(given, str):
        given = named_law(given)
    if isinstance(given, Density):
        return Adapted(univariate(_of_density(given)))
    if (table := _as_table(given)) is not None:
        return Adapted(functions.from_table(*table))
    if found := _of_scipy(given, tabulate):
        return found
    cdf = getattr(given, "cdf", given)
    if not callable(cdf):
        raise HarnessError(f"a target is {_FORMS}, not a {type(given).__name__}")
    return Adapted(univariate(functions.from_cdf(cdf)))


def _as_table(given: Any) -> tuple[list[Any], list[Any]] | None:
    if isinstance(given, Mapping) or (hasattr(given, "items") and hasattr(given, "index")):
        return list(given.keys()), [probability for _, probability in given.items()]
    if not isinstance(given, list | tuple | np.ndarray):
        return None
    if len(given) == 2 and np.ndim(given[0]) == 1:
        return list(given[0]), list(given[1])
    return list(range(len(given))), list(given)


def _of_density(density: Density) -> Law:
    try:
        low, high = map(float, density.support)
    except (TypeError, ValueError):
        low = high = np.nan
    if not low < high:
        raise HarnessError(f"a support is (low, high) with low < high, not {density.support!r}")
    try:
        law = integrated(functions.on_arrays(density.pdf), low, high)
    except HarnessError:
        raise
    except Exception as error:  # a user's density may raise anything
        raise TargetError(
            f"the target cannot be evaluated: its density raised {error!r}"
        ) from error
    return functions.with_table(law, deadline.here(law))


def _of_scipy(given: Any, tabulate: bool) -> Adapted | None:
    if not any(kind.__module__.startswith("scipy.stats") for kind in type(given).__mro__):
        return None
    from harness._targets import scipy_laws

    family = scipy_laws.family_of(given)
    if family is None:
        return None
    make, parameters = family
    try:
        target = make(**parameters)
    except HarnessError:
        raise
    except Exception as error:  # scipy raises many kinds for parameters that it cannot use
        raise TargetError(f"the target cannot be evaluated: {error}") from error
    if not tabulate or target.columns > 1:
        return Adapted(target, parameters, make)
    law = scipy_laws.tabulated(target.law, given, parameters)
    target = replace(target, views=(replace(target.views[0], law=law),))
    # Other members of the family are tried only where that is quick, and cannot hang.
    safe = law.table.cells == CELLS and not scipy_laws.is_risky(parameters)
    return Adapted(target, parameters, make if safe else None)
