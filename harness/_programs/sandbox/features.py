"""The system's means of confinement, and the switch that simulates a system with fewer."""

import os
import sys

from msgspec import Struct, structs

from harness._errors import HarnessError, unknown

SWITCH = "HARNESS_SANDBOX_WITHOUT"
# A grader that is root can give its workers another user's number. The Gradescope bundle does.
USER = "HARNESS_SANDBOX_USER"

# Later versions add rights that have not been tried here, and that seccomp already withholds.
NEWEST_LANDLOCK = 7
LANDLOCK_SCOPES_SIGNALS = 6


class Features(Struct, frozen=True, kw_only=True):
    fork: bool = False  # workers come from a clean parent, which also watches over them
    landlock: int = 0  # the ABI version
    seccomp: bool = False
    referee: bool = False  # seccomp can put a call to the parent before it goes ahead
    rlimits: bool = False
    user: int = 0  # whom a worker becomes, or 0 to stay as it is
    still_reading: bool = False  # that user reads as root does, for a Python in root's home

    def unconfined(self) -> "Features":
        return Features(fork=self.fork)


def wanted_features() -> Features:
    """All that this kind of system may offer, less what is switched off.

    The switch is a list such as "seccomp,landlock>3". Forking is for Linux alone, since macOS's
    system libraries may crash in a forked child, and that would fail a right answer.
    """
    if sys.platform != "linux":
        return Features(rlimits=os.name == "posix")
    features = Features(
        fork=True, landlock=NEWEST_LANDLOCK, seccomp=True, referee=True, rlimits=True
    )
    if (user := os.environ.get(USER, "")).isdecimal() and os.geteuid() == 0:
        features = structs.replace(features, user=int(user))
    for entry in os.environ.get(SWITCH, "").replace(",", " ").split():
        name, _, version = entry.partition(">")
        if name == "landlock" and (version.isdecimal() or not version):
            features = structs.replace(features, landlock=min(int(version or 0), NEWEST_LANDLOCK))
        elif entry in Features.__struct_fields__ and entry != "user":
            features = structs.replace(features, **{entry: False})
        else:
            raise HarnessError(f"{SWITCH}: {unknown('feature', entry, Features.__struct_fields__)}")
    return features if features.fork else Features(rlimits=features.rlimits)
