"""A running Rscript, and the exchange of one request for one reply."""

import codecs
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any

from harness._programs.r import serial
from harness._sampling import SamplerFailure

HOW_TO_INSTALL = (
    "R is not installed, so this could not be run. Install it (on Debian or Ubuntu: apt install "
    "r-base-core; elsewhere, see r-project.org) and put Rscript on the PATH."
)

_DRIVER = Path(__file__).absolute().parent / "driver"
_OPTIONS = ("--default-packages=utils,stats", "--no-init-file", "--no-site-file")
_READ_BYTES = 1 << 16
_LAST_WORDS_BYTES = 400  # of what R printed, kept to explain its death
_EXIT_SECONDS = 5


def find_rscript() -> str | None:
    """The installers for Windows and macOS do not always put it on the PATH."""
    places = [Path("/Library/Frameworks/R.framework/Resources/bin")]
    if sys.platform == "win32":
        programs = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))
        places = sorted(programs.glob("R/R-*/bin"), reverse=True)
    usual = os.pathsep.join(map(str, places))
    return shutil.which("Rscript") or shutil.which("Rscript", path=usual)


class RProcess:
    """What R prints is passed on to `sys.stdout`, as if a Python sampler had printed it."""

    def __init__(self, folder: Path) -> None:
        if (rscript := find_rscript()) is None:
            raise SamplerFailure("unavailable", HOW_TO_INSTALL)
        temporary = Path(tempfile.mkdtemp(prefix="harness-r-")).absolute()
        self._reply_file = temporary / "reply"
        self._marker = f"<{secrets.token_hex(8)}>"
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._last_words = b""
        try:
            self._child = subprocess.Popen(
                [rscript, *_OPTIONS, str(_DRIVER / "main.R")],
                cwd=folder,
                env=_environment(temporary),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
        except OSError as error:
            shutil.rmtree(temporary, ignore_errors=True)
            raise SamplerFailure("unavailable", f"Rscript could not be started: {error}") from None
        self._end = weakref.finalize(self, _end, self._child, temporary)
        self._answered = False

    @property
    def alive(self) -> bool:
        return self._end.alive

    def close(self) -> None:
        self._end()

    def ask(self, action: str, **arguments: Any) -> dict[str, Any]:
        """Call the driver's function `action`. If R dies, this closes and raises SamplerFailure."""
        request = {"action": action, "arguments": arguments}
        request |= {"path": str(self._reply_file), "marker": self._marker}
        parts = []
        try:
            self._write(request)
            while self._await_marker() == b"+":
                parts.append(self._reply_file.read_bytes())
                self._write(True)
            parts.append(self._reply_file.read_bytes())
            self._reply_file.unlink()
            reply = serial.loads(b"".join(parts))
        except BaseException as error:
            # After any interruption, the next reply would answer the wrong request.
            failure = self._explain(error)
            self.close()
            raise failure from None
        self._answered = True
        return reply if isinstance(reply, dict) else {}

    def _write(self, message: Any) -> None:
        assert self._child.stdin
        with suppress(OSError):  # R has died, and what it printed last says why
            self._child.stdin.write(serial.dumps(message))
            self._child.stdin.flush()

    def _await_marker(self) -> bytes:
        """The byte after the marker: + if more of the reply is to come."""
        assert self._child.stdout
        marker, held = self._marker.encode(), b""
        while chunk := os.read(self._child.stdout.fileno(), _READ_BYTES):
            printed, found, after = (held + chunk).partition(marker)
            if after:
                self._show(printed + after[1:])
                return after[:1]
            cut = len(printed) if found else max(0, len(printed) - len(marker))
            self._show(printed[:cut])
            held = printed[cut:] + found
        self._show(held)
        raise EOFError

    def _show(self, printed: bytes) -> None:
        if printed:
            self._last_words = (self._last_words + printed)[-_LAST_WORDS_BYTES:]
            sys.stdout.write(self._decoder.decode(printed))

    def _explain(self, error: BaseException) -> BaseException:
        if isinstance(error, OSError | serial.Malformed):
            return SamplerFailure("error", f"The reply from R could not be read: {error}")
        if not isinstance(error, EOFError):
            return error
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(_EXIT_SECONDS)
        words = self._last_words.decode("utf-8", "replace").strip()
        status = self._child.returncode
        if "cannot allocate" in words or "memory exhausted" in words:
            return SamplerFailure("memory", "R ran out of memory.", words)
        if not self._answered:
            return SamplerFailure("unavailable", f"Rscript did not start (exit {status}): {words}")
        how = f"signal {-status}" if status and status < 0 else f"exit status {status}"
        return SamplerFailure("error", f"R stopped ({how}) before your code returned.", words)


def _environment(temporary: Path) -> dict[str, str]:
    ours = {"TMPDIR": str(temporary), "R_ENABLE_JIT": "0", "LANGUAGE": "en"}
    ours["HARNESS_R_DRIVER"] = str(_DRIVER)
    if sys.platform != "win32":  # there, R has used UTF-8 since 4.2
        ours["LC_ALL"] = "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8"
    return {**os.environ, **ours}


def _end(child: subprocess.Popen[bytes], temporary: Path) -> None:
    # Closing its input also ends the R that Rscript starts as a child on Windows.
    child.kill()
    for pipe in (child.stdin, child.stdout):
        with suppress(OSError):
            assert pipe
            pipe.close()
    child.wait()
    shutil.rmtree(temporary, ignore_errors=True)
