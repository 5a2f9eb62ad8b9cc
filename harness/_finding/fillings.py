"""What a parameter that is none of the task's may be given, and at what cost in guessing."""

import re
from math import prod
from typing import Any

from harness._contract import Conversion
from harness._finding.model import MADE_UP, Question
from harness._finding.numbers import is_vector, numbers_in, same
from harness._finding.signs import looks_random
from harness._programs.binding import Slot, aliases
from harness._programs.binding.aliases import is_named
from harness._programs.binding.arguments import standard_value
from harness._programs.binding.functions import name_fit
from harness._programs.binding.spelling import Match, choosing_words
from harness._programs.sites import Argument, Site

_MADE_UP_COST = 0.8
_MOST_WORDS = 3
_MANY = 100  # draws
_LENGTHS = "[dkmnp]|dims?|dimension|len|length|size"

Place = tuple[Argument, Conversion] | None  # None: the function has the parameter built in


class Fillings:
    def __init__(self, site: Site, question: Question) -> None:
        self.site, self.contract, self.binding = site, question.contract, question.binding
        self.cases = [case.parameters for case in question.cases]

    def of(self, argument: Argument, places: dict[str, Place]) -> list[tuple[Slot | None, float]]:
        """None leaves it as it was."""
        name, unset = argument.name, argument.source == "none"
        if name in (self.binding.parameters or {}) and name not in self.contract.parameters:
            return [
                (Slot(name, "constant", name, constant=(self.binding.parameters or {})[name]), 0)
            ]
        found: list[tuple[Slot | None, float]] = [] if unset else [(None, 0.0)]
        standard = standard_value(name, self.contract)
        if standard is not None and (unset or argument.kind == "number"):
            if not same(argument.value, standard):
                found.append((Slot(name, "constant", name, constant=standard), 0.1))
            return found
        for ours, place in places.items():
            if place and is_vector(self.cases[0][ours]):
                given = numbers_in(place[0].value)
                if given is not None and argument.kind == "number" and argument.value == given.size:
                    return [(Slot(name, "parameter", ours, "length"), 0.0)]
                if unset and is_named(name, _LENGTHS):
                    return [(Slot(name, "parameter", ours, "length"), 0.3)]
        if (cost := self._as_uniforms(argument)) is not None:
            found.append((Slot(name, "uniforms", "u"), cost))
        return found + [
            (Slot(name, "constant", MADE_UP, constant=value), _MADE_UP_COST)
            for value in self._plain_values(argument)
        ]

    def _plain_values(self, argument: Argument) -> list[Any]:
        """An unknown parameter is most often a centre or a scale, which 0 or 1 leaves alone."""
        standard = bool(self.contract.names.standard)
        if words := self.choices(argument):
            return words
        if argument.use == "count" and (argument.source == "none" or self._is_averaged(argument)):
            return [1]  # as in m samples of size n, or the mean of n draws
        if argument.source == "none" and argument.use in ("", "value", "other"):
            return [0, 1, *[[0, 1]] * standard] if looks_random(self.site) else []
        if standard and argument.kind == "number" and argument.value not in (0, 1):
            return (
                [] if is_named(argument.name, aliases.COUNT) and len(argument.name) > 1 else [0, 1]
            )
        pair = argument.kind == "numbers" and is_vector(argument.value) and len(argument.value) == 2
        return [[0, 1]] if standard and pair else []

    def _is_averaged(self, argument: Argument) -> bool:
        outputs = self.site.outputs
        many = argument.kind == "number" and _MANY <= (argument.value or 0) <= self.site.consumed
        return many and bool(outputs) and all(prod(each.shape) <= 2 for each in outputs)

    def choices(self, argument: Argument) -> list[str]:
        """One function may serve several laws, and be told which by a word."""
        name, code = re.escape(argument.name), self.site.code.text
        chooses = rf"""(switch\(|match ){name}\b|\b{name}(\.lower\(\))?\s*==\s*["']"""
        if argument.kind != "other" or not re.search(chooses, code):
            return []
        fit, words = choosing_words(code, self.contract)
        unset = argument.source == "none"  # then its words may be those of conventions or methods
        return words if fit <= Match.MENTIONED else words[:_MOST_WORDS] * unset

    def _as_uniforms(self, argument: Argument) -> float | None:
        if argument.kind == "random":
            given = numbers_in(argument.value)
            within = given is not None and given.size and given.min() >= 0 and given.max() <= 1
            # Without a slot, each lone number would cost a run of all that made it.
            lone = given is not None and given.ndim == 0 and self.site.consumed > 0
            return (-0.1 if lone else 0.4) if within else None
        if argument.source != "none":
            return None
        if is_named(argument.name, aliases.UNIFORMS):
            return 0.0
        if is_named(argument.name, f"{aliases.MAYBE_UNIFORMS}|{aliases.MAYBE_VALUES}"):
            return 1.0
        # Named for the law, it is handed its randomness if it has none, or goes through a list.
        named = name_fit(self.site.name, self.contract) <= Match.MENTIONED
        is_a_list = re.search(rf"\blen(gth)?\({re.escape(argument.name)}\)", self.site.code.text)
        if named and is_a_list:
            return 0.3
        return 1.2 if (named or is_a_list) and not looks_random(self.site) else None
