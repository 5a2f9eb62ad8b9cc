"""Which guards hold on this system, for the terminal and the class page."""

import subprocess
import tempfile
from functools import cache

import msgspec

from harness._programs.sandbox import interpreter
from harness._programs.sandbox.features import Features, wanted_features

# Each guard, and the attempts that a confined process must be refused for it to hold.
_GUARDS = {
    "separate process": (),
    "time limit": (),
    "output cap": (),
    "clean environment": (),
    "memory limit": ("allocate",),
    "no reading outside": ("read",),
    "no writing outside": ("write", "chmod"),
    "scratch size limit": ("grow", "write"),
    "no network": ("socket",),
    "no signals outside": ("signal", "detach"),
    "process limit": ("fork",),
    "no process left behind": ("detach",),
}


def guards_in_force() -> dict[str, bool]:
    refused = _refused_attempts(wanted_features())
    return {guard: refused.issuperset(attempts) for guard, attempts in _GUARDS.items()}


def workers_are_not_root() -> bool:
    return "root" in _refused_attempts(wanted_features())


@cache
def _refused_attempts(wanted: Features) -> frozenset[str]:
    if not wanted.fork:
        return frozenset()
    try:
        probe = subprocess.run(
            interpreter.command("probe", msgspec.json.encode(wanted).decode()),
            env=interpreter.clean_environment() | {"TMPDIR": tempfile.gettempdir()},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError):
        return frozenset()
    return msgspec.json.decode(probe.stdout, type=frozenset[str])
