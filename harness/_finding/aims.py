"""Draws that are far from the law, but that their author plainly meant for it."""

import re
from collections.abc import Mapping
from functools import cache

import numpy as np

from harness._finding.curves import Curve, settings_in
from harness._finding.model import ENOUGH_TO_BE_NEAR, Question, Way
from harness._finding.numbers import flat, stand_in, were_passed
from harness._finding.signs import Signs, is_function
from harness._programs.binding.aliases import is_named, is_spelt

_LINES_BEFORE, _LINES_AFTER = 10, 20
_MOST_LINES = 200
_TELLING_CHANCES = 3
_A_VALUE = 20  # draws, so that a list of the values is no sample
_A_COUNT = r"\b(bincount|histogram|table|tabulate|Counter)\("


class Aims:
    def __init__(self, question: Question, signs: Signs) -> None:
        self._question, self._signs = question, signs
        self._curve = cache(lambda case: Curve(question.cases[case].target.law))
        self.has_the_curve = cache(self._has_the_curve)

    def is_aimed(self, way: Way) -> bool:
        return self._has_the_signature(way) or self._has_the_table(way) or self.has_the_curve(way)

    def names_its_parameters(self, way: Way) -> bool:
        """Each is known by its own name, whatever value it was given."""
        slots, contract = way.call.having("parameter"), self._question.contract
        return 0 < len(slots) == len(contract.parameters) and all(
            is_spelt(slot.theirs.lower(), slot.ours.lower())
            or is_named(slot.theirs, contract.aliases(slot.ours).firm)
            for slot in slots
        )

    def _has_the_signature(self, way: Way) -> bool:
        """Its author called it with the values of a case, of which two or more are telling."""
        slots, question = way.call.having("parameter"), self._question
        case = question.cases[way.case].parameters
        telling = {x for value in case.values() for x in flat(value)} - {0, 1}
        return (
            question.course_values
            and way.take.returned
            and len(slots) == len(case)
            and len(telling) > 1
            and were_passed(way.site, slots, case)
        )

    def _has_the_table(self, way: Way) -> bool:
        """It gives a few values, and the chances of the task's table stand in its code."""
        site, take, law = way.site, way.take, self._question.cases[way.case].target.law
        if not self._question.task.is_a_table or law.atoms is None or take.values.ndim > 1:
            return False
        chances = np.diff(law.below(law.atoms), prepend=0).round(9)
        is_a_result = site.shown or (is_function(site) and take.returned)
        few = 1 < len(np.unique(take.values)) <= len(chances) + 1 < len(take.values) / _A_VALUE
        is_one_each = way.numbers_a_draw == 1 or way.rejects
        return (
            is_a_result
            and few
            and is_one_each
            and len({*chances}) >= _TELLING_CHANCES
            and stand_in(site, [chances.tolist()])
        )

    def _has_the_curve(self, way: Way) -> bool:
        """It rejects by the law's own density, or is shown beside that or the CDF."""
        site, take = way.site, way.take
        is_a_result = is_function(site) and (take.returned or take.is_shown)
        if not (site.shown or is_a_result) or not self._could_be_a_sample(way):
            return False
        lines = self._signs.lines_of(site.file)
        known = self._values_for(way, settings_in("\n".join(lines[: site.last_line])))
        curve = self._curve(way.case)
        if any(curve.is_in(line, known) for line in site.code.text.split("\n")[:_MOST_LINES]):
            return way.rejects  # otherwise these may well be the heights of the curve
        if not (site.shown and self._is_as_drawn(way)):
            return False
        near = lines[max(site.line - 1 - _LINES_BEFORE, 0) : site.last_line + _LINES_AFTER]
        return any(curve.is_in(line, known) for line in near[-_MOST_LINES:])

    def _is_as_drawn(self, way: Way) -> bool:
        """Right draws are also shown as maxima or sums, cut to the plot, or on a log scale."""
        law, values = self._question.cases[way.case].target.law, way.take.values
        may_reject = self._question.task.required_method == "rejection"
        is_inside = np.mean((values < law.low) | (law.high < values)) < 0.5
        return bool(is_inside) and (way.rejects if may_reject else way.numbers_a_draw == 1)

    def _could_be_a_sample(self, way: Way) -> bool:
        values, target = way.take.values, self._question.cases[way.case].target
        if target.columns > 1 or len(values) < ENOUGH_TO_BE_NEAR or way.call.having("uniforms"):
            return False
        is_a_tally = not target.law.discrete and len(np.unique(values)) < len(values) / 2
        counts = re.search(_A_COUNT, self._signs.text_of(way.site)) and not is_function(way.site)
        return way.numbers_a_draw >= 1 and not is_a_tally and not counts

    def _values_for(self, way: Way, written: Mapping[str, float]) -> dict[str, float]:
        case = self._question.cases[way.case].parameters
        passed = {each.name: each.value for each in way.site.arguments if each.kind == "number"}
        given = {slot.theirs: slot.value(case) for slot in way.call.having("parameter")}
        known = {**case, **written, **way.site.constants, **passed, **given}
        return {name: value for name, value in known.items() if isinstance(value, int | float)}
