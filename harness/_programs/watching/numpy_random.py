"""Watched stand-ins for numpy's Generator, RandomState and global functions.

Every draw is made by numpy's own code for it, so only the numbers differ from a plain run.
"""

from collections.abc import Callable
from copy import deepcopy
from functools import partial
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, RandomState

from harness._programs.watching import bits, kinds
from harness._programs.watching.bits import StandIn
from harness._programs.watching.patches import Patch
from harness._programs.watching.picking import quickened
from harness._programs.watching.size_one import usable_as_number
from harness._programs.watching.state import UNIFORM_RANGE, WATCH, Watched, size_of

_KINDS = {
    "standard_normal": "normal",
    "randn": "normal",
    "standard_exponential": "exponential",
    "standard_gamma": "gamma",
    "permutation": "shuffle",
    "permuted": "shuffle",
}
_UNUSED_BITS = PCG64(0)  # the real base classes insist on one
_NUMBER = (int, float)


class _Draws(Watched):
    """The uniform and integer draws, under both their modern and their legacy names."""

    _bits: str  # the bit generator that numpy would have used

    def random(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:
        if size is None and out is None:
            WATCH.scalars += 1
            u = self._stream.scalar()
            if WATCH.recorded is not None:
                WATCH.recorded.append(u)
            return u
        u = self._stream.source("modern", "uniform").random(size, dtype, out)
        WATCH.note_uniforms(u)
        return usable_as_number(u) if out is None else u

    random_sample = ranf = sample = random
    __call__ = __next__ = next = random  # for code that expects a generator of its own making

    def rand(self, *shape: int) -> Any:
        return self.random(shape or None)

    def uniform(self, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        if size is None and isinstance(low, _NUMBER) and isinstance(high, _NUMBER):
            drawn = float(low + (high - low) * self.random())
        else:
            drawn = self._uniforms(low, high, size)
        if WATCH.own_interval:
            return WATCH.on_interval(drawn, low, high, f"{self._label}.uniform")
        return drawn

    def _uniforms(self, low: Any, high: Any, size: Any) -> Any:
        low, high = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
        if size is None:
            size = np.broadcast_shapes(low.shape, high.shape) or None
        u = self.random(size)
        u *= high - low
        u += low
        return u

    def integers(
        self,
        low: Any,
        high: Any = None,
        size: Any = None,
        dtype: Any = np.int64,
        endpoint: bool = False,
    ) -> Any:
        return self._integers("modern", "integers", low, high, size, dtype, endpoint=endpoint)

    def randint(self, low: Any, high: Any = None, size: Any = None, dtype: Any = int) -> Any:
        return self._integers("legacy", "randint", low, high, size, dtype)

    def random_integers(self, low: Any, high: Any = None, size: Any = None) -> Any:
        return self.randint(1, low + 1, size) if high is None else self.randint(low, high + 1, size)

    def _integers(self, family: str, name: str, low: Any, high: Any, *rest: Any, **kw: Any) -> Any:
        start, stop = (0, low) if high is None else (low, high)
        if type(start) is int and type(stop) is int:
            span = stop - start + bool(kw.get("endpoint"))
            kind = "uniform" if span >= UNIFORM_RANGE else kinds.INDEX
        else:
            start = np.asarray(start, float)
            kind = kinds.of_range(
                span := np.asarray(stop, float) - start + bool(kw.get("endpoint"))
            )
        result = getattr(self._stream.source(family, kind), name)(low, high, *rest, **kw)
        if kind == "uniform":
            WATCH.note_uniforms((np.asarray(result, float) - start + 0.5) / np.asarray(span, float))
        else:
            WATCH.note_library(kind, f"{self._label}.{name}", size_of(result))
        return usable_as_number(result)

    def bytes(self, length: int) -> Any:
        WATCH.steps += 1
        WATCH.numbers += length
        return self._stream.source("modern", "uniform").bytes(length)

    def seed(self, seed: Any = None) -> None:
        self._reseed(seed, f"{self._label}.seed")

    def get_state(self, legacy: bool = True) -> Any:
        engine = self.bit_generator
        real: Any = RandomState(engine)
        return real.get_state(legacy and isinstance(engine, bits.BITS["MT19937"]))

    def set_state(self, state: Any) -> None:
        name = state["bit_generator"] if isinstance(state, dict) else "MT19937"
        RandomState(engine := bits.handed_out(name, 0)).set_state(state)
        self._run_on(engine)

    @property
    def bit_generator(self) -> Any:
        return self._engine(partial(bits.handed_out, self._bits))

    def __deepcopy__(self, memo: Any) -> Any:
        return type(self)(deepcopy(self.bit_generator))  # type: ignore[call-arg]

    def __copy__(self) -> Any:
        return type(self)(self)  # type: ignore[call-arg]

    def __reduce__(self) -> Any:
        return _restored, (isinstance(self, RandomState), self.get_state(legacy=False))

    def spawn(self, n_children: int) -> list[Any]:
        return [WatchedGenerator(self) for _ in range(n_children)]


class WatchedGenerator(_Draws, Generator, metaclass=StandIn):  # type: ignore[misc]
    _real = Generator
    _label = "rng"
    _bits = "PCG64"

    def __init__(self, bit_generator: Any = None, call: str = "np.random.Generator") -> None:
        Generator.__init__(self, _UNUSED_BITS)
        self._reseed(bit_generator, call)


class WatchedRandomState(_Draws, RandomState, metaclass=StandIn):  # type: ignore[misc]
    _real = RandomState
    _label = "RandomState"
    _bits = "MT19937"

    def __init__(self, seed: Any = None) -> None:
        RandomState.__init__(self, _UNUSED_BITS)
        self._reseed(seed, "np.random.RandomState")


def _restored(legacy: bool, state: Any) -> Any:
    generator = WatchedRandomState() if legacy else WatchedGenerator()
    generator.set_state(state)
    return generator


def default_rng(seed: Any = None) -> Any:
    if isinstance(seed, Generator):
        return seed
    return WatchedGenerator(seed, "np.random.default_rng")


def _library_method(family: str, name: str) -> Callable[..., Any]:
    usual, varies = _KINDS.get(name, name), name in kinds.RULES

    def method(self: Watched, *args: Any, **kwargs: Any) -> Any:
        kind = kinds.kind_of(name, usual, args, kwargs) if varies else usual
        result = getattr(self._stream.source(family, kind), name)(*args, **kwargs)
        if kind in WATCH.library:  # as in a loop, so it does as little as it can
            WATCH.steps += 1
            WATCH.numbers += 1 if type(result) is float else size_of(result)
        elif kind == "uniform":
            WATCH.note_uniforms((result + 0.5) / (args[0] if args else kwargs["a"]))
        else:
            WATCH.note_library(kind, f"{self._label}.{name}", size_of(result))
        return result if type(result) is float else usable_as_number(result)

    real = getattr(Generator if family == "modern" else RandomState, name)
    method.__name__, method.__doc__ = name, real.__doc__
    return quickened(method, family) if name == "choice" else method


def _public(cls: type) -> set[str]:
    return {name for name in dir(cls) if not name.startswith("_")}


for _name in _public(Generator) - _public(_Draws):
    setattr(WatchedGenerator, _name, _library_method("modern", _name))
for _name in _public(RandomState) - _public(_Draws):
    setattr(WatchedRandomState, _name, _library_method("legacy", _name))
    if not hasattr(Generator, _name):
        setattr(WatchedGenerator, _name, _library_method("legacy", _name))

# As error messages will call them.
WatchedGenerator.__name__, WatchedRandomState.__name__ = "Generator", "RandomState"

GLOBAL = WatchedRandomState()
GLOBAL._label = "np.random"


def patches() -> list[Patch]:
    names = [name for name in np.random.__all__ if hasattr(GLOBAL, name)]
    homes = (np.random, np.random.mtrand)
    return [
        *((home, name, getattr(GLOBAL, name)) for home in homes for name in names),
        *bits.patches(),
        (np.random, "default_rng", default_rng),
        (np.random, "Generator", WatchedGenerator),
        (np.random, "RandomState", WatchedRandomState),
        (np.random.mtrand, "_rand", GLOBAL),  # where libraries look for the global generator
        (np.random.bit_generator, "randbits", WATCH.entropy),  # seeds PCG64() and SeedSequence()
    ]
