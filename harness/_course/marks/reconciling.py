"""Tasks are searched one by one. Seen together, one's answer may explain another's doubt."""

from collections import defaultdict
from collections.abc import Sequence

from harness._finding.verdicts import Outcome, held_for
from harness._results import Candidate, TaskResult


def reconciled(outcomes: Sequence[Outcome]) -> list[TaskResult]:
    claimed = frozenset().union(*(each.claims for each in outcomes))
    by_answer = defaultdict(list)
    for each in outcomes:
        if each.answer and each.result.verdict == "pass":
            by_answer[each.answer].append(each)
    results = []
    for each in outcomes:
        rivals = [
            o for o in by_answer[each.answer] if o is not each and o.sureness >= each.sureness
        ]
        if each.otherwise and each.suspects <= claimed:
            results.append(each.otherwise)
        elif rivals and each.result.verdict == "pass":
            results.append(_shared(each, rivals[0].result.task))
        else:
            results.append(each.result)
    return results


def _shared(outcome: Outcome, other: str) -> TaskResult:
    reason = f"The only code that fits was also taken as the answer to {other}."
    return held_for(outcome.result.task, reason, [Candidate(outcome.binding, outcome.result)])
