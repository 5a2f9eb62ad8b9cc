"""How a judge talks to a sampler, wherever it runs and whatever language it is in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Protocol

from msgspec import Struct

from harness._results import Code

if TYPE_CHECKING:  # numpy is slow to import, and the sandbox's probe has no other use for it
    import numpy as np
    from numpy.typing import NDArray

Language = Literal["python", "r"]
OWN_INTERVAL = "uniform on the task's interval"


class SourceFile(Struct, frozen=True):
    """Decoded source. A notebook or R Markdown file is reduced to its code."""

    path: str  # relative to the submission, with forward slashes and the name it came with
    language: Language
    text: str
    cells: tuple[int, ...] = ()  # for a notebook, the line of `text` on which each cell starts
    chunks: tuple[tuple[int, int], ...] = ()  # for a document, each chunk's first and last line
    origins: tuple[int, ...] = ()  # the author's line for each line of `text`, if any has moved
    is_copy: bool = False  # we made it from one of the files, to be run in a survey of its own
    arguments: tuple[str, ...] = ()  # a copy's command line or typed input


class Program(Struct, frozen=True):
    files: tuple[SourceFile, ...]
    package: str = ""  # the folder's name, when the submission has an __init__.py


class Formula(Struct, frozen=True):
    """A function handed to a sampler, as source that the harness itself wrote.

    `python` is an expression over `np` and `special` (scipy's). It takes scalars and arrays.
    A random one is `lambda k, rng: ...` or `lambda latent, rng: ...`, and in R has no `rng`.
    """

    label: str
    python: str
    r: str
    random: bool = False


class Limits(Struct, frozen=True, forbid_unknown_fields=True):
    seconds: float = 30.0  # spent waiting for one task of one submission
    memory_mb: int = 1024  # beyond what the worker starts with


@dataclass(frozen=True)
class Steer:
    """The uniforms that are chosen for one call, and their places, from 0, among all it uses."""

    places: NDArray[np.int64]
    uniforms: NDArray[np.float64]


class Request(Struct, frozen=True, kw_only=True):
    """Seed every source of randomness once, then call the sampler once for each of `sizes`."""

    # Numbers, lists (handed over as arrays), Formulas and lists of Formulas; fresh for each call.
    arguments: dict[str, Any]
    sizes: tuple[int, ...]
    seed: int  # below 2**63
    columns: int = 1  # or IN_PARTS, for each call's whole result: see `harness._parts`
    record_uniforms: bool = False
    # Treat a seed that the sampler sets, as in default_rng(42), as no seed at all.
    ignore_seeds: bool = False
    # Kinds of library draw whose results are swapped for others of the same law, leaving every
    # other random number as it was. If the draws do not change, those kinds do not feed them.
    perturb: tuple[str, ...] = ()
    spared: tuple[str, ...] = ()  # draws made inside functions of these names are not perturbed
    # The task is to draw uniforms on this interval, so a library's are of the kind OWN_INTERVAL.
    own_interval: tuple[float, float] | None = None
    # One for each call. Every call then starts from the same random numbers, but for those chosen,
    # and each number, a library's too, is made from one uniform. `consumed` counts those uniforms.
    steering: tuple[Steer, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Reply:
    """The calls' results, end to end. `counts`, `extras` and the like have one entry a call."""

    # (m,) if one column was asked for or flat pairs came back, else (m, columns). The dtype is
    # float64, float32, int64 or uint64. It may hold NaN, and m need not be what was asked for.
    values: NDArray[Any]
    counts: NDArray[np.int64]
    extras: NDArray[np.float64]  # the proposals or rate that a rejection sampler gave, else NaN
    consumed: NDArray[np.int64]  # random numbers of any kind that the sampler's own code drew
    proposed: NDArray[np.int64]  # values that it took from random or Tallied Formulas
    # On request: its uniforms on (0, 1), in order. If steered, those of a call with none chosen.
    uniforms: NDArray[np.float64] | None = None
    blocks: NDArray[np.int64] | None = None  # beside those: how many the first call took at a time
    library: dict[str, str] | None = None  # each kind of library draw, and a call that made it
    forbidden: tuple[str, ...] = ()
    seeded: str = ""  # a call by which the sampler set a seed itself, as "np.random.seed(42)"
    steps: int = 0  # calls of generators and Formulas: a measure of work that needs no clock
    seconds: float = 0.0


NUMBER = r"(?<![\w.])(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"  # as Python and R write one


class Found(Struct, frozen=True, kw_only=True):
    called_as: str  # as "my_exp(lam=rate, size=n)"
    code: Code | None = None
    around: str = ""  # the lines of its file, nearest first, among which are its helpers
    language: Language = "python"  # a chain's states count from 1 in R
    own_size: bool = False  # a script's variable: each call reruns the script, whatever the size
    takes_seed: bool = True  # False for a generator that was found with its seed built in
    attention: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # guesses in the call: attention, but only if the task fails


FailureKind = Literal[
    "missing",  # no such function
    "stub",  # its body is empty, or only raises NotImplementedError
    "ambiguous",  # the message ends with the [bindings] entry to paste
    "unavailable",  # R is not installed, or the like: no fault of the sampler
    "error",
    "memory",
    "timeout",
    "shape",  # the result is not numbers, or not of the shape asked for
]


class SamplerFailure(Exception):
    """The sampler gave no draws. The message is a sentence or two for its author."""

    def __init__(self, kind: FailureKind, message: str, traceback: str = "") -> None:
        super().__init__(kind, message, traceback)
        self.kind = kind
        self.message = message
        self.traceback = traceback

    def __str__(self) -> str:
        return self.message


class Sampler(Protocol):
    """One function of one submission. After a "memory" failure it can still be asked for less."""

    def start(self) -> Found: ...

    def draw(self, request: Request) -> Reply: ...

    def seconds_left(self) -> float: ...

    def take_output(self) -> str:
        """What was printed since this was last called, up to the cap."""
        ...

    def close(self) -> None: ...


# The kinds that tasks list as fair. Any other draw goes by numpy's name for it ("poisson",
# "standard_t"), or else by its own library's. Uniforms on any interval are never library draws.
# A fair coin or an even pick is "integers", however it is drawn.
COMMON_KINDS = (
    "exponential",
    "normal",
    "gamma",
    "chisquare",
    "binomial",
    "multinomial",
    "choice",
    "integers",
    "shuffle",
)
