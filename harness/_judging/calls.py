"""Call a sampler for one case, on fresh seeds, until there are draws enough or no more time."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from harness._arrays import Array, Mask
from harness._evidence.checks.draws import Draws
from harness._evidence.seen import Case
from harness._judging import early
from harness._judging.pacing import RELIABLE_SECONDS
from harness._judging.plan import derived_seed
from harness._judging.replies import draws_of
from harness._judging.session import Session
from harness._judging.sizes import Runs, Sizes, SmallCalls
from harness._judging.steering.fairness import own_interval
from harness._sampling import Reply, Request, SamplerFailure
from harness._targets.target import Target

__all__ = ["Caller", "Session"]

_VALUES_A_BATCH = 4_000_000  # columns and views included
# The first looks may take this share of the time where less would leave too few draws to pass.
_SHARE_IF_NEEDED = 0.6
# Of the time that is left: for a retest in full, and for one that can only confirm a suspicion.
_FULL_RETEST_SHARE, _SHORT_RETEST_SHARE = 0.9, 0.4
_FEWEST_OF_A_LOOP = 16_384  # a first look of this size or less is not halved again
_FEWEST_TO_CONFIRM = 256  # with fewer draws, some checks do not apply


class Caller:
    """Asks for n draws and gets n. A kind of answer may override the methods down to `read`."""

    one_call_a_stage = False

    def __init__(
        self, session: Session, case: Case, index: int, cases: int, seconds: float
    ) -> None:
        """`seconds` is the time for all the `cases`, most of which is kept for retests."""
        self.session, self.plan, self.case = session, session.plan, case
        self.stream: object = index  # sets its seeds apart from those of other callers
        self._allowance = seconds / max(4 * cases, 7)
        self._allowance_if_needed = seconds * _SHARE_IF_NEEDED / cases
        self._steps = self.plan.steps / cases
        self._record = True
        self._sizes = (Runs if session.own_size else Sizes)(session, self._allowance)
        self.size = self.plan.draws  # of the first look
        self.fewest = self.plan.fewest_draws
        self._first_look = 0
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
        return self.session.draw(self.request(purpose, sizes))

    def affords(self, size: int, calls: int) -> bool:
        """Whether there is time for calls that only sharpen a verdict."""
        seconds = self._sizes.cost_of_calls(size, calls)
        return seconds <= min(
            max(self._allowance, RELIABLE_SECONDS), self.session.seconds_left() / 4
        )

    def request(self, purpose: tuple[Any, ...], sizes: tuple[int, ...]) -> Request:
        self.session.enter(self.case)
        seed = derived_seed(self.plan.seed, self.stream, *purpose)
        asked = " or ".join(f"{size:,}" for size in sorted(set(sizes)))
        size = "" if self.session.own_size else f"n = {asked}"
        called = ", ".join(filter(None, [size, self.given]))
        self.session.last_call = f"It was called with {called}." if called else ""
        return Request(
            arguments=self.arguments(seed),
            sizes=sizes,
            seed=seed,
            columns=self.case.target.columns,
            record_uniforms=self._record and purpose[0] in ("pilot", "timing", "large"),
            ignore_seeds=self.plan.ignore_seeds,
            own_interval=own_interval(self.plan.task, self.case),
        )

    def pilot(self) -> Reply:
        """Learn the sampler's form and speed. Returns the reply to two like calls, or one."""
        twice = self._sizes.pilot(self.ask)
        rows, numbers = max(len(twice.values), 1), int(twice.consumed.sum())
        self._record = twice.values.ndim == 1 and numbers == rows and not twice.library
        self.learn_form(twice, self._sizes.pilot_size)
        while self.size * self._sizes.steps_a_draw > self._steps and self.size > _FEWEST_OF_A_LOOP:
            self.size //= 2
        self.size = max(int(min(self.size, self.session.most_draws)), self.fewest)
        batched = self.plan.fair is not None and not self.one_call_a_stage
        self._sizes.plan(self.ask, self.size, numbers / rows, batched)
        self.cheap = self._sizes.cheap and self.size >= self.plan.draws
        return twice

    @property
    def call_size(self) -> int:
        return self._sizes.call_size

    def only_sample(self, twice: Reply) -> Draws:
        """Of a sampler whose every call is the same: one call, as large as may be."""
        if self.session.own_size:
            return self._batch(self.read(Draws.of(twice.values[: twice.counts[0]])), 0, 0)
        size = self._sizes.one_call(self.size)
        return self._batch(self._joined([self.ask(("large", 0, 1), (size,))[0]], [size]), 0, 1)

    def large(self, stage: int, growth: int) -> Iterator[Draws]:
        """Fewer than are due if time is short, and none if it is up."""
        target, sizes = self.case.target, self._sizes
        rows_a_batch = _VALUES_A_BATCH // (target.columns + 3 * len(target.views))
        # Where calls are costly, a few are needed to work up to a large one.
        allowance = min(self._allowance + 3 * sizes.pace.a_costly_call, self._allowance_if_needed)
        wanted = self.due(growth) if stage else self.size
        if stage:
            left = self.session.sampler.seconds_left()
            allowance = left * _FULL_RETEST_SHARE
            if sizes.cost(wanted) > allowance:
                shorter = max(left * _SHORT_RETEST_SHARE, sizes.cost(_FEWEST_TO_CONFIRM))
                allowance = min(shorter, allowance)
        replies, asked, done = sizes.take_spare() if not stage else ([], [], 0)
        lookout = early.Lookout(self.case, self.plan.precision)
        seconds, request = sizes.cost(done) if done and not sizes.pace.a_costly_call else 0.0, 0
        while done < wanted:
            rest = min(wanted - done, wanted if self.one_call_a_stage else rows_a_batch)
            calls = sizes.request(rest, allowance - seconds, self.one_call_a_stage)
            lacking = 0 if stage else self.fewest - done
            if lacking > 0 and (not calls or (self.one_call_a_stage and calls[0] < lacking)):
                time = self._allowance_if_needed - seconds
                calls = sizes.request(lacking, time, self.one_call_a_stage)
            if not calls:
                break
            try:
                reply, took = self.ask(("large", stage, request := request + 1), calls)
            except SamplerFailure as failure:
                sizes.shrink_or_raise(failure, calls[0])
                continue
            made = sizes.note(calls, reply, took)
            replies.append(reply)
            asked += calls
            done, seconds = done + made, seconds + took
            if self.plan.progress:
                self.plan.progress(made)
            if self.one_call_a_stage:
                break
            may_stop = not (stage or self.cheap or self.plan.trusted) and self.plan.fair is not None
            if (
                may_stop
                and lookout.is_due(done, wanted)
                and lookout.sees(self._joined(replies, asked))
            ):
                self.session.most_draws = done
                break
            if sum(len(reply.values) for reply in replies) >= rows_a_batch:
                yield self._batch(self._joined(replies, asked), stage, request)
                replies, asked = [], []
        if not stage:
            self._first_look = done
        if replies:
            yield self._batch(self._joined(replies, asked), stage, request)

    def due(self, growth: int) -> int:
        """The draws of a retest in full. One run of a script may give more than were planned."""
        return max(growth * min(self._first_look, self.size), self._first_look)

    def _joined(self, replies: list[Reply], asked: list[int]) -> Draws:
        return self.read(draws_of(replies, None if self.session.own_size else asked))

    def _batch(self, draws: Draws, stage: int, request: int) -> Draws:
        if self.plan.trusted:
            seed = derived_seed(self.plan.seed, "trusted", stage, request)
            draws.trusted = Draws.of(self.plan.trusted(len(draws.values), seed))
        if len(draws.values) > len(self.largest.values) or self.largest.asked is None:
            self.largest = draws
        return draws

    def repeated(self, sizes: tuple[int, ...], rounds: int) -> Callable[[int, int], list[Draws]]:
        """A source of many small calls: `sizes`, over and over."""
        calls = SmallCalls(self._sizes.pace.cost(sum(sizes), len(sizes)))
        # However costly calls are, the first case gets one round.
        planned = calls.planned(
            rounds,
            self._allowance / 3,
            lambda units: self.ask(("rounds", sizes), sizes * units)[1],
            self.session.seconds_left() / 4 if self.stream in (0, (0, 0)) else 0.0,
        )

        def draw(stage: int, growth: int) -> list[Draws]:
            units, left = planned * growth, self.session.sampler.seconds_left()
            if stage and calls.cost(units) > left * _FULL_RETEST_SHARE:
                units = int(left * _SHORT_RETEST_SHARE / calls.cost(1))
            if not units:
                return []
            reply, took = self.ask(("small", sizes, stage), sizes * units)
            calls.a_round = took / units
            draws = draws_of([reply], list(sizes * units))
            self.first_small = self.first_small or draws
            return [draws]

        return draw
