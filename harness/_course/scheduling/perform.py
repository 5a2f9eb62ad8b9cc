"""Do one job. This runs in a grading process, which judges but never runs submitted code."""

import traceback
from collections.abc import Sequence
from contextlib import closing
from functools import cache, lru_cache
from pathlib import Path

from harness._course.assignment.settings import TaskSettings
from harness._course.assignment.task_specs import (
    as_bound,
    as_set,
    checked_tasks,
    doubts,
    known_tasks,
)
from harness._course.scheduling.jobs import (
    Answer,
    Discover,
    Judge,
    Judged,
    Render,
    Survey,
    Surveyed,
    decode,
    encode,
)
from harness._errors import HarnessError
from harness._judging.judge import judge_task
from harness._programs.discovery import attempted
from harness._programs.sandbox.guards import guards_in_force
from harness._programs.sandbox.sampler import open_sampler
from harness._sampling import SourceFile
from harness._tasks.catalogue import CATALOGUE
from harness._tasks.model import TaskSpec

_guards = cache(guards_in_force)


def perform(job: Survey | Discover | Judge | Render, private: Sequence[Path]) -> Answer:
    try:
        match job:
            case Survey():
                return _survey(job)
            case Discover():
                contracts = [task.contract() for task in known_tasks(job.own_tasks).values()]
                return Answer(encode(sorted(attempted(job.program, contracts))))
            case Judge():
                return _judge(job, private)
            case Render():
                return job.perform()
    except Exception:
        return Answer(keep=False, fault=traceback.format_exc())


def _survey(job: Survey) -> Answer:
    try:
        checked_tasks(job.settings, job.own_tasks)
    except HarnessError as error:
        return Answer(encode(Surveyed(problem=str(error))), keep=False)
    known = known_tasks(job.own_tasks)
    own = [name for name, task in known.items() if task is not CATALOGUE.get(name)]
    return Answer(encode(Surveyed(list(known), own, doubts(job.settings))))


def _judge(job: Judge, private: Sequence[Path]) -> Answer:
    guards = _guards()
    if job.require_guards and (absent := [name for name, held in guards.items() if not held]):
        return Answer(
            keep=False,
            refusal=f"--require-guards: these guards are not available: {', '.join(absent)}",
        )
    task = as_bound(_task(job.task, encode(job.settings), job.own_tasks), job.binding)
    contract = task.contract(job.settings.function, job.binding)
    with closing(open_sampler(job.program, contract, job.limits, private=private)) as sampler:
        result = judge_task(
            task, sampler, seed=job.seed, false_fail_rate=job.false_fail_rate, tasks=job.tasks
        )
    return Answer(encode(Judged(result, guards)), keep=result.score is not None)


@lru_cache(maxsize=256)
def _task(name: str, settings: bytes, own_tasks: SourceFile | None) -> TaskSpec:
    """One object for the whole class, so that whatever is worked out from a task is kept."""
    return as_set(known_tasks(own_tasks)[name], decode(settings, TaskSettings))
