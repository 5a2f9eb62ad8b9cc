"""The grader's side of the clean parent, and of the workers that it forks. Linux only."""

import os
import selectors
import signal
import socket
import subprocess
import tempfile
import threading
from contextlib import suppress
from io import FileIO

import msgspec

from harness._programs.sandbox import interpreter, scratch, wire
from harness._programs.sandbox.features import Features
from harness._programs.sandbox.process import NoWorker, ParentLost, Stopped

# Only a parent that is stuck or suspended takes this long to do as it is told.
_PARENT_SECONDS = 120
_EXIT_SECONDS = 10
# Room for 100,000 draws at once, where the system allows it.
_CHANNEL_BYTES = 1 << 20

_NEWS = msgspec.json.Decoder(wire.Born | wire.NotBorn | wire.Ended)


class Parent:
    def __init__(self, features: Features) -> None:
        self.stopped = False
        self._has_forked = False
        self._lock = threading.Lock()
        self._base = os.path.realpath(tempfile.mkdtemp(prefix="harness-"))
        self._control, theirs = socket.socketpair()
        self._complaints, stderr = socket.socketpair()
        self._complaints.setblocking(False)
        with theirs, stderr:
            self._process = subprocess.Popen(
                interpreter.command("parent", msgspec.json.encode(features).decode(), self._base),
                env=interpreter.clean_environment(),
                cwd="/",
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=stderr.fileno(),
                start_new_session=True,  # it must outlive the grader, to clear up after it
            )

    def is_running(self) -> bool:
        return self._process.poll() is None

    def start_worker(self, order: wire.Order) -> "ForkedWorker":
        worker = ForkedWorker(self)
        try:
            try:
                socket.send_fds(self._control, [b"."], worker.far_ends)
            except OSError:
                raise self.loss() from None
            finally:
                for descriptor in worker.far_ends:
                    os.close(descriptor)
            worker.place(order)
        except BaseException:
            worker.close()
            raise
        self._has_forked = True
        return worker

    def loss(self) -> NoWorker:
        """Why the parent no longer answers."""
        if self.stopped:
            return Stopped()
        complaint = b""
        with suppress(OSError, subprocess.TimeoutExpired):
            self._process.wait(1)
            complaint = self._complaints.recv(1 << 16)
        self._process.kill()
        self._process.wait()
        lines = complaint.decode(errors="replace").strip().splitlines()
        return ParentLost(lines[-1] if lines else "the process that starts workers was killed")

    def stop(self) -> None:
        self.stopped = True
        with self._lock:
            with suppress(OSError):
                self._control.shutdown(socket.SHUT_RDWR)
            if not self._has_forked:
                self._process.terminate()  # do not wait for it to finish importing
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_EXIT_SECONDS)
            self._process.kill()
            self._process.wait()
            self.disown()
            scratch.remove(self._base)

    def disown(self) -> None:
        """A fork of the grader must let go, or the parent would not notice the grader's death."""
        self._control.close()
        self._complaints.close()


class ForkedWorker:
    def __init__(self, parent: Parent) -> None:
        self.pid = 0
        self.folder = ""
        self._parent = parent
        self._orphaned = False
        self._ended: wire.Ended | None = None
        self.channel, channel = socket.socketpair()
        channel.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _CHANNEL_BYTES)
        self.output, output = socket.socketpair()
        reading, trace = os.pipe()
        self.trace: FileIO | None = FileIO(reading)
        self._leash, leash = socket.socketpair()
        self._leash.settimeout(_PARENT_SECONDS)
        self.far_ends = [channel.detach(), output.detach(), trace, leash.detach()]

    def place(self, order: wire.Order) -> None:
        with suppress(OSError):  # the reading below says why
            self._leash.sendall(wire.pickled(order))
        news = self._read_news()
        if isinstance(news, wire.NotBorn):
            raise NoWorker(news.reason)
        assert isinstance(news, wire.Born)
        self.pid, self.folder = news.pid, os.fsdecode(news.folder)

    def ending(self, patience: float) -> wire.Ended | None:
        if self._ended is None:
            with selectors.PollSelector() as selector:
                selector.register(self._leash, selectors.EVENT_READ)
                if selector.select(patience):
                    news = self._read_news()
                    assert isinstance(news, wire.Ended)
                    self._ended = news
        return self._ended

    def stop(self) -> None:
        try:
            with suppress(OSError, NoWorker):
                self._leash.shutdown(socket.SHUT_WR)
                self.ending(_EXIT_SECONDS)
        finally:
            self.close()

    def close(self) -> None:
        for connection in (self.channel, self.output, self.trace, self._leash):
            if connection:
                connection.close()

    def _read_news(self) -> object:
        try:
            return _NEWS.decode(wire.read_frame(self._leash.recv))
        except (OSError, EOFError):
            if self.pid and not (self._orphaned or self._parent.stopped):
                with suppress(OSError):  # the worker died with the parent, but not its children
                    os.killpg(self.pid, signal.SIGKILL)
            self._orphaned = True
            raise self._parent.loss() from None
