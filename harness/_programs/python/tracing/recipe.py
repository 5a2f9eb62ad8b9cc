"""What a survey hands to a replayer, inside a site."""

from typing import Literal

from msgspec import Struct

from harness._programs.python.tracing.script import Place, Shortened

# After the first run, a step's values are kept or copied from that run, or it is run again.
Later = Literal["kept", "copied", "again"]
Passes = tuple[tuple[int, int], ...]  # loops, by leaf, and the only pass of each that is needed


class Turn(Struct, frozen=True, array_like=True):
    """One step of a slice."""

    step: int
    leaves: tuple[int, ...] | None  # None: all
    writes: tuple[str, ...] = ()
    later: Later = "again"
    failed: bool = False  # it raised in the survey too, after doing what is needed of it
    passes: Passes = ()


class Call(Struct, frozen=True):
    """How to get a function, and the arguments that its author gave it."""

    place: Place
    # Arguments that were plain data, pickled. Only a worker ever reads them.
    values: bytes = b""
    names: dict[str, str] = {}  # parameters that were given the value of a global
    # Otherwise the last turn is run until this leaf calls the function for the nth time.
    caught_at: tuple[int, int] | None = None
    random: tuple[str, ...] = ()  # parameters whose values are drawn afresh for each call
    feeds_on_globals: bool = False  # it reads random values that it did not draw
    has_state: bool = False  # it changes a global or its instance
    seen: bool = True  # False if its author never called it
    failed: bool = False  # their call raised


class Recipe(Struct, frozen=True):
    turns: tuple[Turn, ...]
    variable: str = ""
    shown: str = ""  # the key of what the last turn shows
    call: Call | None = None
    carried: tuple[
        str, ...
    ] = ()  # the state of the author's generator, which goes on from run to run
    shortened: Shortened = ()
