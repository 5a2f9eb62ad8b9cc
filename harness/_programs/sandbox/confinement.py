"""The kernel's guards for one worker: prepared in the parent, and put in force after the fork."""

import os
import socket
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import count
from typing import TYPE_CHECKING

from harness._programs.sandbox import linux, resources
from harness._programs.sandbox.features import LANDLOCK_SCOPES_SIGNALS, Features
from harness._programs.sandbox.interpreter import library_folders
from harness._programs.sandbox.readable import readable_paths
from harness._programs.sandbox.wire import Order

if TYPE_CHECKING:
    from landlockpy import Ruleset

    from harness._programs.sandbox.seccomp import Filter

# Each worker leaves a spent rule in the ruleset, so it is built anew from time to time.
_WORKERS_PER_RULESET = 500
_workers = count()


@dataclass(frozen=True)
class Confinement:
    rlimits: resources.Rlimits
    ruleset: "Ruleset | None"
    filter: "Filter | None"
    features: Features

    def enter(self, referee: socket.socket) -> None:
        """Confine this process for good, and send any seccomp listener down `referee`."""
        if self.rlimits or self.ruleset or self.filter:
            linux.volunteer_for_oom_killer()
        if self.features.user:
            linux.become(self.features.user, still_reading=self.features.still_reading)
        if self.ruleset or self.filter:
            linux.drop_privileges()
        elif self.rlimits:
            with suppress(OSError):  # the limits hold without it, unless root raises them
                linux.drop_privileges()
        if self.ruleset:
            from harness._programs.sandbox.landlock import restrict

            restrict(self.ruleset)
        if self.filter and (listener := self.filter.load()) is not None:
            socket.send_fds(referee, [b"."], [listener])
            os.close(listener)
        resources.apply_limits(self.rlimits)


def prepare_confinement(features: Features, order: Order, writable: str) -> Confinement:
    ruleset = calls = None
    if features.landlock:
        batch = next(_workers) // _WORKERS_PER_RULESET
        ruleset = _ruleset(features.landlock, order.readable, order.private, writable, batch)
    if features.seccomp:
        calls = _filter(
            ask_to_start=features.referee and not order.needs_shell,
            ask_to_signal=features.referee and features.landlock < LANDLOCK_SCOPES_SIGNALS,
        )
    rlimits = resources.plan_limits(order) if features.rlimits else []
    if features.user:
        _hand_over(writable, features.user)
    return Confinement(rlimits, ruleset, calls, features)


def _hand_over(folder: str, user: int) -> None:
    os.chmod(os.path.dirname(folder), 0o711)
    for each in (folder, *(entry.path for entry in os.scandir(folder))):
        os.chown(each, user, user, follow_symlinks=False)


# The bindings are imported late, since either may be missing or lack its system library.
@lru_cache(maxsize=8)
def _ruleset(
    abi: int, readable: tuple[str, ...], private: tuple[str, ...], writable: str, batch: int
) -> "Ruleset":
    from harness._programs.sandbox.landlock import build_ruleset

    return build_ruleset(
        abi,
        readable=readable_paths(readable, [*private, os.path.dirname(writable)]),
        listable=library_folders(),  # imports list the folder that also holds the answers
        writable=writable,
    )


@cache
def _filter(*, ask_to_start: bool, ask_to_signal: bool) -> "Filter":
    from harness._programs.sandbox.seccomp import Filter

    return Filter(ask_to_start=ask_to_start, ask_to_signal=ask_to_signal)


def receive_listener(referee: socket.socket) -> int | None:
    """Wait until the child is confined. None if its filter asks no questions."""
    _, descriptors, _, _ = socket.recv_fds(referee, 1, 1)
    return descriptors[0] if descriptors else None
