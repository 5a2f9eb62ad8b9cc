"""The main loop of a grading process: jobs on standard input, answers on standard output."""

import faulthandler
import gc
import os
import sys
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO

from harness._course.scheduling.wire import receive, send
from harness._programs.sandbox import launch

# Beyond the sampler's own time, a job that takes this long is stuck in our code or in a target.
STUCK_SECONDS = 900


def serve() -> None:
    requests, answers = _take_standard_streams()
    inbox: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    try:
        gc.disable()  # until the imports are over: they make no garbage
        with suppress(OSError):  # the first sampler will say what is wrong
            launch.current_source()  # its imports overlap ours
        _answer(inbox, answers)
    except BrokenPipeError:
        _leave()
    finally:
        launch.stop_all()


def _answer(inbox: SimpleQueue[bytes], answers: IO[bytes]) -> None:
    from harness._course.scheduling.jobs import Job, decode, encode, most_seconds
    from harness._course.scheduling.perform import perform
    from harness._report import pages

    pages.prepare("student.html")  # the workers' parent is still importing
    gc.freeze()  # scipy's objects live for ever; do not walk them at each collection
    gc.enable()
    private = [Path(os.fsdecode(path)) for path in decode(inbox.get(), list[bytes])]
    while True:
        job = decode(inbox.get(), Job)
        allowed = STUCK_SECONDS + most_seconds(job)
        faulthandler.dump_traceback_later(allowed, exit=True)
        answer = perform(job, private)
        faulthandler.cancel_dump_traceback_later()
        send(answers, encode(answer))


def _take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Keep the pipes to ourselves: an instructor's own task may print, or call input()."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return requests, answers


def _listen(requests: IO[bytes], inbox: SimpleQueue[bytes]) -> None:
    """The pipe closes when the grader ends, however it ends. Stop then, even in mid-job."""
    try:
        while True:
            inbox.put(receive(requests))
    finally:
        _leave()


def _leave() -> None:
    try:
        launch.stop_all()
    finally:
        os._exit(0)
