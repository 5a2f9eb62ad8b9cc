"""What could be the attempt, when nothing passes, and in what order."""

import re
from collections.abc import Sequence
from math import prod

from harness._finding.aims import Aims
from harness._finding.model import ENOUGH_TO_BE_NEAR, Question, Way
from harness._finding.screen import is_a_stock_law
from harness._finding.signs import Signs, home, is_function, looks_random, related
from harness._finding.unseen import UNIFORM_CALL
from harness._programs.binding.spelling import Match
from harness._programs.sites import GROUPED, Site

FEWEST_VALUES = 20  # fewer are a summary, unless they fit
WITHIN_SIGHT = 0.3  # a distance from the law
LINES_APART = 60  # beyond which code belongs to another exercise
_APART = 0.2
_JOINS = r"\b(c|concatenate|hstack)\("
_TAKES_FROM_A_POOL = r"\.pop(left)?\(|\bnext\("  # of uniforms, as from a file that we lack
_NAME_WEIGHTS = {Match.NONE: 0.0, Match.MENTIONED: 1.5}


class Suspects:
    def __init__(self, question: Question, signs: Signs, ways: Sequence[Way]) -> None:
        self.question, self.signs, self.ways = question, signs, ways
        self.aims = Aims(question, signs)
        self.lent: set[str] = set()  # sites that only their verdict showed to be a library's

    def could_be(self, site: Site) -> bool:
        """The attempt, that is. A library's sample is none, nor is another task's answer."""
        if self.question.is_answer or site.key in self.signs.of_other_tasks:
            return self.question.is_answer
        random = looks_random(site) or site.kind == "call"
        if self.is_named(site):
            return random or bool(re.search(_TAKES_FROM_A_POOL, self.signs.text_of(site)))
        unexplained = site.key not in self.signs.explained and site.key not in self.lent
        return unexplained and looks_random(site) and not self.signs.borrows(site, picks=True)

    def in_order(self) -> list[Way]:
        """The best way to read each place that could be the attempt, likeliest first."""
        best: dict[object, Way] = {}
        for way in sorted(self.ways, key=self.rank):
            if (not is_a_summary(way) or self.may_be_a_tally(way.site)) and self.could_be(way.site):
                best.setdefault(home(way.site), way)
        kept: list[Way] = []
        twins: set[str] = set()
        for way in best.values():
            if way.call.beside or way.site.key not in twins:
                kept.append(way)
                twins.update(site.key for site in self.signs.with_twins([way.site]))
        return kept

    def may_be_compared(self, way: Way) -> bool:
        """It may be there only to check something of the author's own, or another task's."""
        others = (w for w in self.in_order() if home(w.site) != home(way.site) and not is_raw(w))
        return self.is_a_stranger(way.site) or any(
            (self.is_named(each.site) or self.signs.spoken_of(each.site))
            and each.distance < WITHIN_SIGHT
            and not related(each.site, way.site)
            for each in others
        )

    def may_be_a_tally(self, site: Site) -> bool:
        """All that is kept of many draws, in code that speaks of this task."""
        return keeps_only_a_tally(site) and not self.is_a_stranger(site)

    def is_several_samples(self, way: Way) -> bool:
        """They share a data frame, or its own are joined to a library's for a plot."""
        site, code = way.site, way.site.code.text
        if any(GROUPED in each.label for each in site.outputs):
            return GROUPED not in way.take.label
        joined = re.search(UNIFORM_CALL, code) and re.search(_JOINS, code.rpartition("\n")[2])
        return bool(joined) and not is_function(site) and self.signs.borrows(site)

    def rank(self, way: Way) -> float:
        """Lower is likelier to be the attempt."""
        site, call = way.site, way.call
        said = _NAME_WEIGHTS.get(self.signs.name(site), 2.5) + self.signs.spoken_of(site)
        meant = 1.5 * self.is_meant(way) + 0.5 * call.sure + 0.5 * (site.shown or is_function(site))
        meant += 3 * (not way.fits and self.is_aimed(way))
        guesses = 0.0 if call.sure else 0.5 * len(call.having("parameter"))
        strained = bool(way.take.caveat or call.caveat or call.made_up) + is_raw(way)
        # A step inside a function is of interest only if it is right where the result is not.
        strained += 2 * bool(way.take.caveat and not way.fits)
        fits = bool(way.fits) * min(len(way.take.values) / ENOUGH_TO_BE_NEAR, 1.0) ** 2
        gap = 0.0 if way.is_moved else way.distance
        misfit = 4 * min(gap + len(way.take.values) ** -0.5, 1.0) - 2 * fits
        strained += self.is_something_else(way)
        return misfit + guesses + strained - said - meant

    def is_aimed(self, way: Way) -> bool:
        if way.take.caveat or is_raw(way) or not self.could_be(way.site):
            return False
        return (way.rejects or not self.is_something_else(way)) and self.aims.is_aimed(way)

    def is_something_else(self, way: Way) -> bool:
        """A script's values that are far from this law, and a stock law or a step towards more."""
        site = way.site
        if way.fits or way.is_moved or is_function(site) or way.distance < _APART:
            return False
        if self.signs.name(site) <= Match.MENTIONED:
            return False
        is_a_step = not site.shown and any(site.key in s.upstream for s in self.signs.sites)
        return is_a_step or is_a_stock_law(way.take.values)

    def is_named(self, site: Site) -> bool:
        named = is_function(site) and self.signs.name(site) <= Match.MENTIONED
        return named and not self.signs.is_a_formula(site)

    def is_declared(self, site: Site) -> bool:
        """A name or a binding says that it is the answer, or its name speaks of the law."""
        return self.question.is_answer or self.is_named(site)

    def is_a_stranger(self, site: Site) -> bool:
        """Nothing in it or around it speaks of this task."""
        signs = self.signs
        said = signs.name(site) <= Match.MENTIONED or signs.spoken_of(site) or signs.tells(site)
        return not (said or signs.has_some_case(site) or self.question.is_answer)

    def is_meant(self, way: Way) -> bool:
        """It is judged at the values that its author meant it for."""
        return (way.call.sure and way.call.parametrised) or self.shows_values(way)

    def shows_values(self, way: Way) -> bool:
        """It was written for this case, and not for one of several that it goes through."""
        shown = [self.signs.has_values(way.site, case.parameters) for case in self.question.cases]
        return any(shown) if way.call.parametrised else sum(shown) == 1 and not way.site.turn


def keeps_only_a_tally(site: Site) -> bool:
    many = site.consumed >= FEWEST_VALUES and not site.upstream
    return many and all(prod(each.shape) < FEWEST_VALUES for each in site.outputs)


def is_a_summary(way: Way) -> bool:
    """A script's few numbers, which do not follow the law."""
    return not is_function(way.site) and way.take.rows < FEWEST_VALUES and not way.fits


def is_raw(way: Way) -> bool:
    """Uniforms as they were drawn, which are the stuff of an attempt and not one themselves."""
    site, values = way.site, way.take.values
    if is_function(site) or site.upstream or site.consumed != way.take.rows:
        return False
    return bool(values.min() >= 0 and values.max() <= 1 and abs(values.mean() - 0.5) < 0.05)
