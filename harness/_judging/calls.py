"""Call a sampler for one case: fresh seeds, and sizes that suit its speed. Slow is not wrong."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from harness._arrays import Array, Mask
from harness._evidence.checks import small_calls
from harness._evidence.checks.draws import Draws
from harness._evidence.seen import Case
from harness._judging.pacing import Pace
from harness._judging.plan import Plan, derived_seed
from harness._sampling import Reply, Request, Sampler, SamplerFailure
from harness._targets.target import Target

# Odd, and unlike any dimension, so that d × n can be told from n × d.
_PILOT_SIZES = (31, 257)
# A loop may take quadratic time, as with np.append, so it is asked for less at once.
_LOOP_CALL_SIZE = 6_250
_FEWEST_CALLS = 4
_FEWEST_DRAWS = 64
_NUMBERS_A_CALL = 4_000_000  # random numbers, which the sampler may hold all at once
_VALUES_A_BATCH = 4_000_000  # columns and views included
_MOST_SCRIPT_RUNS = 400
# Above this, the sampler loops over its draws.
_STEPS_OF_A_LOOP = 0.5
# Of the time that is left, one retest may take this share: up to three more may follow.
_RETEST_SHARE = 0.2


@dataclass
class Session:
    """One sampler's time, and what its calls have shown about its method."""

    sampler: Sampler
    plan: Plan
    own_size: bool = False
    spent: float = 0.0
    library: dict[str, tuple[str, Request]] = field(default_factory=dict)
    forbidden: set[str] = field(default_factory=set)
    seeded: str = ""
    largest_call: float | None = None  # found on the first case, for them all
    hidden_reached: bool = False
    output: str = ""
    last_call: str = ""  # in words, for when it fails

    def seconds_left(self) -> float:
        return min(self.sampler.seconds_left(), self.plan.seconds - self.spent)

    def enter(self, case: Case) -> None:
        """What is printed once a hidden case has been passed in may give it away."""
        if case.hidden and not self.hidden_reached:
            self.output += self.sampler.take_output()
            self.hidden_reached = True

    def _clock(self) -> float:
        """The sampler's own, if it keeps one: it leaves out time spent queueing for a core."""
        left = self.sampler.seconds_left()
        return -left if math.isfinite(left) else time.monotonic()

    def draw(self, request: Request) -> tuple[Reply, float]:
        started = self._clock()
        try:
            reply = self.sampler.draw(request)
        finally:
            took = self._clock() - started
            self.spent += took
        for kind, call in (reply.library or {}).items():
            self.library.setdefault(kind, (call, request))
        self.forbidden.update(reply.forbidden)
        self.seeded = self.seeded or reply.seeded
        return reply, took


class Caller:
    """Asks for n draws and gets n. A kind of answer may override the methods down to `read`."""

    one_call_a_stage = False

    def __init__(
        self, session: Session, case: Case, index: int, cases: int, seconds: float
    ) -> None:
        """`seconds` is the time for all the `cases`, most of which is kept for retests."""
        self.session, self.plan, self.case = session, session.plan, case
        self.stream: object = index  # sets its seeds apart from those of other callers
        self._allowance = seconds / max(4 * cases, 6)
        self._steps = self.plan.steps / cases
        self._record = False
        self._calls_a_request = 1
        self.size = self.plan.draws
        self.call_size = self.plan.call_size
        self.cheap = False  # vectorised, and not held back by the clock
        self.largest = Draws.of(np.empty(0))
        self.first_small: Draws | None = None

    def arguments(self, seed: int) -> dict[str, Any]:
        return dict(self.case.parameters)

    @property
    def given(self) -> str:
        """The arguments in words."""
        return self.case.label

    def learn_form(self, twice: Reply, asked: int) -> None:
        """See the first reply, which is to two calls of that size."""

    def allowed_counts(self, asked: Array, counts: Array) -> Mask:
        return np.asarray(counts == asked)

    def readings(self) -> Iterator["Caller"]:
        """One caller for each way in which the output can be read. All are judged."""
        yield self

    @property
    def small_target(self) -> Target:
        """The law of what small calls return, since they are not `read`."""
        return self.case.target

    def read(self, draws: Draws) -> Draws:
        """From what large calls returned to draws of the case's target."""
        return draws

    def ask(self, purpose: tuple[Any, ...], sizes: tuple[int, ...]) -> tuple[Reply, float]:
        self.session.enter(self.case)
        seed = derived_seed(self.plan.seed, self.stream, *purpose)
        asked = " or ".join(f"{size:,}" for size in sorted(set(sizes)))
        size = "" if self.session.own_size else f"n = {asked}"
        called = ", ".join(filter(None, [size, self.given]))
        self.session.last_call = f"It was called with {called}." if called else ""
        return self.session.draw(
            Request(
                arguments=self.arguments(seed),
                sizes=sizes,
                seed=seed,
                columns=self.case.target.columns,
                record_uniforms=self._record and purpose[0] == "large",
                ignore_seeds=self.plan.ignore_seeds,
            )
        )

    def pilot(self) -> Reply:
        """Learn the sampler's form and speed. Returns the reply to two like calls."""
        few, more = _PILOT_SIZES
        twice, took = self.ask(("pilot", 0), (few, few))
        self._small_pace = Pace(1, took * len(small_calls.SIZES) / 2)
        if self.session.own_size:
            few = self.call_size = max(int(twice.counts.max()), 1)
            self.size = min(self.size, _MOST_SCRIPT_RUNS * few)
        reply, steps_a_draw, self._pace = twice, twice.steps / (2 * few), Pace(2 * few, took)
        # A second size tells a loop over the draws from one over, say, the trials of a binomial.
        unclear = steps_a_draw > _STEPS_OF_A_LOOP and not self.session.own_size
        if unclear and self._pace.cost(more) < self._allowance:
            reply, took = self.ask(("pilot", 1), (more,))
            self._pace = Pace(more, took)
            steps_a_draw = (reply.steps - twice.steps / 2) / (more - few)
        rows, numbers = max(len(reply.values), 1), int(reply.consumed.sum())
        self._record = reply.values.ndim == 1 and numbers == rows and not reply.library
        self.learn_form(twice, few)
        self._plan_sizes(steps_a_draw, numbers / rows)
        return twice

    def _plan_sizes(self, steps_a_draw: float, numbers_a_draw: float) -> None:
        while self.size * steps_a_draw > self._steps and self.size > 16 * _FEWEST_DRAWS:
            self.size //= 2
        vectorised = steps_a_draw <= _STEPS_OF_A_LOOP
        if self.session.own_size:
            self._calls_a_request = max(_LOOP_CALL_SIZE // self.call_size, 1)
        elif not vectorised or self.call_size * numbers_a_draw > _NUMBERS_A_CALL:
            self.call_size = min(self.call_size, _LOOP_CALL_SIZE)
        elif self.plan.fair is not None and not self.one_call_a_stage:
            self._calls_a_request, self.cheap = _FEWEST_CALLS, True
        if not self.session.own_size and not self.one_call_a_stage:
            if self.session.largest_call is None:
                self.session.largest_call = self._pace.largest_call(
                    self.call_size, self.size, self._allowance, self._timed
                )
            self.call_size = int(min(self.call_size, self.session.largest_call))
        self._pace.measure(self.size, self._allowance, self._timed)
        self.size = self._pace.halved_to_fit(self.size, _FEWEST_DRAWS, self._allowance)
        self.cheap &= self.size >= self.plan.draws
        if not self.session.own_size:
            self.call_size = max(min(self.call_size, -(-self.size // _FEWEST_CALLS)), 2)

    def _timed(self, draws: int) -> float:
        while True:
            calls = -(-draws // self.call_size)
            size = -(-draws // calls)
            try:
                return self.ask(("timing", draws), (size,) * calls)[1]
            except SamplerFailure as failure:
                self._shrink_or_raise(failure, size)

    def _shrink_or_raise(self, failure: SamplerFailure, size: int) -> None:
        if failure.kind != "memory" or size <= _PILOT_SIZES[1] or self.session.own_size:
            raise failure
        self.call_size = max(size // 4, _PILOT_SIZES[1])

    def _retest_units(self, wanted: int, fewest: int, pace: Pace) -> int:
        allowance = self.session.seconds_left() * _RETEST_SHARE
        wanted = pace.halved_to_fit(wanted, fewest, allowance)
        return wanted if pace.cost(wanted) <= 2 * allowance else 0

    def large(self, stage: int, growth: int) -> Iterator[Draws]:
        wanted = self.size
        if stage:
            wanted = self._retest_units(self.size * growth, _FEWEST_DRAWS, self._pace)
        allowance = self.session.seconds_left() * _RETEST_SHARE if stage else self._allowance
        target = self.case.target
        rows_a_batch = _VALUES_A_BATCH // (target.columns + 3 * len(target.views))
        replies: list[Reply] = []
        asked: list[int] = []
        done, seconds, request = 0, 0.0, 0
        # The plan may have been too hopeful. What has been drawn by then has to do.
        while done < wanted and seconds < 2 * allowance:
            size = wanted if self.one_call_a_stage else min(self.call_size, rows_a_batch)
            size = size if self.session.own_size else min(size, wanted - done)
            calls = max(min(self._calls_a_request, (wanted - done) // size), 1)
            try:
                reply, took = self.ask(("large", stage, request := request + 1), (size,) * calls)
            except SamplerFailure as failure:
                self._shrink_or_raise(failure, size)
                wanted = self.call_size if self.one_call_a_stage else wanted
                continue
            replies.append(reply)
            asked += [size] * calls
            done, seconds = done + size * calls, seconds + took
            if self.plan.progress:
                self.plan.progress(size * calls)
            if sum(asked) >= rows_a_batch:
                yield self._batch(_joined(replies, asked), stage, request)
                replies, asked = [], []
        if done:
            self._pace = Pace(done, seconds)
        if replies:
            yield self._batch(_joined(replies, asked), stage, request)

    def _batch(self, draws: Draws, stage: int, request: int) -> Draws:
        draws = self.read(draws)
        if self.plan.trusted:
            seed = derived_seed(self.plan.seed, "trusted", stage, request)
            draws.trusted = Draws.of(self.plan.trusted(len(draws.values), seed))
        if len(draws.values) > len(self.largest.values) or self.largest.asked is None:
            self.largest = draws
        return draws

    def repeated(self, sizes: tuple[int, ...], rounds: int) -> Callable[[int, int], list[Draws]]:
        """A source of many small calls: `sizes`, over and over."""
        pace = Pace(self._small_pace.units, self._small_pace.seconds)
        allowance = self._allowance / 3
        pace.measure(rounds, allowance, lambda units: self.ask(("timing", sizes), sizes * units)[1])
        planned = pace.halved_to_fit(rounds, 1, allowance)

        def draw(stage: int, growth: int) -> list[Draws]:
            units = self._retest_units(planned * growth, 1, pace) if stage else planned
            if not units:
                return []
            reply, pace.seconds = self.ask(("small", sizes, stage), sizes * units)
            pace.units = units
            draws = _joined([reply], list(sizes * units))
            self.first_small = self.first_small or draws
            return [draws]

        return draw


def _joined(replies: list[Reply], asked: list[int]) -> Draws:
    def join(name: str) -> Array:
        parts = [getattr(reply, name) for reply in replies]
        if name == "values" and len({part.shape[1:] for part in parts if len(part)}) > 1:
            raise SamplerFailure("shape", "Some calls return a flat vector, and others columns.")
        parts = [part for part in parts if len(part)] or parts[:1]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    counts = join("counts")
    recorded = all(reply.uniforms is not None and not reply.library for reply in replies)
    return Draws(
        values=join("values"),
        counts=counts,
        returned=counts,
        asked=np.array(asked),
        extras=join("extras"),
        consumed=join("consumed"),
        proposed=join("proposed"),
        uniforms=join("uniforms") if recorded else None,
    )
