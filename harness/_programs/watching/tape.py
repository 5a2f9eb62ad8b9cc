"""Steering: every random number of a call is made from one uniform, read in turn from a tape.

A library draw is the quantile of its uniform, so it keeps its law. Kinds of draw that have no
quantile here come from their usual source, and take nothing from the tape.
"""

import math
import random
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, RandomState
from numpy.typing import NDArray
from scipy import special

from harness._sampling import Steer

_Random = random.Random  # the real one, whatever is patched later
_FIRST_LENGTH = 1024


class Tape:
    """The same uniforms for each call of a request, but for those that it chooses."""

    def __init__(self, seed: int, steering: Iterable[Steer]) -> None:
        self._generator = Generator(PCG64(seed))
        self._steering = iter(steering)
        self._seeded = np.empty(0)
        self._longest = self.position = 0
        self.blocks: list[int] = []
        self._turns = 0

    def turn(self) -> None:
        """Start the next call."""
        self._longest = max(self._longest, self.position)
        self._turns += 1
        self.position = 0
        self._noted = self.blocks if self._turns == 1 else []
        self._steer = next(self._steering, None)
        self._numbers = np.empty(0)

    def _extend(self, length: int) -> None:
        steer = self._steer
        length = max(2 * length, _FIRST_LENGTH, len(steer.places) if steer else 0)
        if (more := length - len(self._seeded)) > 0:
            self._seeded = np.concatenate([self._seeded, self._generator.random(more)])
        self._numbers = self._seeded[:length].copy()
        if steer:
            reached = steer.places < length
            self._numbers[steer.places[reached]] = steer.uniforms[reached]

    def scalar(self) -> float:
        at = self.position
        if at >= len(self._numbers):
            self._extend(at)
        self.position = at + 1
        self._noted.append(1)
        return self._numbers.item(at)

    def take(self, shape: tuple[int, ...]) -> NDArray[np.float64]:
        start, size = self.position, math.prod(shape)
        if start + size > len(self._numbers):
            self._extend(start + size)
        self.position += size
        if size:
            self._noted.append(size)
        return self._numbers[start : start + size].reshape(shape)

    def seeded(self) -> NDArray[np.float64]:
        """The tape as no call changed it, as far as any has read."""
        return self._seeded[: max(self._longest, self.position)]

    def source(self, family: str, seed: int) -> Any:
        source: Any = _SOURCES[family](seed if family == "python" else PCG64(seed))
        source.tape, source.checker = self, source
        return source


class _Running:
    """The uniforms of a real bit generator, as a tape that has no end."""

    def __init__(self, bits: Any) -> None:
        self.scalar = self.take = Generator(bits).random


def by_quantiles(family: str, bits: Any) -> Any:
    """For a generator whose state can be copied or rewound.

    Numbers that are then used twice give dependent draws, whatever their laws. numpy's own methods
    would blur that, since each reads other bits.
    """
    source = _SOURCES[family](bits)
    source.tape, source.checker = _Running(bits), _SOURCES[family](PCG64(0))
    return source


def _whole(
    u: Any,
    low: Any,
    high: Any = None,
    size: Any = None,
    dtype: Any = None,
    endpoint: bool = False,
) -> Any:
    low, high = (0, low) if high is None else (low, high)
    return low + np.floor(u * (np.asarray(high, float) + endpoint - np.asarray(low, float)))


def _binomial(u: Any, n: Any, p: Any, size: Any = None) -> Any:
    if np.all(np.equal(n, 1)):
        return u > 1 - np.asarray(p)
    from scipy import stats

    return stats.binom.ppf(u, n, p)


def _laplace(u: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
    return loc - scale * np.sign(u - 0.5) * np.log(2 * np.minimum(u, 1 - u))


# Each takes the uniforms, and then the arguments of numpy's method of that name.
_QUANTILES: dict[str, Callable[..., Any]] = {
    "random": lambda u, *_, **__: u,
    "random_sample": lambda u, *_, **__: u,
    "uniform": lambda u, low=0.0, high=1.0, size=None: low + np.subtract(high, low) * u,
    "integers": _whole,
    "randint": _whole,
    "standard_normal": lambda u, *_, **__: special.ndtri(u),
    "normal": lambda u, loc=0.0, scale=1.0, size=None: loc + scale * special.ndtri(u),
    "standard_exponential": lambda u, *_, **__: -np.log1p(-u),
    "exponential": lambda u, scale=1.0, size=None: scale * -np.log1p(-u),
    "laplace": _laplace,
    "standard_gamma": lambda u, shape, *_, **__: special.gammaincinv(shape, u),
    "gamma": lambda u, shape, scale=1.0, size=None: special.gammaincinv(shape, u) * scale,
    "chisquare": lambda u, df, size=None: 2 * special.gammaincinv(np.divide(df, 2), u),
    "binomial": _binomial,
}


def _steered(real: Callable[..., Any], quantile: Callable[..., Any]) -> Callable[..., Any]:
    def method(self: Any, *args: Any, **kwargs: Any) -> Any:
        # numpy's own draw checks the arguments, and shows the result's shape and type.
        drawn = real(self.checker, *args, **kwargs)
        if not isinstance(drawn, np.ndarray):
            return type(drawn)(quantile(self.tape.scalar(), *args, **kwargs))
        drawn[...] = quantile(self.tape.take(drawn.shape), *args, **kwargs)
        return drawn

    return method


def _on_tape(real: type) -> type:
    """numpy's `choice`, `randn` and `multivariate_normal` draw through these methods."""
    names = [name for name in _QUANTILES if hasattr(real, name)]
    return type(
        real.__name__, (real,), {n: _steered(getattr(real, n), _QUANTILES[n]) for n in names}
    )


class _RandomOnTape(_Random):
    tape: Tape

    def random(self) -> float:
        return self.tape.scalar()

    def _randbelow(self, n: int) -> int:
        return min(int(self.tape.scalar() * n), n - 1)

    def gauss(self, mu: float = 0.0, sigma: float = 1.0) -> float:
        return mu + sigma * float(special.ndtri(self.tape.scalar()))

    normalvariate = gauss

    def gammavariate(self, alpha: float, beta: float) -> float:
        return beta * float(special.gammaincinv(alpha, self.tape.scalar()))


_SOURCES = {"modern": _on_tape(Generator), "legacy": _on_tape(RandomState), "python": _RandomOnTape}
