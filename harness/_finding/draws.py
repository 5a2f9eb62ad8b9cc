"""Looking for independent draws of a law. Another kind of answer may bring a Seeker of its own."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import prod, sqrt
from typing import Any

import numpy as np
from msgspec import structs

from harness._finding import built_in, columns
from harness._finding.model import Attempt, Call, Question, Take, Way
from harness._finding.readings import calls_of
from harness._finding.replayed import Replayed
from harness._finding.screen import could_fit, distance, is_moved
from harness._finding.signs import Signs, home, is_function, looks_random, related
from harness._finding.takes import (
    are_a_pair,
    as_indices,
    as_tally,
    as_words,
    in_order,
    is_a_grid,
    looked_up,
    takes_of,
    without_gaps,
    without_words,
)
from harness._judging.plan import derived_seed
from harness._programs.binding.spelling import Match
from harness._programs.sandbox.exploring import Replays
from harness._programs.sites import VALUE, WORDS, Output, Probe, Probed, Reading, Site
from harness._sampling import Request, SamplerFailure

_ROWS, _FEW_ROWS = 600, 40  # in a probe; both are even, for generators of pairs
_PROBE_SECONDS, _PATIENT_SECONDS = 0.4, 2.0  # the longer for a slow function named for the law
_SITE_SECONDS = 1.5  # for all the readings of a function whose name says nothing
_FEWEST = 20  # values, for the screen to say anything
# What a found function is asked for in one call. A loop is steered, which repeats whole calls.
_COUNT, _COUNT_OF_A_LOOP, _COUNT_OF_ONE_STREAM = 4_000, 200, 50_000
_LOOP = r"\b(for|while|repeat|replicate|[slv]apply)\b"


class Seeker:
    def __init__(self, question: Question, signs: Signs, replays: Replays) -> None:
        self.question, self.signs, self.replays = question, signs, replays
        self.errors: dict[str, str] = {}  # why a site gave nothing, by its key
        self._spent: dict[object, float] = defaultdict(float)
        self._flat = question.task.flat_pairs

    def calls(self, sites: Sequence[Site]) -> Iterator[Call]:
        """Every way to run these sites, at a cost that puts the likeliest first."""
        for site in sites:
            promise = self._promise(site.outputs)
            for call in filter(self._is_worth_trying, calls_of(site, self.question)):
                yield replace(call, cost=call.cost + promise)
        for group in self._columns(sites):
            promise = self._promise(columns.side_by_side(group)) - 0.3
            yield Call(group[0], beside=group[1:], cost=promise)

    def ways(self, call: Call) -> list[Way]:
        """Screen it. The author's own run is enough to rule out what it did."""
        if not call.parametrised:
            seen = (
                columns.side_by_side((call.site, *call.beside))
                if call.beside
                else call.site.outputs
            )
            as_run = not call.having("constant") and not call.having("uniforms")
            every = range(len(self.question.cases))
            ways = self._ways(call, self._unbiased(call, seen), every, 1) if as_run else []
            fitting = [way for way in ways if way.fits]
            ample = all(len(way.take.values) >= _ROWS for way in fitting)
            if ways and (not fitting or (ample and not call.having("count"))):
                return [replace(way, count=_ROWS) for way in ways]
            return self._probed(call, 0, every)
        ways = self._probed(call, 0, [0])
        for index in range(1, len(self.question.cases)):
            if not any(way.fits for way in ways):
                break
            again = {_id(way.take) for way in self._probed(call, index, [index]) if way.fits}
            ways = [
                replace(way, fits=way.fits | {index}) if _id(way.take) in again else way
                for way in ways
            ]
        return ways

    def sampler(self, attempt: Attempt, seconds: float) -> Replayed:
        return Replayed(attempt, self.question, self.replays, seconds)

    def other_values(self, way: Way) -> dict[str, Any]:
        """Values of the task's parameters, other than the case's, at which it fits."""
        return built_in.values_that_fit(way, self.question)

    def plainly_meant(self, way: Way, ways: Sequence[Way]) -> bool | None:
        """A kind's own word on whether a failure is the attempt's. None leaves it to the signs."""
        return None

    def is_half_right(self, way: Way) -> bool:
        """One of a pair is right, so the other is no stranger."""
        values, target = way.take.values, self.question.cases[way.case].target
        if not self._flat or values.ndim == 1:
            return False
        first, second = (
            Output(key="", label="", origin="part", shape=(), sample=column.tobytes())
            for column in values.T
        )
        right = any(could_fit(distance(column, target), len(values)) for column in values.T)
        return right and are_a_pair(first, second)

    def _unbiased(self, call: Call, outputs: Sequence[Output]) -> list[Output]:
        """The survey keeps only the first values, which of a sorted sample are the smallest."""
        return [
            self._whole(call, each)
            if len(each.values) < prod(each.shape)
            and len(each.shape) == 1
            and not call.beside
            and in_order(each.values)
            and call.site.consumed
            else each
            for each in outputs
        ]

    def _whole(self, call: Call, output: Output) -> Output:
        reading = Reading(site=call.site, outputs=(output.key,), own_size=True, ignore_seeds=True)
        self.replays.link(call.site.language).allow(_SITE_SECONDS + 2 * call.site.seconds)
        request = Request(arguments={}, sizes=(1,), seed=derived_seed(self.question.seed, "whole"))
        try:
            values = self.replays.draw(reading, request).values.astype(float)
        except SamplerFailure:
            return output
        return structs.replace(output, sample=values.tobytes())

    def _is_worth_trying(self, call: Call) -> bool:
        site = call.site
        summary = all(prod(output.shape) < _FEWEST for output in site.outputs)
        spoken_for = is_function(site) and (
            self.signs.name(site) <= Match.MENTIONED
            or not site.outputs
            or (call.sure and call.parametrised)
        )
        slow = site.seconds * _FEWEST > _PROBE_SECONDS and not call.having("uniforms")
        if summary and slow and not spoken_for and not self.question.task.is_a_table:
            return False
        if not is_function(site):
            return True
        if site.kind == "function" and not looks_random(site):
            return bool(call.having("uniforms"))
        if not call.parametrised or self.signs.name(site) <= Match.MENTIONED or not site.outputs:
            return True
        # Other values will not turn a library's draws into its own, nor fractions into counts.
        target = self.question.cases[0].target
        takes = takes_of(site.outputs, target.columns, self._flat)
        whole = [not (take.values % 1).any() for take in takes]
        suits = any(whole) if target.law.whole else target.law.discrete or not all(whole)
        return (suits or self.question.task.own_generator) and (
            call.sure or not self.signs.borrows(site)
        )

    def _promise(self, outputs: Sequence[Output]) -> float:
        """Low where the author's own run fits a case, and high where it is far from any."""
        gaps = [
            distance(take.values, case.target) * sqrt(len(take.values))
            for case in self.question.cases
            for take in takes_of(outputs, case.target.columns, self._flat)
            if len(take.values) >= _FEW_ROWS
        ]
        return min(min(gaps, default=2.0), 4.0)

    def _columns(self, sites: Sequence[Site]) -> Iterator[tuple[Site, ...]]:
        for width in {case.target.columns for case in self.question.cases} - {1}:
            yield from columns.groups(sites, width)

    def _probed(self, call: Call, case: int, screened: Sequence[int]) -> list[Way]:
        site = call.site
        named = self.signs.name(site) <= Match.MENTIONED or self.question.is_answer
        if self._spent[home(site)] > _SITE_SECONDS * (4 if named or not call.parametrised else 1):
            return []
        for rows in _ROWS, _FEW_ROWS:
            before = self.replays.probing_seconds
            probed = self._probe(call, case, rows, patient=named and rows == _FEW_ROWS)
            self._spent[home(site)] += (took := self.replays.probing_seconds - before)
            slow = took > _PROBE_SECONDS
            if probed.outputs or not slow or not call.having("count"):
                break
        if not probed.outputs:
            self.errors.setdefault(site.key, probed.error)
            return []
        outputs = probed.outputs
        if call.beside:
            keys = [VALUE, *(each.key for each in call.beside)]
            by_key = {each.key: each for each in outputs}
            if not by_key.keys() >= {*keys}:
                return []
            outputs = columns.as_parts([by_key[key] for key in keys], (site, *call.beside))
        own_numbers = not probed.consumed
        count = _COUNT_OF_A_LOOP if re.search(_LOOP, site.code.text) else _COUNT
        count = min(rows, count) if slow else _COUNT_OF_ONE_STREAM if own_numbers else count
        ways = self._ways(call, outputs, screened)
        if call.having("count"):  # or else it was no count, and we have changed the law
            ways = [way for way in ways if way.take.rows > 1]
        return [
            replace(
                way,
                count=count,
                surplus=way.take.rows - rows,
                numbers_a_draw=probed.consumed / max(way.take.rows * probed.runs, 1),
                library=frozenset(probed.library),
            )
            for way in ways
            if not own_numbers or np.ptp(way.take.values) or looks_random(site)
        ]

    def _probe(self, call: Call, case: int, rows: int, patient: bool = False) -> Probed:
        seconds = _PATIENT_SECONDS if patient else _PROBE_SECONDS
        reading = Reading(site=call.site, slots=call.slots, beside=call.beside, ignore_seeds=True)
        probed = self.replays.probe(
            Probe(
                reading=reading,
                arguments=dict(self.question.cases[case].parameters),
                rows=rows,
                seed=derived_seed(self.question.seed, "screen", call.site.key, case),
                seconds=seconds + (0 if call.having("count") else 1.5 * call.site.seconds),
            )
        )
        return probed if self.question.task.is_a_table else without_words(probed)

    def _ways(
        self, call: Call, outputs: Sequence[Output], screened: Sequence[int], fewest: int = _FEWEST
    ) -> list[Way]:
        found: dict[object, tuple[Take, dict[int, float]]] = {}
        for index in screened:
            case = self.question.cases[index]
            for take in self._takes(call, outputs, index):
                values = (take.values - take.centre) / take.spread
                if take.first_index is not None:
                    values = looked_up(values, take.first_index, self.question.values_of(case))
                found.setdefault(_id(take), (take, {}))[1][index] = distance(values, case.target)
        drew = call.site.consumed > 0 or call.site.kind == "function"
        return [
            self._way(call, take, gaps, fewest)
            for take, gaps in found.values()
            if not is_a_grid(take, drew, min(gaps.values()))
        ]

    def _way(self, call: Call, take: Take, gaps: dict[int, float], fewest: int) -> Way:
        size, cases = len(take.values), self.question.cases
        fits = frozenset(i for i, gap in gaps.items() if size >= fewest and could_fit(gap, size))
        may_be_moved = () if fits or self.question.task.is_a_table else gaps
        moved = [i for i in may_be_moved if is_moved(take.values, cases[i].target)]
        case = min(moved or gaps, key=gaps.__getitem__)
        return Way(
            call=call,
            take=take,
            fits=fits,
            case=case,
            distance=gaps[case],
            is_moved=bool(moved),
            numbers_a_draw=call.site.consumed / max(take.rows, 1) if call.site.outputs else 1,
            library=frozenset(call.site.library),
        )

    def _takes(self, call: Call, outputs: Sequence[Output], index: int) -> Iterator[Take]:
        case, task = self.question.cases[index], self.question.task
        listed, was_told = self.question.values_of(case), self.question.was_told
        may_tally = listed and not was_told and not self._keeps_its_draws(call.site)
        is_given_them = task.indexed and task.indexed in (slot.ours for slot in call.slots)
        may_index = task.is_a_table and not is_given_them and (task.indexed or not was_told)
        for take in takes_of(outputs, case.target.columns, self._flat):
            if take.keys[0].endswith(WORDS):
                if task.is_a_table and not was_told:
                    yield from as_words(take, len(listed), self.signs.code_around(call.site))
                continue
            if call.beside and len(take.keys) == 1:
                continue
            if self._flat and take.values.ndim == 1 and columns.has_partner(call.site, self.signs):
                continue
            yield take
            if task.required_method == "rejection" and not self.question.is_answer:
                yield from without_gaps(take, is_function(call.site))
            yield from built_in.standardised(take, call, self.question.contract, case.target)
            if may_tally:
                yield from as_tally(take, len(listed))
            if may_index:
                for each in as_indices(take, len(listed)):
                    first = each.first_index or 0
                    if listed != list(range(first, first + len(listed))):
                        yield replace(each, caveat=each.caveat or self._if_unasked(call, listed))

    def _keeps_its_draws(self, site: Site) -> bool:
        """Then they are judged, and not their tally, which would hide their order."""
        sites = (each for each in self.signs.sites if each is site or each.key in site.upstream)
        outputs = (output for each in sites for output in each.outputs)
        return any(len(o.values) >= _FEWEST and not (o.values % 1).any() for o in outputs)

    def _if_unasked(self, call: Call, listed: list[float]) -> str:
        """Indices will do from a function. In a script they may be a step on the way to a slip."""
        site = call.site
        if self.question.task.written_as_a_table and (np.diff(listed) == 1).all():
            return f"`{site.name}` gives the right indices, or else values that are off by one."
        if is_function(site) or not any(
            related(site, s) and s.line > site.line for s in self.signs.sites
        ):
            return ""
        return f"The indices in `{site.name}` are right, but no values made from them are."


def _id(take: Take) -> object:
    flags = take.has_gaps, take.is_tally
    return take.keys, take.first_index, take.values.ndim, take.centre, take.spread, flags
