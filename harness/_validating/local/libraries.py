"""Libraries' samplers in their own style. torch and JAX are used only once the user has them."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

from harness._errors import HarnessError
from harness._targets.libraries import library_of

# They take the size as a tuple, and have no signature that says so.
_OF_TORCH = ("rand", "randn", "randint", "normal")


def as_function(given: Any) -> Callable[..., Any] | None:
    """A library's law stands for its own sampler."""
    if library_of(given):
        return given.sample  # type: ignore[no-any-return]
    if hasattr(given, "icdf") and hasattr(given, "sample") and not isinstance(given, type):
        return lambda n, rng: given.sample(n, rng=rng)
    inner = given.func if isinstance(given, partial) else given
    if getattr(inner, "__module__", "") == "torch" and getattr(inner, "__name__", "") in _OF_TORCH:
        return lambda n, **parameters: given(size=(n,), **parameters)
    given = getattr(given, "rvs", given)
    return given if callable(given) else None


def is_family(given: Any) -> bool:
    return isinstance(given, type) and bool(library_of(given))


def member_of(family: Any, arguments: Mapping[str, Any]) -> Any:
    def as_its_own(value: Any) -> Any:
        if not isinstance(value, list):
            return value
        if library_of(family) == "torch":
            return sys.modules["torch"].tensor(np.array(value, dtype=np.float32))
        return sys.modules["jax"].numpy.asarray(value, dtype=float)

    try:
        return family(**{name: as_its_own(value) for name, value in arguments.items()})
    except Exception as error:  # each library raises kinds of its own
        raise HarnessError(
            f"cannot make {family.__name__}: {error}; give its parameters with --arg"
        ) from None


def jax_key(rng: np.random.Generator) -> Any:
    """A seed is cut to 32 bits unless JAX runs in 64, so the key is given a second word."""
    import jax

    first, second = rng.integers(2**31, size=2).tolist()
    return jax.random.fold_in(jax.random.key(first), second)


def torch_generator(rng: np.random.Generator) -> Any:
    return sys.modules["torch"].Generator().manual_seed(int(rng.integers(2**63)))


def is_torch_generator(value: Any) -> bool:
    return "torch" in sys.modules and isinstance(value, sys.modules["torch"].Generator)


@contextmanager
def torch_seeded(seed: int) -> Iterator[None]:
    torch = sys.modules.get("torch")
    if torch is None:
        yield
        return
    on_devices = torch.cuda.default_generators if torch.cuda.is_initialized() else ()
    saved = {each: each.get_state() for each in (torch.default_generator, *on_devices)}
    try:
        for generator in saved:
            generator.manual_seed(seed)
        yield
    finally:
        for generator, state in saved.items():
            generator.set_state(state)
