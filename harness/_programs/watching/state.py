"""The streams behind every watched generator, and the tally of what is drawn from them."""

import hashlib
import random
import sys
from collections.abc import Callable
from itertools import groupby
from typing import Any
from weakref import WeakSet

import numpy as np
from numpy.random import PCG64, BitGenerator, Generator, RandomState, SeedSequence
from numpy.typing import NDArray

from harness._programs.calling.numeric import joined
from harness._programs.watching.tape import Tape, by_quantiles
from harness._sampling import OWN_INTERVAL, Steer

_Random = random.Random  # the real one, whatever is patched later

# An integer from a range this wide is a uniform by another name: float32 has no more values.
UNIFORM_RANGE = 2**24
SUBMITTED = "__submitted__"  # a key in the globals of submitted code
_OURS = ("entropy", "seeds")  # kinds that the harness draws for itself
_MOST_RECORDED = 2**23  # 64 MB of uniforms; no sampler that the exact check suits uses more
_SEEDS_FOLLOWED = 4  # in each call; one that seeds in a loop shows itself in the first few


class Stream:
    """Random numbers that follow from one key.

    Each kind of draw has a source of its own, so that one kind can be perturbed while every other
    number stays as it was. But once its state has been asked for, all come from one `engine`:
    a real bit generator or Random, which can be saved, copied and rewound as in its library.
    """

    __slots__ = ("engine", "key", "scalar", "sources")

    def __init__(self, key: str, engine: Any = None) -> None:
        self.engine = engine
        self.reset(key)

    def reset(self, key: str) -> None:
        self.key = key
        self.sources: dict[tuple[str, str, bool], Any] = {}
        self.scalar: Callable[[], float] = self._first_scalar

    def _first_scalar(self) -> float:
        family = "modern" if isinstance(self.engine, BitGenerator) else "python"  # the fastest
        source = self.source(family, "uniform")
        self.scalar = source.tape.scalar if hasattr(source, "tape") else source.random
        return self.scalar()

    def source(self, family: str, kind: str) -> Any:
        """A real Generator, RandomState or Random: the families "modern", "legacy", "python"."""
        which = family, kind, kind in WATCH.perturb and not _is_inside(WATCH.spared)
        found = self.sources.get(which)
        if found is None:
            found = self.sources[which] = self._new_source(*which)
        return found

    def _new_source(self, family: str, kind: str, perturbed: bool) -> Any:
        words = f"{self.key}/{family}/{kind}/{perturbed}"
        seed = int.from_bytes(hashlib.blake2b(words.encode(), digest_size=16).digest())
        if WATCH.tape and self is WATCH.shared and kind not in _OURS:
            return WATCH.tape.source(family, seed)
        engine = None if perturbed or kind in _OURS else self.engine
        if family == "python":
            return engine if isinstance(engine, _Random) else _Random(seed)
        if isinstance(engine, BitGenerator) and kind != "uniform":
            return by_quantiles(family, engine)
        bits = engine if isinstance(engine, BitGenerator) else PCG64(seed)
        return (Generator if family == "modern" else RandomState)(bits)


def _is_inside(functions: tuple[str, ...]) -> bool:
    frame = sys._getframe() if functions else None
    while frame and not (frame.f_code.co_name in functions and SUBMITTED in frame.f_globals):
        frame = frame.f_back
    return frame is not None


class Watched:
    """A generator as submitted code sees it. Unless seeded in a call, it shares one stream."""

    _stream: Stream
    _label: str

    def _reseed(self, seed: Any, call: str) -> None:
        self._stream = WATCH.stream_for(seed, call)
        if self._stream is not WATCH.shared:
            WATCH.reseeded.add(self)

    def _engine(self, new: Callable[[int], Any]) -> Any:
        """The real generator behind this one. If it has none, `new` makes it from a seed."""
        if self._stream.engine is None:
            self._run_on(new(self._stream.source("python", "entropy").getrandbits(128)))
        return self._stream.engine

    def _run_on(self, engine: Any) -> None:
        WATCH.engines += 1
        self._stream = Stream(f"{WATCH.seed}/engine {WATCH.engines}", engine)
        WATCH.reseeded.add(self)


# For the first few seeds of a call: the last value, and the request and call that set it.
SeedHistory = dict[int, tuple[str, tuple[int, int]]]


class Watch:
    """What the sampler has done since `begin`."""

    def __init__(self) -> None:
        self.shared = Stream("")
        self.reseeded: WeakSet[Watched] = WeakSet()
        self.begin(0, {})

    def begin(
        self,
        seed: int,
        history: SeedHistory,
        *,
        ignore_seeds: bool = True,
        perturb: tuple[str, ...] = (),
        spared: tuple[str, ...] = (),
        record: bool = False,
        steering: tuple[Steer, ...] = (),
        own_interval: tuple[float, float] | None = None,
    ) -> None:
        self.seed = seed
        self.tape = Tape(seed, steering) if steering else None
        self.restart()
        self.ignore_seeds, self.own_interval = ignore_seeds, own_interval
        self.perturb, self.spared = perturb, spared
        self.recorded: list[Any] | None = [] if record and not steering else None
        self.scalars = 0  # single uniforms, each both a step and a number, counted once for speed
        self.numbers = 0
        self.steps = 0
        self.proposed = 0
        self.calls = 0
        self.library: dict[str, str] = {}
        self.forbidden: set[str] = set()
        self.has_entropy = False  # a seed may stem from ours, the clock or the system
        self.nanoseconds = 0
        self.clock_call = -1
        self._history = history
        self._seeding_call = -1
        self._seeds_in_call = 0
        self._constant_seeds: dict[int, tuple[Stream, str]] = {}

    def restart(self) -> None:
        """Go back to the first random numbers of the request, as each steered call does."""
        self.shared.reset(str(self.seed))
        for generator in self.reseeded:
            generator._stream = self.shared
        self.reseeded.clear()
        self.engines = 0
        if self.tape:
            self.tape.turn()

    @property
    def consumed(self) -> int:
        return self.scalars + self.numbers

    def note_uniforms(self, uniforms: Any) -> None:
        self.steps += 1
        self.numbers += uniforms.size if type(uniforms) is np.ndarray else 1
        if self.recorded is not None:
            self.recorded.append(np.array(uniforms, float).ravel())
            if self.numbers > _MOST_RECORDED:
                self.recorded = None

    def note_library(self, kind: str, call: str, numbers: int) -> None:
        self.steps += 1
        self.numbers += numbers
        if kind not in self.library:
            self.library[kind] = call

    def on_interval(self, drawn: Any, low: Any, high: Any, call: str) -> Any:
        """Uniforms that a library has stretched. Mirrored, they are others of the same law."""
        if np.ndim(low) or np.ndim(high) or (min(low, high), max(low, high)) != self.own_interval:
            return drawn
        self.library.setdefault(OWN_INTERVAL, call)
        return low + high - drawn if OWN_INTERVAL in self.perturb else drawn

    def uniforms(self) -> NDArray[np.float64] | None:
        if self.recorded is None:
            return None
        runs = [
            np.fromiter(run, float) if kind is float else joined(list(run))
            for kind, run in groupby(self.recorded, type)
        ]
        return joined(runs) if runs else np.empty(0)

    def entropy(self, bits: int) -> int:
        """What the system's entropy would give, but repeatable."""
        self.has_entropy = True
        return int(self.shared.source("python", "entropy").getrandbits(bits))

    def stream_for(self, seed: Any, call: str) -> Stream:
        """The stream for a seed given to `call`, as "np.random.seed" or "rvs(rng=%s)"."""
        if isinstance(seed, Watched):
            return seed._stream
        if getattr(seed, "handed_out", False):
            self.engines += 1
            return Stream(f"{self.seed}/engine {self.engines}", seed)
        if seed is None or self.ignore_seeds:
            return self.shared
        key, shown = _describe(seed)
        stream = Stream(f"{call}/{key}")
        if self._seeding_call != self.calls:
            self._seeding_call, self._seeds_in_call = self.calls, 0
        place = self._seeds_in_call
        self._seeds_in_call += 1
        if place < _SEEDS_FOLLOWED and self._is_constant(place, key):
            written = call % shown if "%s" in call else f"{call}({shown})"
            self._constant_seeds.setdefault(place, (stream, written))
        return stream

    def _is_constant(self, place: int, key: str) -> bool:
        now = (self.seed, self.calls)
        last = self._history.get(place)
        if last is not None and last[1] != now:
            self._history[place] = (key, now)
            return last[0] == key
        self._history[place] = (key, now)
        return not self.has_entropy and not self.consumed

    def seeded(self) -> str:
        """A call that set a constant seed, if anything was then drawn from it."""
        return next((call for stream, call in self._constant_seeds.values() if stream.sources), "")


def _describe(seed: Any) -> tuple[str, str]:
    """A key that is equal for equal seeds, and the seed as its author wrote it."""
    if isinstance(seed, BitGenerator):
        entropy = getattr(seed.seed_seq, "entropy", "")
        return str(BitGenerator.random_raw(seed, 2)), f"{type(seed).__name__}({entropy})"
    if isinstance(seed, SeedSequence):
        return str(seed.generate_state(4)), f"SeedSequence({seed.entropy})"
    text = repr(seed.tolist() if isinstance(seed, np.ndarray | np.generic) else seed)
    return text, text[:40]


def size_of(result: Any) -> int:
    return result.size if isinstance(result, np.ndarray) else 1


WATCH = Watch()
