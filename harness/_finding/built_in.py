"""The parameter values at which code that fits no case is right all the same."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product
from typing import Any

import numpy as np

from harness._contract import Contract
from harness._finding.model import Call, Question, Take, Way
from harness._finding.numbers import numbers_of
from harness._finding.screen import could_fit, distance
from harness._finding.signs import is_function
from harness._programs.binding.arguments import standard_value
from harness._targets.target import Target

_MOST_NUMBERS = 10
_MOST_TRIED = 400
_FEWEST_DRAWS = 100
_NEARLY_ALL = 0.99
_SAMPLE = 500


def values_that_fit(way: Way, question: Question) -> dict[str, Any]:
    """Only numbers that stand in the code are tried, so nothing is made up."""
    case, sample = question.cases[way.case], way.take.values
    given = {slot.ours for slot in way.call.having("parameter")}
    built_in = [name for name in case.parameters if name not in given]
    if not built_in or len(sample) < _FEWEST_DRAWS or case.remake is None:
        return {}
    if np.mean(sample == sample[0]) > _NEARLY_ALL or np.mean(sample == sample[-1]) > _NEARLY_ALL:
        return {}  # p = 1 fits whatever never changes
    choices = [_choices(case.parameters[name], way) for name in built_in]
    best, nearest = {}, way.distance
    # By the sum of their places, so that the first of every list are tried before the last of one.
    places = sorted(islice(product(*map(range, map(len, choices))), 50 * _MOST_TRIED), key=sum)
    for place in places[:_MOST_TRIED]:
        values = {name: each[i] for name, each, i in zip(built_in, choices, place, strict=True)}
        try:
            target = case.remake(**{**case.parameters, **values})
            rough = distance(sample[:_SAMPLE], target)
            gap = distance(sample, target) if could_fit(rough, min(len(sample), _SAMPLE)) else 1.0
        except Exception:  # most of these are no values for the law, and an own task's may raise
            continue
        if gap < nearest and could_fit(gap, len(sample)):
            best, nearest = values, gap
    return best


def standardised(take: Take, call: Call, contract: Contract, target: Target) -> Iterator[Take]:
    """Normals may have been asked for with a mean and an sd, and a disk with a radius.

    Values that its author calls so are believed. Any other number may as well be a slip.
    """
    values = take.values
    if not contract.names.standard or len(values) < _FEWEST_DRAWS or not np.isfinite(values).all():
        return
    if could_fit(distance(values, target), len(values)):
        return
    site = call.site
    given = {a.name: a.value for a in site.arguments if a.kind == "number"} | site.constants
    named = {(standard_value(name, contract), float(value)) for name, value in given.items()}
    numbers = numbers_of(site).tolist()[: 2 * _MOST_NUMBERS]
    lengths = [form for x in numbers if x > 0 for form in (x, x**0.5)]
    shifts = 0.0 in contract.names.standard.values()
    centres = [0.0, *numbers, *(-x for x in numbers)] if shifts else [0.0]
    centre = min(centres, key=lambda x: abs(x - values.mean()))
    due = np.sqrt(np.mean(target.views[0].law.quantile((np.arange(200) + 0.5) / 200) ** 2))
    seen = np.sqrt(np.mean((values - centre) ** 2)) / due
    spread = min([1.0, *lengths], key=lambda x: abs(x - seen))
    if not could_fit(distance((values - centre) / spread, target), len(values)):
        return
    spreads = [x for kind, x in named if kind == 1 and x > 0]
    believed = (centre == 0 or (0.0, centre) in named) and (
        spread == 1 or any(spread in (x, x**0.5) for x in spreads)
    )
    caveat = f"It is right only with the centre {centre:g} and the scale {spread:g} taken out."
    is_lone = take.rows == 1 and not is_function(site)  # any mean is normal at some scale
    if believed or (not is_lone and (spread in numbers or centre)):
        yield replace(
            take, centre=centre, spread=spread, caveat=take.caveat or caveat * (not believed)
        )


def _choices(like: Any, way: Way) -> list[Any]:
    if np.ndim(like):
        passed = [each.value for each in way.site.arguments if each.kind == "numbers"]
        return [value for value in passed if np.ndim(value) == np.ndim(like)] or [like]
    numbers = [x for x in numbers_of(way.site).tolist() if x != way.take.rows][:_MOST_NUMBERS]
    forms = [*numbers, 1.0, 0.0, *(1 / x for x in numbers if x), *(-x for x in numbers)]
    return [int(x) if x % 1 == 0 and abs(x) < 2**53 else x for x in dict.fromkeys(forms)]
