"""What a class's results add up to, for the class page and the terminal's summary."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import fmean, median

from harness._report import words
from harness._report.tables import task_names
from harness._results import Covariance, Histogram, RunResult, SubmissionResult, TaskResult

Answer = tuple[SubmissionResult, TaskResult]
Remark = tuple[SubmissionResult, str, str]  # whose, about which task if any, and the text


@dataclass(frozen=True)
class Mistake:
    headline: str
    count: int
    by: SubmissionResult  # whose example it is
    example: TaskResult


@dataclass(frozen=True)
class TaskOverview:
    name: str
    states: dict[str, int]  # how many answers are in each of words.STATES
    graded: int  # by the harness
    mean: float | None
    max_score: float
    mistakes: list[Mistake]  # the most common first

    @property
    def pass_rate(self) -> float:
        return self.states["pass"] / self.graded if self.graded else 0.0

    @property
    def illustrated(self) -> Mistake | None:
        """The most common mistake whose plot shows something wrong, or else any with a plot."""

        def looks_right(mistake: Mistake) -> bool:
            plot = mistake.example.plots[0]
            return isinstance(plot, Histogram | Covariance) and not plot.misfit

        return min((m for m in self.mistakes if m.example.plots), key=looks_right, default=None)


@dataclass
class Concern:
    """One reason for the instructor to look, and everyone it applies to."""

    reason: str
    submissions: dict[str, SubmissionResult] = field(default_factory=dict)
    tasks: dict[str, None] = field(default_factory=dict)  # an ordered set


@dataclass(frozen=True)
class Marks:
    graded: int
    max_score: float
    mean: float | None
    median: float | None
    full: int
    spread: dict[int, int]  # how many earned at least 0%, 10%, … 100% and less than the next


def marks(run: RunResult) -> Marks:
    graded = [(one.score, one.max_score) for one in run.submissions if one.score is not None]
    scores = [score for score, _ in graded]
    tenths = Counter(
        int(min(max(10 * score / most + 1e-9, 0), 10)) for score, most in graded if most > 0
    )
    return Marks(
        graded=len(graded),
        max_score=max((one.max_score for one in run.submissions), default=0.0),
        mean=fmean(scores) if scores else None,
        median=median(scores) if scores else None,
        full=tenths[10],
        spread={10 * tenth: tenths[tenth] for tenth in range(11)},
    )


def tasks(run: RunResult) -> list[TaskOverview]:
    answers: dict[str, list[Answer]] = {name: [] for name in task_names(run)}
    for submission in run.submissions:
        for task in submission.tasks:
            answers[task.task].append((submission, task))
    return [_overview(name, some) for name, some in answers.items()]


def _overview(name: str, answers: list[Answer]) -> TaskOverview:
    states = Counter(words.state(task) for _, task in answers)
    scores = [task.score for _, task in answers if task.score is not None]
    alike: dict[str, list[Answer]] = defaultdict(list)
    for submission, task in answers:
        if (headline := words.headline(task)) and words.state(task) != "missing":
            alike[headline].append((submission, task))
    mistakes = [
        Mistake(headline, len(group), *max(group, key=lambda answer: bool(answer[1].plots)))
        for headline, group in sorted(alike.items())
    ]
    return TaskOverview(
        name=name,
        states={state: states[state] for state in words.STATES},
        graded=len(answers) - states["ungraded"] - states["manual"],
        mean=fmean(scores) if scores else None,
        max_score=max((task.max_score for _, task in answers), default=0.0),
        # Among equals, a named mistake says more than an unnamed one.
        mistakes=sorted(mistakes, key=lambda m: (-m.count, not m.example.diagnosis)),
    )


def grid(run: RunResult) -> list[tuple[SubmissionResult, list[TaskResult | None]]]:
    """Each submission with its answers, in the order of `tasks`."""
    names = task_names(run)
    return [
        (submission, list(map({task.task: task for task in submission.tasks}.get, names)))
        for submission in run.submissions
    ]


def concerns(run: RunResult) -> list[Concern]:
    """Grouped by reason, so that a missing R is one line and not three hundred."""
    by_reason: dict[str, Concern] = {}

    def note(reason: str, submission: SubmissionResult) -> Concern:
        concern = by_reason.setdefault(reason, Concern(reason))
        concern.submissions[submission.id] = submission
        return concern

    for submission in run.submissions:
        for reason in submission.attention:
            note(reason, submission)
        for task in submission.tasks:
            unexplained = task.score is None and not task.attention
            for reason in [task.summary or "Not graded."] if unexplained else task.attention:
                note(reason, submission).tasks[task.task] = None
    return sorted(by_reason.values(), key=lambda concern: -len(concern.submissions))


def hidden_failures(run: RunResult) -> list[Remark]:
    return [
        (submission, task.task, task.for_instructor)
        for submission in run.submissions
        for task in submission.tasks
        if task.for_instructor
    ]


def judgements(run: RunResult) -> list[Remark]:
    """All that the instructor changed or said."""
    remarks = []
    for submission in run.submissions:
        results: list[SubmissionResult | TaskResult] = [submission, *submission.tasks]
        for result in results:
            said = []
            if words.overridden(result):
                computed, after = result.computed_score, words.points(result.score)
                before = "not graded" if computed is None else words.points(computed)
                said.append(f"Changed from {before} to {after}.")
            if result is submission and submission.late_penalty:
                said.append(words.adjustments(submission)[0])
            if result.comment:
                said.append(f"“{result.comment}”")
            if said:
                remarks.append((submission, getattr(result, "task", ""), " ".join(said)))
    return remarks
