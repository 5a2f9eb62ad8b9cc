"""Grading processes on the workers of a Dask cluster. They need no shared folder."""

import logging
import sys
import time
import uuid
from collections.abc import Collection, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import ExitStack, suppress

from harness._course.scheduling.jobs import Answer, encode
from harness._course.scheduling.pool import Pool
from harness._course.scheduling.versions import differences, identity
from harness._errors import HarnessError

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 120  # long enough for a worker that was lost to be started again
_COUNT_SECONDS = 1.0  # how often to ask the scheduler how many workers it has
# They would print tracebacks for what we report in a line.
_LOGGERS = ("distributed", "distributed.client", "tornado.application")

_pools: dict[str, Pool] = {}  # on a Dask worker: the processes of each run under way


def _call(run: str, private: Sequence[bytes], expected: dict[str, str], job: bytes) -> bytes:
    if mismatch := differences(identity(), expected):
        refusal = f"a worker would not give the same marks as this machine: it has {mismatch}"
        return encode(Answer(keep=False, refusal=refusal))
    return _pools.setdefault(run, Pool(private)).call(job)


def _release(run: str) -> None:
    # Closed but kept, so that a job still on its way starts no new process.
    _pools.setdefault(run, Pool(())).close()


class ClusterWorkers:
    def __init__(self, address: str, most: int | None, private: Sequence[bytes]) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise HarnessError(
                "--scheduler needs Dask: install the `cluster` extra, or `dask[distributed]`"
            ) from None
        with ExitStack() as stack:
            for logger in map(logging.getLogger, _LOGGERS):
                stack.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.CRITICAL)
            try:
                self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, TypeError) as error:
                raise HarnessError(f"cannot reach a Dask scheduler at {address}: {error}") from None
            self._cleanup = stack.pop_all()
        self._address = address
        self._most = most or sys.maxsize
        self._executor = self._client.get_executor(pure=False)
        self._run = uuid.uuid4().hex
        self._private = private
        self._counted = self._staffed = time.monotonic()
        self.slots = 1
        self._count_slots()

    def warm_up(self, jobs: int) -> None:
        """Nothing to do: a worker starts its processes with its first jobs."""

    def submit(self, job: bytes) -> Future[bytes]:
        if self._client.status != "running":
            raise self._lost()
        return self._executor.submit(_call, self._run, self._private, identity(), job)

    def finished(self, running: Collection[Future[bytes]]) -> dict[Future[bytes], bytes]:
        done = wait(running, _COUNT_SECONDS, FIRST_COMPLETED).done
        if time.monotonic() - self._counted >= _COUNT_SECONDS:
            self._count_slots()
        return {future: self._answer(future) for future in done}

    def close(self) -> None:
        with suppress(Exception):  # a lost scheduler has been reported already
            if self._client.status == "running":
                self._client.run(_release, self._run, on_error="ignore")
        with self._cleanup:
            self._client.close(timeout=CONNECT_SECONDS)

    def _answer(self, future: Future[bytes]) -> bytes:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:  # Dask has tried it on several workers by now
            return encode(Answer(keep=False, fault="every worker that took this job was lost"))
        except CancelledError:
            raise self._lost() from None
        except Exception as error:
            raise HarnessError(
                f"a worker could not run a job ({type(error).__name__}: {error}); "
                "the scheduler and every worker need this version of sampler-harness"
            ) from None

    def _count_slots(self) -> None:
        if self._client.status != "running":
            raise self._lost()
        try:
            threads = sum(self._client.nthreads().values())
        except (OSError, AttributeError):  # the client drops its scheduler on losing it
            raise self._lost() from None
        self._counted = time.monotonic()
        if threads:
            self.slots, self._staffed = min(threads, self._most), self._counted
        elif self._counted - self._staffed > NO_WORKER_SECONDS:
            raise HarnessError(
                f"the scheduler at {self._address} has had no worker for {NO_WORKER_SECONDS} s; "
                f"start one with `dask worker {self._address}` and run this again"
            )

    def _lost(self) -> HarnessError:
        return HarnessError(f"lost the scheduler at {self._address}; run this again to resume")
