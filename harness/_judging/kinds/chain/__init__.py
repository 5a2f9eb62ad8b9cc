"""A Markov chain: it must keep the target, move, and either mix or make the prescribed move."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

from harness._evidence.checks import effective, prescribed
from harness._evidence.diagnosis import of_chains
from harness._evidence.diagnosis.of_chains import ChainCase, ChainSeen
from harness._evidence.seen import Case
from harness._evidence.verdict import resolution
from harness._judging.cases import case_of
from harness._judging.findings import Findings
from harness._judging.kinds.base import Kind
from harness._judging.kinds.chain.plots import plots_of
from harness._judging.kinds.chain.trial import ChainTrial
from harness._judging.many_calls import held_instead, rounded_up
from harness._judging.plan import Plan
from harness._judging.resolution import MISS
from harness._judging.result import result_of
from harness._judging.session import Session
from harness._results import TaskResult
from harness._targets.moves import Prescribed
from harness._targets.starts import can_draw, exact_draws
from harness._tasks.chains import ChainSpec


@lru_cache(maxsize=64)
def _as_chain(case: Case, move: Callable[..., Prescribed] | None) -> ChainCase:
    if not can_draw(case.target):
        raise ValueError("a chain's target must be a law on the line, or a multivariate normal")
    return ChainCase(
        target=case.target,
        label=case.label,
        parameters=case.parameters,
        hidden=case.hidden,
        starts=partial(exact_draws, case.target),
        move=move(**case.parameters) if move else None,
    )


class Chain(Kind):
    task: ChainSpec

    def case(self, parameters: Mapping[str, Any], hidden: bool) -> ChainCase:
        return _as_chain(case_of(self.task, parameters, hidden), self.task.move)

    def judge(self, session: Session, with_plots: bool) -> TaskResult:
        return judge_chain(self.task.name, session, self.cases(), with_plots)


def judge_chain(name: str, session: Session, cases: list[Any], with_plots: bool) -> TaskResult:
    trial = ChainTrial(session, cases)
    findings = trial.run()
    result = described(name, findings, session.plan, with_plots)
    if result.verdict != "fail":
        return result
    callers = trial.callers
    if not all(caller.takes_start for caller in callers):
        return held_instead(result, "The chain takes no start, so there is no exact verdict.")
    if any(caller.guessed for caller in callers):
        return held_instead(result, "It is not clear which part of the result holds the states.")
    unusual = not all(caller.as_asked or caller.one_step for caller in callers)
    codes = [one.code for one in result.diagnosis]
    if unusual and codes == ["wrong_count"]:
        return held_instead(result, "It may stop by a rule of its own.")
    if unusual and codes == [of_chains.OTHER_MOVE]:
        return held_instead(result, "It keeps the target, and may only have been thinned.")
    return result


def described(name: str, findings: Findings, plan: Plan, with_plots: bool) -> TaskResult:
    return result_of(
        name,
        findings,
        plan,
        with_plots,
        explain=lambda findings, account: of_chains.diagnose(findings.cases, account),
        plots=plots_of,
        rules_out=_ruled_out,
        facts=of_chains.facts,
    )


def _ruled_out(findings: Findings, plan: Plan) -> str:
    cases = [seen for seen in findings.cases if isinstance(seen, ChainSeen)]
    each = f" or more in each of {len(cases)} cases" if len(cases) > 1 else ""
    steps = min(seen.long.moved.size for seen in cases)
    moves = any(one.check.name == prescribed.MOVE for one in cases[0].outcomes)
    fits = f" {steps:,} steps{each} fit the prescribed move." if moves else ""
    if not cases[0].exact:
        found = (effective.occupation(one.short, one.case.target, one.precision) for one in cases)
        size = min((view.size for views in found for view in views), default=1)
        return (
            f"No fault shows in states that say as much as about {size:,.0f} independent "
            f"draws{each}. The error rate is approximate.{fits}"
        )
    chains = min(len(seen.short.paths) for seen in cases)
    error = resolution(chains, findings.budget, len(cases[0].outcomes), MISS)
    return (
        f"No fault shows in {chains:,} chains{each}, started at exact draws of the target. Any "
        f"error in the CDF above {rounded_up(error)} at state {cases[0].short.paths.shape[1]} "
        "would have been caught, but for a chance of one in a million."
        + (fits or " They forget their starts.")
    )


KIND = Chain
