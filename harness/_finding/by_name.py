"""The first try, which goes by names alone and costs no survey."""

import re
from collections.abc import Callable

from harness._contract import Contract
from harness._finding.unseen import UNIFORM_CALL
from harness._finding.verdicts import ONLY_A_SEED, ByName, codes_of
from harness._programs.discovery import best_name
from harness._results import TaskResult
from harness._sampling import Found, Program, Reply, Request, Sampler, SamplerFailure

_SHOWS = re.compile(r"\b(print|cat|hist|plot)\b")
_COMPARES_A_WORD = re.compile(r"""==\s*["']|\bswitch\(""")
_FEW, _MANY = 20, 1_000  # values
_OF_NO_READING = {
    *("small_calls_wrong", "fixed_seed", "inexact_quantile", "coarse_values"),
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
    # Anyone might write `box_muller(n)`, and whoever had our starter would use our uniforms.
    by_chance = observed.is_own and not contract.parameters and "rng=" not in result.called_as
    has_the_signature = _has_the_signature(result.called_as, contract) and not by_chance
    told = asked and (bool(binding) or has_the_signature)
    doubts = observed.found.doubts if observed.found else ()
    codes = codes_of(result)
    miscounts = not told and "wrong_count" in codes
    summarises, in_pairs = miscounts and observed.summarises, miscounts and observed.gives_pairs
    if summarises or (observed.failure == "shape" and not asked):
        doubts += (f"`{function}` was taken for the answer by its name alone.",)
    # Its draws may be shown and not returned, or come only in pairs.
    shows = bool(result.code and _SHOWS.search(result.code.text))
    misread = observed.failure not in ("", "timeout") or (
        (contract.flat_pairs or shows) and "wrong_count" in codes
    )
    # With none drawn in the call, its uniforms were made beforehand or by a generator of its own.
    handed = observed.is_own and result.draws > 0
    # A task that an instructor calls `rejection` may share that name with any exercise's function.
    elsewhere = not contract.names.phrases and codes == {"out_of_support"}
    untold = not told and (
        in_pairs or handed or elsewhere or _may_be_its_form(result, codes, asked)
    )
    sorts = bool(result.code and "sort" in result.code.text)  # perhaps only for its plot
    sure = not doubts and (asked or not sorts)
    final = _OF_NO_READING | ({"dependent_draws"} if sure else set())
    read_rightly = bool(codes) and codes <= final and not untold
    return ByName(
        result,
        settled=asked and (read_rightly or not (doubts or misread or untold)),
        function=function,
        asked=asked,
        doubts=() if read_rightly else doubts,
        read_rightly=read_rightly,
        namesake=asked and not told,
        in_pairs=in_pairs,
        summarises=summarises,
    )


def _may_be_its_form(result: TaskResult, codes: set[str], asked: bool) -> bool:
    """Whether what failed may be only a form that nobody asked of its author."""
    slight = {"coarse_values", "bound_too_large", *["inexact_quantile"] * (not asked)}
    has_methods = bool(result.code and _COMPARES_A_WORD.search(result.code.text))
    tests_them = bool(result.code and re.search(UNIFORM_CALL, result.code.text))
    if re.search(r"=u\b", result.called_as):  # it may take its uniforms several at a time
        slight |= {"small_calls_wrong", "wrong_count"}
    if result.verdict == "fail" and not codes:  # as when its author gives a chance in percent
        return True
    return bool(codes & slight) or ("library_sampler" in codes and (has_methods or tests_them))


def _has_the_signature(called_as: str, contract: Contract) -> bool:
    names = ["n"] * contract.counted + [*contract.parameters]
    return called_as.partition("(")[2].startswith(", ".join(f"{each}={each}" for each in names))


class _Observed:
    """Keeps what a result does not tell: how it was found, and how it failed to run."""

    def __init__(self, sampler: Sampler) -> None:
        self._sampler = sampler
        self.found: Found | None = None
        self.failure = ""
        self.summarises = False
        self.gives_pairs = True  # every call so far has given an even number of values
        self._asked = self._used = 0  # draws, and a library's random numbers
        self.seconds_left, self.take_output = sampler.seconds_left, sampler.take_output
        self.close = sampler.close

    @property
    def is_own(self) -> bool:
        """A library has given it no random numbers, or only a seed."""
        return self._used <= ONLY_A_SEED * self._asked

    def start(self) -> Found:
        try:
            self.found = self._sampler.start()
        except SamplerFailure as failure:
            self.failure = failure.kind
            raise
        return self.found

    def draw(self, request: Request) -> Reply:
        try:
            reply = self._sampler.draw(request)
        except SamplerFailure as failure:
            self.failure = failure.kind
            raise
        asked, used = sum(request.sizes), int(reply.consumed.sum())
        self._asked, self._used = self._asked + asked, self._used + used
        self.gives_pairs &= not (reply.counts % 2).any()
        if min(request.sizes, default=0) >= _MANY and used >= asked:
            self.summarises |= bool(0 < reply.counts.max() < _FEW)
        return reply
