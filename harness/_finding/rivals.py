"""What is wrong, and has a better claim to be the answer than the code that passed."""

import re
from collections.abc import Callable, Mapping
from difflib import SequenceMatcher
from typing import Any

import numpy as np

from harness._finding.doubts import VAGUE
from harness._finding.model import Attempt, Call, Tried, Way
from harness._finding.numbers import numbers_in, numbers_of
from harness._finding.screen import is_a_stock_law
from harness._finding.search import Search
from harness._finding.signs import home, is_function, related
from harness._finding.suspects import LINES_APART
from harness._programs.binding.spelling import Match
from harness._programs.sites import Site

_MOST_CLAIMANTS = 3
_ALIKE = 0.6  # the share of their words that two copies of some code have in common


class Rivals:
    def __init__(
        self, search: Search, judged: Callable[[Way], Tried], is_plain: Callable[[Tried], bool]
    ) -> None:
        self.search, self.judged, self.is_plain = search, judged, is_plain
        self.question, self.signs, self.suspects = search.question, search.signs, search.suspects
        self.seeker, self.tried = search.seeker, search.tried

    def of(self, found: Attempt, sites: list[Site]) -> Way | None:
        if self.question.is_answer:
            return None
        site = found.first.site
        # The search stopped at the pass, and what misses the law comes late in it.
        claimants = [*self._claimants(site, sites), *self._made_of(site, sites)]
        readings = map(self.search.ways_of, claimants[:_MOST_CLAIMANTS])
        likeliest = [min(ways, key=self.suspects.rank) for ways in readings if ways]
        if not is_a_stock_law(found.first.take.values):  # else a slip would give one too
            likeliest = [way for way in likeliest if not is_a_stock_law(way.take.values)]
        slipped = filter(self._has_slipped, likeliest)
        return self._better_named(site) or self._at_the_values(found) or next(slipped, None)

    def _claim(self, site: Site) -> int:
        """How much, besides its law, says that it is the answer."""
        signs = self.signs
        if self.suspects.is_named(site):
            return 3 if signs.name(site) <= Match.AFFIXED else 2
        if signs.tells(site) or signs.name(site) <= Match.MENTIONED:
            return 2
        return int(site.shown or is_function(site))

    def _claimants(self, found: Site, sites: list[Site]) -> list[Site]:
        signs, to_beat = self.signs, self._claim(found)
        own = signs.accounted_for([found])
        helpers = {home(each) for each in sites if each.key in own or related(each, found)}
        claimants = {
            home(each): each
            for each in sorted(sites, key=self._claim, reverse=True)
            if self._claim(each) > to_beat and home(each) not in helpers
            if self.suspects.could_be(each) and not signs.is_a_formula(each)
            if self._claim(each) > 1 or signs.has_some_case(each)
        }
        return list(claimants.values())

    def _made_of(self, found: Site, sites: list[Site]) -> list[Site]:
        """What its author showed in its place. A standard form is made for just that."""
        if is_function(found) or not self.signs.has_some_case(found):
            return []
        if any(each.shown for each in self.signs.with_twins([found])):
            return []
        later = (each for each in sites if found.key in each.upstream and not is_function(each))
        return [each for each in later if each.shown and each.consumed == found.consumed]

    def _has_slipped(self, way: Way) -> bool:
        """One that seems to fit is left alone, since to judge it would take as long again."""
        failed = (each for each in self.tried if home(each.way.site) == home(way.site))
        tried = next(failed, None)
        if tried is None and not way.is_likely:
            tried = self.judged(way)
        return bool(tried and tried.result.slip not in (None, *VAGUE) and self.is_plain(tried))

    def _better_named(self, site: Site) -> Way | None:
        """A function whose name says that it is the answer, and which is plainly wrong."""
        signs = self.signs
        ways = [way for way in self.suspects.ways if signs.name(way.site) <= Match.AFFIXED]
        ways = [way for way in ways if not signs.is_a_formula(way.site)]
        homes = {home(way.site) for way in ways}
        helps = any(related(each, site) for each in signs.sites if home(each) in homes)
        if signs.name(site) <= Match.AFFIXED or helps:
            return None
        judged = [each for each in self.tried if each.way in ways and not each.borrowed]
        if judged and all(each.result.verdict == "fail" for each in judged):
            return judged[0].way
        if signs.name(site) <= Match.MENTIONED or any(way.fits for way in ways):
            return None
        return next((w for w in ways if w.call.sure and self.suspects.could_be(w.site)), None)

    def _at_the_values(self, found: Attempt) -> Way | None:
        """The same code run at the course's values, where it fits only when run at others."""
        way, values = found.first, self.question.cases[next(iter(found.ways))].parameters
        if way.call.parametrised or self._leads(way.site, values):
            return None
        alike = (site for site in self.signs.sites if _is_same_code(site, way.site))
        for site in filter(lambda each: self._leads(each, values), alike):
            ways = self.seeker.ways(Call(site))
            if ways and not any(each.fits for each in ways):
                return min(ways, key=self.suspects.rank)
        return None

    def _leads(self, site: Site, values: Mapping[str, Any]) -> bool:
        """Each parameter's first value stands in it, just as the course wrote it."""
        numbers = [numbers_in(value) for value in values.values()]
        wanted = {abs(float(x.flat[0])) for x in numbers if x is not None and x.size} - {0.0, 1.0}
        there = [*site.constants.values()] if site.turn else numbers_of(site)
        found = (np.isclose(np.abs(there), x, rtol=1e-6, atol=0).any() for x in wanted)
        return self.question.course_values and bool(wanted) and all(found)


def _is_same_code(first: Site, second: Site) -> bool:
    """A later exercise may reuse the name for something else."""
    if (first.file, first.name) != (second.file, second.name):
        return False
    if first.line == second.line:
        return True
    if abs(first.line - second.line) > LINES_APART:
        return False
    words, others = (re.findall(r"[^\W\d]+", site.code.text) for site in (first, second))
    return SequenceMatcher(a=words, b=others, autojunk=False).ratio() > _ALIKE
