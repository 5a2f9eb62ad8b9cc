"""The jobs that give each task of one submission its result: by name, by search, by choice."""

import hashlib
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field

import msgspec
from msgspec.structs import replace

from harness._contract import Binding, squash
from harness._course.marks.choices import Choice
from harness._course.marks.reconciling import reconciled
from harness._course.scheduling.jobs import Answer, Job, Judge, Judged, Search, Survey, decode
from harness._finding.verdicts import ByName, Outcome, held_for
from harness._programs.intake.submission import Submission
from harness._results import TaskResult

_Steps = Generator[Sequence[Job], list[Answer], list[TaskResult]]


def task_seed(seed: int, student: str, task: str) -> int:
    """63 bits. Changing how they are made would change every stored mark's random numbers."""
    digest = hashlib.sha256(f"{seed}\0{student}\0{task}".encode()).digest()
    return int.from_bytes(digest[:8]) >> 1


def is_runnable(submission: Submission) -> bool:
    return bool(submission.program.files) and not submission.refusal


@dataclass
class Answering:
    submission: Submission
    jobs: list[Judge]
    choices: Mapping[str, Choice]
    guards: list[dict[str, bool]] = field(default_factory=list)
    _survey: Answer | None = None

    def steps(self) -> _Steps:
        if is_runnable(self.submission):
            results = yield from self._judged(self.jobs)
        else:
            summary = "No Python or R code was found."
            results = [
                TaskResult(task=j.task, verdict="missing", summary=summary) for j in self.jobs
            ]
        results = list(map(self._unless_unread, results))
        for index, job in enumerate(self.jobs):
            if choice := self.choices.get(job.task):
                results[index] = yield from self._chosen(job, results[index], choice)
        return results

    def _judged(self, jobs: list[Judge]) -> _Steps:
        firsts = list(map(self._by_name, jobs, (yield jobs)))
        outcomes = [Outcome(first.result) for first in firsts]
        open_ = [index for index, first in enumerate(firsts) if not first.settled]
        if open_:
            job = jobs[0]
            if self._survey is None:
                [self._survey] = yield [Survey(job.program, job.limits, job.r_version)]
            answers = [self._survey] * len(open_)
            if not self._survey.fault:
                names = {job.task: job.settings.function or job.task for job in self.jobs}
                names |= {
                    j.task: f.function
                    for j, f in zip(jobs, firsts, strict=True)
                    if f.settled and f.function
                }
                answers = yield [self._search(jobs[i], firsts[i], names) for i in open_]
            for index, answer in zip(open_, answers, strict=True):
                fault = Outcome(_our_fault(jobs[index].task, answer.fault))
                outcomes[index] = fault if answer.fault else decode(answer.body, Outcome)
        return reconciled(outcomes)

    def _by_name(self, job: Judge, answer: Answer) -> ByName:
        if answer.fault:
            return ByName(_our_fault(job.task, answer.fault))
        judged: Judged = decode(answer.body, Judged)
        self.guards.append(judged.guards)
        return judged.by_name

    def _search(self, job: Judge, first: ByName, names: Mapping[str, str]) -> Search:
        assert self._survey
        others = {squash(name) for task, name in names.items() if task != job.task}
        return Search(
            job, first, self._survey.body, tuple(sorted(others - {squash(names[job.task])}))
        )

    def _unless_unread(self, result: TaskResult) -> TaskResult:
        """A zero for no answer is only for work that we could read."""
        submission = self.submission
        if result.verdict != "missing":
            return result
        if submission.refusal:
            return held_for(result.task, submission.refusal)
        if unread := submission.unread:
            return held_for(result.task, f"The answer may be in {unread[0]}, which cannot be run.")
        return result

    def _chosen(
        self, job: Judge, result: TaskResult, choice: Choice
    ) -> Generator[Sequence[Job], list[Answer], TaskResult]:
        if choice.score is not None:
            return result  # the score is put in with the overrides
        if choice.binding is None:
            summary = "The instructor found no answer to this task."
            return TaskResult(task=job.task, verdict="missing", summary=summary)
        offered = {_text(msgspec.convert(c.binding, Binding)): c.result for c in result.candidates}
        if (chosen := offered.get(_text(choice.binding))) is None:
            [chosen] = yield from self._judged([replace(job, binding=choice.binding)])
        chosen.notes.append("The instructor chose this code as the answer.")
        return chosen


def _text(binding: Binding) -> bytes:
    return msgspec.json.encode(binding, order="sorted")


def _our_fault(task: str, fault: str) -> TaskResult:
    message = "This task was not graded, through a fault in the grader and not in your work."
    result = held_for(task, message)
    result.summary, result.for_instructor = message, fault
    result.attention = ["Not graded: the grader itself failed. Grade again, or override the mark."]
    return result
