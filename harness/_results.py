"""What a run found. The terminal, results.json and the pages all render these same types.

They are stored, so a field may be added (with a default) but never renamed or removed. No float
in them is NaN or infinite. Nothing but `for_instructor` reveals a hidden case.
"""

from typing import Any, Literal

from msgspec import Struct

FORMAT = 1

Verdict = Literal["pass", "fail", "error", "missing", "timeout"]
Status = Literal["pass", "fail", "skip"]


class Diagnosis(Struct, frozen=True):
    code: str
    message: str


class CheckResult(Struct, frozen=True, gc=False):
    """One named check, at its worst over all cases and coordinates."""

    name: str
    status: Status
    p_value: float | None = None
    where: str = ""  # the case and coordinate, as "rate = 2.5" or "dim = 3, radius"
    detail: str = ""  # what was seen, or why the check was skipped
    draws: int = 0
    stages: int = 0  # how many fresh samples it looked at


class Histogram(Struct, tag="histogram", tag_field="kind"):
    """Shares of the draws, and of the target, in each bar. Bars are drawn equally wide."""

    title: str
    edges: list[float]  # evenly spaced, one more than the bars; empty when `labels` is used
    observed: list[float]
    expected: list[float]
    labels: list[str] = []  # one for each bar, for a law on a few separate values
    misfit: list[int] = []  # the bars that are off by more than chance explains
    outside: float = 0.0  # the share of draws beyond the bars
    outside_expected: float = 0.0


class Quantiles(Struct, tag="qq", tag_field="kind"):
    title: str
    expected: list[float]
    observed: list[float]


class Scatter(Struct, tag="scatter", tag_field="kind"):
    title: str
    x: list[float]
    y: list[float]
    x_label: str
    y_label: str
    outline: list[tuple[float, float]] = []  # a closed curve to draw over the points
    outline_label: str = ""  # as "should hold 95% of the points"


class Covariance(Struct, tag="covariance", tag_field="kind"):
    title: str
    expected: list[list[float]]
    observed: list[list[float]]
    misfit: list[tuple[int, int]] = []


class Series(Struct, frozen=True):
    # "target" is what is right, and "guide" a dashed line to compare with. "spans" and "misses"
    # join the points two by two, and "misses" stand out.
    style: Literal["line", "target", "guide", "dots", "spans", "misses"]
    x: list[float]
    y: list[float]
    label: str = ""  # for the legend


class Lines(Struct, tag="lines", tag_field="kind"):
    title: str
    x_label: str
    y_label: str
    series: list[Series]  # later ones are drawn on top
    text: str = ""  # what it shows, for someone who cannot see it
    note: str = ""
    bends: bool = False  # heights with heavy tails may be put on a logarithmic scale


Plot = Histogram | Quantiles | Scatter | Covariance | Lines


class Code(Struct, frozen=True):
    """The submitted lines that were graded."""

    file: str
    line: int
    text: str
    numbers: tuple[int, ...] = ()  # of each line, where they do not simply count on from `line`
    place: str = ""  # as "lines 4–9 and 12", or "cell 3"


class Candidate(Struct):
    """Code that could be the answer to a held task. It is for the instructor alone."""

    binding: dict[str, Any]  # names it, in the keys of an assignment's binding
    result: "TaskResult"  # what it would get
    remark: str = ""


class TaskResult(Struct, kw_only=True):
    task: str
    verdict: Verdict
    score: float | None = 0.0  # None: not graded, through no fault of the sampler
    max_score: float = 0.0
    diagnosis: list[Diagnosis] = []  # most likely first, three at most
    checks: list[CheckResult] = []
    summary: str = ""  # what failed, in words; for a pass, what it rules out
    slip: str | None = None  # the code of the one slip that explains a failure; it earns a part
    plots: list[Plot] = []  # the one that shows the fault comes first
    draws: int = 0
    called_as: str = ""
    code: Code | None = None
    traceback: str = ""
    output: str = ""
    notes: list[str] = []  # for the student
    attention: list[str] = []  # why the instructor should look
    for_instructor: str = ""  # what failed in a hidden case
    candidates: list[Candidate] = []  # likeliest first
    repeat: str = ""  # the command that repeats a failure
    computed_score: float | None = None  # set when an override replaced it
    overridden: bool = False  # tells an override of what was not graded, too
    comment: str = ""

    @property
    def passed(self) -> bool:
        """Full credit counts as a pass. An override does not change what was found."""
        earned = self.computed_score if self.overridden else self.score
        earned = earned if self.computed_score is None else self.computed_score
        return earned is not None and (self.verdict == "pass" or earned >= self.max_score > 0)


class SubmissionResult(Struct, kw_only=True):
    id: str
    score: float | None = 0.0  # None while any task is not graded
    max_score: float = 0.0
    tasks: list[TaskResult] = []
    name: str = ""
    platform: str = ""
    platform_id: str = ""
    origin: str = ""
    late: bool = False
    late_penalty: float = 0.0  # points taken off; `score` is after it
    computed_score: float | None = None  # set when an override replaced the total
    overridden: bool = False  # as for a task
    comment: str = ""
    files: list[str] = []
    attention: list[str] = []


class RunResult(Struct, kw_only=True):
    format: int = FORMAT
    title: str = ""
    seed: int = 0
    false_fail_rate: float = 1e-6
    tasks: list[str] = []
    versions: dict[str, str] = {}
    guards: dict[str, bool] = {}  # each guard's name, and whether it was in force
    notes: list[str] = []
    submissions: list[SubmissionResult] = []


def held(result: TaskResult, reason: str, code: str = "not_graded") -> TaskResult:
    """Leave it to the instructor: our doubt costs no mark, and no evidence earns none."""
    result.verdict, result.score = "error", None
    result.diagnosis = [Diagnosis(code, reason)]
    result.attention.append(reason)
    return result
