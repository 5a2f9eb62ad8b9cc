"""Grading processes on this machine.

They are plain subprocesses. `multiprocessing` would import the caller's script again, which needs
a `__main__` guard, and `ProcessPoolExecutor` fails every job when one process dies.
"""

import math
import os
import threading
from collections.abc import Collection, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

from harness._course.scheduling import starting
from harness._course.scheduling.jobs import Answer, encode
from harness._course.scheduling.wire import receive, send
from harness._errors import HarnessError

_TRIES = 2  # a process that died may have been killed from outside, with the job not to blame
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
        self._process = starting.start()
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
        return starting.reap(self._process)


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
