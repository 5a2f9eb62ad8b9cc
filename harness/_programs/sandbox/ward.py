"""The clean parent's watch over one worker: the limits that no single rlimit can keep."""

import math
import os
import signal
import socket
from contextlib import suppress
from dataclasses import dataclass

from harness._programs.sandbox import procfs, scratch, wire

_RESIDENT = (b"RssAnon:", b"RssShmem:")
_PROPORTIONAL = (b"Pss_Anon:", b"Pss_Shmem:")

_FAIR_THREADS = 4  # more than are ever busy at once in a threaded Python or a starting R
_NICENESS_STEP = 1.25  # each step of niceness divides a thread's share by this


@dataclass
class Ward:
    pid: int  # also the id of its process group
    leash: socket.socket  # to the grader, which hangs up when it is done, or dead
    slot: str  # the folder that it may write in
    memory: int | None  # for all its processes together; None if it is not to be watched
    listener: int | None
    room: int = wire.MOST_PROCESSES - 1
    breach: wire.Breach = ""

    def inspect(self) -> None:
        if self.memory is None:
            return
        members = procfs.members(self.pid)
        files = (file for pid in members for file in procfs.open_files(pid))
        # The first test is the quickest, and a swarm grows while it is being counted.
        if len(members) > wire.MOST_PROCESSES or _count_threads(members) > wire.MOST_PROCESSES:
            self._stop_for("processes")
        elif _uses_more_memory(members, self.memory):
            self._stop_for("memory")
        elif scratch.overflows(self.slot, files):
            self._stop_for("scratch")
        elif (busy := sum(map(procfs.busy_threads, members))) > _FAIR_THREADS:
            # So many together then get about the share of one, and cannot starve other workers.
            with suppress(OSError):
                os.setpriority(os.PRIO_PGRP, self.pid, round(math.log(busy, _NICENESS_STEP)))

    def may_start(self) -> bool:
        if self.room <= 0:  # some may have ended since the last count
            self.room = wire.MOST_PROCESSES - _count_threads(procfs.members(self.pid))
        if self.room <= 0:
            self._stop_for("processes")
            return False
        self.room -= 1
        return True

    def may_signal(self, target: int) -> bool:
        if target <= 0:
            return target in (0, -self.pid)
        try:
            return os.getpgid(target) == self.pid
        except OSError:
            return False

    def _stop_for(self, breach: wire.Breach) -> None:
        self.breach = self.breach or breach
        self.kill()

    def kill(self) -> None:
        # One signal to the group cannot be outrun by forking, and seccomp lets no one leave it.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)

    def bury(self) -> int:
        """Kill the whole group, wait until it is gone, and return the worker's exit status."""
        self.kill()
        _, status = os.waitpid(self.pid, 0)
        with suppress(ChildProcessError):
            while True:  # the parent adopts orphans, so every member is its child in the end
                os.waitpid(-self.pid, 0)
        return os.waitstatus_to_exitcode(status)


def _count_threads(members: list[int]) -> int:
    return sum(len(procfs.threads(pid)) for pid in members)


def _uses_more_memory(members: list[int], most: int) -> bool:
    # The quick figure counts a shared page once for each process, so it can only acquit.
    return all(
        sum(procfs.sizes(pid, file, *names) for pid in members) > most
        for file, names in (("status", _RESIDENT), ("smaps_rollup", _PROPORTIONAL))
    )
