"""The work that the grader hands to its grading processes, here or on a cluster.

A job holds everything that its answer depends on, so its bytes are also its key in the cache.
"""

import traceback
from typing import Any

import msgspec
from msgspec import Struct

from harness._contract import Binding
from harness._course.assignment.settings import Settings, TaskSettings
from harness._results import RunResult, SubmissionResult, TaskResult
from harness._sampling import Limits, Program, SourceFile


class Survey(Struct, tag=True):
    """Check an assignment's tasks, and answer with `Surveyed`."""

    settings: Settings
    own_tasks: SourceFile | None


class Surveyed(Struct):
    known: list[str] = []
    own: list[str] = []
    doubts: list[str] = []
    problem: str = ""  # what is wrong with the assignment


class Discover(Struct, tag=True):
    """Answer with the names of the tasks that a program attempts."""

    program: Program
    own_tasks: SourceFile | None


class Judge(Struct, tag=True, kw_only=True):
    """Judge one task of one submission, and answer with `Judged`."""

    submission: str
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
    result: TaskResult
    guards: dict[str, bool]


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


Job = Survey | Discover | Judge | Render


class Answer(Struct):
    body: bytes = b""
    keep: bool = True  # False when another try might go better
    refusal: str = ""  # a HarnessError, which ends the run
    fault: str = ""  # our own failure, which costs nobody a mark


def encode(message: object) -> bytes:
    return msgspec.msgpack.encode(message, enc_hook=_plain)


def decode(data: bytes, kind: Any) -> Any:
    return msgspec.msgpack.decode(data, type=kind)


def _plain(value: Any) -> Any:
    return value.tolist()  # a numpy scalar or array
