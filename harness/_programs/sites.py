"""Where a program's random values appear, and the ways in which one such place can be read.

A survey runs a submission once and lists its sites. The grader, which knows the law, chooses a
reading, and a replayer then draws from it on fresh seeds.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any, Literal, Protocol

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from harness._programs.binding.model import Slot, Use
from harness._results import Code
from harness._sampling import Language, Reply, Request

STATEMENT_SECONDS = 2.0  # of processor time; a statement that needs more is broken off
SURVEY_SECONDS = 40.0  # for all of one language's files; what is left then is not run
MOST_SITES = 400
MOST_OUTPUTS = 24  # of one site
MOST_CALLS = 6  # of one function with different arguments, or passes of one plot in a loop
SAMPLE_VALUES = 2_000
MOST_SEEN_VALUES = 400  # a longer argument is not copied
RETURNED = "returned"  # the key of a function's whole result
VALUE = "value"  # and of a variable's whole value
WORDS = "/w"  # ends the key of draws that are words. Each is given as its `code_of_word`.
GROUPED = "` where `"  # in the label of one of several samples that share a data frame


def code_of_word(word: str) -> float:
    """R's driver works out the same."""
    return float(reduce(lambda code, letter: (31 * code + ord(letter)) % (2**31 - 1), word, 0))


class Argument(Struct, frozen=True, kw_only=True):
    """One parameter of a function, and what its author gave it."""

    name: str
    source: Literal["passed", "default", "none"]  # "none": required, and no call was seen
    # "random": values that came from random numbers. "other": anything else, None and NULL too.
    kind: Literal["number", "numbers", "random", "function", "generator", "other"] = "other"
    value: Any = None  # a number or nested lists of them; for "random", the first few values
    default: str | None = None  # its source, or None if the parameter is required
    use: Use = ""


class Output(Struct, frozen=True, kw_only=True):
    """Numbers that can be taken from a site: all of a value, a part of it, or what was plotted."""

    key: str  # the same in every run of the site
    label: str  # for people: "the result", "column 2 of the result", "`x`, as plotted on line 9"
    origin: Literal["whole", "part", "shown", "local"]
    shape: tuple[int, ...]  # in one run or call: () for one number, and two dimensions at most
    sample: bytes  # float64: the first values, row by row, of as many runs as were made
    parent: str = ""  # the key of the output of which this is a part

    @property
    def values(self) -> NDArray[np.float64]:
        return np.frombuffer(self.sample, "<f8", len(self.sample) // 8)


class Site(Struct, frozen=True, kw_only=True):
    key: str  # unique in the submission, and the same in every survey of it
    language: Language
    # "call": the author called this function. "function": it was defined and never called.
    # "variable": a name just after a statement filled it. "shown": an expression with no name
    # that was plotted, summarised or printed at the top level.
    kind: Literal["call", "function", "variable", "shown"]
    name: str  # of the function or variable; for "shown", the expression
    file: str
    line: int  # where the function is defined, or the statement starts
    last_line: int
    code: Code  # the statements that are replayed, in order
    lines: tuple[tuple[int, int], ...]  # their first and last lines in `file`
    arguments: tuple[Argument, ...] = ()
    outputs: tuple[Output, ...] = ()  # none if it was never called, or the call did not end
    consumed: int = 0  # random numbers in one run, by all the statements that it depends on
    may_draw: bool = False  # it was never called, but uses something that draws, in any file
    library: dict[str, str] = {}  # as in a Reply, and over the same statements
    upstream: tuple[str, ...] = ()  # keys of all sites whose values or functions went into this
    constants: dict[str, float] = {}  # the plain numbers at the top level that it reads
    shown: bool = False  # the author plotted, summarised or printed these values
    turn: int = 0  # which pass it belongs to, in a loop over a few values
    seconds: float = 0.0  # to replay it once
    recipe: bytes = b""  # whatever its language's replayer needs


class Setback(Struct, frozen=True):
    """A statement that did not run to its end, and so may hide an answer."""

    file: str
    line: int
    reason: str  # a few words, as "NameError: name 'x' is not defined" or "it took over 2 s"
    draws: bool  # it drew random numbers, read random values, or looks as if it would have


class Survey(Struct, frozen=True):
    sites: tuple[Site, ...] = ()
    setbacks: tuple[Setback, ...] = ()
    unavailable: str = ""  # why it could not be made, through no fault of the program


# Told a statement's id before it runs. If the worker is lost there, the next survey skips that id.
Starting = Callable[[str], None]


class Reading(Struct, frozen=True, kw_only=True):
    """One way to get draws from a site."""

    site: Site
    # A parameter that has no slot keeps what the author passed, or else its default.
    slots: tuple[Slot, ...] = ()
    # One key: the draws. Several: their columns. RETURNED is read as a named function's result is.
    outputs: tuple[str, ...] = (RETURNED,)
    beside: tuple[Site, ...] = ()  # variables of the same run, whose VALUEs are further columns
    # One call or run for each size, and all that it gives is kept. Otherwise a function with no
    # slot for a count or for uniforms is called once for each draw.
    own_size: bool = False
    ignore_seeds: bool = False  # it is a whole exercise, which may well start by setting a seed


class Probe(Struct, frozen=True, kw_only=True):
    """Try a reading briefly, to see all its outputs. The reading's own `outputs` are not used.

    A slot for a count is given `rows`. Runs are repeated until the largest output has that many
    rows in all, or `seconds` of processor time have passed. A call that overruns is broken off.
    """

    reading: Reading
    arguments: dict[str, Any]  # as in a Request
    rows: int
    seed: int
    seconds: float


class Probed(Struct, frozen=True, kw_only=True):
    outputs: tuple[Output, ...] = ()  # with `beside`, each further VALUE has its site's key
    runs: int = 0
    consumed: int = 0  # over all the runs
    library: dict[str, str] = {}
    error: str = ""  # why there are no outputs


class Replayer(Protocol):
    """Runs sites again, in any order. What one did must not change what another gives."""

    def probe(self, probe: Probe) -> Probed: ...

    def draw(self, reading: Reading, request: Request) -> Reply: ...

    def close(self) -> None: ...
