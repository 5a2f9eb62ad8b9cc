"""How sure we may be about a failure: that it is the attempt's, and that it is not our doing."""

from collections.abc import Mapping
from math import prod
from typing import Any

import numpy as np

from harness._finding.model import Attempt, Call, Way
from harness._finding.replayed import is_sorted
from harness._finding.search import Search, Tried
from harness._finding.signs import home, is_function, looks_random, numbers_in, numbers_of, related
from harness._finding.words import subject
from harness._judging.cases import label
from harness._programs.binding.spelling import Match
from harness._programs.sites import Site
from harness._results import TaskResult

_NEAR, _WITHIN_SIGHT = 0.1, 0.3  # distances from the law
_FEWEST_VALUES = 20  # fewer in a script are a summary, unless they fit
_ENOUGH_TO_NAME = 1_000  # draws; among fewer, many a mistake seems to fit
# Almost any draws of some other law get these, so they do not show an attempt at this one.
_VAGUE = {
    *("out_of_support", "ignored_parameter", "coarse_values", "constant_draws", "dependent_draws"),
    *("unfilled_slots", "truncated_tail", "wrong_count", "wrong_method", "library_sampler"),
    *("bound_too_large", "rejects_kept", "too_few_draws", "fixed_seed"),
}
# A parameter that was read in the wrong way would give these too.
_OF_MEANING = {
    *("scaled", "reciprocal_parameter", "swapped_parameters", "ignored_parameter"),
    *("variance_for_sd", "complement_probability"),
}
# In the label of values for which the survey answered input(), or made a long simulation short.
_ALTERED = ("as the input", "as the count", "with smaller counts")


def fails_only_the_rate(result: TaskResult) -> bool:
    return {check.name for check in result.checks if check.status == "fail"} == {"acceptance rate"}


class Scales:
    def __init__(self, search: Search) -> None:
        self.search, self.question, self.signs = search, search.question, search.signs

    def could_be(self, site: Site) -> bool:
        """The attempt, that is. A library's sample is none, nor is another task's answer."""
        if self.question.is_answer or self._is_named(site):
            return self.question.is_answer or looks_random(site) or site.kind == "call"
        free = site.key not in self.signs.explained
        return free and looks_random(site) and not self.signs.borrows(site, picks=True)

    def suspects(self) -> list[Way]:
        """The best way to read each place that could be the attempt, likeliest first."""
        best: dict[object, Way] = {}
        for way in sorted(self.search.ways, key=self.rank):
            site = way.site
            summary = not is_function(site) and way.take.rows < _FEWEST_VALUES and not way.fits
            transforms = site.kind == "call" and way.distance < 1 and site.consumed > 0
            if not summary and (self.could_be(site) or (transforms and self._is_free(site))):
                best.setdefault(home(site), way)
        kept: list[Way] = []
        twins: set[str] = set()
        for way in best.values():
            if way.call.beside or way.site.key not in twins:
                kept.append(way)
                twins.update(site.key for site in self.signs.with_twins([way.site]))
        return kept

    def rank(self, way: Way) -> float:
        """Lower is likelier to be the attempt."""
        signs, call = self.signs, way.call
        name = {Match.NONE: 0.0, Match.MENTIONED: 1.5}.get(signs.name(way.site), 2.5)
        said = name + signs.spoken_of(way.site) + 1.5 * self._is_meant(way) + 0.5 * call.sure
        seen = way.site.shown or is_function(way.site)
        guesses = 0.0 if call.sure else 0.5 * len(call.having("parameter"))
        noise = len(way.take.values) ** -0.5
        against = 4 * min(way.distance + noise, 1.0) + bool(
            way.take.caveat or call.caveat or call.made_up
        )
        return against + guesses + is_raw(way) - said - 0.5 * seen - 2 * bool(way.fits)

    def shows_values(self, way: Way) -> bool:
        """It was written for this case, and not for one of several that it goes through."""
        shown = [self.signs.has_values(way.site, case.parameters) for case in self.question.cases]
        return any(shown) if way.call.parametrised else sum(shown) == 1 and not way.site.turn

    def rival(self, found: Tried) -> Way | None:
        """What is wrong, and has a better claim to be the answer than what passed."""
        return self._better_named(found) or self._at_the_values(found.attempt)

    def _at_the_values(self, attempt: Attempt) -> Way | None:
        """The same code run at the course's values, where it fits only when run at others."""
        way, values = attempt.first, self.question.cases[next(iter(attempt.ways))].parameters
        if way.call.parametrised or self.question.is_answer or self._leads(way.site, values):
            return None
        for site in self.signs.sites:
            if (
                site.name == way.site.name
                and site.file == way.site.file
                and self._leads(site, values)
            ):
                ways = self.search.seeker.ways(Call(site))
                if ways and not any(each.fits for each in ways):
                    return min(ways, key=self.rank)
        return None

    def _leads(self, site: Site, values: Mapping[str, Any]) -> bool:
        """Each parameter's first value stands in it, just as the course wrote it."""
        numbers = [numbers_in(value) for value in values.values()]
        wanted = {abs(float(x.flat[0])) for x in numbers if x is not None and x.size} - {0.0, 1.0}
        there = [*site.constants.values()] if site.turn else numbers_of(site)
        found = (np.isclose(np.abs(there), x, rtol=1e-6, atol=0).any() for x in wanted)
        return self.question.course_values and bool(wanted) and all(found)

    def _better_named(self, found: Tried) -> Way | None:
        """A function whose name says that it is the answer, and which is plainly wrong."""
        site, signs = found.attempt.first.site, self.signs
        if self.question.is_answer or signs.name(site) <= Match.MENTIONED:
            return None
        ways = [way for way in self.search.ways if signs.name(way.site) <= Match.AFFIXED]
        homes = {home(way.site) for way in ways}
        if any(way.fits for way in ways) or any(
            related(each, site) for each in signs.sites if home(each) in homes
        ):
            return None
        return next((w for w in ways if w.call.sure and self.could_be(w.site)), None)

    def doubt(self, tried: Tried) -> str:
        """Why it may be right, though it cannot simply be given its marks."""
        attempt, result = tried.attempt, tried.result
        way, what = attempt.first, subject(attempt.first.site)
        if tried.passed and attempt.values:
            return f"{what} is right for {label(attempt.values)}, which is not what was set."
        if tried.passed and len(attempt.ways) < len(self.question.cases):
            return tried.caveat or f"{what} is right for only some of the cases that were set."
        if tried.passed:
            return tried.caveat
        if result.score is None:
            return f"{what} may be right. {result.diagnosis[0].message}" if way.fits else ""
        if (
            result.verdict != "fail"
            and way.fits
            and way.site.name != self.question.by_name.function
        ):
            return f"{what} follows the law at first, but not for long. {result.summary}"
        if result.verdict != "fail" or tried.borrowed:
            return ""
        codes = {each.code for each in result.diagnosis}
        if self._may_be_misread(way, codes):
            return f"{what} fails as we read it, but its parameters may mean something else."
        if self.question.is_answer or not way.fits:
            return ""
        if (
            codes == {"coarse_values"}
            and "round" in way.site.code.text
            and not way.call.having("count")
        ):
            return f"{what} has the right law, but is rounded, which may be only for display."
        if (
            self.question.task.own_generator
            and not way.call.parametrised
            and codes & {"fixed_seed", "seed_misused"}
        ):
            return f"{what} has its seed built in, so it could not be tried with others."
        if way.own_numbers and not self.question.task.own_generator and not _is_gross(way):
            return f"{what} comes close, and what fails may be only its own generator of uniforms."
        if fails_only_the_rate(result):
            return f"{what} has the right law, from another bound or proposal than the task's."
        return ""

    def _may_be_misread(self, way: Way, codes: set[str]) -> bool:
        """With two parameters there are conventions that we do not try, as in exp(-a x^b)."""
        guessed = (
            way.call.parametrised and not way.call.sure and not self.question.binding.arguments
        )
        named = self.question.is_answer or self._is_named(way.site)
        several = len(way.call.having("parameter")) > 1
        return guessed and named and several and (bool(codes & _OF_MEANING) or not codes - _VAGUE)

    def is_plain(self, tried: Tried) -> bool:
        """Whether this failure is surely that of the attempt, read as its author meant it."""
        way, result = tried.attempt.first, tried.result
        if result.verdict != "fail" or not result.draws or self.doubt(tried) or tried.caveat:
            return False
        if (
            tried.attempt.values
            or way.call.made_up
            or any(each in way.take.label for each in _ALTERED)
        ):
            return False
        if self.question.is_answer or way.site.key in self.signs.of_other_tasks:
            return self.question.is_answer
        if (said := self.search.seeker.plainly_meant(way, self.search.ways)) is not None:
            return said
        if tried.borrowed and way.fits:
            return self._is_named(way.site) or self._stands_alone(way)
        if 1 < way.take.rows < _FEWEST_VALUES and way.surplus != 0:
            return False  # a mean and a variance, say
        if not self._is_named(way.site) and self._serves_another(way):
            return False
        known = result.draws >= _ENOUGH_TO_NAME and any(
            each.code not in _VAGUE for each in result.diagnosis
        )
        near = way.distance < _NEAR and len(way.take.values) >= 1 / _NEAR**2
        if self.search.seeker.is_half_right(way):
            return True
        if way.fits and near and not way.site.turn:
            return True
        if self._is_all_there_is(way) and not tried.borrowed:
            return True
        if self._is_named(way.site) and way.take.returned:
            return known or self._is_meant(way) or not self.question.contract.parameters
        if self.question.contract.parameters and not self._has_only_plain_values():
            # Whole rows, made with the course's very vectors, can be nothing but the attempt.
            rows = way.take.values.ndim > 1 and len(way.take.keys) == 1 and not is_sorted(way)
            return self._is_meant(way) and (known or near or rows)
        if is_raw(way) or tried.borrowed:
            return False
        # Its method speaks for it: had it not rejected, it would have been told so.
        rejects = self.question.task.required_method == "rejection" and way.distance < _WITHIN_SIGHT
        return (known or near) and (rejects or self.signs.spoken_of(way.site))

    def _serves_another(self, way: Way) -> bool:
        """It may be the proposals of something that draws more, and is the real attempt."""
        site = way.site
        own = {each.key for each in self.signs.with_twins([site])}
        return any(
            site.key in each.site.upstream
            and each.site.key not in own
            and each.site.consumed > site.consumed
            for each in self.search.ways
            if each.take.rows >= _FEWEST_VALUES
            or (is_function(each.site) and each.distance < _WITHIN_SIGHT)
        )

    def _is_all_there_is(self, way: Way) -> bool:
        """Everything random in the submission leads to it, and everything ran."""
        question, site = self.question, way.site
        valued = (
            not question.contract.parameters or self._is_meant(way) or self._has_only_plain_values()
        )
        seen = (site.shown or is_function(site)) and len(way.take.values) >= 1 / _NEAR**2
        if not valued or not seen or way.distance > _WITHIN_SIGHT or is_raw(way):
            return False
        own = self.signs.with_sources(self.signs.with_twins([site, *way.call.beside]))
        others = [s for s in self.signs.sites if s.key not in own and self.could_be(s)]
        others = [s for s in others if is_function(s) or any(prod(o.shape) > 1 for o in s.outputs)]
        return not others and not self.signs.setbacks

    def _stands_alone(self, way: Way) -> bool:
        """A library's sample with no sign of an attempt that it could be compared with."""
        file = way.site.file
        if any(each.file == file for each in self.signs.setbacks):
            return False
        return not any(
            each.distance < _WITHIN_SIGHT or each.site.file == file or self._is_meant(each)
            for each in self.suspects()
        ) and not any(
            s.key in self.search.seeker.errors for s in self.signs.sites if self.could_be(s)
        )

    def _is_meant(self, way: Way) -> bool:
        return (way.call.sure and way.call.parametrised) or self.shows_values(way)

    def _has_only_plain_values(self) -> bool:
        values = [value for case in self.question.cases for value in case.parameters.values()]
        return self.question.course_values and all(
            isinstance(v, int | float) and v in (0, 1) for v in values
        )

    def _is_named(self, site: Site) -> bool:
        return is_function(site) and self.signs.name(site) <= Match.MENTIONED

    def _is_free(self, site: Site) -> bool:
        return site.key not in self.signs.explained and not self.signs.borrows(site)


def is_raw(way: Way) -> bool:
    """Uniforms as they were drawn, which are the stuff of an attempt and not one themselves."""
    return (
        not is_function(way.site)
        and not way.site.upstream
        and way.site.consumed == way.take.rows
        and bool(
            way.take.values.min() >= 0
            and way.take.values.max() <= 1
            and abs(way.take.values.mean() - 0.5) < 0.05
        )
    )


def _is_gross(way: Way) -> bool:
    """Each draw plainly follows from the last, as no passable generator's would."""
    values = way.take.values
    if values.ndim > 1 or len(values) < 500:
        return False
    ranks = values.argsort().argsort()
    return bool(abs(np.corrcoef(ranks[1:], ranks[:-1])[0, 1]) > 0.2) and not is_sorted(way)
