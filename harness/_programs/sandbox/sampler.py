"""A submitted sampler, run in a worker process of its own."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from msgspec import structs

from harness._contract import Contract
from harness._programs.sandbox import endings, launch, replies, rscript, scratch, wire
from harness._programs.sandbox.clock import Clock
from harness._programs.sandbox.connection import Connection, HungUp, OutOfTime, Transcript
from harness._programs.sandbox.guards import guards_in_force
from harness._programs.sandbox.process import NoWorker, ParentLost
from harness._sampling import (
    Found,
    Language,
    Limits,
    Program,
    Reply,
    Request,
    Sampler,
    SamplerFailure,
    SourceFile,
)

# For a worker to get ready, before any submitted code runs. It is not charged to the submission.
_START_SECONDS = 120
# For word of a worker's death to follow its hanging up. A gigabyte takes a while to free.
_DEATH_SECONDS = 5

_Result = TypeVar("_Result")
_Expected = TypeVar("_Expected", wire.Ready, wire.Started, wire.Drawn)


def open_sampler(
    program: Program,
    contract: Contract,
    limits: Limits,
    *,
    confined: bool = True,
    private: Sequence[Path] = (),
) -> Sampler:
    """Nothing runs, and nothing is raised, until `start()` or `draw()`.

    `private` names what must stay unreadable even if it lies among the system's or Python's own
    files. Without `confined`, only the separate process, its time limit and its caps remain.
    """
    hidden = [*(os.path.abspath(path) for path in private), os.path.expanduser("~")]
    order = wire.Order(limits=limits, confined=confined, private=tuple(hidden))
    return _WorkerSampler(program, contract, order)


def warm_up() -> None:
    """Start the clean parent without waiting for it, so that its imports overlap the caller's."""
    with suppress(OSError):  # the first sampler will say what is wrong
        launch.current_source()


def shutdown() -> None:
    """Kill this process's workers and remove their files. Any thread may call it, at any time."""
    launch.stop_all()


class _WorkerSampler:
    """When a worker is lost to anything but the clock, the next request gets a new one."""

    def __init__(self, program: Program, contract: Contract, order: wire.Order) -> None:
        self._program = program
        self._contract = contract
        self._order = order
        self._clock = Clock(order.limits.seconds)
        self._transcript = Transcript()
        self._connection: Connection | None = None
        self._found: Found | None = None
        self._timeout: SamplerFailure | None = None
        self._has_run = False

    def start(self) -> Found:
        return self._retrying(self._start)

    def draw(self, request: Request) -> Reply:
        return self._retrying(lambda: self._draw(request))

    def seconds_left(self) -> float:
        return self._clock.seconds_left()

    def take_output(self) -> str:
        if self._connection:
            self._connection.collect_output()
        return self._transcript.take()

    def close(self) -> None:
        connection, self._connection, self._found = self._connection, None, None
        if connection:
            connection.close()

    def _retrying(self, action: Callable[[], _Result]) -> _Result:
        if self._timeout:
            raise self._timeout
        try:
            with suppress(ParentLost):  # the system may have killed it, so try once more
                return action()
            return action()
        except NoWorker as error:
            if isinstance(error, ParentLost) and self._has_run and not _signals_are_guarded():
                message = "Your code killed the process that started it."
                raise SamplerFailure("error", message) from None
            message = f"This was not graded, because no worker could run it: {error}."
            raise SamplerFailure("unavailable", message) from None

    def _start(self) -> Found:
        if self._found:
            return self._found
        language = _language(self._program, self._contract)
        connection = self._connect(language)
        try:
            with self._exchange(connection):
                self._has_run = True
                connection.send(wire.pickled(wire.Job(language, self._program, self._contract)))
                self._found = self._expect(connection, wire.Started).found
        except SamplerFailure as failure:
            self.close()
            if language == "r" and failure.kind == "error" and self._program is not _R_TRIAL:
                _require_working_r(self._order)
            raise
        return self._found

    def _draw(self, request: Request) -> Reply:
        own_size = self._start().own_size
        connection = self._connection
        assert connection
        with self._exchange(connection):
            connection.send(wire.pickled(request))
            header = self._expect(connection, wire.Drawn)
            return replies.read_reply(
                connection, header, request, own_size=own_size, contract=self._contract
            )

    def _connect(self, language: Language) -> Connection:
        order = self._order
        if language == "r":
            if not (r := rscript.find_r()):
                raise SamplerFailure("unavailable", rscript.HOW_TO_INSTALL)
            order = structs.replace(
                order, readable=r.readable, environment=r.environment, needs_shell=True
            )
        process = launch.start_worker(order)
        connection = Connection(process, Clock(_START_SECONDS), self._transcript)
        try:
            self._expect(connection, wire.Ready)
        except BaseException as error:
            connection.close()
            if not isinstance(error, HungUp | OutOfTime | replies.Malformed):
                raise
            complaint = self._transcript.take().strip().splitlines()
            raise NoWorker(complaint[-1] if complaint else "it died as it started") from None
        self._clock.follow(process.pid)
        connection.clock = self._clock
        self._connection = connection
        return connection

    def _expect(self, connection: Connection, kind: type[_Expected]) -> _Expected:
        answer = replies.read_answer(connection)
        if isinstance(answer, kind):
            return answer
        if not isinstance(answer, wire.Failed):
            raise replies.Malformed("it answers another question")
        # The folder's name is random, and the same file must get the same feedback.
        folder = os.path.join(connection.process.folder, "")
        message, traceback = (
            text.replace(folder, "") for text in (answer.message, answer.traceback)
        )
        if answer.kind == "memory":
            raise endings.out_of_memory(self._order.limits, traceback)
        # Only the grader can excuse a submission.
        raise SamplerFailure(
            "error" if answer.kind == "unavailable" else answer.kind, message, traceback
        )

    @contextmanager
    def _exchange(self, connection: Connection) -> Iterator[None]:
        """Turn whatever cuts an exchange short into a failure, and let that worker go."""
        try:
            yield
            # The parent looks only now and then, and a mark should not depend on when.
            if self._order.confined and scratch.overflows(connection.process.folder):
                self.close()
                raise endings.scratch_full()
        except SamplerFailure:
            raise
        except (OutOfTime, HungUp, replies.Malformed, replies.TooLong) as error:
            try:
                raise self._explain(error, connection) from None
            finally:
                self.close()
        except BaseException:
            self.close()
            raise

    def _explain(self, error: Exception, connection: Connection) -> SamplerFailure:
        limits = self._order.limits
        if isinstance(error, OutOfTime):
            self._timeout = endings.timed_out(limits, self._program, connection.stack(ask=True))
            return self._timeout
        if isinstance(error, replies.TooLong):
            return SamplerFailure("shape", str(error))
        if isinstance(error, replies.Malformed):
            return endings.malformed(str(error))
        if ended := connection.process.ending(_DEATH_SECONDS):
            return endings.died(ended, limits, self._program, connection.stack(ask=False))
        return endings.malformed("the connection was closed")


def _language(program: Program, contract: Contract) -> Language:
    languages = {file.language for file in program.files}
    if languages != {"python", "r"}:
        return "r" if languages == {"r"} else "python"

    from harness._programs.discovery import language_of

    return language_of(program, contract)


def _signals_are_guarded() -> bool:
    return guards_in_force()["no signals outside"]


_R_TRIAL = Program((SourceFile("trial.R", "r", "trial <- function(n) runif(n)\n"),))
_r_works: set[wire.Order] = set()


def _require_working_r(order: wire.Order) -> None:
    """Before blaming an R submission for not starting, make sure that a right one would start."""
    if order in _r_works:
        return
    contract = Contract(task="trial", function="trial", parameters=())
    roomy = structs.replace(order, limits=Limits(memory_mb=order.limits.memory_mb))
    trial = _WorkerSampler(_R_TRIAL, contract, roomy)
    try:
        trial.start()
    except SamplerFailure as failure:
        message = f"This was not graded, because R does not start here. {failure.message}"
        raise SamplerFailure("unavailable", message) from None
    finally:
        trial.close()
    _r_works.add(order)
