"""Seeding the real generators for a while, and leaving them as they were."""

import random
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, RandomState

from harness._programs.watching.patches import patched
from harness._validating.local.libraries import is_torch_generator, torch_seeded


class BothNames(Generator):
    """A real Generator that also answers to `rand`, `randn` and the other legacy names."""

    @cached_property
    def _legacy(self) -> RandomState:
        return RandomState(self.bit_generator)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(RandomState, name):
            raise AttributeError(f"'Generator' object has no attribute {name!r}")
        return getattr(self._legacy, name)


@contextmanager
def seeded(seed: int, others: Iterable[Any] = ()) -> Iterator[tuple[Generator, Generator]]:
    """Seed the global generators, those made meanwhile without a seed, and `others` for good.

    Gives a generator to hand to the sampler, and one to draw seeds from.
    """
    entropy = random.Random(seed)
    saved = np.random.get_state(legacy=False), random.getstate()
    try:
        np.random.seed(np.frombuffer(entropy.randbytes(16), np.uint32))
        random.seed(entropy.getrandbits(128))
        for generator in others:
            _reseed(generator, entropy.getrandbits(128))
        unseeded = patched([(np.random.bit_generator, "randbits", entropy.getrandbits)])
        with unseeded, torch_seeded(seed):
            yield BothNames(PCG64()), Generator(PCG64())
    finally:
        np.random.set_state(saved[0])
        random.setstate(saved[1])


def is_generator(value: Any) -> bool:
    own = isinstance(value, Generator | RandomState) or type(value) is random.Random
    return own or is_torch_generator(value)


def _reseed(generator: Any, seed: int) -> None:
    if isinstance(generator, random.Random):
        generator.seed(seed)
    elif is_torch_generator(generator):
        generator.manual_seed(seed % 2**63)
    elif isinstance(generator, Generator):
        generator.bit_generator.state = type(generator.bit_generator)(seed).state
    else:
        generator.set_state(RandomState(type(generator._bit_generator)(seed)).get_state(False))
