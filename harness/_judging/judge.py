"""Judge one function of one submission against one task."""

import re
from dataclasses import replace

from harness._judging.kinds import kind_of
from harness._judging.plan import Plan
from harness._judging.resolution import LEAST_RESOLUTION, draws_to_rule_out
from harness._judging.session import OutOfTime, Session
from harness._results import CheckResult, TaskResult, Verdict, held
from harness._sampling import FailureKind, Found, Sampler, SamplerFailure
from harness._targets.grid import Precision
from harness._tasks.model import TaskSpec

# The budget is split as if there were this many tasks at least, so that a task's verdict does not
# depend on which others were set.
_TASKS_BUDGETED = 64
# Calls of a generator that a loop may make: for each draw planned, and each second of the limit.
_STEPS_A_DRAW, _STEPS_A_SECOND = 5, 50_000
# A library's root finder or interpolator, whose default precision is about 1e-4.
_SOLVES = re.compile(
    r"\b(uniroot|optimi[sz]e|approx|approxfun|splinefun|brent[qh]|bisect|newton|fsolve|root_scalar"
    r"|interp|interp1d)\s*\("
)
_VERDICTS: dict[FailureKind, Verdict] = {
    "missing": "missing",
    "stub": "missing",
    "timeout": "timeout",
    "shape": "fail",
}


def judge_task(
    task: TaskSpec,
    sampler: Sampler,
    *,
    seed: int,
    false_fail_rate: float = 1e-6,
    tasks: int = 1,
    with_plots: bool = True,
) -> TaskResult:
    """The result, without its marks. A sampler's failure to run is a result too."""
    planned = task.draws * (len(task.cases) + len(task.hidden_cases))
    budget = false_fail_rate / max(tasks, _TASKS_BUDGETED)
    plan = Plan(
        seed=seed,
        draws=task.draws,
        budget=budget,
        precision=_precision(task.tolerance),
        seconds=sampler.seconds_left(),
        steps=min(_STEPS_A_DRAW * planned, _STEPS_A_SECOND * sampler.seconds_left()),
        fair=frozenset(task.fair),
        task=task,
        least_resolution=LEAST_RESOLUTION,
        fewest_draws=draws_to_rule_out(LEAST_RESOLUTION, budget),
    )
    session, found = Session(sampler, plan), Found(called_as="")
    try:
        found = sampler.start()
        session.language, session.around = found.language, found.around
        session.takes_seed = found.takes_seed
        session.own_size, session.code = found.own_size, found.code.text if found.code else ""
        if task.tolerance_if_solved and _SOLVES.search(session.code):
            session.plan = replace(plan, precision=_precision(task.tolerance_if_solved))
        result = kind_of(task).judge(session, with_plots)
    except SamplerFailure as failure:
        result = failure_to_run(task.name, failure, session)
    result.called_as, result.code = found.called_as, found.code
    result.output = session.output if session.hidden_reached else sampler.take_output()
    result.attention += found.attention
    if result.verdict != "pass":
        result.attention += found.doubts
    return result


def _precision(tolerance: float) -> Precision:
    return Precision(tolerance=tolerance, collision=max(tolerance, 2.0**-23))


def failure_to_run(name: str, failure: SamplerFailure, session: Session) -> TaskResult:
    if failure.kind in ("ambiguous", "unavailable") or isinstance(failure, OutOfTime):
        return held(TaskResult(task=name, verdict="error"), failure.message)
    result = TaskResult(task=name, verdict=_VERDICTS.get(failure.kind, "error"))
    ran = "SyntaxError" not in failure.message and "IndentationError" not in failure.message
    result.summary = f"{failure.message} {session.last_call if ran else ''}".strip()
    result.traceback = failure.traceback
    if session.hidden_reached:
        # A message or a traceback may show the values that were passed in.
        result.for_instructor = f"{result.summary}\n{result.traceback}".strip()
        result.summary = "The visible cases ran, but it stopped once hidden cases were tried."
        result.traceback = ""
    if failure.kind == "shape":
        result.checks = [CheckResult("count and shape", "fail", detail=result.summary)]
    return result
