"""What passes between the grader, the clean parent and a worker.

Messages from the grader are pickled, since it is trusted. Messages from a worker are JSON, and
then raw arrays whose lengths the JSON states. Each starts with its own length.
"""

import pickle
import re
import struct
from collections.abc import Callable
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, Struct

from harness._contract import Contract
from harness._sampling import FailureKind, Found, Language, Limits, Program, Request

LENGTH = struct.Struct("<I")

# The caps on what a worker sends. A page could not usefully show more.
HEADER_BYTES = 1 << 20
MESSAGE_CHARACTERS = 4_000
TEXT_CHARACTERS = 20_000  # a traceback, or a function's source
LABEL_CHARACTERS = 500
LABELS = 50
OUTPUT_BYTES = 10_000

# A result that is a few times too long reaches the judge, which can often say why.
_SURPLUS_FACTOR = 4
_SURPLUS_VALUES = 1_000_000
# A script fills its variable whatever size is asked for. This is 160 MB of draws.
_OWN_SIZE_VALUES = 20_000_000

# Threads count too. It is above one for each core of a large server.
MOST_PROCESSES = 128

# A worker's exit status when it has too little memory left to answer.
STARVED = 112
# And when it was started without scipy, which the submission then imports.
WANTS_SCIPY = 113

# What could command a terminal, and what UTF-8 cannot hold.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")

Breach = Literal["", "memory", "scratch", "processes"]
Count = Annotated[int, Meta(ge=0, le=2**62)]


class Order(Struct, frozen=True, kw_only=True):
    """What is needed to start a worker. It holds nothing of the submission."""

    limits: Limits
    confined: bool
    private: tuple[str, ...] = ()
    readable: tuple[str, ...] = ()  # beyond the system's and Python's own files
    environment: tuple[tuple[str, str], ...] = ()
    # A signal can break off a fork that awaits the parent's consent, and some shells then give
    # up. So the processes of a worker that needs a shell are only counted afterwards.
    needs_shell: bool = False
    with_scipy: bool = False
    more_seconds: float = 0.0  # that it may use in all, if its clock is started again and again


class Job(Struct, frozen=True):
    language: Language
    program: Program
    contract: Contract


class Born(Struct, tag=True):
    """From the parent."""

    pid: int
    folder: bytes


class Ended(Struct, tag=True):
    """From the parent: a worker and all that it started are gone."""

    status: int  # the exit code, or minus the signal
    breach: Breach = ""


class NotBorn(Struct, tag=True):
    """From the parent."""

    reason: str


class Ready(Struct, tag=True, forbid_unknown_fields=True):
    """A worker's first word, sent before it has seen any submitted code."""


class Started(Struct, tag=True, forbid_unknown_fields=True):
    found: Found


class Drawn(Struct, tag=True, kw_only=True, forbid_unknown_fields=True):
    """Followed by the values, counts, extras, consumed, proposed, and any uniforms and blocks."""

    dtype: Literal["float64", "float32", "int64", "uint64"]
    shape: Annotated[tuple[Count, ...], Meta(min_length=1, max_length=2)]
    calls: Count
    uniforms: Count | None = None
    blocks: Count | None = None
    library: dict[str, str] | None = None
    forbidden: tuple[str, ...] = ()
    seeded: str = ""
    steps: Count = 0
    seconds: Annotated[float, Meta(ge=0)] = 0.0


class Failed(Struct, tag=True, forbid_unknown_fields=True):
    kind: FailureKind
    message: str
    traceback: str = ""


Answer = Ready | Started | Drawn | Failed


def most_values(request: Request, own_size: bool) -> int:
    """How many numbers a reply may hold, before it is refused unread."""
    most = _SURPLUS_FACTOR * sum(request.sizes) * request.columns + _SURPLUS_VALUES
    return max(most, _OWN_SIZE_VALUES) if own_size or not request.columns else most


def most_uniforms(request: Request, own_size: bool) -> int:
    return _SURPLUS_FACTOR * most_values(request, own_size)


def clip(text: str, most: int) -> str:
    """Cut the middle out of a long text, and make it safe to store and to print."""
    gap = " [...] "
    if len(text) > most:
        half = (most - len(gap)) // 2
        text = text[:half] + gap + text[-half:]
    return printable(text)


def printable(text: str) -> str:
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text.replace("\r\n", "\n"))


def pickled(message: object) -> bytes:
    return _framed(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))


def encoded(message: Struct) -> bytes:
    return _framed(msgspec.json.encode(message))


def _framed(body: bytes) -> bytes:
    return LENGTH.pack(len(body)) + body


def read_frame(read: Callable[[int], bytes]) -> bytes:
    """One message from a trusted sender, by a blocking `read` that may return short."""
    (length,) = LENGTH.unpack(_read_exactly(read, LENGTH.size))
    return _read_exactly(read, length)


def read_from_grader(read: Callable[[int], bytes]) -> Any:
    return pickle.loads(read_frame(read))


def _read_exactly(read: Callable[[int], bytes], count: int) -> bytes:
    parts = []
    while count:
        if not (part := read(count)):
            raise EOFError
        parts.append(part)
        count -= len(part)
    return b"".join(parts)
