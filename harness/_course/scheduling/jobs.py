"""The work that the grader hands to its grading processes, here or on a cluster.

A job holds everything that its answer depends on, so its bytes are also its key in the cache.
"""

import traceback
from typing import Any

import msgspec
from msgspec import Struct

from harness._contract import Binding
from harness._course.assignment.settings import Settings, TaskSettings
from harness._finding.verdicts import ByName
from harness._results import RunResult, SubmissionResult
from harness._sampling import Limits, Program, SourceFile


class Review(Struct, tag=True):
    """Check an assignment's tasks, and answer with `Reviewed`."""

    settings: Settings
    own_tasks: SourceFile | None


class Reviewed(Struct):
    known: list[str] = []
    own: list[str] = []
    doubts: list[str] = []
    problem: str = ""  # what is wrong with the assignment


class Discover(Struct, tag=True):
    """Answer with the names of the tasks that a program attempts."""

    program: Program
    own_tasks: SourceFile | None


class Judge(Struct, tag=True, kw_only=True):
    """Judge the function that bears a task's name, and answer with `Judged`."""

    program: Program
    task: str
    settings: TaskSettings
    own_tasks: SourceFile | None
    binding: Binding | None
    limits: Limits
    seed: int
    false_fail_rate: float
    tasks: int  # how many share that rate
    require_guards: bool
    r_version: str  # for the cache: a new R may give other draws


class Judged(Struct):
    by_name: ByName
    guards: dict[str, bool]


class Survey(Struct, tag=True):
    """Run a program once, for all its tasks, and answer with its sites."""

    program: Program
    limits: Limits
    r_version: str


class Search(Struct, tag=True):
    """Look among those sites for what names did not settle, and answer with an `Outcome`."""

    judge: Judge
    by_name: ByName
    survey: bytes
    others: tuple[str, ...]  # the functions that belong to other tasks
    variables: tuple[str, ...]  # and the variables that bindings give them
    taken: tuple[str, ...] = ()  # and the keys of sites that one of them has found


class Render(Struct, tag=True):
    """Answer with a student's page."""

    header: RunResult
    submission: SubmissionResult

    def perform(self) -> "Answer":
        from harness._report.pages import student_page

        try:
            return Answer(student_page(self.header, self.submission).encode())
        except Exception:
            return Answer(keep=False, fault=traceback.format_exc())


Job = Review | Discover | Judge | Survey | Search | Render


class Answer(Struct):
    body: bytes = b""
    keep: bool = True  # False when another try might go better
    refusal: str = ""  # a HarnessError, which ends the run
    fault: str = ""  # our own failure, which costs nobody a mark


def most_seconds(job: Job) -> float:
    """A generous bound on the time that submitted code may take in it."""
    if isinstance(job, Search):
        return 30 * job.judge.limits.seconds
    return 2 * job.limits.seconds if isinstance(job, Judge | Survey) else 0


def encode(message: object) -> bytes:
    return msgspec.msgpack.encode(message, enc_hook=_plain)


def decode(data: bytes, kind: Any) -> Any:
    return msgspec.msgpack.decode(data, type=kind)


def _plain(value: Any) -> Any:
    return value.tolist()  # a numpy scalar or array
