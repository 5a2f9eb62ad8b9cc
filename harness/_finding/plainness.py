"""Whether a failure is surely that of the attempt, read as its author meant it.

Only then is it marked. To be wrong here is to take marks from a right answer that we did not see.
"""

import re
from math import prod

from harness._finding.blind_spots import BlindSpots, is_altered
from harness._finding.doubts import OF_ITS_DENSITY, OF_MEANING, VAGUE, doubt_about
from harness._finding.draws import Seeker
from harness._finding.model import ENOUGH_TO_BE_NEAR, Tried, Way
from harness._finding.parts import correlation
from harness._finding.screen import is_a_stock_law
from harness._finding.signs import is_function
from harness._finding.suspects import (
    FEWEST_VALUES,
    WITHIN_SIGHT,
    Suspects,
    is_a_summary,
    is_raw,
)
from harness._programs.binding.spelling import Match

_ENOUGH_TO_NAME = 1_000  # draws
_CUTS = r"clip\(|\bp(min|max)\(|(minimum|maximum)\(|[<>]"
_OF_A_PATH = 0.8  # between neighbours


class Plainness:
    def __init__(self, suspects: Suspects, seeker: Seeker) -> None:
        self.suspects, self.seeker = suspects, seeker
        self.question, self.signs = suspects.question, suspects.signs
        self.blind_spots = BlindSpots(suspects, seeker.errors)

    def of(self, tried: Tried) -> bool:
        way, named = tried.way, self.suspects.is_named(tried.way.site)
        if not self._is_its_own_failure(tried):
            return False
        if self.question.is_answer or way.site.key in self.signs.of_other_tasks:
            return self.question.is_answer
        if (said := self.seeker.plainly_meant(way, self.suspects.ways)) is not None:
            return said
        if tried.borrowed and way.fits:
            return named or self._stands_alone(way)
        if tried.codes & OF_ITS_DENSITY and not tried.borrowed and self._rejects_by_it(tried):
            return True
        summary = 1 < way.take.rows < FEWEST_VALUES and way.surplus != 0  # a mean and a variance
        fitted = bool(way.fits) and way.is_near and self.suspects.is_meant(way)
        is_an_end = named or fitted or (way.site.shown and self.suspects.is_aimed(way))
        if summary or is_a_summary(way) or (not is_an_end and self._serves_another(way)):
            return False
        if self._combines_draws(way):
            return False
        evident = _slips(tried) and fitted
        if not named and not evident and self.blind_spots.lead_up_to(way.site):
            return False
        if named and not evident and self._may_be_a_helper(tried):
            return False
        alike = way.fits and way.is_near and not self._may_be_a_neighbour(tried)
        close = alike and not way.site.turn
        if close or self._is_the_law_moved(way) or self.seeker.is_half_right(way):
            return True
        if not tried.borrowed and (self._is_all_there_is(way) or self._is_aimed(tried)):
            return True
        return self._says_so(tried)

    def _rejects_by_it(self, tried: Tried) -> bool:
        """Among few draws, or with next to no bound, a mistake in the test fits almost anything."""
        way = tried.way
        is_a_result = (way.site.shown or is_function(way.site)) and not way.site.turn
        is_sure = tried.result.draws >= _ENOUGH_TO_NAME and way.rejects
        return is_a_result and is_sure and not is_a_stock_law(way.take.values)

    def _is_aimed(self, tried: Tried) -> bool:
        """A chain or a running mean may be shown beside the same curve as the draws are."""
        is_aimed = "dependent_draws" not in tried.codes and self.suspects.is_aimed(tried.way)
        return is_aimed and not self.blind_spots.surround(tried.way.site)

    def _may_be_a_neighbour(self, tried: Tried) -> bool:
        """Laws can be near each other: the normal to the Laplace, or a proposal to its target."""
        way = tried.way
        is_normal = tried.codes == {"out_of_support"} and is_a_stock_law(way.take.values)
        unlike = is_normal or not (way.is_likely or tried.codes)
        unlike |= not _slips(tried) and self.blind_spots.follow_from(way.site)
        return unlike and self.suspects.is_a_stranger(way.site)

    def _may_be_a_helper(self, tried: Tried) -> bool:
        """Only a word in its name speaks for it, and a function that speaks of the law raised."""
        way, signs = tried.way, self.signs
        if way.is_near or tried.codes - VAGUE or signs.name(way.site) <= Match.AFFIXED:
            return False
        return not self.suspects.is_meant(way) and self.blind_spots.speak_of_the_law()

    def _is_its_own_failure(self, tried: Tried) -> bool:
        way, result = tried.way, tried.result
        is_close = way.is_near or way.is_moved
        ours = (
            tried.attempt.values
            or way.call.made_up
            or is_altered(way.take.label)
            or self.suspects.is_several_samples(way)
            or way.take.is_tally
            or way.take.words
            or self._may_be_made_of_right_draws(tried)
            or (self._summarises(way) and way.take.returned)
            or (self._is_run_on_a_guess(way) and (not is_close or tried.codes & OF_MEANING))
        )
        excused = tried.caveat or doubt_about(tried, self.suspects)
        return result.verdict == "fail" and result.draws > 0 and not ours and not excused

    def _may_be_made_of_right_draws(self, tried: Tried) -> bool:
        """Their running sum or mean, or what a plot has room for."""
        way, is_its_test = tried.way, tried.codes & OF_ITS_DENSITY
        if is_its_test or self.question.is_answer or self.signs.name(way.site) <= Match.AFFIXED:
            return False
        is_only_shown = way.take.is_shown or way.site.kind == "shown"
        is_cut = is_only_shown and bool(re.search(_CUTS, way.take.label))
        return is_cut or (not way.is_near and correlation(way.take.first_run, 1) > _OF_A_PATH)

    def _summarises(self, way: Way) -> bool:
        """It makes n draws, and returns something else of them, such as the number of tries."""
        first = self.question.by_name
        lone = way.take.rows == 1 and way.numbers_a_draw >= FEWEST_VALUES and not way.fits
        is_the_named = first.summarises and way.site.name == first.function
        return is_the_named or bool(lone and way.call.having("count"))

    def _is_run_on_a_guess(self, way: Way) -> bool:
        """Its author never ran it so, and nothing in its name says that it should be."""
        site = way.site
        fed = site.kind == "function" and bool(way.call.having("uniforms"))
        ours = self.signs.is_given_our_values(site)
        is_ordered_by_us = ours and not self.suspects.aims.names_its_parameters(way)
        return is_ordered_by_us or (fed and not self.suspects.is_declared(site))

    def _says_so(self, tried: Tried) -> bool:
        """By its name, the course's values, or its method, together with a mistake that we know."""
        way, question = tried.way, self.question
        known = tried.result.draws >= _ENOUGH_TO_NAME and bool(tried.codes - VAGUE)
        meant = self.suspects.is_meant(way)
        if self.suspects.is_named(way.site) and way.take.returned:
            return known or meant or not question.contract.parameters
        if self._has_telling_values():
            # Whole rows, made with the course's very vectors, can be nothing but the attempt.
            rows = way.take.values.ndim > 1 and len(way.take.keys) == 1
            return meant and (known or way.is_near or rows or self._resembles_it(tried))
        if is_raw(way) or tried.borrowed or not (known or way.is_near):
            return False
        if question.task.own_generator and way.own_numbers and way.is_near and way.site.shown:
            return True
        # Had it not rejected, it would have been told so.
        rejects = question.task.required_method == "rejection" and way.distance < WITHIN_SIGHT
        return rejects or self.signs.spoken_of(way.site) or (known and self.signs.tells(way.site))

    def _resembles_it(self, tried: Tried) -> bool:
        """Possible values in the wrong shares. Whole numbers are seldom that by chance."""
        way = tried.way
        discrete = self.question.cases[way.case].target.law.discrete
        spoken = self.signs.spoken_of(way.site) and (way.site.shown or is_function(way.site))
        named = self.signs.name(way.site) <= Match.MENTIONED and way.site.shown
        alike = (discrete and named) or ((discrete or spoken) and not tried.codes)
        return alike and way.distance < WITHIN_SIGHT

    def _is_the_law_moved(self, way: Way) -> bool:
        """Another exercise may ask for just that, so we must have seen all the other draws."""
        site = way.site
        if not way.is_moved or not (site.shown or (is_function(site) and way.take.returned)):
            return False
        return not self.blind_spots.are_anywhere()

    def _has_telling_values(self) -> bool:
        """A task with no parameters, or with only zeros and ones, leaves no trace in the code."""
        values = [value for case in self.question.cases for value in case.parameters.values()]
        plain = all(isinstance(value, int | float) and value in (0, 1) for value in values)
        return bool(values) and not (plain and self.question.course_values)

    def _serves_another(self, way: Way) -> bool:
        """It may be the proposals of something that draws more, and is the real attempt."""
        site = way.site
        own = {each.key for each in self.signs.with_twins([site])}
        return any(
            each.take.rows >= FEWEST_VALUES
            or (is_function(each.site) and each.distance < WITHIN_SIGHT)
            for each in self.suspects.ways
            if site.key in each.site.upstream and each.site.key not in own
            if each.site.consumed > site.consumed
        )

    def _combines_draws(self, way: Way) -> bool:
        """Where one uniform makes a draw, several may make a mean or a queue of right ones."""
        task = self.question.task
        inverts = task.group == "Inversion" or (
            task.required_method == "inversion" and not way.is_near
        )
        return inverts and way.numbers_a_draw >= 2 and self.signs.name(way.site) > Match.AFFIXED

    def _is_all_there_is(self, way: Way) -> bool:
        """Everything random in the submission leads to it, and everything ran."""
        site = way.site
        valued = not self._has_telling_values() or self.suspects.is_meant(way)
        seen = (site.shown or is_function(site)) and len(way.take.values) >= ENOUGH_TO_BE_NEAR
        if not valued or not seen or way.distance > WITHIN_SIGHT or is_raw(way):
            return False
        own = self.signs.with_sources(self.signs.with_twins([site, *way.call.beside]))
        return not self.signs.setbacks and not any(
            is_function(other) or any(prod(output.shape) > 1 for output in other.outputs)
            for other in self.signs.sites
            if other.key not in own and self.suspects.could_be(other)
        )

    def _stands_alone(self, way: Way) -> bool:
        """A library's sample with no sign of an attempt that it could be compared with."""
        file, suspects = way.site.file, self.suspects
        return not self.blind_spots.share_a_file_with(way.site) and not any(
            each.distance < WITHIN_SIGHT or each.site.file == file or suspects.is_meant(each)
            for each in suspects.in_order()
        )


def _slips(tried: Tried) -> set[str]:
    return tried.codes - {"inexact_quantile"}  # which any law that is close by gets
