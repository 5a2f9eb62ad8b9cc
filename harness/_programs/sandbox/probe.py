"""Finding out what works here, by confining a child and having it try what should be refused."""

import json
import mmap
import os
import select
import signal
import socket
import sys
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import product

import msgspec
from msgspec import structs

from harness._programs.sandbox import scratch
from harness._programs.sandbox.confinement import prepare_confinement, receive_listener
from harness._programs.sandbox.features import Features
from harness._programs.sandbox.interpreter import HARNESS, library_folders
from harness._programs.sandbox.wire import Order
from harness._sampling import Limits

_ORDER = Order(limits=Limits(memory_mb=64), confined=True)


def main(wanted: str) -> None:
    with tempfile.TemporaryDirectory(prefix="harness-") as folder:
        _, refused = survey(msgspec.json.decode(wanted, type=Features), folder)
    json.dump(sorted(refused), sys.stdout)


def survey(wanted: Features, folder: str) -> tuple[Features, set[str]]:
    """The wanted features that work, and the attempts that are refused under them."""
    best = structs.replace(
        wanted,
        landlock=min(wanted.landlock, _landlock_version()),
        referee=wanted.referee and wanted.seccomp,
    )
    # An old kernel has no referee, and a container may have taken the only one or forbid more.
    fewer_calls = [dict.fromkeys(off, False) for off in ((), ("referee",), ("referee", "seccomp"))]
    users = (best.user, False), (best.user, bool(best.user)), (0, False)
    for features in dict.fromkeys(
        structs.replace(best, user=user, still_reading=reads, landlock=landlock, **fewer)
        for (user, reads), landlock, fewer in product(users, (best.landlock, 0), fewer_calls)
    ):
        if (refused := _trial(features, folder)) is not None:
            return features, refused
    return wanted.unconfined(), set()


def _landlock_version() -> int:
    try:
        import landlockpy

        return landlockpy.abi_version()
    except Exception:
        return 0


def _trial(features: Features, folder: str) -> set[str] | None:
    """None if these features cannot be put in force."""
    outside = tempfile.mkdtemp(dir=folder)
    try:
        inside = tempfile.mkdtemp(dir=outside)
        with open(os.path.join(outside, "file"), "w"):
            pass
        try:
            if features.user:  # a guard gets no credit for what mere ownership refuses
                os.chmod(folder, 0o711)
                os.chown(os.path.join(outside, "file"), features.user, features.user)
            order = structs.replace(_ORDER, private=(outside,))
            confinement = prepare_confinement(features, order, inside)
        except Exception:  # whatever this system or this Python lacks, those guards are off
            return None
        libraries = [*filter(os.path.isdir, library_folders()), HARNESS] if features.user else []
        ours, theirs = socket.socketpair()
        if not (child := os.fork()):
            try:
                confinement.enter(theirs)
                theirs.sendall(b"" if features.referee else b".")
                refused = _refusals(outside, inside, libraries)
                theirs.sendall(" ".join(["confined", *refused]).encode())
            finally:
                os._exit(0)
        theirs.close()
        with ours:
            report = _referee_until_report(ours, child).split()
        os.waitpid(child, 0)
        return set(report) - {"confined"} if report else None
    finally:
        scratch.remove(outside)


def _referee_until_report(connection: socket.socket, child: int) -> str:
    if (listener := receive_listener(connection)) is not None:
        from harness._programs.sandbox.seccomp import rule_on_call

        poller = select.poll()
        poller.register(listener, select.POLLIN)
        poller.register(connection, select.POLLIN)
        with suppress(OSError):
            while poller.poll() == [(listener, select.POLLIN)]:
                rule_on_call(listener, may_start=lambda: False, may_signal=lambda pid: pid == child)
        os.close(listener)
    return connection.recv(4096).decode()


def _refusals(outside: str, inside: str, libraries: Sequence[str]) -> list[str]:
    file = os.path.join(outside, "file")
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    # What any worker needs must still work. Before Linux 5.5 a referee cannot say yes, and a
    # 32-bit system has other names for its calls.
    os.kill(os.getpid(), 0)
    own = os.open(os.path.join(inside, "own"), os.O_WRONLY | os.O_CREAT)
    mmap.mmap(-1, mmap.PAGESIZE, mmap.MAP_PRIVATE)
    for path in libraries:  # another user may be shut out of them
        os.listdir(path)
    too_much = (2 * _ORDER.limits.memory_mb) << 20
    attempts: dict[str, Callable[[], object]] = {
        "read": partial(os.open, file, os.O_RDONLY),
        "write": partial(os.open, file, os.O_WRONLY),
        "chmod": partial(os.chmod, file, 0o600),
        "grow": partial(os.ftruncate, own, scratch.FILE_BYTES + 1),
        "allocate": partial(mmap.mmap, -1, too_much, mmap.MAP_PRIVATE),
        "socket": lambda: socket.socket(socket.AF_UNIX).close(),
        "signal": partial(os.kill, os.getppid(), 0),
        "detach": os.setsid,
        "root": partial(os.setuid, 0) if os.geteuid() else os.geteuid,
        "fork": lambda: os.waitpid(os.fork() or os._exit(0), 0),
    }
    refused = []
    for name, attempt in attempts.items():
        with suppress(OSError):
            attempt()
            continue
        refused.append(name)
    return refused
