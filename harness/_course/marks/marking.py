"""One submission, from its jobs to its marks and its page."""

import html
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from sys import intern

from msgspec.structs import replace

from harness._course.inputs import Inputs
from harness._course.marks.answering import Answering, task_seed
from harness._course.marks.choices import Choice, fingerprint
from harness._course.marks.overrides import settle
from harness._course.marks.places import placed
from harness._course.marks.repeat import Repeater
from harness._course.marks.scoring import score
from harness._course.options import Options
from harness._course.output.folder import Output
from harness._course.plan import Plan, without_marks
from harness._course.scheduling.cache import Cache
from harness._course.scheduling.dispatch import Dispatcher, Steps
from harness._course.scheduling.jobs import Judge, Render, encode
from harness._programs.intake.submission import Submission
from harness._results import RunResult, SubmissionResult, TaskResult

TYPICAL_PLOTS = 3  # kept for each mistake, for the class page to choose from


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
        choices, stale = self._choices(submission)
        jobs = [self._job(submission, task) for task in self.plan.tasks]
        answering = Answering(submission, jobs, choices)
        tasks = yield from answering.steps()
        result = self.results[submission.id] = self._mark(submission, tasks, choices)
        result.attention += stale
        guards = all_held(answering.guards)
        self.guards = all_held([self.guards, guards])
        if self.output:
            yield from self._write_page(self.output, replace(self.header, guards=guards), result)
        self.plots.thin(result)
        _share_texts(result)

    def _choices(self, submission: Submission) -> tuple[dict[str, Choice], list[str]]:
        """Those that were made about this very work, and a warning for each of the rest."""
        made = self.inputs.choices.students.get(submission.id, {})
        work = fingerprint(submission) if made else ""
        return {task: choice for task, choice in made.items() if choice.work == work}, [
            f"Your choice for {task} was not applied, since the submission has changed."
            for task, choice in made.items()
            if choice.work != work
        ]

    def _job(self, submission: Submission, task: str) -> Judge:
        assignment = self.inputs.assignment
        settings = assignment.settings
        return Judge(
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

    def _mark(
        self, submission: Submission, tasks: list[TaskResult], choices: dict[str, Choice]
    ) -> SubmissionResult:
        settings = self.inputs.assignment.settings
        for task in tasks:
            for each in task, *(candidate.result for candidate in task.candidates):
                score(each, settings)
                each.code = each.code and placed(each.code, submission.program)
            for candidate in task.candidates:
                candidate.result.plots, candidate.result.checks = candidate.result.plots[:1], []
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
        scores = {task: choice.score for task, choice in choices.items()}
        settle(result, self.inputs.overrides, settings.late_penalty, scores)
        return result

    def _write_page(self, output: Output, header: RunResult, result: SubmissionResult) -> Steps:
        # Candidates are for the instructor alone.
        job = Render(
            header, replace(result, tasks=[replace(t, candidates=[]) for t in result.tasks])
        )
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


def has_r(submission: Submission) -> bool:
    return any(file.language == "r" for file in submission.program.files)


def _share_texts(result: SubmissionResult) -> None:
    """A class repeats the same few strings in hundreds of thousands of checks."""
    for task in result.tasks:
        task.checks = [
            replace(c, name=intern(c.name), where=intern(c.where), detail=intern(c.detail))
            for c in task.checks
        ]


def _plain_page(result: SubmissionResult) -> bytes:
    lines = [
        f"{each.task}: {each.score} of {each.max_score}. {each.summary}" for each in result.tasks
    ]
    text = "\n".join([f"{result.id}: {result.score} of {result.max_score}", *lines])
    return f'<!doctype html><meta charset="utf-8"><pre>{html.escape(text)}</pre>'.encode()
