"""Resource limits, which hold for each process of a worker. Not for Windows."""

import os
import resource
from contextlib import suppress

from harness._programs.sandbox import procfs, scratch
from harness._programs.sandbox.wire import Order

# Libraries map far more than they use, so the limit on addresses is only a backstop.
_SPARE_ADDRESSES = 4 << 30
_OPEN_FILES = 256
_SPARE_CPU_SECONDS = 10
_NO_LIMIT = 2**62

Rlimits = list[tuple[int, int]]


def plan_limits(order: Order) -> Rlimits:
    """The limits for a worker that starts with as much memory as this process has."""
    memory = order.limits.memory_mb << 20
    # The grader keeps the time. This only ends a process that has outlived everyone who could.
    cpu = (order.limits.seconds + order.more_seconds) * (os.cpu_count() or 1) + _SPARE_CPU_SECONDS
    plan = [
        (resource.RLIMIT_CORE, 0),
        (resource.RLIMIT_CPU, int(min(cpu, 2**31))),
        (resource.RLIMIT_FSIZE, scratch.FILE_BYTES),
        (resource.RLIMIT_NOFILE, _OPEN_FILES),
    ]
    if data := procfs.sizes("self", "status", b"VmData:"):
        addresses = procfs.sizes("self", "status", b"VmSize:")
        plan.append((resource.RLIMIT_DATA, min(data + memory, _NO_LIMIT)))
        plan.append((resource.RLIMIT_AS, min(addresses + memory + _SPARE_ADDRESSES, _NO_LIMIT)))
    return plan


def apply_limits(plan: Rlimits) -> None:
    for kind, most in plan:
        with suppress(ValueError, OSError):  # a stricter limit is already in force
            resource.setrlimit(kind, (most, most))
