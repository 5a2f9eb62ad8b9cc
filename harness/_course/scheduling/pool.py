"""Grading processes on this machine.

They are plain subprocesses. `multiprocessing` would import the caller's script again, which needs
a `__main__` guard, and `ProcessPoolExecutor` fails every job when one process dies.
"""

import math
import os
import subprocess
import sys
import threading
from collections.abc import Collection, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import harness
from harness._course.scheduling.jobs import Answer, encode
from harness._course.scheduling.wire import receive, send
from harness._errors import HarnessError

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
_TRIES = 2  # a process that died may have been killed from outside, with the job not to blame
_EXIT_SECONDS = 3  # to stop its workers and remove their scratch folders, before it is killed
_WAKE_SECONDS = 0.5  # on Windows, Ctrl-C does not interrupt a wait


def usable_cores() -> int:
    """A container may see every core of its host and yet be allowed only a few."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores or 1, math.ceil(int(quota) / int(period)))
    return cores or 1


class GradingProcess:
    def __init__(self, private: Sequence[bytes]) -> None:
        # Not the current folder: it may hold a student's numpy.py.
        path = [entry for entry in sys.path if os.path.abspath(entry) != os.getcwd()]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, Path(harness.__file__).parents[1], *path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ONE_THREAD | _KEEP_PAGES,
            # Ctrl-C is for the grader, which then stops this process in good order.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self._process.stdin and self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout
        self._greeting = [encode(private)]

    def call(self, job: bytes) -> bytes:
        if self._greeting:
            send(self._requests, self._greeting.pop())
        send(self._requests, job)
        return receive(self._answers)

    def dismiss(self) -> None:
        with suppress(OSError):
            self._requests.close()

    def reap(self) -> int:
        self.dismiss()
        try:
            self._process.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
        self._answers.close()
        return self._process.wait()


class Pool:
    """One process for each thread that is in `call` at the same time, started when first needed."""

    def __init__(self, private: Sequence[bytes]) -> None:
        self._private = private
        self._lock = threading.Lock()
        self._all: list[GradingProcess] = []
        self._idle: list[GradingProcess] = []
        self._closed = False

    def warm_up(self, count: int) -> None:
        with self._lock:
            while len(self._all) < count:
                self._start()

    def call(self, job: bytes) -> bytes:
        fault = "the run was stopped"
        for _ in range(_TRIES):
            with self._lock:
                if self._closed:
                    break
                if not self._idle:
                    self._start()
                process = self._idle.pop()
            try:
                answer = process.call(job)
            except (EOFError, OSError, ValueError):  # ValueError: `close` shut the pipe
                fault = f"the grading process ended with status {process.reap()}"
            else:
                self._idle.append(process)
                return answer
        return encode(Answer(keep=False, fault=fault))

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._all:
            process.dismiss()
        for process in self._all:
            process.reap()

    def _start(self) -> None:
        try:
            self._all.append(GradingProcess(self._private))
        except OSError as error:
            raise HarnessError(f"cannot start a grading process: {error.strerror}") from None
        self._idle.append(self._all[-1])


class LocalWorkers:
    def __init__(self, slots: int, private: Sequence[bytes]) -> None:
        self.slots = slots
        self._pool = Pool(private)
        self._threads = ThreadPoolExecutor(slots)

    def warm_up(self, jobs: int) -> None:
        self._pool.warm_up(min(jobs, self.slots))

    def submit(self, job: bytes) -> Future[bytes]:
        return self._threads.submit(self._pool.call, job)

    def finished(self, running: Collection[Future[bytes]]) -> dict[Future[bytes], bytes]:
        done = wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done
        return {future: future.result() for future in done}

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown(cancel_futures=True)
