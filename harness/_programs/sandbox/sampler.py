"""A submitted sampler, run in a worker process of its own."""

from collections.abc import Sequence
from pathlib import Path

from msgspec import structs

from harness._contract import Contract
from harness._programs.places import file_at
from harness._programs.sandbox import launch, replies, wire
from harness._programs.sandbox.link import Link, order_for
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

_LINES_AROUND = 400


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
    return _WorkerSampler(program, contract, order_for(limits, private, confined))


def shutdown() -> None:
    """Kill this process's workers and remove their files. Any thread may call it, at any time."""
    launch.stop_all()


class _WorkerSampler:
    def __init__(self, program: Program, contract: Contract, order: wire.Order) -> None:
        self._program = program
        self._contract = contract
        self._link = Link(program, order)
        self._found: Found | None = None

    def start(self) -> Found:
        return self._link.retrying(self._start)

    def draw(self, request: Request) -> Reply:
        link, contract = self._link, self._contract
        return link.retrying(lambda: link.reply(request, request, self._start().own_size, contract))

    def seconds_left(self) -> float:
        return self._link.clock.seconds_left()

    def take_output(self) -> str:
        return self._link.take_output()

    def close(self) -> None:
        self._link.close()

    def _start(self) -> Found:
        link = self._link
        if self._found and link.connection:
            return self._found
        language = _language(self._program, self._contract)
        connection = link.connect(language)
        try:
            with link.exchange(connection):
                connection.send(wire.pickled(wire.Job(language, self._program, self._contract)))
                found = link.expect(replies.read_answer(connection), wire.Started).found
                self._found = structs.replace(found, around=_around(found, self._program))
        except SamplerFailure as failure:
            self.close()
            if language == "r" and failure.kind == "error" and self._program is not _R_TRIAL:
                require_working_r(link.order)
            raise
        return self._found


def _around(found: Found, program: Program) -> str:
    if not (code := found.code) or not (file := file_at(program, code.file)):
        return ""
    lines = sorted(enumerate(file.text.split("\n"), 1), key=lambda line: abs(line[0] - code.line))
    return "\n".join(text for _, text in lines[:_LINES_AROUND])


def _language(program: Program, contract: Contract) -> Language:
    languages = {file.language for file in program.files}
    if languages != {"python", "r"}:
        return "r" if languages == {"r"} else "python"

    from harness._programs.discovery import language_of

    return language_of(program, contract)


_R_TRIAL = Program((SourceFile("trial.R", "r", "trial <- function(n) runif(n)\n"),))
_r_works: set[wire.Order] = set()


def require_working_r(order: wire.Order) -> None:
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
