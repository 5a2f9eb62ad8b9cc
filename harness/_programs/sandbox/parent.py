"""The clean parent: it imports the libraries once, then forks workers and watches over them.

It never sees a submission or a draw, so a worker inherits nothing of anyone's. For each worker the
grader sends four descriptors down standard input. When that closes, the parent kills every worker.
"""

import gc
import os
import select
import signal
import socket
import sys
from contextlib import suppress
from functools import partial
from itertools import count
from time import monotonic
from typing import NoReturn

import msgspec

from harness._programs.sandbox import linux, probe, procfs, scratch, wire
from harness._programs.sandbox.confinement import Confinement, prepare_confinement, receive_listener
from harness._programs.sandbox.features import Features
from harness._programs.sandbox.ward import Ward

# A worker can overshoot a watched limit by what it does in this time.
_INSPECTION_SECONDS = 0.05

_STOP_SIGNALS = (signal.SIGTERM, signal.SIGHUP, signal.SIGINT)
_PEEK = os.WEXITED | os.WNOHANG | os.WNOWAIT


def main(wanted: str, base: str) -> NoReturn:
    try:
        gc.disable()  # imports make no garbage, and walking what they make costs a tenth of them
        # While this process is small, and forks quickly.
        features, _ = probe.survey(msgspec.json.decode(wanted, type=Features), base)
        from harness._programs.sandbox import worker

        worker.preload()
        _Parent(features, base).run()
    finally:
        scratch.remove(base)
    os._exit(0)  # tearing down scipy would keep the grader waiting


class _Parent:
    def __init__(self, features: Features, base: str) -> None:
        self._features = features
        self._new_slots = (os.path.join(base, str(number)) for number in count())
        self._control = socket.socket(fileno=os.dup(0))
        self._wards: list[Ward] = []
        # Emptied folders are used again, since the Landlock rules for each are kept.
        self._free_slots: list[str] = []
        self._signals, wake = os.pipe2(os.O_NONBLOCK)
        signal.set_wakeup_fd(wake, warn_on_full_buffer=False)
        for number in (signal.SIGCHLD, *_STOP_SIGNALS):
            signal.signal(number, lambda *_: None)
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
        linux.adopt_orphans()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def run(self) -> None:
        due = 0.0
        try:
            with suppress(EOFError, ConnectionError):
                while True:
                    if not self._wards:
                        due = 0.0
                    elif not due or monotonic() >= due:
                        for ward in self._wards if due else ():
                            ward.inspect()
                        due = monotonic() + _INSPECTION_SECONDS
                    self._attend(max(due - monotonic(), 0.0) * 1000 if due else None)
        finally:
            for ward in self._wards:
                ward.kill()
            for ward in self._wards:
                ward.bury()

    def _attend(self, milliseconds: float | None) -> None:
        poller = select.poll()
        poller.register(self._control, select.POLLIN)
        poller.register(self._signals, select.POLLIN)
        for ward in self._wards:
            poller.register(ward.leash, select.POLLIN)
            if ward.listener is not None:
                poller.register(ward.listener, select.POLLIN)
        events = dict(poller.poll(milliseconds))

        if self._signals in events and set(os.read(self._signals, 4096)) & set(_STOP_SIGNALS):
            raise EOFError
        for ward in list(self._wards):
            if ward.leash.fileno() in events or _has_exited(ward.pid):
                self._release(ward)
            elif ward.listener is not None and events.get(ward.listener, 0) & select.POLLIN:
                from harness._programs.sandbox.seccomp import rule_on_call

                rule_on_call(ward.listener, may_start=ward.may_start, may_signal=ward.may_signal)
        if self._signals in events:
            self._reap_orphans()
        if self._control.fileno() in events:
            self._take_order()

    def _reap_orphans(self) -> None:
        workers = {ward.pid for ward in self._wards}
        with suppress(ChildProcessError):
            while (child := os.waitid(os.P_ALL, 0, _PEEK)) and child.si_pid not in workers:
                os.waitpid(child.si_pid, 0)

    def _take_order(self) -> None:
        _, descriptors, _, _ = socket.recv_fds(self._control, 1, 4)
        if not descriptors:
            raise EOFError
        leash = socket.socket(fileno=descriptors.pop())
        try:
            self._start_worker(wire.read_from_grader(leash.recv), leash, descriptors)
        except (OSError, EOFError) as error:
            _tell(leash, wire.NotBorn(str(error)))
            leash.close()
        finally:
            for descriptor in descriptors:
                os.close(descriptor)

    def _start_worker(self, order: wire.Order, leash: socket.socket, streams: list[int]) -> None:
        from harness._programs.sandbox import worker

        worker.provide_for(order)
        features = self._features if order.confined else self._features.unconfined()
        slot = self._free_slots.pop() if self._free_slots else next(self._new_slots)
        folder = os.path.join(slot, "scratch")
        os.makedirs(folder)
        confinement = prepare_confinement(features, order, slot)
        memory = None
        if features.rlimits:
            memory = procfs.sizes("self", "status", b"VmData:") + (order.limits.memory_mb << 20)
        ours, theirs = socket.socketpair()
        with ours:
            with theirs:
                if not (pid := os.fork()):
                    _become_worker(order, folder, confinement, theirs, *streams)
            listener = receive_listener(ours)
        self._wards.append(Ward(pid, leash, slot, memory, listener))
        _tell(leash, wire.Born(pid, os.fsencode(folder)))

    def _release(self, ward: Ward) -> None:
        self._wards.remove(ward)
        status = ward.bury()
        if ward.listener is not None:
            os.close(ward.listener)
        if scratch.empty(ward.slot):
            self._free_slots.append(ward.slot)
        _tell(ward.leash, wire.Ended(status, ward.breach))
        ward.leash.close()


def _has_exited(pid: int) -> bool:
    # It is left unreaped, so that its number cannot pass to another group before the kill.
    return os.waitid(os.P_PID, pid, _PEEK) is not None


def _tell(leash: socket.socket, message: msgspec.Struct) -> None:
    with suppress(OSError):
        leash.sendall(wire.encoded(message))


def _become_worker(
    order: wire.Order,
    folder: str,
    confinement: Confinement,
    referee: socket.socket,
    channel: int,
    output: int,
    trace: int,
) -> NoReturn:
    from harness._programs.sandbox import worker

    try:
        os.setsid()
        linux.die_with_parent()
        signal.set_wakeup_fd(-1)
        for number in (signal.SIGCHLD, *_STOP_SIGNALS):
            signal.signal(number, signal.SIG_DFL)
        os.dup2(output, 1)
        os.dup2(output, 2)
        worker.move_in(folder, order)
        inherited = procfs.own_descriptors()
        confinement.enter(referee)
        for descriptor in inherited - {0, 1, 2, channel, trace}:
            os.closerange(descriptor, descriptor + 1)  # which minds none that is closed already
        os.set_inheritable(channel, False)
        worker.serve(partial(os.read, channel), channel, trace)
    except BaseException as error:
        print(repr(error), file=sys.stderr, flush=True)
    finally:
        os._exit(1)
