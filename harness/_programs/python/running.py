"""The surroundings in which submitted code runs: watched generators, and a limit on its time."""

import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from types import FrameType, ModuleType

import numpy as np

from harness._programs.python import stand_ins
from harness._programs.watching import forbidden, numpy_random, stdlib_random
from harness._programs.watching.deferred import scipy_is_deferred
from harness._programs.watching.patches import Patch, patched

_OFTEN_IMPORTED = ("numpy.ma", "bisect", "decimal", "fractions", "heapq", "statistics")
_INSISTING_SECONDS = 0.02  # a bare `except:` may swallow the first interruption


class TakingTooLong(BaseException):
    pass


@cache
def _patches() -> list[Patch]:
    for name in _OFTEN_IMPORTED:
        import_module(name)
    patches = numpy_random.patches() + stdlib_random.patches()
    return patches + stand_ins.old_numpy_names() + [(sys, "argv", ["answer.py"])]


@cache
def _scipy_patches() -> list[Patch]:
    from harness._programs.watching import scipy_random

    return scipy_random.patches() + stand_ins.old_scipy_names(sys.modules["scipy"])


@cache
def private_modules() -> dict[str, ModuleType]:
    return stdlib_random.private_modules()


@contextmanager
def watched(forbid: tuple[str, ...] = ()) -> Iterator[None]:
    with (
        patched(_patches() + ([] if scipy_is_deferred() else _scipy_patches())),
        patched(forbidden.patches(forbid)),
        warnings.catch_warnings(action="ignore"),
        np.errstate(all="ignore"),
    ):
        yield


@contextmanager
def cpu_limit(seconds: float) -> Iterator[None]:
    """Raise TakingTooLong in the block once it has used so much processor time."""
    if sys.platform == "win32" or threading.current_thread() is not threading.main_thread():
        yield
        return

    def stop(_: int, frame: FrameType | None) -> None:
        # Only where submitted code is on the stack: our own tidying up must not be broken off.
        while frame is not None:
            if forbidden.SUBMITTED in frame.f_globals:
                raise TakingTooLong
            frame = frame.f_back

    handler = signal.signal(signal.SIGVTALRM, stop)
    outer = signal.setitimer(signal.ITIMER_VIRTUAL, max(seconds, 1e-3), _INSISTING_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, *outer)
        signal.signal(signal.SIGVTALRM, handler)
