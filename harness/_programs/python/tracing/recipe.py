"""What a survey hands to a replayer, inside a site."""

from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from harness._programs.python.tracing.script import Place, Shortened
from harness._sampling import SamplerFailure

# After the first run, a step's values are kept or copied from that run, or it is run again.
Later = Literal["kept", "copied", "again"]
Passes = tuple[tuple[int, int, int], ...]  # loops, by leaf, and the range of passes to make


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
    only_plots: bool = False  # it returns nothing, so its plots stand whatever fails after them


class Recipe(Struct, frozen=True):
    turns: tuple[Turn, ...]
    variable: str = ""
    shown: str = ""  # the key of what the last turn shows
    call: Call | None = None
    carried: tuple[
        str, ...
    ] = ()  # the state of the author's generator, which goes on from run to run
    shortened: Shortened = ()


def _common(first: Turn, second: Turn) -> Passes:
    """A loop is cut to one pass unless one of them runs it, and needs all of it."""
    return tuple(
        sorted(
            {
                each
                for own, other in ((first, second), (second, first))
                for each in own.passes
                if each in other.passes or each[0] not in (other.leaves or ())
            }
        )
    )


def merged(recipes: list[Recipe]) -> Recipe:
    """With other sites beside it, every leaf that any of them needs is run, once."""
    if len(recipes) == 1:
        return recipes[0]
    if any(each.call for each in recipes):
        raise SamplerFailure("shape", "A function cannot be read side by side with another site.")
    turns: dict[int, Turn] = {}
    for turn in (turn for recipe in recipes for turn in recipe.turns):
        other = turns.get(turn.step, turn)
        turns[turn.step] = replace(
            turn,
            leaves=tuple(sorted({*(turn.leaves or ()), *(other.leaves or ())})),
            writes=tuple(sorted({*turn.writes, *other.writes})),
            passes=_common(turn, other),
            later=turn.later if turn.later == other.later else "again",
        )
    return replace(recipes[0], turns=tuple(turns[step] for step in sorted(turns)))
