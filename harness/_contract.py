"""What a task asks of a submission, and what an instructor has said of one."""

import re
from functools import lru_cache
from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

# What a function's parameter is given in place of the task's own value.
Conversion = Literal["", "reciprocal", "square", "complement", "length", "first"]


class Binding(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """An instructor's word on how one submission answers one task."""

    function: str | None = None
    arguments: dict[str, str] = {}  # our name (n, rng, seed, u, a parameter) to theirs
    variable: str | None = None  # a script's variable that holds the draws
    parameters: dict[str, Any] | None = None  # the values that the script or function has built in
    file: str | None = None
    line: Annotated[int, Meta(ge=1)] | None = None  # of the definition, or of the statement
    chunk: Annotated[int, Meta(ge=1)] | None = None  # a notebook's cell or a document's chunk
    output: str | None = None  # which of a function's values are the draws, as a page names it
    conversions: dict[str, Literal["reciprocal", "square", "complement"]] = {}  # by our name

    @property
    def needs_survey(self) -> bool:
        """Only a run of the file tells what a name meant at some place in it."""
        return bool(self.line or self.chunk or self.output)


class Aliases(Struct, frozen=True):
    """What people call one of a task's parameters.

    Each pattern is matched against a whole name, in lower case and without underscores or dots.
    """

    firm: str = ""  # it can mean nothing else, so a swap or an inversion is the author's mistake
    silent: str = ""  # books differ, so this is only the first guess
    counts: str = ""  # likewise, and it is also a name for the number of draws
    converted: str = ""  # it says the other convention, and is given `conversion`
    conversion: Conversion = ""  # a name that is not firm may be read either way


class Names(Struct, frozen=True, kw_only=True):
    """How a task and its parameters may be called in someone's code."""

    # Each is a few words, the law's first. `a|b` offers a choice, and `?a` may be left out.
    phrases: tuple[str, ...] = ()
    parameters: dict[str, Aliases] = {}
    # For a function that is more general than it need be: patterns, and the values to give them.
    standard: dict[str, float] = {}


class Contract(Struct, frozen=True, kw_only=True):
    """The function to look for, and the form of its answer."""

    task: str
    function: str  # the name that the course asks for
    parameters: tuple[str, ...]  # without n and rng
    names: Names = Names()
    rejection: bool = False  # it may return (draws, proposals) or (draws, rate)
    flat_pairs: bool = False  # a flat vector is accepted in place of two columns
    counted: bool = True  # it is told how many draws or steps to make
    exact_name_only: bool = False  # with no assignment, no other name adds the task to a run
    forbid: tuple[str, ...] = ()  # library functions whose use is to be reported
    binding: Binding | None = None

    def aliases(self, parameter: str) -> Aliases:
        return self.names.parameters.get(parameter) or Aliases()


@lru_cache(maxsize=2**15)
def squash(name: str) -> str:
    """A name as the patterns see it."""
    return re.sub(r"[\W_]", "", name).casefold()
