"""The few Linux calls that the standard library does not wrap."""

import ctypes
import os
import signal
from contextlib import suppress

_PR_SET_PDEATHSIG = 1
_PR_SET_KEEPCAPS = 8
_PR_SET_CHILD_SUBREAPER = 36
_PR_SET_NO_NEW_PRIVS = 38

_CAPABILITY_VERSION = 0x20080522
_CAP_DAC_READ_SEARCH = 1 << 2

_libc = ctypes.CDLL(None, use_errno=True)
_libc.syscall.argtypes = [ctypes.c_long] * 4
_libc.prctl.argtypes = [ctypes.c_int, *[ctypes.c_ulong] * 4]
_libc.capget.argtypes = _libc.capset.argtypes = [ctypes.c_void_p] * 2
_Header, _Sets = ctypes.c_uint32 * 2, ctypes.c_uint32 * 6


def syscall(number: int, first: int, second: int, third: int) -> int:
    return _checked(_libc.syscall(number, first, second, third))


def die_with_parent() -> None:
    with suppress(OSError):  # the grader also kills a worker whose parent is lost
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def adopt_orphans() -> None:
    """Where this is unknown, as in gVisor, they are killed all the same, and init buries them."""
    with suppress(OSError):
        _prctl(_PR_SET_CHILD_SUBREAPER, 1)


def become(user: int, *, still_reading: bool) -> None:
    """Leave root for good. The user's group has the same number."""
    if still_reading:
        _prctl(_PR_SET_KEEPCAPS, 1)
    os.setgroups([])
    os.setresgid(user, user, user)
    os.setresuid(user, user, user)
    if still_reading:
        kept = _Sets(_CAP_DAC_READ_SEARCH, _CAP_DAC_READ_SEARCH)
        _checked(_libc.capset(_Header(_CAPABILITY_VERSION, 0), kept))
    die_with_parent()  # a change of user undoes it


def volunteer_for_oom_killer() -> None:
    """If the whole machine runs out of memory, a worker should go, and not the grader."""
    with suppress(OSError), open("/proc/self/oom_score_adj", "wb", buffering=0) as file:
        file.write(b"1000")


def drop_privileges() -> None:
    """Give up root's powers for good, except to read.

    Root may be running another user's Python, and Landlock limits reading whoever asks.
    """
    _prctl(_PR_SET_NO_NEW_PRIVS, 1)
    header, held = _Header(_CAPABILITY_VERSION, 0), _Sets()
    _checked(_libc.capget(header, held))
    kept = held[0] & _CAP_DAC_READ_SEARCH
    _checked(_libc.capset(header, _Sets(kept, kept)))


def _prctl(option: int, value: int) -> None:
    _checked(_libc.prctl(option, value, 0, 0, 0))


def _checked(result: int) -> int:
    if result < 0:
        code = ctypes.get_errno()
        raise OSError(code, os.strerror(code))
    return result
