"""A worker's life: take one job, answer requests, and exit when the grader hangs up."""

import faulthandler
import gc
import io
import os
import signal
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from harness._programs.python.sampler import PythonSampler, prepare
from harness._programs.r.sampler import RSampler
from harness._programs.sandbox import site_wire, wire
from harness._programs.sandbox.explorer import Explorer
from harness._programs.sandbox.interpreter import hide_answers
from harness._programs.sandbox.packing import Arrays, packed
from harness._programs.sandbox.texts import capped
from harness._programs.watching.deferred import allow_scipy, defer_scipy, scipy_is_deferred
from harness._sampling import Request, SamplerFailure

_PRELOADED = ("stats", "linalg", "optimize", "integrate", "interpolate")
_BLAS_SIZE = 200

# Stacks count against the memory limit, and a pool of 32 would take 256 MB at the usual size.
_THREAD_STACK_BYTES = 2 << 20


def preload() -> None:
    """Do once what every worker would otherwise do for itself."""
    # BLAS takes its buffers at first use, and aborts if the memory limit denies them.
    np.eye(_BLAS_SIZE) @ np.eye(_BLAS_SIZE)
    defer_scipy(partial(os._exit, wire.WANTS_SCIPY))
    hide_answers()
    threading.stack_size(_THREAD_STACK_BYTES)
    del sys.argv[1:]
    _warm_up()


def provide_for(order: wire.Order) -> None:
    """Load the rest of scipy, for the first worker that needs it and for all after it."""
    if order.with_scipy and scipy_is_deferred():
        allow_scipy()
        gc.disable()
        for name in _PRELOADED:
            import_module(f"scipy.{name}")
        sys.modules["scipy.linalg"].blas.dgemm(1.0, np.eye(_BLAS_SIZE), np.eye(_BLAS_SIZE))
        _warm_up()


def _warm_up() -> None:
    prepare()
    # A collection in a worker would touch, and so copy, every page that it shares.
    gc.freeze()
    gc.enable()


def move_in(folder: str, order: wire.Order) -> None:
    os.chdir(folder)
    os.environ.update(order.environment, HOME=folder, TMPDIR=folder)
    if sys.platform == "win32":
        os.environ.update(USERPROFILE=folder, TEMP=folder, TMP=folder)
    tempfile.tempdir = folder
    sys.dont_write_bytecode = True


def serve(read: Callable[[int], bytes], replies: int, trace: int | None) -> NoReturn:
    """`trace` is where the stack goes after a crash, or when the grader asks for it."""
    try:
        if trace is not None and sys.platform != "win32":
            os.set_inheritable(trace, False)
            os.set_blocking(trace, False)  # it is read only afterwards, so a long stack is cut
            faulthandler.enable(trace)
            faulthandler.register(signal.SIGUSR1, trace)
        _send(replies, wire.Ready(), [])
        _Session(read, replies).run()
    except MemoryError:
        os._exit(wire.STARVED)
    finally:
        os._exit(0)


class _Session:
    def __init__(self, read: Callable[[int], bytes], replies: int) -> None:
        self._read = read
        self._replies = replies
        self._pid = os.getpid()
        self._folder = Path.cwd()
        self._own_size = False
        self._sampler: Any = None
        self._explorer = Explorer(self._folder, self._tell)
        self._printed = _Printed()
        sys.stdout = sys.stderr = io.TextIOWrapper(
            io.BufferedWriter(self._printed), "utf-8", "backslashreplace", line_buffering=True
        )

    def run(self) -> None:
        while True:
            self._answer(wire.read_from_grader(self._read))

    def _answer(self, message: wire.Job | Request | site_wire.Question) -> None:
        self._printed.renew()
        arrays: Arrays = []
        answer: wire.Answer | site_wire.Answer
        try:
            if isinstance(message, wire.Job):
                answer = self._start(message)
            elif isinstance(message, Request):
                answer, arrays = packed(self._sampler.draw(message), message, self._own_size)
            else:
                answer, arrays = self._explorer.answer(message)
        except SamplerFailure as failure:
            answer = wire.Failed(failure.kind, failure.message, failure.traceback)
        except MemoryError:
            answer = wire.Failed("memory", "")
        except BaseException as error:
            cause = traceback.format_exception_only(error)[-1].strip()
            answer = wire.Failed("error", f"Your code could not be run: {cause}")
        with suppress(Exception):  # the submission may have closed or replaced it
            if os.getpid() == self._pid:
                sys.stdout.flush()
        self._tell(answer, arrays)

    def _tell(self, answer: wire.Answer | site_wire.Answer, arrays: Arrays) -> None:
        if os.getpid() != self._pid:  # the submission forked, and this copy must keep quiet
            os._exit(0)
        _send(self._replies, answer, arrays)

    def _start(self, job: wire.Job) -> wire.Started:
        kind = RSampler if job.language == "r" else PythonSampler
        self._sampler = kind(job.program, job.contract, self._folder)
        found = self._sampler.start()
        self._own_size = found.own_size
        return wire.Started(found)


class _Printed(io.RawIOBase):
    """Standard output that stops at the cap, so that a print for every draw costs little."""

    name = "<stdout>"

    def __init__(self) -> None:
        self.renew()

    def renew(self) -> None:
        self._room = wire.OUTPUT_BYTES + 1  # one more, so that the grader sees it overflow

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return 1

    def write(self, data: Any) -> int:
        if self._room > 0:
            self._room -= len(data)
            _write_all(1, data)
        return len(data)


def _send(descriptor: int, answer: wire.Answer | site_wire.Answer, arrays: Arrays) -> None:
    # Small parts travel together, so that the grader is woken once.
    header = wire.encoded(answer if isinstance(answer, site_wire.Answer) else capped(answer))
    if sum(array.nbytes for array in arrays) < io.DEFAULT_BUFFER_SIZE:
        _write_all(descriptor, b"".join([header, *(array.tobytes() for array in arrays)]))
        return
    _write_all(descriptor, header)
    for array in arrays:
        _write_all(descriptor, array.reshape(-1).view(np.uint8).data)


def _write_all(descriptor: int, data: bytes | memoryview) -> None:
    view = memoryview(data)
    while view:
        view = view[os.write(descriptor, view) :]
