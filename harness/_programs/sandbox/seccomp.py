"""seccomp: the filter that closes what Landlock leaves open, and the calls put to the parent."""

import ctypes
import errno
import fcntl
import mmap
import os
import socket
import struct
import termios
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial

import pyseccomp
from pyseccomp import ALLOW, EQ, ERRNO, MASKED_EQ, NOTIFY, Arg

from harness._programs.sandbox import linux, syscalls

_CLONE_PARENT = 0x8000
_CLONE_NAMESPACES = 0x7E020000
_PR_SET_NAME, _PR_GET_NAME = 15, 16
_SOCKET_TYPE = 0xF

_SET_MODE_FILTER = 1
_FLAG_SPEC_ALLOW = 1 << 2  # else kernels before 5.16 slow every filtered process
_FLAG_NEW_LISTENER = 1 << 3
_INSTRUCTION_BYTES = 8

# struct seccomp_notif and seccomp_notif_resp, and the ioctls that carry them.
_QUESTION = struct.Struct("=QIIiIQ6Q")
_RULING = struct.Struct("=QqiI")
_RECEIVE, _SEND = 0xC0502100, 0xC0182101
_CONTINUE = 1

Rule = tuple[int, str, *tuple[Arg, ...]]


class _Program(ctypes.Structure):
    _fields_ = [("length", ctypes.c_ushort), ("instructions", ctypes.c_char_p)]


class Filter:
    """Compiled once, so that a worker only has to hand it to the kernel.

    It can make each new process or thread, and each signal, wait for the parent's consent.
    """

    def __init__(self, *, ask_to_start: bool, ask_to_signal: bool) -> None:
        rules = pyseccomp.SyscallFilter(ERRNO(errno.ENOSYS))
        for action, name, *conditions in _rules(ask_to_start, ask_to_signal):
            if _number(name) >= 0:  # each architecture lacks some
                rules.add_rule(action, name, *conditions)
        code = _compiled(rules)
        self._program = _Program(len(code) // _INSTRUCTION_BYTES, code)
        self._flags = _FLAG_NEW_LISTENER if ask_to_start or ask_to_signal else 0
        self._call = _number("seccomp")

    def load(self) -> int | None:
        """Put it in force. Return the descriptor on which its questions come, if any do."""
        program = ctypes.addressof(self._program)
        load = partial(linux.syscall, self._call, _SET_MODE_FILTER)
        try:
            listener = load(self._flags | _FLAG_SPEC_ALLOW, program)
        except OSError:  # gVisor, and Linux before 4.17, do not know that flag
            listener = load(self._flags, program)
        return listener if self._flags else None


def _compiled(rules: pyseccomp.SyscallFilter) -> bytes:
    """By way of a pipe, since conda's Python has no `os.memfd_create`."""
    reading, writing = os.pipe()
    with open(reading, "rb") as source:
        with open(writing, "wb", buffering=0) as sink:
            os.set_blocking(writing, False)  # it is a few kilobytes, far less than a pipe holds
            rules.export_bpf(sink)
        return source.read()


def _rules(ask_to_start: bool, ask_to_signal: bool) -> Iterator[Rule]:
    refuse = ERRNO(errno.EPERM)
    for name in syscalls.ALLOWED:
        yield ALLOW, name
    for name in syscalls.REFUSED:
        yield refuse, name
    for name in syscalls.SIGNALLING:
        yield NOTIFY if ask_to_signal else ALLOW, name

    start = NOTIFY if ask_to_start else ALLOW
    yield start, "fork"
    yield start, "vfork"
    yield start, "clone", Arg(0, MASKED_EQ, _CLONE_PARENT | _CLONE_NAMESPACES, 0)

    # Before Landlock's third version, opening a file to read it could also truncate it.
    for name, flags in (("open", 1), ("openat", 2)):
        yield ALLOW, name, Arg(flags, MASKED_EQ, os.O_TRUNC, 0)
        for mode in (os.O_WRONLY, os.O_RDWR):
            yield ALLOW, name, Arg(flags, MASKED_EQ, os.O_TRUNC | os.O_ACCMODE, os.O_TRUNC | mode)

    # Shared anonymous memory escapes the limit on a process's data.
    shared = mmap.MAP_SHARED | mmap.MAP_ANONYMOUS
    for flags in (0, mmap.MAP_SHARED, mmap.MAP_ANONYMOUS):
        yield ALLOW, "mmap", Arg(3, MASKED_EQ, shared, flags)
    yield ERRNO(errno.ENOMEM), "mmap", Arg(3, MASKED_EQ, shared, shared)

    # asyncio needs a pair. A datagram pair could send to any named socket.
    stream = Arg(1, MASKED_EQ, _SOCKET_TYPE, socket.SOCK_STREAM)
    yield ALLOW, "socketpair", Arg(0, EQ, socket.AF_UNIX), stream

    yield ALLOW, "prlimit64", Arg(0, EQ, 0)  # its own limits, and not the grader's
    for option in (_PR_SET_NAME, _PR_GET_NAME):
        yield ALLOW, "prctl", Arg(0, EQ, option)
    # Not F_SETOWN or FIOSETOWN, which aim signals, nor the ioctls that change a file's flags.
    for name in ("DUPFD", "DUPFD_CLOEXEC", "GETFD", "SETFD", "GETFL", "SETFL", "GETLK", "SETLK"):
        yield ALLOW, "fcntl", Arg(1, EQ, getattr(fcntl, f"F_{name}"))
    yield ALLOW, "fcntl", Arg(1, EQ, fcntl.F_SETLKW)
    for name in ("TCGETS", "TIOCGWINSZ", "FIONREAD", "FIONBIO", "FIOCLEX", "FIONCLEX"):
        yield ALLOW, "ioctl", Arg(1, EQ, getattr(termios, name))


@cache
def _number(name: str) -> int:
    return pyseccomp.resolve_syscall(pyseccomp.Arch.NATIVE, name)


def rule_on_call(
    listener: int, *, may_start: Callable[[], bool], may_signal: Callable[[int], bool]
) -> None:
    """Answer one question from a worker's filter. Only registers are judged, never memory."""
    question = bytearray(_QUESTION.size)
    with suppress(FileNotFoundError, InterruptedError):  # the caller has died or been interrupted
        fcntl.ioctl(listener, _RECEIVE, question)
        ticket, _, _, number, _, _, first, *_ = _QUESTION.unpack(question)
        if number in map(_number, syscalls.SIGNALLING):
            allowed = may_signal(ctypes.c_int(first).value)
        else:
            allowed = may_start()
        ruling = (0, _CONTINUE) if allowed else (-errno.EPERM, 0)
        fcntl.ioctl(listener, _SEND, bytearray(_RULING.pack(ticket, 0, *ruling)))
