"""A second look at a found answer that misses only terms which nobody told its author."""

import re
from dataclasses import replace
from math import prod

from harness._finding.model import Question, Way
from harness._finding.suspects import FEWEST_VALUES
from harness._finding.unseen import UNIFORM_CALL
from harness._finding.verdicts import codes_of, failed_checks
from harness._judging.kinds.rejection import RATE
from harness._judging.method import METHOD
from harness._programs.binding.spelling import Match, match
from harness._results import TaskResult
from harness._tasks.catalogue import CATALOGUE
from harness._tasks.model import TaskSpec

LEEWAY = 2e-4  # in the CDF: above rounding to four decimals, and below what 3.14 for π does
ROUNDED = f"Its draws are rounded, which moves the CDF by less than {LEEWAY:g} and was allowed for."
PROPOSED = (
    "It starts from a library's draws of another law. That was allowed, as it makes this one."
)
_OF_DEGREE = {
    "coarse_values",
    "inexact_quantile",
    "truncated_tail",
    "bound_too_small",
    "wrong_ratio",
    "unfilled_slots",
}
_MOST_NUMBERS_A_TRY = 8  # of the best bound. Two or three make a try, so this allows about 3 M.


def may_mend(result: TaskResult) -> bool:
    codes = codes_of(result)
    return result.verdict == "fail" and bool(codes) and codes <= _OF_DEGREE


def given_to(task: TaskSpec) -> TaskSpec:
    solved = task.tolerance_if_solved and max(task.tolerance_if_solved, LEEWAY)
    return replace(task, tolerance=max(task.tolerance, LEEWAY), tolerance_if_solved=solved)


def is_only_rounded(result: TaskResult) -> bool:
    return codes_of(result) == {"coarse_values"}


def was_rounded_on_purpose(way: Way) -> bool:
    """A grid may as well come of a slip, such as // for /."""
    values = way.take.values
    return bool(re.search("round|signif", way.site.code.text) or (values == values.round(8)).all())


def on_its_authors_terms(
    task: TaskSpec, result: TaskResult, way: Way, question: Question
) -> TaskSpec | None:
    """The task without the one rule that this right law breaks, if a sheet may well lack it."""
    if _has_a_fair_bound(result, way, question):
        return replace(task, any_bound=True)
    if _makes_the_law_itself(result, way, question):
        return replace(task, fair=(*task.fair, *sorted(way.library)))
    return None


def stands(again: TaskResult, task: TaskSpec) -> bool:
    """A bound counts only with the task's proposals, whose rate is worked out from their test."""
    rates = [check for check in again.checks if check.name == RATE]
    measured = any(check.status == "pass" and not check.draws for check in rates)
    return again.verdict == "pass" and (measured or not task.any_bound)


def _has_a_fair_bound(result: TaskResult, way: Way, question: Question) -> bool:
    """Sheets often give a round bound, or ask for any. One that the assignment sets was told."""
    task, best = question.task, question.cases[way.case].acceptance
    usual = CATALOGUE.get(task.name)
    is_ours = usual and usual.acceptance is task.acceptance and "bound" not in task.parameters
    only_loose = codes_of(result) == {"bound_too_large"}
    return bool(only_loose and is_ours and best and way.numbers_a_draw * best < _MOST_NUMBERS_A_TRY)


def _makes_the_law_itself(result: TaskResult, way: Way, question: Question) -> bool:
    """By rejection, or from normals."""
    task = question.task
    is_free = task.required_method == "any" and way.library.isdisjoint(task.forbid)
    rejects = way.rejects and re.search(UNIFORM_CALL, way.site.code.text)
    samples = [
        o for o in way.site.outputs if o.origin == "shown" and len(o.values) >= FEWEST_VALUES
    ]
    is_its_result = way.take.returned or (way.take.is_shown and len(samples) == 1)
    return (
        bool(is_free and is_its_result and (rejects or way.library == {"normal"}))
        and uses_several_of_a_librarys(result, way, question)
        and not is_the_librarys_law(way, question)
    )


def uses_several_of_a_librarys(result: TaskResult, way: Way, question: Question) -> bool:
    """All that fails is that library draws go into it, and they are not simply handed on."""
    several = way.numbers_a_draw >= 2 * prod(way.take.values.shape[1:])
    only_that = codes_of(result) == {"library_sampler"} and failed_checks(result) == {METHOD}
    return only_that and several and way.is_near and bool(way.library - question.fair)


def is_the_librarys_law(way: Way, question: Question) -> bool:
    unfair = way.library - question.fair
    return any(match(kind, question.contract) <= Match.AFFIXED for kind in unfair)
