"""Make a Target of whatever a user gives as one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from harness._errors import HarnessError, TargetError
from harness._targets import deadline, functions, libraries, products, review
from harness._targets.cdfs import from_cdf
from harness._targets.density import Density
from harness._targets.forms import Form, spaced
from harness._targets.integration import integrated
from harness._targets.law import Law
from harness._targets.literals import named_law
from harness._targets.review import Review
from harness._targets.table import CELLS, tabulate
from harness._targets.target import Target, univariate

_FORMS = (
    "a scipy.stats distribution or its name, a CDF function, a dict of probabilities, "
    "a harness.Density, or a trusted sampler"
)
# A list this long that is far from summing to 1 is more likely draws than probabilities.
_MANY_VALUES = 100
# Methods of a law that are easily passed in place of its CDF.
_NOT_A_CDF = ("pdf", "pmf", "ppf", "sf", "isf", "icdf", "ccdf", "logpdf", "logpmf", "logcdf")


@dataclass(frozen=True)
class Adapted:
    target: Target
    # For a family of scipy's: its parameters, and how to make its other members.
    parameters: dict[str, Any] = field(default_factory=dict)
    remake: Callable[..., Target] | None = None
    reviews: dict[int, Review] = field(default_factory=dict)  # by the place of the view

    @property
    def review(self) -> Review | None:
        return self.reviews.get(0)


def as_target(given: Any, tabulate: bool = True) -> Target:
    return adapted(given, tabulate).target


def adapted(given: Any, tabulate: bool = True) -> Adapted:
    """`tabulate`: make a scipy law's table now, so that a broken one is known to be broken."""
    if isinstance(given, str):
        given = _of_text(given)
    if libraries.library_of(given):
        given = libraries.as_law(given)
    if isinstance(given, products.Entries):
        return _of_entries(given)
    if isinstance(given, Target | Law):
        return Adapted(given if isinstance(given, Target) else univariate(given))
    if isinstance(given, Density):
        return _of_density(given)
    if (table := _as_table(given)) is not None:
        return Adapted(functions.from_table(*table))
    if found := _of_scipy(_law_behind(given), tabulate):
        return found
    cdf = getattr(given, "cdf", given)
    if not callable(cdf):
        raise HarnessError(f"a target is {_FORMS}, not a {type(given).__name__}")
    law = deadline.in_thread(partial(from_cdf, cdf))
    as_given = functions.on_arrays(cdf, undefined=Exception)
    return Adapted(univariate(law), reviews={0: partial(review.of_cdf, law, as_given)})


def _of_text(text: str) -> Any:
    from harness._targets.formulas.inline import formula_target

    found = None if text.lstrip().startswith("{") else formula_target(text)
    return named_law(text) if found is None else found


def _is_of_scipy(kind: type) -> bool:
    return any(base.__module__.startswith("scipy.stats") for base in kind.__mro__)


def _law_behind(given: Any) -> Any:
    """The law of scipy's that a class, or a method, stands for."""
    if isinstance(given, type) and _is_of_scipy(given):
        try:
            return given()
        except (TypeError, ValueError):
            raise HarnessError(f"{given.__name__} needs values for its parameters") from None
    owner, name = getattr(given, "__self__", None), getattr(given, "__name__", "")
    if _is_of_scipy(type(owner)) and name in _NOT_A_CDF:
        raise HarnessError(f"a law's {name} is not a target; give the law itself")
    return owner if _is_of_scipy(type(owner)) and name == "cdf" else given


def _as_table(given: Any) -> tuple[list[Any], list[Any]] | None:
    if isinstance(given, Mapping) or (hasattr(given, "items") and hasattr(given, "index")):
        return list(given.keys()), [probability for _, probability in given.items()]
    if not isinstance(given, list | tuple | np.ndarray) or getattr(given, "ndim", 1) == 0:
        return None
    if not len(given) or not _is_row(given[0]):
        numbers = all(isinstance(each, Real) for each in given)
        if len(given) >= _MANY_VALUES and not (numbers and abs(np.sum(given) - 1) < 0.1):
            raise HarnessError(f"the target looks like draws, which come first; it is {_FORMS}")
        return list(range(len(given))), list(given)
    if len(given) == 2 and (len(given[0]) != 2 or _sums_to_one(given[1])):
        return list(given[0]), list(np.ravel(given[1]))
    if not all(_is_row(pair) and len(pair) == 2 for pair in given):
        raise HarnessError("a table is a dict, (values, probabilities), or a list of such pairs")
    return [value for value, _ in given], [probability for _, probability in given]


def _is_row(given: Any) -> bool:
    return isinstance(given, list | tuple) or np.ndim(given) > 0


def _sums_to_one(given: Any) -> bool:
    numbers = _is_row(given) and all(isinstance(each, Real) for each in given)
    return numbers and bool(np.isclose(float(np.sum(given)), 1))


def _of_density(density: Density) -> Adapted:
    try:
        first, last = density.support
        low = -np.inf if first is None else float(first)
        high = np.inf if last is None else float(last)
    except (TypeError, ValueError):
        low = high = np.nan
    if not low < high:
        raise HarnessError(f"a support is (low, high) with low < high, not {density.support!r}")

    def build() -> Law:
        law, _ = integrated(functions.on_arrays(density.pdf), low, high)
        return functions.with_table(law, tabulate(law))

    law = deadline.in_thread(build, "density")
    return Adapted(univariate(law), reviews={0: partial(review.of_density, law)})


def _of_scipy(given: Any, tabulate: bool) -> Adapted | None:
    if not _is_of_scipy(type(given)):
        return None
    from harness._targets import scipy_laws

    if entries := scipy_laws.entries_of(given):
        return _of_entries(entries)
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
    run = scipy_laws.runner(given, parameters)
    law = scipy_laws.tabulated(target.law, run)
    # Other members of the family are tried only where that is quick, and cannot hang.
    quick = law.table.cells == CELLS and run is deadline.in_thread
    safe = quick and scipy_laws.is_scipys_own(given)
    second_look = partial(review.of_scipy, law, run)
    return Adapted(with_law(target, law), parameters, make if safe else None, {0: second_look})


def _of_entries(given: products.Entries) -> Adapted:
    form = Form(given.shape)
    if not form.columns:
        raise HarnessError("the target's parameters are empty arrays")
    chosen = spaced(range(form.columns), products.MOST_ENTRIES)
    found = {at: adapted(given.law(at)) for at in chosen}
    if form.columns == 1:
        return found[0]
    target = products.product({at: one.target.views[0] for at, one in found.items()}, form)
    reviews = {place: one.review for place, one in enumerate(found.values()) if one.review}
    return Adapted(target, reviews=reviews)


def with_law(target: Target, law: Law, place: int = 0) -> Target:
    views = list(target.views)
    views[place] = replace(views[place], law=law)
    return replace(target, views=tuple(views))
