"""What the searches for chains and for estimators share. Each run's whole result is judged."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from msgspec import structs

from harness._contract import squash
from harness._finding import draws
from harness._finding.model import Attempt, Call, Question, Take, Way
from harness._finding.readings import calls_of
from harness._finding.replayed import Replayed
from harness._finding.signs import Signs, home, is_function, looks_random, related
from harness._judging.plan import Plan, derived_seed
from harness._judging.session import Session
from harness._programs.sandbox.exploring import Replays
from harness._programs.sites import Reading, Site
from harness._sampling import Found, Reply, SamplerFailure
from harness._targets.grid import Precision

FAR_FETCHED = 50.0  # the cost of a call that is not worth a screen
_STEM, _NAMED = 7, 4.0  # the letters that `stratify` and `stratified` share, and what they weigh
_PATIENCE = 4.0  # seconds, for one screen
# To the search, fewer rows mean a summary, or a function to be called once for each draw.
_ROWS = 20
_OUR_READING = "No name settled what to call, or how, so the reading of it is our own."


class ReplayedWhole(Replayed):
    def has_own_size(self, way: Way) -> bool:
        return not is_function(way.site)

    def start(self) -> Found:
        return structs.replace(super().start(), doubts=(_OUR_READING,))

    def reading(self, way: Way) -> Reading:
        return structs.replace(super().reading(way), ignore_seeds=True)

    def adapted(self, reply: Reply, way: Way, request: Any) -> Reply:
        return reply


class Seeker(draws.Seeker):
    def __init__(self, question: Question, signs: Signs, replays: Replays) -> None:
        super().__init__(question, signs, replays)
        self._overran: set[object] = set()  # another reading would most likely overrun too

    def readings(self, site: Site, shown_as: Site, question: Question) -> Iterator[Call]:
        """`shown_as` is the site with those arguments that are still to be placed."""
        if site.kind == "function" and not looks_random(site):
            return
        named = self._cost_of_its_name(site)
        for call in calls_of(shown_as, question):
            if not call.having("uniforms"):
                yield replace(call, site=site, cost=call.cost + named)

    def _cost_of_its_name(self, site: Site) -> float:
        """Several tasks may ask for one number by several methods, and only names tell which."""
        own = squash(self.question.task.name)[:_STEM]
        others = {name[:_STEM] for name in self.question.others} - {own}
        for text in site.name, site.file.rpartition("/")[2]:
            if own in squash(text):
                return -_NAMED
            if any(stem in squash(text) for stem in others):
                spoken = any(own in squash(each.name + each.file) for each in self.signs.sites)
                return 2 * FAR_FETCHED if spoken else _NAMED
        return 0.0

    def ways(self, call: Call) -> list[Way]:
        """Whatever is random and shows no fit may still be the attempt, so it is never dropped."""
        site = call.site
        worth_it = call.cost < FAR_FETCHED and home(site) not in self._overran
        found = self.likely_ways(call) if worth_it else []
        if found or not site.consumed or not site.outputs:
            return found
        output = max(site.outputs, key=lambda each: each.origin == "whole")
        caveat = f"{output.label.capitalize()} passes, but may be only a step on the way."
        take = Take(
            keys=(output.key,), label=output.label, values=output.values, rows=_ROWS, caveat=caveat
        )
        return (
            [Way(call=call, take=take, fits=frozenset(), case=0, distance=1.0)]
            if len(take.values)
            else []
        )

    def likely_ways(self, call: Call) -> list[Way]:
        raise NotImplementedError

    def screen(self, way: Way, session: Session, index: int) -> tuple[bool, float] | None:
        """Whether it fits that case, and how far off it is. None: it is not this kind of thing."""
        raise NotImplementedError

    def screened(self, call: Call, take: Take) -> list[Way]:
        way = Way(call=call, take=replace(take, rows=_ROWS), fits=frozenset(), case=0, distance=1.0)
        found: dict[int, tuple[bool, float]] = {}
        for index in range(len(self.question.cases)):
            if call.parametrised and index and not found[index - 1][0]:
                break
            plan = Plan(
                seed=derived_seed(self.question.seed, "screen", call.site.key),
                draws=0,
                budget=0.0,
                precision=Precision(),
                seconds=_PATIENCE,
            )
            session = Session(self.sampler(Attempt({index: way}), _PATIENCE), plan)
            session.own_size = not is_function(call.site)
            try:
                if (seen := self.screen(way, session, index)) is None:
                    return []
            except SamplerFailure as failure:
                if failure.kind == "unavailable":
                    raise
                if failure.kind == "timeout":
                    self._overran.add(home(call.site))
                    self.errors.setdefault(call.site.key, "a short run of it took too long")
                if failure.kind != "shape":
                    self.errors.setdefault(call.site.key, failure.message)
                return []
            finally:
                self.replays.probing_seconds += session.spent
            found[index] = seen
        nearest = min(found, key=lambda index: found[index][1])
        fits = frozenset(index for index, (fit, _) in found.items() if fit)
        return [replace(way, fits=fits, case=nearest, distance=found[nearest][1])]

    def sampler(self, attempt: Attempt, seconds: float) -> Replayed:
        return ReplayedWhole(attempt, self.question, self.replays, seconds)

    def other_values(self, way: Way) -> dict[str, Any]:
        return {}

    def is_half_right(self, way: Way) -> bool:
        return False

    def plainly_meant(self, way: Way, ways: Sequence[Way]) -> bool | None:
        """A term's work holds chains for other targets, and plain estimates to compare with."""
        site, survey = way.site, self.question.survey
        if not is_function(site) or any(each.draws for each in survey.setbacks):
            return False
        calls = [each for each in survey.sites if home(each) == home(site)]
        return all(
            home(each) == home(site)
            or not looks_random(each)
            or (not is_function(each) and any(related(each, call) for call in calls))
            for each in survey.sites
        )
