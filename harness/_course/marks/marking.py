"""One submission, from its jobs to its marks and its page."""

import hashlib
import html
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from sys import intern

from msgspec.structs import replace

from harness._course.inputs import Inputs
from harness._course.marks.overrides import settle
from harness._course.marks.repeat import Repeater
from harness._course.marks.scoring import score
from harness._course.options import Options
from harness._course.output.folder import Output
from harness._course.plan import Plan, without_marks
from harness._course.scheduling.cache import Cache
from harness._course.scheduling.dispatch import Dispatcher, Steps
from harness._course.scheduling.jobs import Answer, Judge, Judged, Render, decode, encode
from harness._programs.intake.submission import Submission
from harness._results import Diagnosis, RunResult, SubmissionResult, TaskResult

TYPICAL_PLOTS = 3  # kept for each mistake, for the class page to choose from


def task_seed(seed: int, student: str, task: str) -> int:
    """63 bits. Changing how they are made would change every stored mark's random numbers."""
    digest = hashlib.sha256(f"{seed}\0{student}\0{task}".encode()).digest()
    return int.from_bytes(digest[:8]) >> 1


def all_held(reports: Iterable[dict[str, bool]]) -> dict[str, bool]:
    """A guard was in force only if it was everywhere."""
    guards: dict[str, bool] = {}
    for report in reports:
        guards |= {name: held and guards.get(name, True) for name, held in report.items()}
    return guards


class PlotKeeper:
    """Plots are most of a result's size, and once a page is written the class page needs few.

    Those of the first ids stay, whatever the order in which results come.
    """

    def __init__(self) -> None:
        self._kept: dict[tuple[str, str], dict[str, TaskResult]] = defaultdict(dict)

    def thin(self, submission: SubmissionResult) -> None:
        for task in submission.tasks:
            task.plots = task.plots[:1] if task.verdict == "fail" else []
            if task.plots:
                kept = self._kept[task.task, task.diagnosis[0].code if task.diagnosis else ""]
                kept[submission.id] = task
                if len(kept) > TYPICAL_PLOTS:
                    kept.pop(max(kept)).plots = []


@dataclass
class Marker:
    options: Options
    inputs: Inputs
    plan: Plan
    header: RunResult
    dispatcher: Dispatcher
    cache: Cache
    output: Output | None
    results: dict[str, SubmissionResult] = field(default_factory=dict)
    guards: dict[str, bool] = field(default_factory=dict)
    plots: PlotKeeper = field(default_factory=PlotKeeper)

    def __post_init__(self) -> None:
        self._repeater = Repeater(self.options)

    def steps(self, submission: Submission) -> Steps:
        if is_runnable(submission):
            answers = yield [self._job(submission, task) for task in self.plan.tasks]
            judged = list(map(_judged, self.plan.tasks, answers))
        else:
            judged = [Judged(_not_run(task, submission), {}) for task in self.plan.tasks]
        result = self.results[submission.id] = self._mark(submission, [j.result for j in judged])
        guards = all_held(each.guards for each in judged)
        self.guards = all_held([self.guards, guards])
        if self.output:
            yield from self._write_page(self.output, replace(self.header, guards=guards), result)
        self.plots.thin(result)
        _share_texts(result)

    def _job(self, submission: Submission, task: str) -> Judge:
        assignment = self.inputs.assignment
        settings = assignment.settings
        return Judge(
            submission=submission.id,
            program=submission.program,
            task=task,
            settings=without_marks(settings.for_task(task)),
            own_tasks=assignment.own_tasks if task in self.plan.own else None,
            binding=settings.bindings.get(submission.id, {}).get(task),
            limits=settings.limits,
            seed=task_seed(self.header.seed, submission.id, task),
            false_fail_rate=settings.false_fail_rate,
            tasks=self.plan.sharing,
            require_guards=self.options.require_guards,
            r_version=self.header.versions.get("R", "") if has_r(submission) else "",
        )

    def _mark(self, submission: Submission, tasks: list[TaskResult]) -> SubmissionResult:
        settings = self.inputs.assignment.settings
        for task in tasks:
            score(task, settings)
            if task.verdict not in ("pass", "missing"):
                task.repeat = self._repeater.command(submission, self.header.seed)
        attention = list(dict.fromkeys(filter(None, [submission.refusal, *submission.attention])))
        if not attention and all(task.verdict == "missing" for task in tasks):
            attention.append("No answer to any task was found.")
        result = SubmissionResult(
            id=submission.id,
            tasks=tasks,
            name=submission.name,
            platform=submission.platform,
            platform_id=submission.platform_id,
            origin=submission.origin,
            late=submission.late,
            files=list(submission.files),
            attention=attention,
        )
        settle(result, self.inputs.overrides, settings.late_penalty)
        return result

    def _write_page(self, output: Output, header: RunResult, result: SubmissionResult) -> Steps:
        job = Render(header, result)
        key = self.cache.key(encode(job))
        if output.has_page(result.id, key):
            return
        # A process is not worth starting for pages alone.
        [answer] = (yield [job]) if self.dispatcher.busy else [job.perform()]
        if answer.fault:
            cause = answer.fault.splitlines()[-1]
            result.attention.append(f"The page has only the marks, through our fault ({cause}).")
            output.stage_page(result.id, "", _plain_page(result))
        else:
            output.stage_page(result.id, key, answer.body)


def is_runnable(submission: Submission) -> bool:
    return bool(submission.program.files) and not submission.refusal


def has_r(submission: Submission) -> bool:
    return any(file.language == "r" for file in submission.program.files)


def _share_texts(result: SubmissionResult) -> None:
    """A class repeats the same few strings in hundreds of thousands of checks."""
    for task in result.tasks:
        task.checks = [
            replace(c, name=intern(c.name), where=intern(c.where), detail=intern(c.detail))
            for c in task.checks
        ]


def _judged(task: str, answer: Answer) -> Judged:
    if not answer.fault:
        return decode(answer.body, Judged)
    message = "This task was not graded, through a fault in the grader and not in your work."
    result = TaskResult(
        task=task,
        verdict="error",
        score=None,
        summary=message,
        diagnosis=[Diagnosis("not_graded", message)],
        attention=["Not graded: the grader itself failed. Grade again, or override the mark."],
        for_instructor=answer.fault,
    )
    return Judged(result, {})


def _not_run(task: str, submission: Submission) -> TaskResult:
    if submission.refusal:
        return TaskResult(task=task, verdict="error", summary=submission.refusal)
    return TaskResult(task=task, verdict="missing", summary="No Python or R code was found.")


def _plain_page(result: SubmissionResult) -> bytes:
    lines = [
        f"{each.task}: {each.score} of {each.max_score}. {each.summary}" for each in result.tasks
    ]
    text = "\n".join([f"{result.id}: {result.score} of {result.max_score}", *lines])
    return f'<!doctype html><meta charset="utf-8"><pre>{html.escape(text)}</pre>'.encode()
