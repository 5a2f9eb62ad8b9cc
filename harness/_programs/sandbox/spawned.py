"""Workers that are fresh interpreters, for systems on which forking is absent or unsafe."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from io import FileIO
from typing import IO, Any

from harness._programs.sandbox import interpreter, scratch, wire
from harness._programs.sandbox.features import Features
from harness._programs.sandbox.process import Stopped

_CHUNK_BYTES = 1 << 16


class Spawner:
    """Stands where the clean parent would."""

    def __init__(self, features: Features) -> None:
        self.stopped = False
        self.workers: set[SpawnedWorker] = set()
        self._features = features

    def is_running(self) -> bool:
        return True

    def start_worker(self, order: wire.Order) -> "SpawnedWorker":
        worker = SpawnedWorker(self, order, rlimits=self._features.rlimits and order.confined)
        self.workers.add(worker)
        return worker

    def stop(self) -> None:
        self.stopped = True
        for worker in list(self.workers):
            worker.kill()

    def disown(self) -> None:
        self.workers.clear()


class SpawnedWorker:
    """Windows cannot wait on pipes, so threads copy them to and from sockets."""

    def __init__(self, spawner: Spawner, order: wire.Order, *, rlimits: bool) -> None:
        self._spawner = spawner
        self._lock = threading.Lock()
        self._killed = False
        self.folder = os.path.realpath(tempfile.mkdtemp(prefix="harness-"))
        self.channel, channel = socket.socketpair()
        self.output, output = socket.socketpair()
        self._far_ends = (channel, output)
        self.trace: FileIO | None = None
        traces: list[int] = []
        if sys.platform != "win32":
            reading, *traces = os.pipe()
            self.trace = FileIO(reading)
        try:
            self._process = subprocess.Popen(
                interpreter.command("standalone", *map(str, traces)),
                env=interpreter.clean_environment(),
                cwd=self.folder,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                # Direct where possible, since what is copied may come after the reply.
                stderr=subprocess.PIPE if sys.platform == "win32" else output.fileno(),
                pass_fds=traces,
                start_new_session=True,
            )
        except OSError:
            scratch.remove(self.folder)
            raise
        finally:
            for descriptor in traces:
                os.close(descriptor)
        self.pid = self._process.pid
        stdin, stdout, stderr = self._process.stdin, self._process.stdout, self._process.stderr
        assert stdin and stdout
        first = wire.pickled((order, rlimits))
        _in_background(_copy_to_pipe, first, channel, stdin)
        _in_background(_copy_to_socket, stdout, channel)
        if stderr:
            _in_background(_copy_to_socket, stderr, output)

    def ending(self, patience: float) -> wire.Ended | None:
        if self._spawner.stopped:
            raise Stopped
        try:
            return wire.Ended(self._process.wait(patience))
        except subprocess.TimeoutExpired:
            return None

    def kill(self) -> None:
        with self._lock:
            if self._killed:
                return
            self._killed = True
            with suppress(OSError):
                if sys.platform != "win32":
                    os.killpg(self.pid, signal.SIGKILL)
                elif self._process.poll() is None:
                    whole_tree = ["taskkill", "/F", "/T", "/PID", str(self.pid)]
                    subprocess.run(whole_tree, capture_output=True, check=False)
            self._process.kill()
            self._process.wait()
            scratch.remove(self.folder)

    def stop(self) -> None:
        self.kill()
        self._spawner.workers.discard(self)
        for connection in (self.channel, self.output, self.trace, *self._far_ends):
            if connection:
                connection.close()


def _in_background(target: Callable[..., None], *arguments: Any) -> None:
    threading.Thread(target=target, args=arguments, daemon=True).start()


def _copy_to_pipe(data: bytes, source: socket.socket, pipe: IO[bytes]) -> None:
    with suppress(OSError), pipe:
        while data:
            data = data[pipe.write(data) :] or source.recv(_CHUNK_BYTES)


def _copy_to_socket(pipe: IO[bytes], target: socket.socket) -> None:
    with suppress(OSError), pipe:
        while data := pipe.read(_CHUNK_BYTES):
            target.sendall(data)
        target.shutdown(socket.SHUT_WR)
