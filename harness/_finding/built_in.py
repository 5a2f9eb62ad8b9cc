"""The parameter values at which code that fits no case is right all the same."""

from itertools import islice, product
from typing import Any

import numpy as np

from harness._finding.model import Question, Way
from harness._finding.screen import could_fit, distance
from harness._finding.signs import numbers_of

_MOST_NUMBERS = 10
_MOST_TRIED = 400
_FEWEST_DRAWS = 100
_SAMPLE = 500


def values_that_fit(way: Way, question: Question) -> dict[str, Any]:
    """Only numbers that stand in the code are tried, so nothing is made up."""
    case, sample = question.cases[way.case], way.take.values
    given = {slot.ours for slot in way.call.having("parameter")}
    built_in = [name for name in case.parameters if name not in given]
    if not built_in or len(sample) < _FEWEST_DRAWS or case.remake is None:
        return {}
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


def _choices(like: Any, way: Way) -> list[Any]:
    if np.ndim(like):
        passed = [each.value for each in way.site.arguments if each.kind == "numbers"]
        return [value for value in passed if np.ndim(value) == np.ndim(like)] or [like]
    numbers = [x for x in numbers_of(way.site).tolist() if x != way.take.rows][:_MOST_NUMBERS]
    forms = [*numbers, 1.0, 0.0, *(1 / x for x in numbers if x), *(-x for x in numbers)]
    return [int(x) if x % 1 == 0 and abs(x) < 2**53 else x for x in dict.fromkeys(forms)]
