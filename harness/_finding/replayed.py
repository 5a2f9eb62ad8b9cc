"""A sampler made of found sites, which the judge treats as it does any other."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
from msgspec import structs

from harness._arrays import Array
from harness._finding.model import Attempt, Question, Way
from harness._finding.numbers import same
from harness._finding.screen import could_fit, distance
from harness._finding.seeds import SEEDING
from harness._finding.signs import is_function
from harness._finding.takes import from_tallies, from_words, gaps_in, in_order, looked_up
from harness._finding.words import called_as, code_of
from harness._judging.kinds import kind_of
from harness._judging.kinds.draws import IndependentDraws
from harness._programs.binding import Slot
from harness._programs.sandbox.exploring import Replays
from harness._programs.sites import RETURNED, Reading
from harness._sampling import Found, Reply, Request, SamplerFailure

_FEWEST_SORTED = 10  # fewer values may be in order by chance
_TRIAL = 64
_IN_STEPS = r"\b(range|seq)\(.*, *(by *= *)?\d+\)|::\d+\]"


class Replayed:
    def __init__(
        self, attempt: Attempt, question: Question, replays: Replays, seconds: float
    ) -> None:
        self._attempt, self._question, self._replays = attempt, question, replays
        self._link = replays.link(attempt.first.site.language)
        self._link.allow(seconds)
        self._link.take_output()
        # Nobody told its author to take a seed, unless it bears the name that was asked for.
        self._takes_seed = question.by_name.asked or attempt.first.call.parametrised
        self._own_size = any(map(self.has_own_size, attempt.ways.values()))

    def has_own_size(self, way: Way) -> bool:
        """Nobody told its author what n must mean, so all that a call gives is taken."""
        if self._question.task.own_generator and self._takes_seed:
            return False
        if way.call.having("uniforms") and not self._has_its_own_ratio(way):
            return False
        return not self._counts_as_named(way) and (way.take.rows != 1 or not is_function(way.site))

    def _has_its_own_ratio(self, way: Way) -> bool:
        """It goes through a list of uniforms, and may take several of them at a time."""
        is_a_list = way.take.rows > 1 and way.surplus is not None and not way.call.having("count")
        in_steps = way.surplus not in (-1, 0, 1) or re.search(_IN_STEPS, way.site.code.text)
        return bool(is_a_list and in_steps) and not self._question.was_told

    def _counts_as_named(self, way: Way) -> bool:
        """Its name makes n the number of draws, and what it returns nearly agrees."""
        first = self._question.by_name
        whole = way.call.having("count") and way.take.keys == (RETURNED,)
        if not whole or way.site.name != first.function or self._question.task.flat_pairs:
            return False
        if way.own_numbers and not self._question.was_told:  # it may have but one stream to give
            return False
        return way.surplus in ((-1, 0, 1) if first.asked and not first.in_pairs else (-1, 1))

    def start(self) -> Found:
        attempt = self._attempt
        code = code_of(attempt, self._question.program)
        return Found(
            called_as=called_as(attempt),
            code=code,
            own_size=self._own_size,
            takes_seed=self._takes_seed,
            language=attempt.first.site.language,
        )

    def draw(self, request: Request) -> Reply:
        way = self._way_for(request)
        reply = self._replays.draw(self.reading(way), request)
        return self.adapted(reply, way, request)

    @property
    def seeded(self) -> str:
        """A call by which it fixes its seed, and which the verdict was made to ignore."""
        way = self._attempt.first
        is_a_sampler = way.call.having("count") and way.take.returned
        if not (is_a_sampler or re.search(SEEDING, way.site.code.text)):
            return ""
        first, second, seeded = self._twice(ignore_seeds=False)
        # An exercise may start by setting a seed, but not set it so that the law is spoilt.
        target = self._question.cases[next(iter(self._attempt.ways))].target
        spoilt = len(first) >= _TRIAL and not could_fit(distance(first, target), len(first))
        same = is_a_sampler and np.array_equal(np.sort(first, axis=0), np.sort(second, axis=0))
        return seeded if same or (spoilt and not self._attempt.values) else ""

    @property
    def carries_over(self) -> bool:
        """A second run holds the draws of the first, which its author never had to mind."""
        first, second, _ = self._twice(ignore_seeds=True)
        return _FEWEST_SORTED <= len(first) < len(second) and np.array_equal(
            first, second[: len(first)]
        )

    def _twice(self, ignore_seeds: bool) -> tuple[Array, Array, str]:
        way, nothing = self._attempt.first, (np.empty(0), np.empty(0), "")
        if not self._own_size or not isinstance(kind_of(self._question.task), IndependentDraws):
            return nothing
        reading = structs.replace(
            self.reading(replace(way, count=_TRIAL)), ignore_seeds=ignore_seeds
        )
        case = self._question.cases[next(iter(self._attempt.ways))]
        columns = case.target.columns if way.take.values.ndim > 1 else 1
        request = Request(arguments=dict(case.parameters), sizes=(1, 1), seed=0, columns=columns)
        self._link.allow(self._link.order.limits.seconds)
        with suppress(SamplerFailure):
            reply = self._replays.draw(reading, request)
            reply = reply if ignore_seeds else self.adapted(reply, way, request)
            first, second = np.split(reply.values, reply.counts[:1])
            return first, second, reply.seeded
        return nothing

    def seconds_left(self) -> float:
        return self._link.clock.seconds_left()

    def take_output(self) -> str:
        return self._link.take_output()

    def close(self) -> None:
        """The worker goes on to serve other attempts."""

    def reading(self, way: Way) -> Reading:
        call = way.call
        slots = tuple(_sized(slot, way) if self._own_size else slot for slot in call.slots)
        return Reading(
            site=call.site,
            slots=slots,
            outputs=way.take.keys[: len(way.take.keys) - len(call.beside)],
            beside=call.beside,
            own_size=self._own_size,
            ignore_seeds=self._own_size or not is_function(call.site),
        )

    def adapted(self, reply: Reply, way: Way, request: Request) -> Reply:
        take = way.take
        if take.words:
            reply = replace(reply, values=from_words(reply.values, take.words))
        if take.is_tally:
            length = len(self._values_for(request))
            calls = [from_tallies(call, length) for call in by_call(reply.values, reply)]
            reply = replace(
                reply, values=np.concatenate(calls), counts=np.array([*map(len, calls)])
            )
        if take.first_index is not None:
            listed = self._values_for(request)
            reply = replace(reply, values=looked_up(reply.values, take.first_index, listed))
        if take.has_gaps:
            kept = ~gaps_in(reply.values)
            counts = np.array([call.sum() for call in by_call(kept, reply)])
            reply = replace(reply, values=reply.values[kept], counts=counts)
        if (take.centre, take.spread) != (0, 1):
            reply = replace(reply, values=(reply.values - take.centre) / take.spread)
        in_its_order = self._question.is_answer and take.returned and way.call.having("count")
        if take.is_tally or take.is_shuffled or (is_sorted(way) and not in_its_order):
            rng = np.random.default_rng(request.seed)
            calls = by_call(reply.values, reply)
            values = np.concatenate([rng.permutation(call) for call in calls])
            reply = replace(reply, values=values, uniforms=None)
        return reply

    def _way_for(self, request: Request) -> Way:
        return self._attempt.ways[self._case_of(request)]

    def _values_for(self, request: Request) -> list[float]:
        case = self._question.cases[self._case_of(request)]
        return self._question.values_of(replace(case, parameters=request.arguments))

    def _case_of(self, request: Request) -> int:
        for index in self._attempt.ways:
            values = self._question.cases[index].parameters
            if all(same(value, request.arguments.get(name)) for name, value in values.items()):
                return index
        return next(iter(self._attempt.ways))


def _sized(slot: Slot, way: Way) -> Slot:
    if slot.role == "uniforms":  # as many as it was seen to accept
        return structs.replace(slot, constant=way.take.rows - (way.surplus or 0))
    return Slot(slot.theirs, "constant", "n", constant=way.count) if slot.role == "count" else slot


def by_call(rows: Array, reply: Reply) -> list[Array]:
    return np.split(rows, reply.counts.cumsum()[:-1])


def is_sorted(way: Way) -> bool:
    """Put in order, as for a plot."""
    take = way.take
    run = take.first_run
    if run.ndim > 1 or len(run) < _FEWEST_SORTED or run[0] == run[-1]:
        return False
    return in_order(run)
