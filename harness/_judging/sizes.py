"""How many calls to put in each request, and of what size."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from harness._judging.pacing import GROWTH, RELIABLE_SECONDS, Pace
from harness._judging.replies import joined
from harness._judging.session import Session
from harness._sampling import Reply, SamplerFailure

Ask = Callable[[tuple[Any, ...], tuple[int, ...]], tuple[Reply, float]]

# Odd, and unlike any dimension, so that d × n can be told from n × d.
_FEW, _MORE, _FEWEST = 31, 257, 7
# A loop may take quadratic time, as with np.append, so it is asked for less at once.
_LOOP_CALL_SIZE = 6_250
_COSTLY_CALL_SIZE = 400_000
_FEWEST_CALLS = 4
_NUMBERS_A_CALL = 4_000_000  # random numbers, which the sampler may hold all at once
# Above this, the sampler loops over its draws.
_STEPS_OF_A_LOOP = 0.5
# Starting a script again costs about as much as this many calls of a generator.
_STEPS_OF_A_RUN = 4
_MOST_RUNS_A_REQUEST = 2048
_MOST_EMPTY_RUNS = 64
# How Python and R say that a recursion went too deep.
_TOO_DEEP = re.compile("RecursionError|nested too deeply|C stack usage|stack overflow")


class Sizes:
    """For a function of n."""

    pilot_size = _FEW

    def __init__(self, session: Session, allowance: float) -> None:
        self.session, self.allowance, self.pace = session, allowance, Pace()
        self.call_size = int(min(session.plan.call_size, session.largest_call))
        self.steps_a_draw = 0.0
        self.cheap = False
        self._draws_a_request = _LOOP_CALL_SIZE
        self._slow = False  # so that the clock decides the sizes
        self._long_timing = False
        self._timed: list[tuple[Reply, int]] = []

    def pilot(self, ask: Ask) -> Reply:
        replies = [self._time(ask, ("pilot", 0), _FEW)]
        if self.session.costly_calls:
            self.pace.timings |= self.session.costly_calls.timings
            return replies[0]
        if self.pace.cost(_FEW) < self.session.seconds_left() / 8:
            replies.append(self._time(ask, ("pilot", 1), _FEW))
        steps = sum(reply.steps for reply in replies) / len(replies)
        self.steps_a_draw = steps / _FEW
        # A second size tells a loop over the draws from one over, say, the trials of a binomial.
        if self.steps_a_draw > _STEPS_OF_A_LOOP and self.call_size >= _MORE:
            size = _MORE if self.pace.cost(_MORE) < self.allowance else _FEWEST
            if other := self._try(ask, size):
                self.steps_a_draw = (other.steps - steps) / (size - _FEW)
        return joined(replies)

    def _time(self, ask: Ask, purpose: tuple[Any, ...], size: int) -> Reply:
        reply, took = ask(purpose, (size,))
        # The least is kept, as a first call may import a library.
        self.pace.timings[size] = min(took, self.pace.timings.get(size, took))
        self._timed.append((reply, size))
        return reply

    def _try(self, ask: Ask, size: int) -> Reply | None:
        try:
            return self._time(ask, ("timing", size), size)
        except SamplerFailure as failure:
            self.shrink_or_raise(failure, size)
            return None

    def plan(self, ask: Ask, draws: int, numbers_a_draw: float, batched: bool) -> None:
        """Work up to the size of a call, for as long as going straight there could overrun."""
        pace, allowance = self.pace, self.allowance
        if (
            self.steps_a_draw > _STEPS_OF_A_LOOP
            or self.call_size * numbers_a_draw > _NUMBERS_A_CALL
        ):
            self.call_size = min(self.call_size, _LOOP_CALL_SIZE)
        elif batched:
            self._draws_a_request, self.cheap = _FEWEST_CALLS * self.call_size, True
        self.call_size = max(min(self.call_size, -(-draws // _FEWEST_CALLS)), 2)
        if len(pace.timings) == 1 and pace.of_draws >= RELIABLE_SECONDS:
            self._try(ask, _FEWEST)
        while pace.size < self.call_size and pace.at_worst(self.call_size) > allowance / 2:
            size = pace.next_size(self.call_size, allowance)
            self._slow |= max(pace.of_draws, pace.a_call) >= RELIABLE_SECONDS
            if self._slow or size == self.call_size:
                break
            self._try(ask, size)
            self._step_back()
        if pace.a_costly_call:
            self._slow, self.session.costly_calls = True, pace
            most = min(_COSTLY_CALL_SIZE, _NUMBERS_A_CALL / max(numbers_a_draw, 1))
            self.call_size = int(min(most, self.session.largest_call))
        self.cheap &= not self._slow

    def _step_back(self) -> None:
        if self.pace.step_back():
            self.call_size, self._slow = self.pace.size, True

    def take_spare(self) -> tuple[list[Reply], list[int], int]:
        """A slow sampler's timed calls are too dear to waste: replies, sizes, and their sum."""
        kept, self._timed = [one for one in self._timed if self._slow], []
        sizes = [size for _, size in kept]
        return [reply for reply, _ in kept], sizes, sum(sizes)

    def _next_size(self) -> int:
        pace = self.pace
        if pace.of_draws >= max(RELIABLE_SECONDS, pace.a_call):
            return min(pace.size, self.call_size)
        return pace.next_size(self.call_size, self.allowance) if self._slow else self.call_size

    def cost(self, draws: int) -> float:
        return self.pace.cost(draws, math.ceil(draws / self._next_size()))

    def cost_of_calls(self, size: int, calls: int) -> float:
        return self.pace.cost(size * calls, calls)

    def one_call(self, draws: int) -> int:
        size = self._next_size()
        size = size if self._slow else _FEWEST_CALLS * size
        return int(min(draws, size, self.session.largest_call))

    def request(self, draws: int, seconds: float, one_call: bool) -> tuple[int, ...]:
        """Towards so many draws, in about that time. Nothing, if no call is worth making."""
        pace = self.pace
        size = int(min(draws, self.session.largest_call if one_call else self._next_size()))
        calls = 1 if self._slow or one_call else max(min(self._draws_a_request, draws) // size, 1)
        believed = self._slow or self._long_timing
        if seconds > 0 and (not believed or pace.cost(size * calls, calls) <= seconds):
            return (size,) * calls
        if seconds <= pace.a_call:
            return ()
        fitting = min(size, int((seconds - pace.a_call) / pace.of_draws * pace.size))
        return (fitting,) if fitting >= min(size, _FEW if one_call else max(size / 2, _FEW)) else ()

    def note(self, sizes: tuple[int, ...], reply: Reply, seconds: float) -> int:
        """Returns the draws that count towards those wanted."""
        self._long_timing |= seconds >= RELIABLE_SECONDS
        if sizes[0] >= min(self.pace.size, self.call_size):
            self.pace.timings[sizes[0]] = seconds / len(sizes)
            self._step_back()
        return sum(sizes)

    def shrink_or_raise(self, failure: SamplerFailure, size: int) -> None:
        """Memory, or the depth of a recursion on n, may allow only smaller calls."""
        too_deep = failure.kind == "error" and bool(_TOO_DEEP.search(failure.message))
        least = _FEW if too_deep else _MORE
        if not (too_deep or failure.kind == "memory") or size <= least:
            raise failure
        self.session.largest_call = self.call_size = max(min(size // GROWTH, self.call_size), least)
        self.session.too_deep |= too_deep


class Runs(Sizes):
    """For code that chooses its own size: every call is one more run of it."""

    pilot_size = 1

    def __init__(self, session: Session, allowance: float) -> None:
        super().__init__(session, allowance)
        self._runs = self._values = 0
        self._a_run = math.inf  # seconds
        self._at_once = 1
        self._spare: list[Reply] = []

    @property
    def _yield(self) -> float:
        return max(self._values, 1) / self._runs

    def pilot(self, ask: Ask) -> Reply:
        replies: list[Reply] = []
        while not replies or (len(replies) < 2 and self._a_run < self.session.seconds_left() / 8):
            reply, took = ask(("pilot", len(replies)), (1,))
            self._count(reply)
            self._a_run = min(self._a_run, took)
            replies.append(reply)
        self._spare = replies
        twice = joined(replies)
        self.call_size = max(int(twice.counts.max()), 1)
        self.steps_a_draw = (twice.steps / len(replies) + _STEPS_OF_A_RUN) / self.call_size
        return twice

    def plan(self, ask: Ask, draws: int, numbers_a_draw: float, batched: bool) -> None:
        pass

    def take_spare(self) -> tuple[list[Reply], list[int], int]:
        spare, self._spare = self._spare, []
        return spare, [], sum(len(reply.values) for reply in spare)

    def cost(self, draws: int) -> float:
        return math.ceil(draws / self._yield) * self._a_run

    def cost_of_calls(self, size: int, calls: int) -> float:
        return calls * self._a_run

    def request(self, draws: int, seconds: float, one_call: bool) -> tuple[int, ...]:
        if seconds <= 0 or (not self._values and self._runs >= _MOST_EMPTY_RUNS):
            return ()
        runs = min(math.ceil(min(draws, 2 * _LOOP_CALL_SIZE) / self._yield), self._at_once)
        if runs * self._a_run > max(seconds, RELIABLE_SECONDS):
            runs = int(seconds / self._a_run)
        return (self.call_size,) * runs

    def note(self, sizes: tuple[int, ...], reply: Reply, seconds: float) -> int:
        self._count(reply)
        self._a_run = seconds / len(sizes)
        self._at_once = min(self._at_once * 2 * GROWTH, _MOST_RUNS_A_REQUEST)
        return len(reply.values)

    def _count(self, reply: Reply) -> None:
        self._runs += len(reply.counts)
        self._values += len(reply.values)

    def shrink_or_raise(self, failure: SamplerFailure, size: int) -> None:
        raise failure


@dataclass
class SmallCalls:
    a_round: float  # seconds

    def cost(self, rounds: int) -> float:
        return self.a_round * rounds

    def planned(
        self, rounds: int, allowance: float, timed: Callable[[int], float], for_one: float
    ) -> int:
        """Halved to fit, on the word of a long timing. `for_one` is the time for a single round."""
        units = 1
        while self.cost(rounds) > allowance and self.cost(units) < RELIABLE_SECONDS:
            units *= GROWTH
            if units >= rounds:
                return rounds
            self.a_round = timed(units) / units
        while self.cost(rounds) > allowance and rounds > 1:
            rounds //= 2
        return rounds if self.cost(rounds) <= max(allowance, for_one) else 0
