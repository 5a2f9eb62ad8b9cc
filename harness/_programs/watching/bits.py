"""numpy's bit generators, whose raw output is a library's uniforms by another name."""

from typing import Any

import numpy as np

from harness._programs.watching.patches import Patch
from harness._programs.watching.state import WATCH, size_of


class StandIn(type):
    """Lets a real generator pass for an instance of the class that replaces its own."""

    def __instancecheck__(cls, instance: Any) -> bool:
        real = vars(cls).get("_real")
        return isinstance(instance, real) if real else super().__instancecheck__(instance)


def _watched(real: Any) -> Any:
    class Bits(real, metaclass=StandIn):
        _real = real
        handed_out = False  # it stems from a watched generator, and so from no seed of the author's

        def random_raw(self, size: Any = None, output: bool = True) -> Any:
            raw = super().random_raw(size, output)
            WATCH.steps += 1
            WATCH.numbers += size_of(raw)
            return raw

        def spawn(self, n_children: int) -> list[Any]:
            return [self._passed_on(child) for child in super().spawn(n_children)]

        def __deepcopy__(self, memo: Any = None) -> Any:
            twin = type(self)(self.seed_seq)
            twin.state = self.state
            return self._passed_on(twin)

        __copy__ = __deepcopy__

        def _passed_on(self, other: Any) -> Any:
            other.handed_out = self.handed_out
            return other

    def jumped(self: Any, jumps: int = 1) -> Any:
        # Each call of a sampler stands for a caller with a generator of its own.
        further = WATCH.calls << 16 if self.handed_out and real.__name__ == "PCG64" else 0
        return self._passed_on(real.jumped(self, jumps + further))

    if hasattr(real, "jumped"):
        Bits.jumped = jumped
    Bits.__name__ = Bits.__qualname__ = real.__name__  # a state is checked against the name
    return Bits


BITS = {
    name: _watched(getattr(np.random, name))
    for name in ("MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64")
}


def handed_out(name: str, seed: int) -> Any:
    bits = BITS[name](seed)
    bits.handed_out = True
    return bits


def patches() -> list[Patch]:
    return [(np.random, name, watched) for name, watched in BITS.items()]
