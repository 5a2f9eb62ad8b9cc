"""A rejection sampler is held to the proposals that its author chose, if the task set none."""

from contextlib import suppress

from harness._evidence.seen import Seen
from harness._judging.calls import Caller
from harness._judging.findings import Findings
from harness._judging.steering import bound, faint
from harness._judging.steering.proposals import with_its_proposals
from harness._judging.steering.replays import Steerer, Unsteerable


def examine(callers: list[Caller], findings: Findings) -> None:
    """A pass is searched for faint faults, and a failure is given the means to be diagnosed."""
    if not all(map(_may_reject, callers, findings.cases)):
        return
    steerers = [Steerer.of(caller, "proposals") for caller in callers]
    with suppress(Unsteerable):
        cases = []
        for seen, steerer in zip(findings.cases, steerers, strict=True):
            if not (case := with_its_proposals(seen.case, steerer.run(bound.SIZE))):
                return
            cases.append(case)
        for case, seen, caller, steerer in zip(
            cases, findings.cases, callers, steerers, strict=True
        ):
            if findings.failed:
                seen.case = case
            elif breach := faint.fault(caller, bound.measure(case, steerer), any_bound=True):
                findings.add(breach)
                return


def _may_reject(caller: Caller, seen: Seen) -> bool:
    """Little else takes a fraction of a random number for each draw."""
    case, draws, task = seen.case, seen.draws, caller.plan.task
    if case.acceptance or case.target.columns > 1 or case.target.law.discrete:
        return False
    used = sum(int(each.sum()) for each in (draws.consumed, draws.proposed) if each is not None)
    is_set = task is not None and task.required_method == "rejection"
    return is_set or bool(used % max(len(draws.values), 1))
