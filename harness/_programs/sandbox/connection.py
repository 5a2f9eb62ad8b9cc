"""Talking to a worker without ever depending on it to read, write or stop."""

import os
import selectors
import signal
import sys
import time
from contextlib import suppress

from harness._programs.sandbox.clock import Clock
from harness._programs.sandbox.process import Process
from harness._programs.sandbox.wire import OUTPUT_BYTES, printable

_CHUNK_BYTES = 1 << 18
# A live worker writes its stack at once, unless it is queueing for a core.
_STACK_SECONDS = 0.5
_STACK_PAUSE_SECONDS = 0.02

_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)


class OutOfTime(Exception):
    pass


class HungUp(Exception):
    """The worker has died, or closed its end."""


class Transcript:
    """The start of what was printed."""

    def __init__(self) -> None:
        self._kept = bytearray()

    def add(self, data: bytes) -> None:
        self._kept += data[: OUTPUT_BYTES + 1 - len(self._kept)]

    def take(self) -> str:
        kept, self._kept = self._kept, bytearray()
        text = printable(kept[:OUTPUT_BYTES].decode(errors="replace"))
        if len(kept) > OUTPUT_BYTES:
            text += f"\n[only the first {OUTPUT_BYTES:,} bytes of output are kept]"
        return text


class Connection:
    def __init__(self, process: Process, clock: Clock, transcript: Transcript) -> None:
        self.process = process
        self.clock = clock
        self._transcript = transcript
        self._selector = _Selector()
        self._last_look = time.monotonic()
        process.channel.setblocking(False)
        process.output.setblocking(False)
        self._selector.register(process.channel, selectors.EVENT_READ)
        self._selector.register(process.output, selectors.EVENT_READ)

    def send(self, message: bytes) -> None:
        self._last_look = time.monotonic()
        view = memoryview(message)
        while view:
            try:
                view = view[self.process.channel.send(view) :]
            except BlockingIOError:
                self._wait(selectors.EVENT_WRITE)
            except OSError:
                raise HungUp from None

    def receive(self, count: int) -> bytearray:
        data = bytearray(count)
        self.receive_into(memoryview(data))
        return data

    def receive_into(self, view: memoryview) -> None:
        while view:
            try:
                count = self.process.channel.recv_into(view)
            except BlockingIOError:
                self._wait(selectors.EVENT_READ)
                continue
            except OSError:
                raise HungUp from None
            if not count:
                raise HungUp
            view = view[count:]

    def _wait(self, event: int) -> None:
        if not self.clock.until_tick():
            self.clock.tick()
            if not self.clock.seconds_left():
                raise OutOfTime
            # A child of its own may be holding the channel open.
            if self.process.ending(0):
                raise HungUp
        self._selector.modify(self.process.channel, event)
        ready = self._selector.select(self.clock.until_tick())
        if any(key.fileobj is self.process.output for key, _ in ready):
            self.collect_output()
        now = time.monotonic()
        self.clock.add(now - self._last_look)
        self._last_look = now

    def collect_output(self) -> None:
        output = self.process.output
        try:
            data = output.recv(_CHUNK_BYTES)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if data:
            self._transcript.add(data)
        elif output in self._selector.get_map():
            self._selector.unregister(output)

    def stack(self, *, ask: bool) -> str:
        """What faulthandler wrote as the worker crashed, or writes now if asked."""
        trace = self.process.trace
        if trace is None or sys.platform == "win32":
            return ""
        with suppress(OSError), _Selector() as selector:
            selector.register(trace, selectors.EVENT_READ)
            if ask:
                os.kill(self.process.pid, signal.SIGUSR1)
            if selector.select(_STACK_SECONDS if ask else 0):
                time.sleep(_STACK_PAUSE_SECONDS if ask else 0)  # it comes a word at a time
                return trace.read(_CHUNK_BYTES).decode(errors="replace")
        return ""

    def close(self) -> None:
        self.collect_output()
        self._selector.close()
        self.process.stop()
