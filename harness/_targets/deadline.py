"""Work on a target that may raise or hang. One that cannot be evaluated is no sampler's fault."""

import ctypes
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable
from multiprocessing import Pipe
from typing import Any, Protocol, TypeVar

from harness._errors import HarnessError, TargetError

T = TypeVar("T")

SECONDS = 20.0
# A thread that had less than this share of a core is blocked, not slowed.
_IDLE = 0.02


class Runner(Protocol):
    def __call__(self, work: Callable[[], T], what: str = ...) -> T: ...


class NoAnswer(TargetError):
    """The target hung or crashed, so it is not worth trying in another way."""


def _no_answer(what: str) -> NoAnswer:
    return NoAnswer(
        f"the target cannot be evaluated: its {what} gave no answer within {SECONDS:g} seconds"
    )


def _attempt(work: Callable[[], T], what: str) -> T | HarnessError:
    try:
        return work()
    except HarnessError as error:
        return error
    except Exception as error:  # a user's function may raise anything
        refusal = TargetError(f"the target cannot be evaluated: its {what} raised {error!r}")
        refusal.__cause__ = error
        return refusal


def _unwrapped(outcome: T | HarnessError) -> T:
    if isinstance(outcome, HarnessError):
        raise outcome
    return outcome


def in_thread(work: Callable[[], T], what: str = "CDF") -> T:
    """For code that is written in Python, or is a user's own and may not survive a fork."""
    outcomes: list[T | HarnessError] = []

    def run() -> None:
        try:
            outcomes.append(_attempt(work, what))
        except SystemExit:
            return

    thread = threading.Thread(target=run, daemon=True)
    with warnings.catch_warnings(action="ignore"):
        thread.start()
        try:
            _wait(thread)
        finally:
            _stop(thread)
    if not outcomes:
        raise _no_answer(what)
    return _unwrapped(outcomes[0])


def _wait(thread: threading.Thread) -> None:
    """On a busy machine, a thread that is still computing gets its full share of CPU time."""
    began = before = time.process_time()
    while True:
        thread.join(SECONDS)
        now = time.process_time()
        if not thread.is_alive() or now - began > SECONDS / 2 or now - before < _IDLE * SECONDS:
            return
        before = now


def _stop(thread: threading.Thread) -> None:
    """A loop that was left running would slow every later test of the same process."""
    if thread.ident and thread.is_alive() and hasattr(ctypes, "pythonapi"):
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(thread.ident), ctypes.py_object(SystemExit)
        )


def in_process(work: Callable[[], T], what: str = "CDF") -> T:
    """For scipy's compiled code, which holds the interpreter's lock while it hangs."""
    if not hasattr(os, "fork"):
        return in_thread(work, what)
    receiver, sender = Pipe(duplex=False)
    with warnings.catch_warnings(action="ignore"):
        child = os.fork()
        if not child:
            _answer(sender, work, what)
    sender.close()
    try:
        if not receiver.poll(SECONDS):
            raise _no_answer(what)
        return _unwrapped(receiver.recv())
    except EOFError:
        raise NoAnswer(f"the target cannot be evaluated: its {what} crashed") from None
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        receiver.close()


def _answer(sender: Any, work: Callable[[], Any], what: str) -> None:
    try:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(int(SECONDS) + 2)  # in case the parent is killed first
        sender.send(_attempt(work, what))
    finally:
        os._exit(0)
