"""Run an answer's chains from starts that we choose, whatever form its function has."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from harness._arrays import Floats
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.invariance import Runs
from harness._evidence.diagnosis.of_chains import ChainCase
from harness._judging.kinds.chain.states import Column, columns_of
from harness._judging.many_calls import ManyCalls, is_given
from harness._judging.session import Session
from harness._parts import PerCall, parts_of
from harness._sampling import SamplerFailure
from harness._tasks.chains import START

# Unlike any likely dimension, and then long enough to outlast the burn-ins that people choose.
_PILOT_SIZES = (23, 2_400, 24_000)
_PILOT_CALLS = 8
# A result that is short by fewer states than this is a miscount, and no burn-in.
_LEAST_BURN_IN = 10
_FEWEST_KEPT = 12


def coordinate(index: int) -> str:
    """The argument for an answer that takes each coordinate of its start separately."""
    return f"{START}[{index + 1}]"


@dataclass
class Uneven(Exception):
    """The same call gave chains of different lengths."""

    asked: int
    lengths: Sequence[int]
    repeats: bool


class ChainCaller(ManyCalls):
    case: ChainCase

    def __init__(self, session: Session, case: ChainCase, index: int, seconds: float) -> None:
        super().__init__(session, case, index, seconds)
        self.takes_start = is_given(session, START)
        self.takes_count = is_given(session, "n") and not session.own_size
        self._doubted = bool(session.sampler.start().doubts)
        self.one_step = False
        self.burn_in = 0
        self.guessed = False  # which part of the result holds the states
        self.miscount = ""
        self.steps_a_state = 0.0
        self.steps_a_call = 0.0
        self.uneven_work = False  # the random numbers that a call uses vary
        self._columns: list[Column] = []
        self._can_be_short = False

    @property
    def as_asked(self) -> bool:
        """Each row is surely one step: nothing was thinned out, or chosen by a guess."""
        guessed = self.guessed or self._doubted
        return self.takes_start and self.takes_count and not (self.burn_in or guessed)

    def pilot(self) -> None:
        """Learn the form. A burn-in may make a short call raise, or return nothing."""
        first_failure = None
        for n in _PILOT_SIZES if self.takes_count else _PILOT_SIZES[:1]:
            try:
                if self._learn(n):
                    return
            except SamplerFailure as failure:
                if failure.kind not in ("error", "shape"):
                    raise
                first_failure = first_failure or (failure, self.session.last_call)
        if first_failure:
            self.session.last_call = first_failure[1]
            raise first_failure[0]
        self._learn(_PILOT_SIZES[0], last_resort=True)

    def _learn(self, n: int, last_resort: bool = False) -> bool:
        calls = _PILOT_CALLS if n == _PILOT_SIZES[0] and not self.session.own_size else 2
        starts = self.case.starts(calls, self.seed("pilot", "starts"))
        reply = self.ask(("pilot", n), n, calls, **self._arguments(starts))
        parts, target = parts_of(reply), self.case.target
        most = max(int(part.sizes.max()) for part in parts)
        self.one_step = self.takes_start and not self.takes_count and most <= target.columns + 2
        self._columns, self.guessed = columns_of(parts, target, self.one_step)
        paths = self._joined([column.of(parts) for column in self._columns], n)
        rows = paths.shape[1]
        self.steps_a_call = reply.steps / calls
        self.steps_a_state = self.steps_a_call / (n if self.takes_count else max(rows, 1))
        self.uneven_work = bool(np.ptp(reply.consumed + reply.proposed))
        if self.one_step:
            return True
        if self.takes_count and not last_resort:
            if rows < _FEWEST_KEPT or np.isnan(paths).all(axis=0).mean() > 0.5:
                return False
            if n == _PILOT_SIZES[0]:
                # Far more rows come of R's x[1001:n], which runs backwards.
                self._can_be_short = rows <= 4 * n
                return self._can_be_short and rows >= n
            if n - rows >= _LEAST_BURN_IN:
                self.burn_in = n - rows
            elif not self._can_be_short:
                self.burn_in = n
        if rows < 2:
            got = "one state" if rows else "no states"
            raise SamplerFailure("shape", f"It should return a chain of states, but gave {got}.")
        return True

    def _arguments(self, starts: Floats) -> dict[str, PerCall]:
        if starts.shape[1] == 1:
            return {START: PerCall(starts[:, 0], whole=self.case.target.law.whole)}
        separate = {coordinate(at): PerCall(values) for at, values in enumerate(starts.T[:2])}
        return {START: PerCall(starts), **separate}

    def _joined(self, columns: Sequence[Floats | list[Floats]], n: int) -> Floats:
        for column in columns:
            if isinstance(column, list):
                repeats = any((one[1:] == one[:-1]).any() for one in column)
                raise Uneven(n, [*map(len, column)], repeats)
        rows = min(np.shape(column)[1] for column in columns)
        return np.stack([np.asarray(column)[:, :rows] for column in columns], axis=2)

    def _called(self, purpose: object, n: int, starts: Floats) -> Floats:
        parts = parts_of(self.ask(purpose, n, len(starts), **self._arguments(starts)))
        return self._joined([column.of(parts) for column in self._columns], n)

    def paths(self, purpose: object, starts: Floats, steps: int) -> Floats:
        """(chains, about `steps`, columns). Some answers set their own length."""
        if self.one_step:
            states = [starts]
            for step in range(steps):
                states.append(self._called((purpose, step), 1, states[-1]).reshape(starts.shape))
            return np.stack(states[1:], axis=1)
        n = steps + self.burn_in
        paths = self._called(purpose, n, starts)
        rows = paths.shape[1]
        if self.as_asked and rows not in (n, n + 1):
            self.miscount = self.miscount or f"Asked for n = {n:,}, it returned {rows:,} states"
        if rows < 2:
            raise SamplerFailure("shape", f"Asked for n = {n:,}, it returned {rows} states.")
        return paths

    def runs(self, pieces: list[tuple[Floats, Floats]], steps: int | None, seed: int) -> Runs:
        starts = np.concatenate([starts for starts, _ in pieces])
        if len(lengths := {paths.shape[1] for _, paths in pieces}) > 1:
            raise Uneven(steps or 0, sorted(lengths), True)
        paths = np.concatenate([paths for _, paths in pieces])
        if not self.one_step and np.allclose(paths[:, 0], starts, rtol=1e-6, atol=0):
            paths = paths[:, 1:]
        return Runs.along(np.ascontiguousarray(paths[:, :steps]), starts=starts, seed=seed)

    def chains(
        self, name: str, count: int, steps: int, share: float
    ) -> Callable[[int, int], Iterator[Draws]]:
        """Fresh samples of so many chains, each from an exact draw of its own."""
        samples = 0

        def make(key: tuple[int, int], calls: int) -> tuple[Floats, Floats]:
            starts = self.case.starts(calls, self.seed(name, key, "starts"))
            return starts, self.paths((name, key), starts, steps)

        def join(pieces: list[tuple[Floats, Floats]]) -> Runs:
            nonlocal samples
            samples += 1
            own_length = not (self.takes_count or self.one_step)
            return self.runs(pieces, None if own_length else steps, self.seed(name, samples))

        return self.source(count, share, make, join, least=count // 4 if self.one_step else 2)
