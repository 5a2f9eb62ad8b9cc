"""A running worker, as the grader sees it, whether it was forked or spawned."""

import socket
from io import FileIO
from typing import Protocol

from harness._programs.sandbox.wire import Ended


class NoWorker(Exception):
    """No worker could be started, which is no fault of the submission."""


class Stopped(NoWorker):
    """`shutdown()` took the worker away."""

    def __init__(self) -> None:
        super().__init__("grading was stopped")


class ParentLost(NoWorker):
    """The clean parent died, and its workers with it."""


class Process(Protocol):
    pid: int
    folder: str
    channel: socket.socket
    output: socket.socket
    trace: FileIO | None  # a pipe, since a socket fills up with faulthandler's tiny writes

    def ending(self, patience: float) -> Ended | None:
        """How it ended, or None if it is still running after so many seconds."""
        ...

    def stop(self) -> None:
        """Kill it and all that it started, remove its scratch folder, and close the sockets."""
        ...
