"""The ways in which a function may want its count and its randomness, the likeliest first.

A name does not tell numpy's generator from torch's or from a JAX key, nor a size from a shape. So
the first call tries each way in turn, and the one that gives draws is kept.
"""

import sys
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any

from msgspec.structs import replace

from harness._programs.binding import Definition, Plan, Slot
from harness._validating.local import libraries
from harness._validating.local.planning import KEYS, SIZES, plan_locally

Convert = Callable[[Any], Any] | None


@dataclass(frozen=True)
class Way:
    function: Callable[..., Any]
    plan: Plan
    by_position: int
    ours: bool = False  # if it fails, that says nothing about the function


def ways(
    function: Callable[..., Any],
    written: Definition,
    given: Collection[str],
    shape: tuple[int, ...],
) -> Iterator[Way]:
    """`shape` is that of one draw."""
    plain = Way(function, *plan_locally(function, written, given))
    counts, rngs = ([slot.theirs for slot in plain.plan.having(role)] for role in ("count", "rng"))
    for source in _sources(rngs[0]) if rngs else [None]:
        for size in _sizes(counts[0], shape) if counts else [None]:
            way = _converted(_converted(plain, "rng", source), "count", size)
            if source is libraries.jax_key and plain.plan.one_at_a_time:
                yield _converted(_mapped_over_keys(plain), "rng", source)
            yield way
    if "random_state" in rngs:  # some take a generator by this name, and others only a number
        yield Way(function, *plan_locally(function, written, given, seed_name="random_state"))


def _sources(name: str) -> list[Convert]:
    if name in KEYS:
        return [libraries.jax_key]
    others = {"torch": libraries.torch_generator, "jax": libraries.jax_key}
    return [None, *(source for library, source in others.items() if library in sys.modules)]


def _sizes(name: str, shape: tuple[int, ...]) -> list[Convert]:
    if name not in SIZES:
        return [None]
    as_shapes: list[Convert] = [lambda n: (n,), *[lambda n: (n, *shape)] * bool(shape)]
    return [None, *as_shapes] if name == "size" else [*as_shapes, None]


def _converted(way: Way, role: str, convert: Convert) -> Way:
    if convert is None:
        return way
    place, slot = next(pair for pair in enumerate(way.plan.slots) if pair[1].role == role)

    def call(*args: Any, **keywords: Any) -> Any:
        if place < way.by_position:
            return way.function(*args[:place], convert(args[place]), *args[place + 1 :], **keywords)
        return way.function(*args, **keywords | {slot.theirs: convert(keywords[slot.theirs])})

    return Way(call, way.plan, way.by_position, way.ours)


def _mapped_over_keys(way: Way) -> Way:
    """One draw a key, as JAX's own users get many: a call for each would take a thousandfold."""
    import jax

    def call(n: int, key: Any, **others: Any) -> Any:
        return jax.vmap(lambda one: way.function(**{name: one}, **others))(jax.random.split(key, n))

    (slot,) = way.plan.having("rng")
    name, others = slot.theirs, [each for each in way.plan.slots if each is not slot]
    plan = replace(way.plan, slots=(Slot("n", "count", "n"), slot, *others))
    return Way(call, plan, 2, ours=True)
