"""The ways in which a function might be called, each with a cost for what it has to guess.

A firm name is never read in another way. A silent one may be any parameter, in either convention.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, product
from math import prod
from typing import Any

import numpy as np

from harness._contract import Conversion
from harness._finding.model import MADE_UP, Call, Question
from harness._finding.signs import looks_random, numbers_in
from harness._programs.binding import Slot, aliases
from harness._programs.binding.aliases import is_named, is_spelt
from harness._programs.binding.arguments import standard_value
from harness._programs.binding.functions import name_fit
from harness._programs.binding.spelling import Match, choosing_words
from harness._programs.sites import Argument, Site
from harness._sampling import Formula

MOST_READINGS = 16  # of one site
_MOST_WEIGHED = 4_000
_LARGEST_COUNT = 10**8  # a larger number is a modulus
_MADE_UP_COST = 0.8
_MANY = 100  # draws
_LENGTHS = "[dkmnp]|dims?|dimension|len|length|size"

_Place = tuple[Argument, Conversion] | None  # None: the function has the parameter built in


def calls_of(site: Site, question: Question) -> list[Call]:
    if site.kind in ("variable", "shown"):
        return [Call(site)]
    reader = _Reader(site, question)
    calls = {
        tuple(map(repr, call.slots)): call
        for call in sorted(reader.calls(), key=lambda call: -call.cost)
    }
    ranked = sorted(calls.values(), key=lambda call: call.cost)
    as_written = [call for call in ranked[MOST_READINGS:] if not call.parametrised]
    return ranked[:MOST_READINGS] + as_written[:2]


def is_vector(value: Any) -> bool:
    numbers = numbers_in(value)
    return numbers is not None and numbers.ndim == 1


def same(first: Any, second: Any) -> bool:
    a, b = numbers_in(first), numbers_in(second)
    if a is None or b is None or a.size != b.size:
        return False
    return bool(np.allclose(a.ravel(), b.ravel(), rtol=1e-6, atol=0))


def _is_lone(argument: Argument) -> bool:
    numbers = numbers_in(argument.value)
    return numbers is not None and numbers.size == 1


class _Reader:
    def __init__(self, site: Site, question: Question) -> None:
        self.site, self.question = site, question
        self.contract, self.binding = question.contract, question.binding
        self.cases = [case.parameters for case in question.cases]
        self.by_name = {each.name: each for each in site.arguments}
        self.firm = {
            ours: place for ours in self.contract.parameters if (place := self._firm_place(ours))
        }
        self.given = list(self._randomness())
        taken = {slot.theirs for slot in self.given} | {a.name for a, _ in self.firm.values()}
        self.free = [each for each in site.arguments if each.name not in taken]

    def calls(self) -> Iterator[Call]:
        for count, count_cost in self._counts():
            counted = [Slot(count.name, "count", "n")] if count else []
            rest = [each for each in self.free if each is not count]
            for places in self._placings(rest):
                if (cost := self._cost(places)) is not None:
                    yield from self._completed(counted, places, count_cost + cost)
            if self.firm and self.site.kind == "call":
                yield from self._completed(counted, {}, count_cost + 1, self._overruled())

    def _firm_place(self, ours: str) -> _Place:
        if bound := self.by_name.get(self.binding.arguments.get(ours, "")):
            return bound, self.binding.conversions.get(ours, "")
        known, bound_names = self.contract.aliases(ours), self.binding.arguments.values()
        suited = [a for a in self.site.arguments if self._suits(a, ours)]
        suited = [each for each in suited if each.name not in bound_names]
        spelt = [each for each in suited if is_spelt(each.name, ours)]
        unclaimed = [
            each
            for each in suited
            if not any(is_spelt(each.name, other) for other in self.contract.parameters)
        ]
        named = [each for each in unclaimed if is_named(each.name, known.firm)]
        converted = [each for each in unclaimed if is_named(each.name, known.converted)]
        for found, how in (spelt, ""), (named, ""), (converted, known.conversion):
            if len(found) == 1:
                return found[0], how  # type: ignore[return-value]
        return None

    def _suits(self, argument: Argument, ours: str) -> bool:
        """Whether what its author gave it looks like the task's values."""
        value = self.cases[0][ours]
        if argument.source == "none" or argument.default in ("None", "NULL") and not argument.value:
            return argument.kind == "other" or argument.source == "none"
        if isinstance(value, Formula):
            return argument.kind == "function"
        if np.ndim(value) == 0:
            # Its author may have tried it at a value that was drawn.
            return argument.kind == "number" or (argument.kind == "random" and _is_lone(argument))
        return argument.kind == "numbers" or (
            numbers_in(value) is None and argument.kind == "other"
        )

    @property
    def _is_a_method(self) -> bool:
        return self.site.language == "python" and "." in self.site.name

    def _randomness(self) -> Iterator[Slot]:
        placed = {argument.name for argument, _ in self.firm.values()}
        for each in self.site.arguments:
            if each.name in placed:
                continue
            if is_named(each.name, aliases.SEED):
                # An object that its author seeded goes on from there, as they used it.
                if each.source == "none" or (each.kind == "number" and not self._is_a_method):
                    yield Slot(each.name, "seed", "seed")
            elif each.source == "none" and (each.use == "rng" or is_named(each.name, aliases.RNG)):
                yield Slot(each.name, "rng", "rng")

    def _counts(self) -> list[tuple[Argument | None, float]]:
        if bound := self.by_name.get(self.binding.arguments.get("n", "")):
            return [(bound, 0.0)]
        costs = [(each, cost) for each in self.free if (cost := self._as_count(each)) is not None]
        likeliest: list[tuple[Argument | None, float]] = [*sorted(costs, key=lambda c: c[1])[:3]]
        return [*likeliest, (None, 0.5 if costs else 0.0)]

    def _as_count(self, argument: Argument) -> float | None:
        value, name = argument.value, argument.name
        named = is_named(name, aliases.COUNT)
        usual = 0.1 if is_named(name, aliases.PLAIN_COUNT) else 0.6
        if argument.kind != "number":
            unset = argument.source == "none" or (named and argument.default in ("None", "NULL"))
            return (usual if named or argument.use == "count" else 1.5) if unset else None
        if not isinstance(value, int | float) or value % 1 or not 1 <= value <= _LARGEST_COUNT:
            return None
        lengths = {size for out in self.site.outputs for size in (*out.shape, prod(out.shape))}
        if value > 4 and lengths & {value, value - 1, value + 1, 2 * value}:
            return 0.0
        if named or argument.use == "count":
            return usual
        return 1.0 if value >= 20 else None

    def _placings(self, rest: Sequence[Argument]) -> Iterator[dict[str, _Place]]:
        silent = [ours for ours in self.contract.parameters if ours not in self.firm]
        rest = [each for each in rest if not self._choices(each)]
        open_ = [a for a in rest if a.source == "none" or not is_named(a.name, aliases.OPTIONS)]
        choices = [[None, *self._places(ours, open_)] for ours in silent]
        for chosen in islice(product(*choices), _MOST_WEIGHED):
            names = [place[0].name for place in chosen if place]
            if len(set(names)) == len(names):
                yield {**self.firm, **dict(zip(silent, chosen, strict=True))}

    def _places(self, ours: str, open_: list[Argument]) -> Iterator[_Place]:
        value = self.cases[0][ours]
        two_weights = is_vector(value) and len(value) == 2 and same(sum(value), 1)
        for each in filter(lambda argument: self._may_be(argument, ours), open_):
            if self._suits(each, ours):
                for how in dict.fromkeys(("", self.contract.aliases(ours).conversion)):
                    yield each, how
            share = each.source == "none" or (each.kind == "number" and 0 < (each.value or 0) < 1)
            if two_weights and share:
                yield each, "first"

    def _may_be(self, argument: Argument, ours: str) -> bool:
        """An `n` may be the trials of a binomial, but no rate."""
        known = self.contract.aliases(ours)
        if is_named(argument.name, known.counts) or self._is_sure(ours, (argument, "")):
            return True
        return not is_named(argument.name, aliases.PLAIN_COUNT)

    def _cost(self, places: dict[str, _Place]) -> float | None:
        """None if its author's own call shows that a parameter was meant otherwise."""
        cost = 0.0
        for ours, place in places.items():
            if place is None:
                varies = any(not same(case[ours], self.cases[0][ours]) for case in self.cases)
                cost += 1.2 if varies and ours != self.question.task.indexed else 0.6
            elif not self._is_sure(ours, place):
                if self._holds_a_cases_value(place[0]):
                    return None
                known = self.contract.aliases(ours)
                hinted = is_named(place[0].name, f"{known.silent}|{known.counts}")
                cost += (0.3 if hinted else 0.8) + 0.3 * bool(place[1])
        order = [self.site.arguments.index(place[0]) for place in places.values() if place]
        return cost + 0.1 * (order != sorted(order))

    def _is_sure(self, ours: str, place: _Place) -> bool:
        if place is None or ours in self.firm:
            return place is not None
        slot = Slot(place[0].name, "parameter", ours, place[1])
        with np.errstate(all="ignore"):
            return any(same(place[0].value, slot.value(case)) for case in self.cases)

    def _holds_a_cases_value(self, argument: Argument) -> bool:
        if not self.question.course_values or argument.value in (0, 1):
            return False
        return any(same(argument.value, value) for case in self.cases for value in case.values())

    def _overruled(self) -> str:
        """Nothing, if its author gave the firm names the values of a case."""
        slots = [(a, Slot(a.name, "parameter", ours, how)) for ours, (a, how) in self.firm.items()]
        if any(all(same(a.value, slot.value(case)) for a, slot in slots) for case in self.cases):
            return ""
        names = " and ".join(f"`{argument.name}`" for argument, _ in self.firm.values())
        ours = " and ".join(self.firm)
        return (
            f"`{self.site.name}` gives the right law as its author called it, but not when "
            f"{names} {'is' if len(self.firm) == 1 else 'are'} given the task's {ours}."
        )

    def _completed(
        self, counted: list[Slot], places: dict[str, _Place], cost: float, caveat: str = ""
    ) -> Iterator[Call]:
        slots = [*self.given, *counted]
        slots += [Slot(p[0].name, "parameter", ours, p[1]) for ours, p in places.items() if p]
        filled = {slot.theirs for slot in slots}
        left = [self._fillings(a, places) for a in self.site.arguments if a.name not in filled]
        sure = all(self._is_sure(ours, places.get(ours)) for ours in self.contract.parameters)
        order = list(self.by_name)
        for chosen in islice(product(*left), 4 * MOST_READINGS):
            more = [slot for slot, _ in chosen if slot]
            ordered = tuple(sorted([*slots, *more], key=lambda slot: order.index(slot.theirs)))
            total = cost + sum(extra for _, extra in chosen)
            yield Call(self.site, ordered, cost=total, sure=sure, caveat=caveat)

    def _fillings(
        self, argument: Argument, places: dict[str, _Place]
    ) -> list[tuple[Slot | None, float]]:
        """What a parameter that is none of the task's may be given. None leaves it as it was."""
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
        if words := self._choices(argument):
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

    def _choices(self, argument: Argument) -> list[str]:
        """One function may serve several laws, and be told which by a word."""
        name, code = re.escape(argument.name), self.site.code.text
        chooses = rf"""(switch\(|match ){name}\b|\b{name}(\.lower\(\))?\s*==\s*["']"""
        if argument.kind != "other" or not re.search(chooses, code):
            return []
        fit, words = choosing_words(code, self.contract)
        return words if fit <= Match.MENTIONED else []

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
        # Named for the law and with no randomness of its own, it must be handed some.
        named = name_fit(self.site.name, self.contract) <= Match.MENTIONED
        return 1.2 if named and not looks_random(self.site) else None
