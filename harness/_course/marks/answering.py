"""The jobs that give each task of one submission its result: by name, by search, by choice."""

import hashlib
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

import msgspec
from msgspec.structs import replace

from harness._contract import Binding, squash
from harness._course.marks.choices import Choice
from harness._course.marks.reconciling import reconciled, rival_of
from harness._course.scheduling.jobs import Answer, Job, Judge, Judged, Search, Survey, decode
from harness._finding.verdicts import ByName, Outcome, held_for
from harness._programs.intake.submission import Submission
from harness._results import TaskResult

_Result = TypeVar("_Result")
_Steps = Generator[Sequence[Job], list[Answer], _Result]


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

    def steps(self) -> _Steps[list[TaskResult]]:
        if is_runnable(self.submission):
            outcomes = yield from self._judged(self.jobs)
        else:
            outcomes = [_missing(job.task, "No Python or R code was found.") for job in self.jobs]
        for index, job in enumerate(self.jobs):
            if choice := self.choices.get(job.task):
                outcomes[index] = yield from self._chosen(job, outcomes[index], choice)
        return list(map(self._unless_unread, reconciled(outcomes), outcomes))

    def _judged(self, jobs: list[Judge]) -> _Steps[list[Outcome]]:
        firsts = list(map(self._by_name, jobs, (yield jobs)))
        outcomes = [Outcome(first.result) for first in firsts]
        open_ = [index for index, first in enumerate(firsts) if not first.settled]
        if open_:
            job = jobs[0]
            if self._survey is None:
                [self._survey] = yield [Survey(job.program, job.limits, job.r_version)]
            answers, searches = [self._survey] * len(open_), {}
            if not self._survey.fault:
                names = {job.task: job.settings.function or job.task for job in self.jobs}
                names |= {
                    j.task: f.function
                    for j, f in zip(jobs, firsts, strict=True)
                    if f.settled and f.function
                }
                searches = {i: self._search(jobs[i], firsts[i], names) for i in open_}
                answers = yield list(searches.values())
            for index, answer in zip(open_, answers, strict=True):
                outcomes[index] = _outcome(jobs[index].task, answer)
            yield from _set_apart(outcomes, searches)
        return outcomes

    def _by_name(self, job: Judge, answer: Answer) -> ByName:
        if answer.fault:
            return ByName(_our_fault(job.task, answer.fault))
        judged: Judged = decode(answer.body, Judged)
        self.guards.append(judged.guards)
        return judged.by_name

    def _search(self, job: Judge, first: ByName, names: Mapping[str, str]) -> Search:
        assert self._survey
        others = {squash(name) for task, name in names.items() if task != job.task}
        others.discard(squash(names[job.task]))
        bindings = [each.binding for each in self.jobs if each.binding and each.task != job.task]
        variables = tuple(b.variable for b in bindings if b.variable and not b.needs_survey)
        return Search(job, first, self._survey.body, tuple(sorted(others)), variables)

    def _unless_unread(self, result: TaskResult, outcome: Outcome) -> TaskResult:
        """A zero for no answer is only for work that we could read."""
        submission = self.submission
        choice = self.choices.get(result.task)
        searched = (outcome.answer or outcome.otherwise) and not outcome.is_named
        unseen = result.verdict == "missing" or (searched and result.slip == "library_sampler")
        if not unseen or (choice and choice.score is None):
            return result
        if submission.refusal:
            return held_for(result.task, submission.refusal)
        if unread := submission.unread:
            return held_for(result.task, f"The answer may be in {unread[0]}, which cannot be run.")
        return result

    def _chosen(self, job: Judge, outcome: Outcome, choice: Choice) -> _Steps[Outcome]:
        if choice.score is not None:
            return outcome  # the score is put in with the overrides
        if choice.binding is None:
            return _missing(job.task, "The instructor found no answer to this task.")
        for candidate, offer in zip(outcome.result.candidates, outcome.offers, strict=True):
            if msgspec.convert(candidate.binding, Binding) == choice.binding:
                outcome = Outcome(candidate.result, claims=offer.claims)
                break
        else:  # it is offered no longer, so it is judged as a binding would be
            [outcome] = yield from self._judged([replace(job, binding=choice.binding)])
        outcome.result.notes.append("The instructor chose this code as the answer.")
        return replace(outcome, answer="")


def _set_apart(outcomes: list[Outcome], searches: Mapping[int, Search]) -> _Steps[None]:
    """Two tasks with one law may both find the same code first, though each has its own."""
    for index, search in searches.items():
        if rival := rival_of(outcomes[index], outcomes):
            [answer] = yield [replace(search, taken=tuple(sorted(rival.claims)))]
            again = _outcome(search.judge.task, answer)
            if again.result.verdict == "pass" and not rival_of(again, outcomes):
                outcomes[index] = again


def _outcome(task: str, answer: Answer) -> Outcome:
    return Outcome(_our_fault(task, answer.fault)) if answer.fault else decode(answer.body, Outcome)


def _missing(task: str, summary: str) -> Outcome:
    return Outcome(TaskResult(task=task, verdict="missing", summary=summary))


def _our_fault(task: str, fault: str) -> TaskResult:
    message = "This task was not graded, through a fault in the grader and not in your work."
    result = held_for(task, message)
    result.summary, result.for_instructor = message, fault
    result.attention = ["Not graded: the grader itself failed. Grade again, or override the mark."]
    return result
