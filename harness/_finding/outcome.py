"""What a search comes to: a pass, a mark on what is plainly the attempt, a hold, or a zero."""

from functools import partial
from itertools import takewhile
from typing import Any

import msgspec

from harness._finding.doubts import VAGUE, doubt_about, fails_only_the_rate, is_weakly_fed
from harness._finding.model import Attempt, Tried, Way
from harness._finding.numbers import numbers_of
from harness._finding.plainness import Plainness
from harness._finding.rivals import Rivals
from harness._finding.search import Search
from harness._finding.signs import home, is_function
from harness._finding.suspects import LINES_APART, is_raw
from harness._finding.unseen import what_is_not_installed
from harness._finding.verdicts import NOTHING_FITS, Offer, Outcome, held_for
from harness._finding.words import binding_of, code_at, subject
from harness._programs.binding.spelling import Match
from harness._programs.sites import Setback, Site
from harness._results import Candidate

MOST_CANDIDATES = 3


def outcome_of(search: Search, sites: list[Site]) -> Outcome:
    return _Decision(search, sites).decide()


def _may_be_excused(tried: Tried) -> bool:
    """What fails may be where its random numbers come from, and not what it does with them."""
    return tried.borrowed or tried.way.steps_a_generator or bool(tried.way.call.having("uniforms"))


def _is_a_worse_reading(tried: Tried, than: Tried) -> bool:
    farther = tried.way.distance > than.way.distance and not tried.way.is_near
    return farther and home(tried.way.site) == home(than.way.site)


def _is_answered(tried: Tried, by: Tried) -> bool:
    site, other = tried.way.site, by.way.site
    return tried.result.score is None and (home(site) == home(other) or other.key in site.upstream)


def _draws_of(way: Way) -> str:
    """A function that is told only a count gives the same draws wherever it is called."""
    site = way.site
    is_fixed = is_function(site) and len(site.arguments) == len(way.call.having("count"))
    return repr((site.code.text if is_fixed else site.key, way.take.keys))


class _Decision:
    def __init__(self, search: Search, sites: list[Site]) -> None:
        self.search, self.sites, self.suspects = search, sites, search.suspects
        self.doubt = partial(doubt_about, suspects=self.suspects)
        self.is_plain = Plainness(self.suspects, search.seeker).of
        self.question, self.signs = search.question, search.signs
        self.first = self.question.by_name
        self.bound = self.question.contract.binding is not None and self.question.is_answer

    def decide(self) -> Outcome:
        tried = self.search.tried
        if found := self.search.run(self.sites):
            rivals = Rivals(self.search, self._judged, self.is_plain)
            if not (rival := rivals.of(found.attempt, self.sites)):
                return self._marked(found)
            passes, fails = (self._placed(way.site) for way in (found.way, rival))
            reason = f"{passes} passes, but {fails} does not, and may be meant as the answer."
            return self._hold(
                reason,
                [found, next((t for t in tried if t.way is rival), None) or self._judged(rival)],
            )
        if self._name_stands():
            return self._by_name()
        suspects = self.suspects.in_order()
        self._judge_the_likeliest(suspects)
        tried = sorted(tried, key=self._likeliest_first)
        if tried and (self.bound or (tried[0].passed and not self.doubt(tried[0]))):
            return self._marked(tried[0])
        plain = self._plainest(tried) if self.search.complete else None
        doubtful = [each for each in tried if self.doubt(each)]
        if plain and plain.way.fits:
            doubtful = [each for each in doubtful if not _is_a_worse_reading(each, plain)]
            # Where the draws were seen to fail, a look at them that was cut short is no excuse.
            doubtful = [each for each in doubtful if not _is_answered(each, plain)]
        if plain and self._is_at_our_values(plain.way):
            # Another exercise that is right at values of its own does not excuse this one.
            doubtful = [each for each in doubtful if not each.attempt.values]
        if doubtful:
            outcome = self._hold(self.doubt(doubtful[0]), tried)
            foreign = (t.attempt.values and not self.suspects.shows_values(t.way) for t in doubtful)
            if all(foreign) and not self.first.stands:
                # It may well be right at those values because it answers another task.
                rest = self._nothing_fits(tried, suspects)
                outcome.suspects, outcome.otherwise = rest.suspects, rest.otherwise
            weak = (each for each in doubtful if is_weakly_fed(each, self.suspects))
            outcome.weakly_fed = frozenset(each.way.site.key for each in weak)
            outcome.found_nothing = all(each.passed and not each.caveat for each in doubtful)
            return outcome
        # Its own error says more than a far-fetched call in which it happens to run.
        if plain and not (self.first.stands and plain.way.take.returned):
            return self._marked(plain)
        if self.first.stands:
            return self._by_name()
        outcome = self._nothing_fits(tried, suspects)
        outcome.found_nothing = not outcome.is_named
        return outcome

    def _is_at_our_values(self, way: Way) -> bool:
        suspects = self.suspects
        return suspects.shows_values(way) or (
            suspects.is_named(way.site) and suspects.is_meant(way)
        )

    def _plainest(self, tried: list[Tried]) -> Tried | None:
        """Of several that come as close to the law, one whose mistake has a name."""
        plain = list(filter(self.is_plain, tried))
        if plain and not self._is_telling(plain[0]):
            return next((each for each in plain if each.codes - VAGUE), plain[0])
        close = takewhile(lambda each: each.way.fits and not each.borrowed, plain)
        return next((each for each in close if each.codes), plain[0] if plain else None)

    def _is_telling(self, tried: Tried) -> bool:
        """More speaks for it than that it resembles the law."""
        way, suspects = tried.way, self.suspects
        return (
            bool(way.fits or tried.codes)
            or suspects.is_declared(way.site)
            or suspects.is_aimed(way)
        )

    def _likeliest_first(self, tried: Tried) -> tuple[object, ...]:
        stranger = tried.borrowed and not tried.way.fits
        return not tried.passed, stranger, self.suspects.rank(tried.way)

    def _placed(self, site: Site) -> str:
        return f"{subject(site)} at {self.signs.place(site.file, site.line)}"

    def _name_stands(self) -> bool:
        """The function that names chose has failed, and nothing else may be right."""
        first = self.first
        if not first.stands or not first.result.draws or fails_only_the_rate(first.result):
            return False
        others = [
            each
            for each in self.search.tried
            if each.passed or each.way.site.name != first.function or _may_be_excused(each)
        ]
        return not any(map(self.doubt, others))

    def _judge_the_likeliest(self, suspects: list[Way]) -> None:
        search = self.search
        for way in suspects[:MOST_CANDIDATES]:
            tried = next((each for each in search.tried if each.way is way), None)
            if tried is None and not search.has_failed(way):
                tried = self._judged(way)
            if tried and self.is_plain(tried) and self._is_telling(tried):
                return

    def _judged(self, way: Way) -> Tried:
        """On all the cases if it takes their values, and else at those that it has built in."""
        values = {} if way.fits or is_raw(way) else self.search.seeker.other_values(way)
        written = numbers_of(way.site).tolist()
        if self.suspects.shows_values(way) and not all(v in written for v in values.values()):
            values = {}  # as when it multiplies by the rate: that is the slip, and not its case
        if values and self.suspects.aims.has_the_curve(way):
            values = {}
        given = {slot.ours for slot in way.call.having("parameter")} | {*values}
        takes_all = way.call.parametrised and given >= {*self.question.contract.parameters}
        cases = range(len(self.question.cases)) if takes_all else sorted(way.fits) or [way.case]
        return self.search.try_out(Attempt(dict.fromkeys(cases, way), values))

    def _nothing_fits(self, tried: list[Tried], suspects: list[Way]) -> Outcome:
        ran, errors = {home(way.site) for way in self.search.ways}, self.search.seeker.errors
        unrun = [
            site
            for site in sorted(self.sites, key=self.signs.name)
            if is_function(site) or site.key in errors or self.suspects.may_be_a_tally(site)
            if home(site) not in ran and self.suspects.could_be(site)
        ]
        setbacks = [] if self.question.is_answer else self.signs.setbacks
        borrowed = (each for each in tried if each.borrowed and self._is_its_own(each))
        lent = max(borrowed, key=lambda each: self._is_for_this_task(each.way), default=None)
        otherwise = self._marked(lent) if lent else self._missing()
        if lent and self._is_for_this_task(lent.way):
            # An attempt that it is there to be compared with would stand close by.
            close = partial(self._is_close, lent.way.site)
            unrun = [site for site in unrun if close(site) or self.suspects.is_named(site)]
            setbacks = list(filter(close, setbacks))
            suspects = [
                way
                for way in suspects
                if close(way.site) or way.is_near or self.suspects.is_named(way.site)
                if not self.suspects.is_something_else(way)
            ]
        if not self.search.complete:
            return self._hold(
                "The search reached its limits before it had tried everything.", tried
            )
        fitting = [each for each in tried if each.borrowed and each.has_the_law]
        suspects = suspects + [t.way for t in fitting if self.suspects.is_several_samples(t.way)]
        if unrun and (
            not suspects or (self.signs.name(unrun[0]) <= Match.MENTIONED and not unrun[0].outputs)
        ):
            unread = "they have another shape" if unrun[0].outputs else "it needs values of its own"
            why = errors.get(unrun[0].key) or unread
            reason = f"{subject(unrun[0])} could be the answer, but we got no draws from it: {why}"
        elif fitting and (suspects or setbacks):
            what = subject(fitting[0].way.site)
            reason = (
                f"{what} follows the law, but not by the task's means, and may not be the attempt"
            )
        elif suspects:
            reason = NOTHING_FITS
        elif setbacks:
            file, line, why, _ = msgspec.structs.astuple(setbacks[0])
            reason = f"{self.signs.place(file, line)} may hide the answer: {why}"
        else:
            return otherwise
        reason = f"{reason.rstrip('.')}."
        reason += what_is_not_installed(self.question.survey, reason)
        outcome = self._hold(reason, tried)
        if unrun and not outcome.result.candidates:
            outcome.result.code = code_at(unrun[:1], self.question.program)
        if not setbacks:
            outcome.suspects = frozenset(s.key for s in (*unrun, *(w.site for w in suspects)))
            outcome.otherwise = otherwise.result
        return outcome

    def _is_its_own(self, tried: Tried) -> bool:
        way = tried.way
        explained = way.site.key in self.signs.explained
        return bool(way.fits) and not explained and not self.suspects.is_several_samples(way)

    def _is_for_this_task(self, way: Way) -> bool:
        said = self.signs.name(way.site) <= Match.MENTIONED or self.suspects.is_meant(way)
        return bool(way.fits) and way.is_near and said

    def _is_close(self, site: Site, other: Site | Setback) -> bool:
        last = other.last_line if isinstance(other, Site) else other.line
        within = other.line - LINES_APART <= site.line <= last + LINES_APART
        return within or other.file != site.file  # lines of two files cannot be compared

    def _missing(self) -> Outcome:
        result = self.first.result
        if self.first.doubts and not result.draws:  # it did not run as we guessed it should
            reason = f"{self.first.doubts[0]} {result.summary}"
            held = held_for(result.task, reason)
            held.code = result.code
            return Outcome(held)
        if result.verdict == "missing" and result.summary.startswith("No function"):
            said = f"{result.summary} Nothing else in the submission could be the answer."
            result = msgspec.structs.replace(result, summary=said)
        return Outcome(result)

    def _by_name(self) -> Outcome:
        sites = [site for site in self.signs.sites if site.name == self.first.function]
        return Outcome(self.first.result, claims=self.signs.accounted_for(sites))

    def _hold(self, reason: str, tried: list[Tried]) -> Outcome:
        distinct = {
            repr(self._binding(each)): each
            for each in reversed(tried)
            if each.result.score is not None
            and (each.result.verdict in ("pass", "fail") or each.way.fits)
        }
        lent = [each for each in tried if each.borrowed][1:]  # one library's sample is enough
        offered = [t for t in tried if t in distinct.values() and t not in lent][:MOST_CANDIDATES]
        candidates = [Candidate(self._binding(t), t.result, self.doubt(t)) for t in offered]
        return Outcome(
            held_for(self.question.task.name, reason[0].upper() + reason[1:], candidates),
            claims=frozenset().union(*(self._claims(each) for each in offered if each.passed)),
            offers=[Offer(each.way.site.key, self._claims(each)) for each in offered],
        )

    def _claims(self, tried: Tried) -> frozenset[str]:
        ways = tried.attempt.ways.values()
        return self.signs.accounted_for([s for way in ways for s in (way.site, *way.call.beside)])

    def _binding(self, tried: Tried) -> dict[str, Any]:
        return msgspec.to_builtins(binding_of(tried.attempt, self.question.program))

    def _marked(self, tried: Tried) -> Outcome:
        way, task = tried.way, self.question.task
        named = self.bound or self.signs.name(way.site) <= Match.AFFIXED
        return Outcome(
            tried.result,
            answer=_draws_of(way),
            binding=self._binding(tried),
            site=way.site.key,
            is_named=named,
            sureness=4 * named
            + 2 * self.signs.tells(way.site)
            + (task.required_method in ("inversion", "rejection")),
            claims=self._claims(tried),
        )
