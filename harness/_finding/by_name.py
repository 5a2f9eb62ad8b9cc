"""The first try, which goes by names alone and costs no survey."""

import re
from collections.abc import Callable

from harness._contract import Contract
from harness._finding.verdicts import ByName
from harness._programs.discovery import best_name
from harness._results import TaskResult
from harness._sampling import Found, Program, Reply, Request, Sampler, SamplerFailure

_SHOWS = re.compile(r"\b(print|cat|hist|plot)\b")
_OF_NO_READING = {
    *("small_calls_wrong", "fixed_seed", "inexact_quantile"),
    *("library_sampler", "forbidden_call", "wrong_method"),
}


def by_name(
    program: Program, contract: Contract, sampler: Sampler, judge: Callable[[Sampler], TaskResult]
) -> ByName:
    binding = contract.binding
    if binding and binding.needs_survey:
        return ByName(TaskResult(task=contract.task, verdict="missing"), settled=False)
    observed = _Observed(sampler)
    result = judge(observed)
    function = result.called_as.partition("(")[0]
    if result.verdict == "pass" or observed.failure == "unavailable":
        return ByName(result, function=function, passing_trouble=result.score is None)
    if binding and binding.variable:
        return ByName(result, settled=result.verdict != "missing", asked=True)
    function, fit = best_name(program, contract)
    asked = fit.asked and result.verdict != "missing"
    doubts = observed.found.doubts if observed.found else ()
    if observed.failure == "shape" and not asked:
        doubts += (f"`{function}` was taken for the answer by its name alone.",)
    codes = {each.code for each in result.diagnosis}
    # Its draws may be shown and not returned, or come only in pairs.
    shows = bool(result.code and _SHOWS.search(result.code.text))
    misread = observed.failure not in ("", "timeout") or (
        (contract.flat_pairs or shows) and "wrong_count" in codes
    )
    sorts = bool(result.code and "sort" in result.code.text)  # perhaps only for its plot
    sure = not doubts and (asked or not sorts)
    final = _OF_NO_READING | ({"dependent_draws"} if sure else set())
    # Only the name that was asked for is refused a second look at its rounding.
    read_rightly = bool(codes) and codes <= final | ({"coarse_values"} if asked else set())
    settled = asked and (read_rightly or not (doubts or misread))
    return ByName(result, settled, function, asked, () if read_rightly else doubts, read_rightly)


class _Observed:
    """Keeps what a result does not tell: how it was found, and how it failed to run."""

    def __init__(self, sampler: Sampler) -> None:
        self._sampler = sampler
        self.found: Found | None = None
        self.failure = ""
        self.seconds_left, self.take_output = sampler.seconds_left, sampler.take_output
        self.close = sampler.close

    def start(self) -> Found:
        try:
            self.found = self._sampler.start()
        except SamplerFailure as failure:
            self.failure = failure.kind
            raise
        return self.found

    def draw(self, request: Request) -> Reply:
        try:
            return self._sampler.draw(request)
        except SamplerFailure as failure:
            self.failure = failure.kind
            raise
