"""What each step of finding hands to the next. These travel in jobs, and load no statistics."""

from collections.abc import Sequence
from typing import Any

from msgspec import Struct

from harness._results import Candidate, TaskResult, held

NOTHING_FITS = "Nothing follows the law, but there is random code that could be the attempt."
ONLY_A_SEED = 0.05  # of a library's numbers for each draw


class ByName(Struct, frozen=True):
    """The verdict on the function that names alone point to."""

    result: TaskResult
    settled: bool = True  # no search could change it
    function: str = ""  # the name of the function that was judged
    asked: bool = False  # it bears the name that was asked for, or a binding names it
    doubts: tuple[str, ...] = ()  # what had to be guessed in order to call it
    read_rightly: bool = False  # no other reading of it could mend what failed
    namesake: bool = False  # it bears that name, but was not written to the task's signature
    in_pairs: bool = False  # its count is off only since it makes its draws two at a time
    summarises: bool = False  # it makes many draws, and returns a few numbers
    passing_trouble: bool = False  # as when R is not installed: another run may go better

    @property
    def stands(self) -> bool:
        """It failed with nothing guessed, so only a right answer elsewhere can change that."""
        return (
            self.result.verdict != "missing" and self.result.score is not None and not self.doubts
        )


class Offer(Struct, frozen=True):
    """Where a candidate stands, and what it would account for if it were chosen."""

    site: str
    claims: frozenset[str]


class Outcome(Struct):
    result: TaskResult
    answer: str = ""  # what was graded: the same for two tasks only if it is the same draws
    binding: dict[str, Any] = {}  # that names it
    site: str = ""  # its key
    is_named: bool = False  # a name or a binding says that it is the answer
    sureness: int = 0  # how much besides its law says that it answers this task
    claims: frozenset[str] = frozenset()  # the keys of the sites that it accounts for
    # The sites for which it is held, if nothing else keeps it from being a zero.
    suspects: frozenset[str] = frozenset()
    otherwise: TaskResult | None = None  # the result if other tasks account for them all
    offers: list[Offer] = []  # one for each of the result's candidates
    passing_trouble: bool = False
    weakly_fed: frozenset[str] = frozenset()  # sites that may fail only by a generator of their own
    found_nothing: bool = False  # no draws that are the attempt, or may be right at all the cases


def held_for(task: str, reason: str, candidates: Sequence[Candidate] = ()) -> TaskResult:
    return held(TaskResult(task=task, verdict="error", candidates=list(candidates)), reason)


def codes_of(result: TaskResult) -> set[str]:
    return {each.code for each in result.diagnosis}


def failed_checks(result: TaskResult) -> set[str]:
    return {check.name for check in result.checks if check.status == "fail"}
