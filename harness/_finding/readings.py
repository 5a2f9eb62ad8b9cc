"""The ways in which a function might be called, each with a cost for what it has to guess.

A firm name is never read in another way. A silent one may be any parameter, in either convention.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from math import prod

import numpy as np

from harness._finding.fillings import Fillings, Place
from harness._finding.model import Call, Question
from harness._finding.numbers import flat, is_vector, numbers_in, same
from harness._programs.binding import Slot, aliases
from harness._programs.binding.aliases import is_named, is_spelt
from harness._programs.sites import Argument, Site
from harness._sampling import Formula

MOST_READINGS = 20  # of one site
_MOST_WEIGHED = 4_000
_LARGEST_COUNT = 10**8  # a larger number is a modulus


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


class _Reader:
    def __init__(self, site: Site, question: Question) -> None:
        self.site, self.question = site, question
        self.contract, self.binding = question.contract, question.binding
        self.cases = [case.parameters for case in question.cases]
        self.fillings = Fillings(site, question)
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

    def _firm_place(self, ours: str) -> Place:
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
            drawn = argument.kind == "random" and len(flat(argument.value)) == 1
            return argument.kind == "number" or drawn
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
            # Before a 1 is made up for it, which would hide what is wrong after the first draw.
            return (usual if named or argument.use == "count" else 1.25) if unset else None
        if not isinstance(value, int | float) or value % 1 or not 1 <= value <= _LARGEST_COUNT:
            return None
        lengths = {size for out in self.site.outputs for size in (*out.shape, prod(out.shape))}
        if value > 4 and lengths & {value, value - 1, value + 1, 2 * value}:
            return 0.0
        if named or argument.use == "count":
            return usual
        return 1.0 if value >= 20 else None

    def _placings(self, rest: Sequence[Argument]) -> Iterator[dict[str, Place]]:
        silent = [ours for ours in self.contract.parameters if ours not in self.firm]
        rest = [each for each in rest if not self.fillings.choices(each)]
        open_ = [a for a in rest if a.source == "none" or not is_named(a.name, aliases.OPTIONS)]
        choices = [[None, *self._places(ours, open_)] for ours in silent]
        for chosen in islice(product(*choices), _MOST_WEIGHED):
            names = [place[0].name for place in chosen if place]
            if len(set(names)) == len(names):
                yield {**self.firm, **dict(zip(silent, chosen, strict=True))}

    def _places(self, ours: str, open_: list[Argument]) -> Iterator[Place]:
        value = self.cases[0][ours]
        two_weights = is_vector(value) and len(value) == 2 and same(sum(value), 1)
        for each in filter(lambda argument: self._may_be(argument, ours), open_):
            may_be_words = ours == self.question.task.indexed and each.kind == "other"
            if may_be_words or self._suits(each, ours):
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

    def _cost(self, places: dict[str, Place]) -> float | None:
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

    def _is_sure(self, ours: str, place: Place) -> bool:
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
        self, counted: list[Slot], places: dict[str, Place], cost: float, caveat: str = ""
    ) -> Iterator[Call]:
        slots = [*self.given, *counted]
        slots += [Slot(p[0].name, "parameter", ours, p[1]) for ours, p in places.items() if p]
        filled = {slot.theirs for slot in slots}
        left = [self.fillings.of(a, places) for a in self.site.arguments if a.name not in filled]
        sure = all(self._is_sure(ours, places.get(ours)) for ours in self.contract.parameters)
        order = list(self.by_name)
        for chosen in islice(product(*left), 4 * MOST_READINGS):
            more = [slot for slot, _ in chosen if slot]
            ordered = tuple(sorted([*slots, *more], key=lambda slot: order.index(slot.theirs)))
            total = cost + sum(extra for _, extra in chosen)
            yield Call(self.site, ordered, cost=total, sure=sure, caveat=caveat)
