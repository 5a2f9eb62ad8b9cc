"""Go through the ways of reading a submission, likeliest first, until one passes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module
from importlib.util import find_spec

import numpy as np

from harness._finding import draws, leeway, parts
from harness._finding.model import MADE_UP, Attempt, Call, Question, Tried, Way
from harness._finding.objections import Objections
from harness._finding.signs import Signs, home, is_function
from harness._finding.suspects import Suspects
from harness._finding.verdicts import codes_of
from harness._finding.words import subject
from harness._programs.binding.aliases import PLAIN_COUNT, is_named
from harness._programs.binding.spelling import Match
from harness._programs.sandbox.exploring import Replays
from harness._programs.sites import Site
from harness._results import TaskResult
from harness._sampling import Sampler
from harness._tasks.model import TaskSpec

MOST_JUDGED = 8  # attempts that pass the screen; as many again that may be a library's
_NAME_COSTS = {Match.MENTIONED: 1.0, Match.NONE: 2.0}
_MOST_FAINT = 3
_FEW_READINGS = 4
_LIBRARY_COST = 8.0
_BRIEF_DRAWS, _BRIEF_SECONDS = 20_000, 5.0

Judge = Callable[[TaskSpec, Sampler], TaskResult]


@dataclass
class Search:
    question: Question
    replays: Replays
    judge: Judge
    seconds: float  # for the screen, and again for each attempt that is judged
    ways: list[Way] = field(default_factory=list)
    tried: list[Tried] = field(default_factory=list)
    complete: bool = True

    def __post_init__(self) -> None:
        self.signs = Signs(self.question)
        module = f"harness._finding.{self.question.task.kind}"
        seeker = import_module(module).Seeker if find_spec(module) else draws.Seeker
        self.seeker: draws.Seeker = seeker(self.question, self.signs, self.replays)
        self.suspects = Suspects(self.question, self.signs, self.ways)
        self.objections = Objections(self.suspects, self.seeker, self.tried)

    def run(self, sites: Sequence[Site]) -> Tried | None:
        """The first attempt that passes with nothing against it."""
        for attempt in self._fitting(sites):
            if self._is_hopeless(attempt.first):
                continue
            borrows = self.signs.borrows(attempt.first.site)
            alike = [
                each
                for each in self.tried
                if self.signs.borrows(each.way.site) == borrows
                and each.way.is_near == attempt.first.is_near
            ]
            if self.has_failed(attempt.first):
                continue
            if len(alike) >= MOST_JUDGED:
                self.complete &= borrows or not attempt.first.is_near
            elif (tried := self.try_out(attempt)).passed and not tried.caveat:
                return tried
        return None

    def ways_of(self, site: Site) -> list[Way]:
        """Its likeliest readings, which are screened now if the search did not come to them."""
        if not any(home(way.site) == home(site) for way in self.ways):
            for call in self._calls([site])[:_FEW_READINGS]:
                self.ways += self.seeker.ways(call)
        return [way for way in self.ways if home(way.site) == home(site)]

    def has_failed(self, way: Way) -> bool:
        return any(_settles(each, way) for each in self.tried if each.result.verdict == "fail")

    def _is_hopeless(self, way: Way) -> bool:
        """It only just got through the screen, as others like it did and then failed."""
        if not self._is_faint(way):
            return False
        faint = [t.way.site for t in self.tried if self._is_faint(t.way) and not t.passed]
        if self.suspects.is_a_stranger(way.site):
            return sum(map(self.suspects.is_a_stranger, faint)) >= _MOST_FAINT
        return sum(home(site) == home(way.site) for site in faint) >= _MOST_FAINT

    def _is_faint(self, way: Way) -> bool:
        return not way.is_near or (self.signs.borrows(way.site) and not way.is_likely)

    def try_out(self, attempt: Attempt) -> Tried:
        task, way = self._task_for(attempt), attempt.first
        result = None
        if not (way.fits and way.is_near) and not attempt.values:  # it may need only a diagnosis
            sampler = self.seeker.sampler(attempt, min(self.seconds, _BRIEF_SECONDS))
            result = self.judge(replace(task, draws=min(task.draws, _BRIEF_DRAWS)), sampler)
        if result is None or result.verdict == "pass" or (way.is_likely and result.score is None):
            sampler = self.seeker.sampler(attempt, self.seconds)
            result = self.judge(task, sampler)
        result, slight = self._with_leeway(attempt, result)
        caveats = [each for w in attempt.ways.values() for each in (w.call.caveat, w.take.caveat)]
        if result.verdict == "pass":
            caveats += self.objections.to(way, result, sampler.seeded)
        elif "dependent_draws" in (d.code for d in result.diagnosis) and sampler.carries_over:
            caveats.append(f"{subject(way.site)} keeps its draws from one run to the next.")
        if result.slip == "library_sampler" and not is_function(way.site) and way.is_near:
            self.suspects.lent.update(site.key for site in self.signs.with_twins([way.site]))
        self.tried.append(Tried(attempt, result, next(filter(None, caveats), ""), slight))
        return self.tried[-1]

    def _with_leeway(self, attempt: Attempt, result: TaskResult) -> tuple[TaskResult, bool]:
        """The result that stands, and whether it is a failure that only the tolerance makes."""
        if self.question.was_told or not attempt.first.is_near:
            return result, False
        task = self._task_for(attempt)
        freer = leeway.on_its_authors_terms(task, result, attempt.first, self.question)
        if freer and (freer.fair == task.fair or not self.suspects.may_be_compared(attempt.first)):
            again = self.judge(freer, self.seeker.sampler(attempt, self.seconds))
            again.notes += [leeway.PROPOSED] * (freer.fair != task.fair)
            return again if leeway.stands(again, freer) else result, False
        if codes_of(result) == {"dependent_draws"}:
            return self._shuffled(attempt) or result, False
        if not leeway.may_mend(result):
            return result, False
        again = self.judge(leeway.given_to(task), self.seeker.sampler(attempt, self.seconds))
        rounded = leeway.is_only_rounded(result) and leeway.was_rounded_on_purpose(attempt.first)
        if again.verdict == "pass" and rounded:
            again.notes.append(leeway.ROUNDED)
            return again, False
        return result, again.verdict == "pass"

    def _shuffled(self, attempt: Attempt) -> TaskResult | None:
        """Only a pass counts."""
        if not (mixed := parts.shuffled(attempt)) or attempt.values:
            return None
        law = self.question.cases[next(iter(attempt.ways))].target.law
        sampler = self.seeker.sampler(mixed, _BRIEF_SECONDS)
        if not parts.vary_by_chance(sampler, law, self.question.seed):
            return None
        again = self.judge(self._task_for(mixed), self.seeker.sampler(mixed, self.seconds))
        again.notes.append(parts.SHUFFLED)
        return again if again.verdict == "pass" else None

    def _task_for(self, attempt: Attempt) -> TaskSpec:
        cases = [self.question.cases[index] for index in attempt.ways]
        seen = [{**case.parameters, **attempt.values} for case in cases]
        kept = [
            (values, case.hidden)
            for index, (values, case) in enumerate(zip(seen, cases, strict=True))
            if not attempt.values or values not in seen[:index]
        ]
        return replace(
            self.question.task,
            cases=[values for values, hidden in kept if not hidden],
            hidden_cases=[values for values, hidden in kept if hidden],
        )

    def _fitting(self, sites: Sequence[Site]) -> Iterator[Attempt]:
        everything = range(len(self.question.cases))
        cover: dict[int, Way] = {}
        for call in self._calls(sites):
            if self.replays.exhausted and not self.suspects.is_a_stranger(call.site):
                self.complete &= any(home(way.site) == home(call.site) for way in self.ways)
            ways = sorted(self.seeker.ways(call), key=_plainest_first)
            wanted = self.question.binding.output
            ways = [way for way in ways if way.take.label == wanted] or ([] if wanted else ways)
            self.ways += ways
            for way in ways:
                if self._repeats(way):
                    continue
                if len(way.fits) == len(everything):
                    yield Attempt(dict.fromkeys(everything, way))
                elif self._joins(way, cover):
                    cover[way.case] = way
                    if len(cover) == len(everything):
                        yield Attempt(dict(sorted(cover.items())))

    def _calls(self, sites: Sequence[Site]) -> list[Call]:
        calls: dict[object, Call] = {}
        weighed = [replace(c, cost=c.cost + self._cost(c)) for c in self.seeker.calls(sites)]
        for call in sorted(weighed, key=lambda call: call.cost):
            calls.setdefault(_identity(call), call)
        return list(calls.values())

    def _cost(self, call: Call) -> float:
        signs, site = self.signs, call.site
        cost = _NAME_COSTS.get(signs.name(site), 0.0) - 0.5 * signs.spoken_of(site)
        cost += 0.0 if is_function(site) else 0.5 if site.shown else 1.0
        cost -= 1.0 * (call.sure and call.parametrised)
        borrows = any(map(signs.borrows, (site, *call.beside)))
        cost += 0.0 if call.having("count") else min(site.seconds, 1.0)
        cost += _LIBRARY_COST / 2 * (site.key in signs.of_other_tasks)
        return cost + _LIBRARY_COST * borrows - 2 * signs.tells(site)

    def _repeats(self, way: Way) -> bool:
        """Draws that have been judged already, under another name or by another call."""
        judged = [each.way for each in self.tried if each.result.verdict != "error"]
        return any(
            not is_function(way.site)
            and not way.call.beside
            and not earlier.call.parametrised
            and way.site in self.signs.with_twins([earlier.site])[1:]
            and way.site is not earlier.site
            and way.take.rows == earlier.take.rows
            for earlier in judged
            if not earlier.call.beside
        )

    def _joins(self, way: Way, cover: dict[int, Way]) -> bool:
        """A script may repeat itself for each case, and a function be called once for each."""
        if (
            way.call.parametrised
            or way.case not in way.fits
            or way.call.caveat
            or self.signs.borrows(way.site)
        ):
            return False
        if any(each.site.language != way.site.language for each in cover.values()):
            return False
        return way.case not in cover or way.distance < cover[way.case].distance / 2


def _meaning(way: Way) -> object:
    """The same for readings of one function that differ only in the count."""
    slots = [slot for slot in way.call.slots if slot.role != "count"]
    passed = [a.value for a in way.site.arguments if not is_named(a.name, PLAIN_COUNT)]
    place = (home(way.site), repr(passed)) if is_function(way.site) else way.site.key
    return place, repr(slots), way.take.keys, way.take.is_tally


def _settles(failed: Tried, way: Way) -> bool:
    """Whether this reading could pass only by hiding what the failed one showed."""
    first = failed.way
    if _meaning(first) == _meaning(way):
        return True
    if home(first.site) != home(way.site) or not first.is_near or first.call.made_up:
        return False
    # A rate of 1 and a scale of 1 give the same draws.
    if first.fits == way.fits and np.array_equal(first.take.values, way.take.values):
        return True
    counts = {slot.theirs for slot in first.call.having("count")}
    one_at_a_time = any(s.ours == MADE_UP and s.theirs in counts for s in way.call.slots)
    return "fixed_seed" in failed.codes or one_at_a_time


def _plainest_first(way: Way) -> tuple[object, ...]:
    take = way.take
    return bool(take.caveat), len(take.keys) > 1, not take.returned, way.distance


def _identity(call: Call) -> object:
    """Calls of one function are the same once all in which they differed has been replaced."""
    site = call.site
    if not is_function(site):
        return site.key, tuple(each.key for each in call.beside)
    slots = {slot.theirs: repr(slot) for slot in call.slots}
    kept = [each for each in site.arguments if each.name not in slots]
    plain = all(each.kind in ("number", "numbers") or each.source == "default" for each in kept)
    left = repr([kept, site.constants]) if plain else site.key
    return home(site), tuple(slots.values()), left
