"""A candidate mistake: the law that it predicts, and what to say if the draws fit that law."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from harness._arrays import Floats
from harness._evidence.seen import Misfit, Seen
from harness._targets.law import Law


@dataclass(frozen=True)
class Mistake:
    code: str
    misfit: Callable[[Seen], Misfit]
    advice: str  # holds nothing of any case, so that it may be shown for a hidden one
    measured: Callable[[Seen], str] | None = None  # what was fitted, in one case
    numbers_fitted: int = 0  # in each case
    second: tuple[str, str] | None = None  # the code and advice of another, made with this one
    beyond_a_slip: bool = False  # the method is not there, or more is wrong than this
    shows_in_counts: bool = True  # False if it lies in draws that the counts leave out, as NaN
    links_draws: bool = False  # it also makes the draws depend on each other, or on their place


Candidates = Callable[[list[Seen]], Iterable[Mistake]]


def by_cdf(cdf: Callable[[Law, Floats], Floats]) -> Callable[[Seen], Misfit]:
    """For a prediction that is made from the right law alone."""
    return lambda seen: seen.cells.misfit(cdf(seen.case.target.law, seen.cells.edges))


def both(first: Mistake, second: Mistake, misfit: Callable[[Seen], Misfit]) -> Mistake:
    """Two mistakes, whose joint prediction is `misfit`."""
    advice = f"Two mistakes together fit them. {first.advice}"
    return Mistake(first.code, misfit, advice, second=(second.code, second.advice))
