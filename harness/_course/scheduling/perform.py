"""Do one job. This runs in a grading process, which judges but never runs submitted code."""

import traceback
from collections.abc import Sequence
from contextlib import closing
from functools import cache, lru_cache, partial
from pathlib import Path

from harness._course.assignment.settings import TaskSettings
from harness._course.assignment.task_specs import (
    as_bound,
    checked_tasks,
    doubts,
    known_tasks,
    own_names,
    task_named,
)
from harness._course.scheduling.jobs import (
    Answer,
    Discover,
    Job,
    Judge,
    Judged,
    Render,
    Review,
    Reviewed,
    Search,
    Survey,
    decode,
    encode,
)
from harness._errors import HarnessError
from harness._finding.by_name import by_name
from harness._judging.judge import judge_task
from harness._judging.kinds import kind_of
from harness._programs import sites
from harness._programs.discovery import attempted
from harness._programs.sandbox.exploring import survey_of
from harness._programs.sandbox.guards import guards_in_force
from harness._programs.sandbox.sampler import open_sampler
from harness._results import TaskResult
from harness._sampling import Sampler, SamplerFailure, SourceFile
from harness._tasks.catalogue import CATALOGUE
from harness._tasks.model import TaskSpec

_guards = cache(guards_in_force)


def perform(job: Job, private: Sequence[Path]) -> Answer:
    try:
        match job:
            case Review():
                return _review(job)
            case Discover():
                contracts = [task.contract() for task in known_tasks(job.own_tasks).values()]
                return Answer(encode(sorted(attempted(job.program, contracts))))
            case Judge():
                return _judge(job, private)
            case Survey():
                return _survey(job, private)
            case Search():
                return _search(job, private)
            case Render():
                return job.perform()
    except Exception:
        return Answer(keep=False, fault=traceback.format_exc())


def _review(job: Review) -> Answer:
    try:
        checked_tasks(job.settings, job.own_tasks)
    except HarnessError as error:
        return Answer(encode(Reviewed(problem=str(error))), keep=False)
    own = own_names(job.settings, job.own_tasks)
    known = dict.fromkeys([*known_tasks(job.own_tasks), *own])
    return Answer(encode(Reviewed(list(known), own, doubts(job.settings))))


def _judge(job: Judge, private: Sequence[Path]) -> Answer:
    guards = _guards()
    if job.require_guards and (absent := [name for name, held in guards.items() if not held]):
        return Answer(
            keep=False,
            refusal=f"--require-guards: these guards are not available: {', '.join(absent)}",
        )
    task = _task_of(job)
    contract = task.contract(job.settings.function, job.binding)
    with closing(open_sampler(job.program, contract, job.limits, private=private)) as sampler:
        first = by_name(job.program, contract, sampler, partial(_verdict, job, task))
    return Answer(encode(Judged(first, guards)), keep=not first.passing_trouble)


def _survey(job: Survey, private: Sequence[Path]) -> Answer:
    try:
        return Answer(encode(survey_of(job.program, job.limits, private)))
    except SamplerFailure as failure:
        return Answer(encode(sites.Survey(unavailable=failure.message)), keep=False)


def _search(search: Search, private: Sequence[Path]) -> Answer:
    # An answer that bears its name should not wait for these.
    from harness._finding.find import find
    from harness._finding.model import Question

    job = search.judge
    task = _task_of(job)
    usual = CATALOGUE.get(task.name)
    question = Question(
        task=task,
        contract=task.contract(job.settings.function, job.binding),
        cases=kind_of(task).cases(),
        program=job.program,
        survey=decode(search.survey, sites.Survey),
        by_name=search.by_name,
        seed=job.seed,
        others=frozenset(search.others),
        variables=frozenset(search.variables),
        taken=frozenset(search.taken),
        course_values=usual is None or task.cases is not usual.cases,
    )
    outcome = find(question, partial(_verdict, job), job.limits, private)
    return Answer(encode(outcome), keep=not outcome.passing_trouble)


def _verdict(job: Judge, task: TaskSpec, sampler: Sampler) -> TaskResult:
    return judge_task(
        task, sampler, seed=job.seed, false_fail_rate=job.false_fail_rate, tasks=job.tasks
    )


def _task_of(job: Judge) -> TaskSpec:
    return as_bound(_task(job.task, encode(job.settings), job.own_tasks), job.binding)


@lru_cache(maxsize=256)
def _task(name: str, settings: bytes, own_tasks: SourceFile | None) -> TaskSpec:
    """One object for the whole class, so that whatever is worked out from a task is kept."""
    return task_named(name, decode(settings, TaskSettings), own_tasks)
