"""How to call a function that answers no task, given the values of its parameters."""

from collections.abc import Callable, Collection
from importlib.util import find_spec
from typing import Any

from harness._contract import Binding, Contract
from harness._errors import HarnessError, unknown
from harness._programs.binding import Definition, Plan, aliases
from harness._programs.calling.signatures import live_parameters, plan_for
from harness._sampling import SamplerFailure

# Libraries' names for the count, which may stand beside an `n` that is a parameter of the law.
SIZES = ("size", "sample_shape", "shape")
KEYS = ("key", "rng_key", "prng_key", "prngkey", "subkey")  # JAX's
_OF_A_LAW = "a|b|p|alpha|beta|lam.*|rate|scale|loc|mu|mean|sigma|sd|cov|df|probs?"


def plan_locally(
    function: Callable[..., Any], written: Definition, given: Collection[str], seed_name: str = ""
) -> tuple[Plan, int]:
    """A parameter that has no value and no default is the caller's mistake, not the sampler's."""
    live = {each.name: each for each in live_parameters(function)}
    named = [name for name, each in live.items() if "VAR" not in each.kind.name]
    for name in given:
        if name not in live and len(named) == len(live):
            raise HarnessError(f"{written.name} has an {unknown('parameter', name, named)}")
    roles = {name: name for name in given if name in named}
    if seed_name:
        roles["seed"] = seed_name
    keys = [name for name in KEYS if name in named and name not in given]
    if keys and live[keys[0]].default is live[keys[0]].empty and find_spec("jax"):
        roles["rng"] = keys[0]
    # Beside a key, `shape` is no gamma's: it is JAX's word for the size.
    keyed = "rng" in roles and not any(aliases.is_named(n, aliases.PLAIN_COUNT) for n in named)
    for name in SIZES:
        free = name in named and name not in given
        if free and "n" not in given and (keyed or _is_size(name, live[name].default)):
            roles.setdefault("n", name)
    contract = Contract(
        task="", function=written.name, parameters=tuple(given), binding=Binding(arguments=roles)
    )
    try:
        plan, by_position = plan_for(function, written, contract)
    except SamplerFailure:
        required = [n for n in named if live[n].default is live[n].empty and n not in given]
        plain = "|".join((aliases.COUNT, aliases.RNG, aliases.SEED))
        unknowns = [name for name in required if not aliases.is_named(name, plain)]
        raise _needs(written, unknowns or required) from None
    guessed = plan.having("count") + plan.having("uniforms")
    if unknowns := [slot.theirs for slot in guessed if _is_of_a_law(slot.theirs, roles)]:
        raise _needs(written, unknowns)
    return plan, by_position


def _is_size(name: str, default: Any) -> bool:
    return default == () if isinstance(default, tuple) else name == "size" and default is None


def _is_of_a_law(name: str, roles: dict[str, str]) -> bool:
    if name in roles.values() or aliases.is_named(name, f"{aliases.COUNT}|{aliases.UNIFORMS}"):
        return False
    return (len(name) > 1 or name in "abp") and aliases.is_named(name, _OF_A_LAW)


def _needs(written: Definition, names: list[str]) -> HarnessError:
    first = names[0] if names else "name"
    return HarnessError(
        f"{written.name} needs a value for {' and '.join(names) or 'a parameter'}; "
        f"give it as --arg {first}=..., or in Python with functools.partial"
    )
