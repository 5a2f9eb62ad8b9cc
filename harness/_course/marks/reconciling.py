"""Tasks are searched one by one. Seen together, one's answer may explain another's doubt."""

from collections.abc import Sequence

from msgspec.structs import replace

from harness._finding.verdicts import NOTHING_FITS, Outcome, held_for
from harness._results import Candidate, TaskResult


def reconciled(outcomes: Sequence[Outcome]) -> list[TaskResult]:
    return [_beside(each, [o for o in outcomes if o is not each]) for each in outcomes]


def rival_of(outcome: Outcome, outcomes: Sequence[Outcome]) -> Outcome | None:
    """Another task that passes by the same draws, and has as good a claim to them."""
    for other in outcomes:
        same = other is not outcome and outcome.answer and other.answer == outcome.answer
        both_pass = outcome.result.verdict == other.result.verdict == "pass"
        if same and both_pass and other.sureness >= outcome.sureness:
            return other
    return None


def _beside(outcome: Outcome, others: list[Outcome]) -> TaskResult:
    result = outcome.result
    marked = frozenset().union(*(each.claims for each in others if each.result.score is not None))
    # Two held answers must not each give way to the other.
    claimed = marked if outcome.claims else marked.union(*(each.claims for each in others))
    if outcome.otherwise and outcome.suspects <= claimed:
        return outcome.otherwise
    if rival := rival_of(outcome, others):
        reason = f"The only code that fits was also taken as the answer to {rival.result.task}."
        return held_for(result.task, reason, [Candidate(outcome.binding, result)])
    for other in others:
        guessed = result.verdict == "fail" and not outcome.is_named
        if guessed and other.result.verdict == "pass" and outcome.site == other.site != "":
            reason = f"The code that comes closest is a right answer to {other.result.task}."
            return held_for(result.task, reason, [Candidate(outcome.binding, result)])
    offers = zip(result.candidates, outcome.offers, strict=True)
    kept = [
        each
        for each, offer in offers
        if offer.site not in claimed or (each.remark and "parameters" not in each.binding)
    ]
    if result.candidates and result.candidates[0].remark and result.candidates[0] not in kept:
        return held_for(
            result.task, kept[0].remark if kept and kept[0].remark else NOTHING_FITS, kept
        )
    return replace(result, candidates=kept)
