"""Call an answer that gives one path a call, and find the path in what it returns."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harness._evidence.checks.paths import PathDraws, drawn
from harness._evidence.diagnosis.path_fit import ProcessCase, fit
from harness._judging.pacing import GROWTH, RELIABLE_SECONDS
from harness._judging.plan import derived_seed
from harness._judging.session import Session
from harness._parts import IN_PARTS, Part, parts_of
from harness._sampling import Reply, Request, SamplerFailure
from harness._targets.processes.base import Paths

_PILOT_CALLS = 4
_CALLS_TO_CHOOSE = 96
# Each call has a cost of its own, however short its path.
_MOST_CALLS = 6_000
_FEWEST_CALLS = 8
_FEWER_ONCE_FAILED = 8
# Calls of generators that a first look may cost: a limit on loops that no clock enters.
_MOST_STEPS = 60_000
_VALUES_A_REQUEST = 250_000
_VALUES_A_BATCH = 2_000_000
# Of the time that is left: for a retest in full, and for one that can only confirm a suspicion.
_FULL_RETEST_SHARE, _SHORT_RETEST_SHARE = 0.8, 0.3
# A table of so many columns, or rows, holds a path beside its times or its counts.
_WIDEST_TABLE = 3


@dataclass(frozen=True)
class Form:
    """Where the path is in a result: which part, and which column or row of it."""

    part: int = 0
    column: int | None = None
    row: int | None = None

    def paths(self, parts: list[Part], sizes: tuple[int, ...]) -> Paths:
        if self.part >= len(parts):
            raise SamplerFailure("shape", "The result has more parts in some calls than in others.")
        part = parts[self.part]
        whole = Paths(part.values, part.sizes, np.array(sizes))
        width = part.columns[whole.owner]
        if self.column is not None:
            return whole.keeping(whole.place % width == self.column)
        if self.row is not None:
            return whole.keeping(whole.place // width == self.row)
        if (tables := np.minimum(part.rows, part.columns) > 1).any():
            shape = f"{part.rows[tables][0]:,} × {part.columns[tables][0]:,}"
            raise SamplerFailure("shape", f"It returned a {shape} table. One call gives one path.")
        return whole


def _forms(parts: list[Part]) -> Iterator[Form]:
    for index, part in enumerate(parts):
        rows, columns = int(part.rows.max()), int(part.columns.max())
        if 1 < columns <= _WIDEST_TABLE and rows > 1 and np.ptp(part.columns[part.rows > 0]) == 0:
            yield from (Form(index, column=column) for column in range(columns))
        elif 1 < rows <= _WIDEST_TABLE and columns > 1:
            yield from (Form(index, row=row) for row in range(rows))
        else:
            yield Form(index)


def all_alike(paths: Paths) -> bool:
    first = paths.path(0)
    return not np.ptp(paths.lengths) and np.array_equal(paths.values, np.tile(first, len(paths)))


class PathCaller:
    """Many calls of each of `sizes`, for one case."""

    def __init__(
        self, session: Session, case: ProcessCase, stream: object, sizes: tuple[int, ...]
    ) -> None:
        self.session, self.case, self._stream, self._sizes = session, case, stream, sizes
        self.form = Form()
        self.guessed = False  # more than one part of the result could have been the path
        self.largest: PathDraws | None = None
        self.steps_a_path = 0.0  # calls of generators
        self._rounds, self._values_a_round, self._allowance = 0, 1.0, 0.0
        self._a_round = 0.0  # seconds

    def _ask(self, purpose: tuple[object, ...], rounds: int) -> tuple[Reply, float]:
        session, case = self.session, self.case
        session.enter(case)
        counted = case.process.counted and not session.own_size
        size = f"n = {' or '.join(f'{n:,}' for n in self._sizes)}" if counted else ""
        session.last_call = f"It was called with {', '.join(filter(None, [size, case.label]))}."
        request = Request(
            arguments=dict(case.parameters),
            sizes=self._sizes * rounds,
            seed=derived_seed(session.plan.seed, self._stream, *purpose),
            columns=IN_PARTS,
            ignore_seeds=session.plan.ignore_seeds,
        )
        return session.draw(request)

    def _paths(self, reply: Reply, rounds: int, form: Form | None = None) -> Paths:
        paths = (form or self.form).paths(parts_of(reply), self._sizes * rounds)
        if self.session.own_size:  # a script takes as many steps as its author chose
            return Paths(paths.values, paths.lengths, paths.lengths)
        return paths

    def learn_form(self) -> None:
        reply, _ = self._ask(("form", 0), _PILOT_CALLS)
        if len([*_forms(parts_of(reply))]) == 1:
            return
        reply, _ = self._ask(("form", 1), _CALLS_TO_CHOOSE)
        found: dict[Form, Paths] = {}
        for form in _forms(parts_of(reply)):
            try:
                found[form] = self._paths(reply, _CALLS_TO_CHOOSE, form)
            except SamplerFailure:
                continue
        longest = [form for form, paths in found.items() if paths.lengths.max() > 1]
        random = [form for form in longest if not all_alike(found[form])] or longest or [*found]
        self.guessed = len(random) > 1
        self.form = max(random, key=lambda one: fit(self.case.process, found[one]), default=Form())

    def plan(self, steps: float, allowance: float, failed: bool) -> None:
        """Aim at so many steps in all, within so many seconds. A failure needs only naming."""
        calls = len(self._sizes)
        reply, took = self._ask(("pilot",), _PILOT_CALLS)
        expected = sum(map(self.case.process.steps_expected, self._sizes))
        pilot = self._paths(reply, _PILOT_CALLS)
        seen = pilot.lengths.sum() / _PILOT_CALLS
        self._values_a_round = max(
            seen if self.session.own_size or seen > 3 * expected else expected, 1
        )
        self.steps_a_path = reply.steps / _PILOT_CALLS / calls
        rounds = int(np.clip(steps / self._values_a_round, _FEWEST_CALLS, _MOST_CALLS // calls))
        if failed or self.case.process.fault(pilot):
            rounds = min(rounds, max(rounds // _FEWER_ONCE_FAILED, _CALLS_TO_CHOOSE))
        while rounds * calls * self.steps_a_path > _MOST_STEPS and rounds >= 2 * _FEWEST_CALLS:
            rounds = rounds * 3 // 4
        # A first call may load a library, so only a second and long timing lessens what is asked.
        timed = _PILOT_CALLS
        while took / timed * rounds > allowance and timed < rounds:
            if timed > _PILOT_CALLS and took >= RELIABLE_SECONDS:
                break
            timed = timed * GROWTH if took * GROWTH < allowance else timed + 1
            took = self._ask(("timing",), timed)[1]
        self._a_round, self._allowance = took / timed, allowance
        self._rounds = self._halved_to_fit(rounds, allowance)

    def _halved_to_fit(self, rounds: int, allowance: float) -> int:
        while rounds * self._a_round > allowance and rounds >= 2 * _FEWEST_CALLS:
            rounds //= 2
        return rounds

    def draw(self, stage: int, growth: int) -> Iterator[PathDraws]:
        wanted, allowance = self._rounds, self._allowance
        if stage:
            wanted, left = wanted * growth, self.session.sampler.seconds_left()
            if wanted * self._a_round > left * _FULL_RETEST_SHARE:
                wanted = self._halved_to_fit(wanted, left * _SHORT_RETEST_SHARE)
            allowance = left * _FULL_RETEST_SHARE / 2
            if wanted * self._a_round > 2 * allowance:
                return
        at_once = max(min(int(_VALUES_A_REQUEST / self._values_a_round), -(-wanted // 2)), 2)
        batch: list[Paths] = []
        done, seconds, going = 0, 0.0, True
        # The plan may have been too hopeful. What has been drawn by then has to do.
        while going:
            rounds = min(at_once, wanted - done)
            reply, took = self._ask(("paths", stage, done), rounds)
            batch.append(self._paths(reply, rounds))
            done, seconds = done + rounds, seconds + took
            self._a_round = seconds / done
            going = done < wanted and seconds < 2 * allowance
            if not going or sum(len(paths.values) for paths in batch) > _VALUES_A_BATCH:
                yield self._read(Paths.joined(batch), derived_seed(self._stream, stage, done))
                batch = []

    def _read(self, paths: Paths, seed: int) -> PathDraws:
        rng = np.random.default_rng([self.session.plan.seed, seed])
        with np.errstate(all="ignore"):
            draws = drawn(self.case.process, paths, rng)
        if self.largest is None or draws.fault or len(paths) > len(self.largest.paths):
            self.largest = draws
        return draws
