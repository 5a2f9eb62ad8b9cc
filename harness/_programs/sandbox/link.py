"""One worker at a time, and a clock. Whatever goes wrong with it becomes a SamplerFailure."""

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
from harness._sampling import Language, Limits, Program, Reply, Request, SamplerFailure

# For a worker to get ready, before any submitted code runs. It is not charged to the submission.
_START_SECONDS = 120
# For word of a worker's death to follow its hanging up. A gigabyte takes a while to free.
_DEATH_SECONDS = 5

_Result = TypeVar("_Result")
_Expected = TypeVar("_Expected")


def order_for(limits: Limits, private: Sequence[Path], confined: bool = True) -> wire.Order:
    hidden = [*(os.path.abspath(path) for path in private), os.path.expanduser("~")]
    return wire.Order(limits=limits, confined=confined, private=tuple(hidden))


class _StartAgain(Exception):
    """The worker lacked scipy. The next will have it."""


class Link:
    """When a worker is lost to anything but the clock, the next exchange may start a new one."""

    def __init__(self, program: Program, order: wire.Order) -> None:
        self.order = order
        self.clock = Clock(order.limits.seconds)
        self.connection: Connection | None = None
        self._program = program
        self._transcript = Transcript()
        self._timeout: SamplerFailure | None = None
        self._has_run = False
        self._with_scipy = any("scipy" in f.text for f in program.files if f.language == "python")

    def allow(self, seconds: float) -> None:
        """Start the clock again."""
        self.clock.renew(seconds)
        self._timeout = None

    def take_output(self) -> str:
        if self.connection:
            self.connection.collect_output()
        return self._transcript.take()

    def close(self) -> None:
        connection, self.connection = self.connection, None
        if connection:
            connection.close()

    def reply(self, message: object, request: Request, own_size: bool, contract: Contract) -> Reply:
        """Send a message that asks for draws."""
        connection = self.connection
        assert connection
        with self.exchange(connection):
            connection.send(wire.pickled(message))
            header = self.expect(replies.read_answer(connection), wire.Drawn)
            return replies.read_reply(
                connection, header, request, own_size=own_size, contract=contract
            )

    def retrying(self, action: Callable[[], _Result]) -> _Result:
        if self._timeout:
            raise self._timeout
        try:
            with suppress(ParentLost, _StartAgain):  # the system may have killed the parent
                return action()
            self._with_scipy = True
            return action()
        except NoWorker as error:
            if (
                isinstance(error, ParentLost)
                and self._has_run
                and not guards_in_force()["no signals outside"]
            ):
                message = "Your code killed the process that started it."
                raise SamplerFailure("error", message) from None
            message = f"This was not graded, because no worker could run it: {error}."
            raise SamplerFailure("unavailable", message) from None

    def connect(self, language: Language) -> Connection:
        order = structs.replace(self.order, with_scipy=self._with_scipy)
        if language == "r":
            if not (r := rscript.find_r()):
                raise SamplerFailure("unavailable", rscript.HOW_TO_INSTALL)
            order = structs.replace(
                order, readable=r.readable, environment=r.environment, needs_shell=True
            )
        process = launch.start_worker(order)
        connection = Connection(process, Clock(_START_SECONDS), self._transcript)
        self.connection = connection
        try:
            self.expect(replies.read_answer(connection), wire.Ready)
        except BaseException as error:
            self.close()
            if not isinstance(error, HungUp | OutOfTime | replies.Malformed):
                raise
            complaint = self._transcript.take().strip().splitlines()
            raise NoWorker(complaint[-1] if complaint else "it died as it started") from None
        self.clock.follow(process.pid)
        connection.clock = self.clock
        self._has_run = True
        return connection

    def expect(self, answer: object, kind: type[_Expected]) -> _Expected:
        if isinstance(answer, kind):
            return answer
        if not isinstance(answer, wire.Failed):
            raise replies.Malformed("it answers another question")
        # The folder's name is random, and the same file must get the same feedback.
        assert self.connection
        folder = os.path.join(self.connection.process.folder, "")
        message, traceback = (
            text.replace(folder, "") for text in (answer.message, answer.traceback)
        )
        if answer.kind == "memory":
            raise endings.out_of_memory(self.order.limits, traceback)
        # Only the grader can excuse a submission.
        raise SamplerFailure(
            "error" if answer.kind == "unavailable" else answer.kind, message, traceback
        )

    @contextmanager
    def exchange(self, connection: Connection) -> Iterator[None]:
        """Turn whatever cuts an exchange short into a failure, and let that worker go."""
        try:
            yield
            # The parent looks only now and then, and a mark should not depend on when.
            if self.order.confined and scratch.overflows(connection.process.folder):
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

    def _explain(self, error: Exception, connection: Connection) -> Exception:
        limits = self.order.limits
        if isinstance(error, OutOfTime):
            self._timeout = endings.timed_out(limits, self._program, connection.stack(ask=True))
            return self._timeout
        if isinstance(error, replies.TooLong):
            return SamplerFailure("shape", str(error))
        if isinstance(error, replies.Malformed):
            return endings.malformed(str(error))
        if ended := connection.process.ending(_DEATH_SECONDS):
            if ended.status == wire.WANTS_SCIPY and not self._with_scipy:
                self._transcript.take()  # it will be printed again
                return _StartAgain()
            return endings.died(ended, limits, self._program, connection.stack(ask=False))
        return endings.malformed("the connection was closed")
