"""The start of a spawned worker, which has no parent to prepare it or to clear up after it."""

import os
import signal
import sys
import threading
from contextlib import suppress
from functools import partial
from typing import NoReturn

from harness._programs.sandbox import scratch, wire

_CHUNK_BYTES = 1 << 16


def main(trace: str = "") -> NoReturn:
    # Move the conversation off the standard streams, which the submission may use.
    requests, replies = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    folder = os.getcwd()
    order, rlimits = wire.read_from_grader(partial(os.read, requests))
    relayed, relay = os.pipe()
    threading.Thread(target=_relay, args=(requests, relay, folder), daemon=True).start()

    from harness._programs.sandbox import worker

    worker.preload()
    worker.provide_for(order)
    worker.move_in(folder, order)
    if rlimits:
        from harness._programs.sandbox import resources

        resources.apply_limits(resources.plan_limits(order))
    worker.serve(partial(os.read, relayed), replies, int(trace) if trace else None)


def _relay(source: int, target: int, folder: str) -> NoReturn:
    """Pass requests on, so that the grader's death is noticed even while the submission runs."""
    with suppress(OSError), open(target, "wb", closefd=False) as pipe:
        while data := os.read(source, _CHUNK_BYTES):
            pipe.write(data)
            pipe.flush()
    with suppress(OSError):
        os.chdir(os.path.dirname(folder))
    scratch.remove(folder)
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)
