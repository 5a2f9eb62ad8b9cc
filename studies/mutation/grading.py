"""Run one mutant in the sandbox: whether it runs, whether it differs, and who catches it."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

import numpy as np
from threadpoolctl import threadpool_limits

from harness._evidence.checks.paths import drawn
from harness._evidence.diagnosis.path_fit import ProcessCase
from harness._judging.cases import cases_of
from harness._judging.judge import judge_task
from harness._judging.plan import derived_seed
from harness._parts import IN_PARTS, parts_of
from harness._programs.sandbox.sampler import open_sampler, shutdown
from harness._sampling import Limits, Program, Reply, Request, Sampler, SamplerFailure, SourceFile
from harness._targets.closed_forms import STANDARD_UNIFORM
from harness._targets.processes.base import Paths
from harness._targets.target import univariate
from harness._tasks.catalogue import CATALOGUE

from . import baselines, source
from .edits import Mutant, mutants_of

Fate = Literal["crashed", "hung", "identical", "caught", "held", "passed"]

_SMALL_CALLS = (1, 2, 7, 31)
# For those few draws, which take `reference` some milliseconds.
HANG = Limits(seconds=0.5)
# Draws this near are the same but for rounding.
_ROUNDING = 1e-9
# A process is called for so many paths, of so many steps if it takes an n.
_PATHS = (24,) * 1_000


@dataclass
class Graded:
    mutant: Mutant
    fate: Fate
    failed_checks: list[str] = field(default_factory=list)
    diagnosis: list[str] = field(default_factory=list)
    baselines: dict[str, bool] = field(default_factory=dict)


def opened(task: str, text: str, limits: Limits) -> closing[Sampler]:
    program = Program((SourceFile("mutant.py", "python", text),))
    return closing(open_sampler(program, CATALOGUE[task].contract(), limits))


def _is_process(task: str) -> bool:
    return CATALOGUE[task].kind == "process"


def _large(task: str) -> tuple[int, ...]:
    return _PATHS if _is_process(task) else (CATALOGUE[task].draws,)


def _replies(task: str, sampler: Sampler, sizes: tuple[int, ...], seed: int) -> Iterator[Reply]:
    for index, case in enumerate(cases_of(CATALOGUE[task])):
        yield sampler.draw(
            Request(
                arguments=dict(case.parameters),
                sizes=sizes,
                seed=derived_seed(seed, index),
                columns=IN_PARTS if _is_process(task) else case.target.columns,
            )
        )


@lru_cache(maxsize=2)
def _right_replies(task: str, sizes: tuple[int, ...], seed: int) -> list[Reply]:
    with opened(task, source.text_of(task), Limits()) as sampler:
        return list(_replies(task, sampler, sizes, seed))


def _is_identical(mutant: Mutant, sizes: tuple[int, ...], limits: Limits, seed: int) -> bool:
    with opened(mutant.task, mutant.text, limits) as sampler:
        replies = list(_replies(mutant.task, sampler, sizes, seed))
    return all(
        own.values.shape == right.values.shape
        and np.allclose(own.values, right.values, rtol=_ROUNDING, atol=_ROUNDING)
        and np.array_equal(own.extras, right.extras, equal_nan=True)
        for own, right in zip(replies, _right_replies(mutant.task, sizes, seed), strict=True)
    )


def _distance_of_steps(case: ProcessCase, reply: Reply, seed: int) -> float:
    """The baselines are given our own map from paths to uniforms, and fail an impossible path."""
    part = parts_of(reply)[0]
    paths = Paths(part.values, part.sizes, np.array(_PATHS))
    with np.errstate(all="ignore"):
        steps = drawn(case.process, paths, np.random.default_rng(seed)).steps.values
    if not len(steps):
        return np.inf
    return baselines.scaled_distance(steps, len(steps), univariate(STANDARD_UNIFORM), seed)


def _baselines(task: str, sampler: Sampler, seed: int) -> dict[str, bool]:
    n, cases = CATALOGUE[task].draws, cases_of(CATALOGUE[task])
    tests, distances = [1 if _is_process(task) else case.target.columns for case in cases], []
    for case, reply in zip(cases, _replies(task, sampler, _large(task), seed), strict=True):
        if isinstance(case, ProcessCase):
            distances.append(_distance_of_steps(case, reply, seed))
        else:
            distances.append(baselines.scaled_distance(reply.values, n, case.target, seed))
        if baselines.dkw_rejects(distances[-1], sum(tests)):
            break  # the other cases can change nothing
    return {
        "one KS test at 0.05": baselines.ks_rejects(distances[0], tests[0]),
        "KS in every case, at 0.05 in all": baselines.ks_rejects(max(distances), sum(tests)),
        "DKW band in every case, at 1e-6 in all": baselines.dkw_rejects(max(distances), sum(tests)),
    }


def grade_task(task: str, seed: int, with_baselines: bool = True) -> list[Graded]:
    try:
        with threadpool_limits(1):
            return [grade(mutant, seed, with_baselines) for mutant in mutants_of(task)]
    finally:
        shutdown()


def grade(mutant: Mutant, seed: int, with_baselines: bool = True) -> Graded:
    try:
        return _graded(mutant, seed, with_baselines)
    except SamplerFailure as failure:
        if failure.kind == "unavailable":
            raise
        return Graded(mutant, "hung" if failure.kind == "timeout" else "crashed")


def _graded(mutant: Mutant, seed: int, with_baselines: bool) -> Graded:
    task = CATALOGUE[mutant.task]
    if _is_identical(mutant, _SMALL_CALLS, HANG, seed) and _is_identical(
        mutant, _large(task.name), Limits(), seed
    ):
        return Graded(mutant, "identical")
    seed = derived_seed(seed, mutant.function, mutant.after)
    with opened(task.name, mutant.text, Limits()) as sampler:
        result = judge_task(task, sampler, seed=seed, with_plots=False)
        if result.score is None:
            return Graded(mutant, "held")
        if result.verdict not in ("pass", "fail"):
            return Graded(mutant, "hung" if result.verdict == "timeout" else "crashed")
        return Graded(
            mutant,
            "passed" if result.verdict == "pass" else "caught",
            [check.name for check in result.checks if check.status == "fail"],
            [diagnosis.code for diagnosis in result.diagnosis],
            _baselines(task.name, sampler, seed) if with_baselines else {},
        )
