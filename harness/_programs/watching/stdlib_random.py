"""Watched stand-ins for `random`, and for the clock and entropy that people seed it from."""

import datetime
import os
import random
import secrets
import time
from collections.abc import Callable
from random import Random
from types import ModuleType
from typing import Any

from harness._programs.watching import kinds
from harness._programs.watching.bits import StandIn
from harness._programs.watching.patches import Patch
from harness._programs.watching.state import UNIFORM_RANGE, WATCH, Watched

_KINDS = {
    "betavariate": "beta",
    "binomialvariate": "binomial",
    "choices": "choice",
    "expovariate": "exponential",
    "gammavariate": "gamma",
    "gauss": "normal",
    "lognormvariate": "lognormal",
    "normalvariate": "normal",
    "paretovariate": "pareto",
    "sample": "choice",
    "shuffle": "shuffle",
    "triangular": "triangular",
    "vonmisesvariate": "vonmises",
    "weibullvariate": "weibull",
}


class WatchedRandom(Watched, Random, metaclass=StandIn):
    _real = Random
    _label = "random"

    def __new__(cls, *args: Any, **kwargs: Any) -> "WatchedRandom":
        self = super().__new__(cls)
        self._stream = WATCH.shared  # a subclass may never call __init__
        return self

    def __init__(self, x: Any = None) -> None:
        self._reseed(x, "random.Random")

    def seed(self, a: Any = None, version: int = 2) -> None:
        self._reseed(a, "random.seed")

    def getstate(self) -> Any:
        return self._engine(Random).getstate()

    def setstate(self, state: Any) -> None:
        (engine := Random()).setstate(state)
        self._run_on(engine)

    def random(self) -> float:
        WATCH.scalars += 1
        u = self._stream.scalar()
        if WATCH.recorded is not None:
            WATCH.recorded.append(u)
        return u

    def uniform(self, a: float, b: float) -> Any:
        drawn = a + (b - a) * self.random()
        return WATCH.on_interval(drawn, a, b, "random.uniform") if WATCH.own_interval else drawn

    def getrandbits(self, k: int) -> int:
        return self._below(1 << k, "random.getrandbits")

    def _randbelow(self, n: int) -> int:
        """Random's own randint and randrange draw through this."""
        return self._below(n, "random.randint")

    def choice(self, seq: Any) -> Any:
        if not len(seq):
            raise IndexError("Cannot choose from an empty sequence")
        return seq[self._below(len(seq), "random.choice")]

    def _below(self, span: int, call: str) -> int:
        if span < UNIFORM_RANGE:
            WATCH.note_library("integers", call, 1)
            return int(self._stream.source("python", "integers").randrange(span))
        value = int(self._stream.source("python", "uniform").randrange(span))
        WATCH.scalars += 1
        if WATCH.recorded is not None:
            WATCH.recorded.append((2 * value + 1) / (2 * span))
        return value


class _WatchedSystemRandom(WatchedRandom):
    def _reseed(self, seed: Any, call: str) -> None:
        self._stream = WATCH.shared


def _library_method(name: str, usual: str) -> Callable[..., Any]:
    call = f"random.{name}"
    varies = call in kinds.RULES

    def method(self: Watched, *args: Any, **kwargs: Any) -> Any:
        kind = kinds.kind_of(call, usual, args, kwargs) if varies else usual
        result = getattr(self._stream.source("python", kind), name)(*args, **kwargs)
        WATCH.note_library(kind, call, len(result) if name in ("choices", "sample") else 1)
        return result

    return method


for _name, _kind in _KINDS.items():
    if hasattr(Random, _name):
        setattr(WatchedRandom, _name, _library_method(_name, _kind))

_GLOBAL = WatchedRandom()
_SYSTEM = _WatchedSystemRandom()


def patches() -> list[Patch]:
    return [
        *((random, n, getattr(_GLOBAL, n)) for n in random.__all__ if hasattr(_GLOBAL, n)),
        (random, "Random", WatchedRandom),
        (random, "SystemRandom", _WatchedSystemRandom),
    ]


def _urandom(size: int = 32) -> bytes:
    return _SYSTEM.getrandbits(8 * size).to_bytes(size, "little")


_SECOND = 10**9
_EARLIEST = 10**9 * _SECOND  # with the spread below, times fit a 32-bit seed
_SPREAD = 10**9 * _SECOND
_LONGEST_READING = 2000  # nanoseconds; about what a real reading takes, so time-outs still work


def _now_ns() -> int:
    """A repeatable clock, on which each call of the sampler starts at an unrelated time."""
    jitter = WATCH.entropy(64)
    if WATCH.clock_call != WATCH.calls:
        WATCH.nanoseconds = _EARLIEST + jitter % _SPREAD
    else:
        WATCH.nanoseconds += 1 + jitter % _LONGEST_READING
    WATCH.clock_call = WATCH.calls
    return WATCH.nanoseconds


def _now() -> float:
    return _now_ns() / _SECOND


def _sleep(seconds: float) -> None:
    time.sleep(seconds)
    WATCH.nanoseconds += int(seconds * _SECOND)


class _Datetime(datetime.datetime):
    @classmethod
    def now(cls, tz: datetime.tzinfo | None = None) -> "_Datetime":
        return cls.fromtimestamp(_now(), tz)

    today = utcnow = now  # type: ignore[assignment]


def _variant(real: ModuleType, **changes: Any) -> ModuleType:
    module = ModuleType(real.__name__)
    vars(module).update(vars(real), **changes)
    return module


def private_modules() -> dict[str, ModuleType]:
    """Copies for submitted code alone: the worker itself needs the real clock."""
    clocks = ("time", "perf_counter", "monotonic", "process_time")
    readings = dict.fromkeys((*clocks, "clock"), _now) | {f"{c}_ns": _now_ns for c in clocks}
    return {
        "time": _variant(time, sleep=_sleep, **readings),
        "datetime": _variant(datetime, datetime=_Datetime),
        "os": _variant(os, urandom=_urandom),
        "secrets": _variant(
            secrets,
            SystemRandom=_WatchedSystemRandom,
            choice=_SYSTEM.choice,
            randbelow=_SYSTEM.randrange,
            randbits=_SYSTEM.getrandbits,
            token_bytes=_urandom,
        ),
    }
