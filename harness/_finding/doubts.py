"""Why an attempt that has no marks may be right all the same."""

import re

import numpy as np

from harness._evidence.checks.battery import LATTICE, REPEATS, TOO_GOOD
from harness._finding.leeway import (
    LEEWAY,
    is_only_rounded,
    is_the_librarys_law,
    uses_several_of_a_librarys,
)
from harness._finding.model import ENOUGH_TO_BE_NEAR, Tried, Way
from harness._finding.parts import ENOUGH_TO_TELL, GROSS, comes_in_parts, correlation
from harness._finding.replayed import is_sorted
from harness._finding.signs import home, is_function
from harness._finding.suspects import FEWEST_VALUES, Suspects
from harness._finding.unseen import UNIFORM_CALL
from harness._finding.verdicts import failed_checks
from harness._finding.words import subject
from harness._judging.cases import label
from harness._judging.kinds.rejection import RATE
from harness._programs.binding.aliases import is_named, is_spelt
from harness._programs.sites import GROUPED
from harness._results import TaskResult

# Almost any draws of some other law get these, so they do not show an attempt at this one.
VAGUE = {
    *("out_of_support", "ignored_parameter", "coarse_values", "constant_draws", "dependent_draws"),
    *("unfilled_slots", "truncated_tail", "wrong_count", "wrong_method", "library_sampler"),
    *("bound_too_large", "rejects_kept", "too_few_draws", "fixed_seed"),
}
# Only a test that was written with this very density gets these.
OF_ITS_DENSITY = {"bound_too_small", "wrong_ratio"}
# A parameter that was read in the wrong way would give these too.
OF_MEANING = {
    *("scaled", "reciprocal_parameter", "swapped_parameters", "ignored_parameter"),
    *("variance_for_sd", "complement_probability"),
}
_FEW_DECIMALS = 3
_SHORTEST_PERIOD = 1_000  # that a sheet is likely to set


def doubt_about(tried: Tried, suspects: Suspects) -> str:
    """A sentence, or nothing."""
    attempt, what = tried.attempt, subject(tried.way.site)
    if tried.passed and attempt.values:
        return f"{what} is right for {label(attempt.values)}, which is not what was set."
    if tried.passed and len(attempt.ways) < len(suspects.question.cases):
        return tried.caveat or f"{what} is right for only some of the cases that were set."
    if tried.passed:
        return tried.caveat
    site = tried.way.site
    fed = tried.way.call.having("uniforms") and (site.kind == "call" or suspects.is_named(site))
    if _builds_on_a_library(tried, suspects):
        return f"{what} has the right law, but builds it from a library's draws."
    if tried.borrowed or not (fed or suspects.could_be(site)):
        return ""
    why = (
        _of_a_failure(tried, suspects)
        if tried.result.verdict == "fail"
        else _cut_short(tried, suspects)
    )
    return why and f"{what} {why}"


def fails_only_the_rate(result: TaskResult) -> bool:
    return failed_checks(result) == {RATE}


def is_weakly_fed(tried: Tried, suspects: Suspects) -> bool:
    """Its own generator is passable for a small sample, and may be all that is wrong."""
    way, question = tried.way, suspects.question
    if tried.passed or question.was_told or question.task.own_generator:
        return False
    one_run = way.take.first_run if way.take.rows > 1 else way.take.values
    start = one_run[:ENOUGH_TO_TELL]
    is_varied = len(np.unique(start, axis=0)) > 0.8 * len(start)
    passable = way.fits and (is_varied or question.cases[way.case].target.law.discrete)
    is_weak = way.steps_a_generator and passable and not _is_gross(way)
    return bool(is_weak) or _is_handed_its_state(way, suspects)


def _builds_on_a_library(tried: Tried, suspects: Suspects) -> bool:
    """Nobody told its author which of a library's draws are fair."""
    way, question = tried.way, suspects.question
    if question.was_told or suspects.is_a_stranger(way.site) or suspects.is_several_samples(way):
        return False
    if GROUPED in way.take.label or not uses_several_of_a_librarys(tried.result, way, question):
        return False
    tests_them = not is_function(way.site) or re.search(
        UNIFORM_CALL, suspects.signs.text_of(way.site)
    )
    return bool(tests_them) or not is_the_librarys_law(way, question)


def _cut_short(tried: Tried, suspects: Suspects) -> str:
    way, result = tried.way, tried.result
    is_a_sample = (way.is_near or way.is_likely) and not 0 < result.draws < FEWEST_VALUES
    if not is_a_sample and suspects.is_a_stranger(way.site):
        return ""
    if way.fits and result.score is None:
        return f"may be right. {result.diagnosis[0].message}"
    if way.fits and way.site.name != suspects.question.by_name.function:
        return f"follows the law at first, but not for long. {result.summary}"
    return ""


def _of_a_failure(tried: Tried, suspects: Suspects) -> str:
    way, question, codes = tried.way, suspects.question, tried.codes
    if _is_guessed(way, suspects) and (codes & OF_MEANING or codes <= VAGUE):
        return "fails as we read it, but its parameters may mean something else."
    if suspects.is_declared(way.site) and way.take.is_shown and "constant_draws" in codes:
        return "shows one value here, and may show its other draws in another branch."
    if "constant_draws" in codes and not question.was_told and _is_handed_its_state(way, suspects):
        return "gives one value as we call it, but its author passes it the state of a generator."
    is_whole = not (way.take.values % 1).any()
    if question.task.own_generator and not question.is_answer and is_whole and "scaled" in codes:
        return "gives whole numbers, which a sheet may ask for in place of uniforms."
    if question.was_told or not way.fits or (_is_junk(way) and suspects.is_a_stranger(way.site)):
        return ""
    if tried.slight:
        return f"is off by less than {LEEWAY:g} in the CDF, which may be close enough."
    if is_only_rounded(tried.result) and _may_be_for_display(way):
        return "has the right law, but is rounded, which may be only for display."
    if question.task.own_generator:
        why = "fails only by its period or its lattice, and the sheet may have set its constants."
        return why * (failed_checks(tried.result) == {LATTICE} or _runs_out(tried))
    if way.steps_a_generator and (not _is_gross(way) or codes == {"dependent_draws"}):
        return "comes close, and what fails may be only its own generator of uniforms."
    if codes == {"dependent_draws"} and comes_in_parts(way):
        return "has the right law, but lists its draws part by part, which no histogram minds."
    if not question.is_answer and fails_only_the_rate(tried.result):
        return "has the right law, from another bound or proposal than the task's."
    return ""


def _is_junk(way: Way) -> bool:
    """A small table of results, which fits only as a few numbers fit anything."""
    return not way.is_near and 1 < way.take.rows < ENOUGH_TO_BE_NEAR and not way.is_likely


def _is_guessed(way: Way, suspects: Suspects) -> bool:
    """With two parameters there are conventions that we do not try, as in exp(-a x^b)."""
    question = suspects.question
    slots = way.call.having("parameter")
    if way.call.sure or question.binding.arguments or len(slots) < 2:
        return False
    if way.is_near and len(way.fits) == len(question.cases):  # so they mean what we took them to
        return False
    known = [(slot.theirs, slot.ours, question.contract.aliases(slot.ours)) for slot in slots]
    two_ways = any(
        names.conversion and not is_spelt(theirs, ours) and not is_named(theirs, names.firm)
        for theirs, ours, names in known
    )
    return two_ways and suspects.is_declared(way.site)


def _is_handed_its_state(way: Way, suspects: Suspects) -> bool:
    """What one call returned was given to the next."""
    calls = [each for each in suspects.signs.sites if home(each) == home(way.site)]
    passed = {a.value for each in calls for a in each.arguments if a.kind == "number"}
    returned = {x for each in calls for out in each.outputs[:1] for x in out.values.tolist()}
    return way.own_numbers and len(passed & returned) > 1


def _may_be_for_display(way: Way) -> bool:
    """A function that is asked for n draws and gives them to three decimals or fewer means it."""
    coarse = np.array_equal(way.take.values, way.take.values.round(_FEW_DECIMALS))
    return "round" in way.site.code.text and not (coarse and way.call.having("count"))


def _runs_out(tried: Tried) -> bool:
    """A generator that starts well, and comes round again before we have drawn enough."""
    start = tried.way.take.values[:_SHORTEST_PERIOD]
    starts_well = ENOUGH_TO_TELL <= len(start) == len(np.unique(start))
    cycles = tried.codes == {"dependent_draws"} and failed_checks(tried.result) & {
        REPEATS,
        TOO_GOOD,
    }
    return bool(starts_well and cycles) and not _is_gross(tried.way)


def _is_gross(way: Way) -> bool:
    """Each draw plainly follows from the last, as no passable generator's would."""
    return not is_sorted(way) and abs(correlation(way.take.values, 1)) > GROSS
