"""A second look at a found answer that misses only terms which nobody told its author."""

from dataclasses import replace

from harness._finding.model import Question, Way
from harness._results import TaskResult
from harness._tasks.catalogue import CATALOGUE
from harness._tasks.model import TaskSpec

LEEWAY = 2e-4  # in the CDF: above rounding to four decimals, and below what 3.14 for π does
ROUNDED = f"Its draws are rounded, which moves the CDF by less than {LEEWAY:g} and was allowed for."
_OF_DEGREE = {
    "coarse_values",
    "inexact_quantile",
    "truncated_tail",
    "bound_too_small",
    "wrong_ratio",
}
_MOST_NUMBERS_A_TRY = 8  # of the best bound. Two or three make a try, so this allows about 3 M.


def may_mend(result: TaskResult) -> bool:
    codes = {each.code for each in result.diagnosis}
    return result.verdict == "fail" and bool(codes) and codes <= _OF_DEGREE


def given_to(task: TaskSpec) -> TaskSpec:
    solved = task.tolerance_if_solved and max(task.tolerance_if_solved, LEEWAY)
    return replace(task, tolerance=max(task.tolerance, LEEWAY), tolerance_if_solved=solved)


def is_only_rounded(result: TaskResult) -> bool:
    return {each.code for each in result.diagnosis} == {"coarse_values"}


def has_a_fair_bound(result: TaskResult, way: Way, question: Question) -> bool:
    """Sheets often give a round bound, or ask for any. One that the assignment sets was told."""
    task, best = question.task, question.cases[way.case].acceptance
    usual = CATALOGUE.get(task.name)
    is_ours = usual and usual.acceptance is task.acceptance and "bound" not in task.parameters
    only_loose = {each.code for each in result.diagnosis} == {"bound_too_large"}
    return bool(only_loose and is_ours and best and way.numbers_a_draw * best < _MOST_NUMBERS_A_TRY)


def has_the_tasks_proposals(result: TaskResult) -> bool:
    """Only then is its rate worked out from its test."""
    rates = [check for check in result.checks if check.name == "acceptance rate"]
    return result.verdict == "pass" and any(c.status == "pass" and not c.draws for c in rates)
