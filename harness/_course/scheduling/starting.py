"""Starting a grading process. This imports little, so the first can start before the rest."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import harness

# This very copy of the package, even if another is installed.
_BOOT = (
    "import sys; sys.path.insert(0, sys.argv[1]); import harness; sys.path[:] = sys.argv[2:]; "
    "from harness._course.scheduling.serve import serve; serve()"
)
# Each process takes one core, so a BLAS with a thread for every core would only fight the others.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# By default glibc hands each freed array back to the kernel, and a third of the judging then goes
# on faulting the same pages in again.
_KEEP_PAGES = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(128 << 20)}
_EXIT_SECONDS = 3  # to stop its workers and remove their scratch folders, before it is killed

_ahead: list[subprocess.Popen[bytes]] = []


def start() -> subprocess.Popen[bytes]:
    if _ahead:
        return _ahead.pop()
    # Not the current folder: it may hold a student's numpy.py.
    path = [entry for entry in sys.path if os.path.abspath(entry) != os.getcwd()]
    home = os.path.dirname(os.path.dirname(harness.__file__))
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOT, home, *path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_THREAD | _KEEP_PAGES,
        # Ctrl-C is for the grader, which then stops this process in good order.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def reap(process: subprocess.Popen[bytes]) -> int:
    assert process.stdin and process.stdout
    with suppress(OSError):
        process.stdin.close()
    try:
        process.wait(_EXIT_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
    process.stdout.close()
    return process.wait()


@contextmanager
def head_start() -> Iterator[None]:
    """Have a process import its libraries while this one imports its own."""
    with suppress(OSError):  # the pool will try again, and say what is wrong
        _ahead.append(start())
    try:
        yield
    finally:
        while _ahead:
            reap(_ahead.pop())
