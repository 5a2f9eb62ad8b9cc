"""A second look at a found answer that misses by a hair. Nobody told its author our tolerance."""

from dataclasses import replace

from harness._results import TaskResult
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


def may_mend(result: TaskResult) -> bool:
    codes = {each.code for each in result.diagnosis}
    return result.verdict == "fail" and bool(codes) and codes <= _OF_DEGREE


def given_to(task: TaskSpec) -> TaskSpec:
    solved = task.tolerance_if_solved and max(task.tolerance_if_solved, LEEWAY)
    return replace(task, tolerance=max(task.tolerance, LEEWAY), tolerance_if_solved=solved)


def is_only_rounded(result: TaskResult) -> bool:
    return {each.code for each in result.diagnosis} == {"coarse_values"}
