"""Call an answer many times for whole results, as many as its speed allows. Slow is not wrong."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from harness._evidence.checks.draws import Draws
from harness._evidence.seen import Case
from harness._judging import method
from harness._judging.method import Breach
from harness._judging.plan import derived_seed
from harness._judging.session import Session
from harness._parts import IN_PARTS
from harness._results import TaskResult, held
from harness._sampling import Reply, Request

COUNT = "count and shape"
# A sample is made in these shares, so that a slow answer can be stopped between them. They are
# fixed, so that one of ordinary speed gets the same seeds on any machine.
_SHARES = (1 / 64, 1 / 16, 1 / 4, 1 / 2, 3 / 4, 1)
# Of the time that is left. Only a retest in full can clear a suspicion, so it may take nearly all.
_FULL_RETEST_SHARE, _SHORT_RETEST_SHARE = 0.9, 0.4
_RELIABLE_SECONDS = 0.3  # a shorter timing may be all noise

Piece = TypeVar("Piece")


def is_given(session: Session, name: str) -> bool:
    """Whether the answer has a place for `n`, or for another of the task's arguments."""
    return re.search(rf"=\s*{name}\b", session.sampler.start().called_as) is not None


class ManyCalls:
    def __init__(self, session: Session, case: Case, index: int, seconds: float) -> None:
        """`seconds` is the time for this case's first samples."""
        self.session, self.case, self.seconds = session, case, seconds
        self._index = index

    def ask(self, purpose: object, n: int, calls: int, **more: Any) -> Reply:
        session = self.session
        session.enter(self.case)
        told = ", ".join(filter(None, ["" if session.own_size else f"n = {n:,}", self.case.label]))
        session.last_call = f"It was called with {told}." if told else ""
        request = Request(
            arguments={**self.case.parameters, **more},
            sizes=(n,) * calls,
            seed=self.seed(purpose),
            columns=IN_PARTS,
            ignore_seeds=session.plan.ignore_seeds,
        )
        return session.draw(request)[0]

    def seed(self, *purpose: object) -> int:
        return derived_seed(self.session.plan.seed, self._index, *purpose)

    def in_time(
        self, wanted: int, seconds: float, make: Callable[[int, int], Piece], least: int = 2
    ) -> list[Piece]:
        """`make(done, calls)` until `wanted` calls are made, or more would overrun `seconds`."""
        pieces: list[Piece] = []
        done, began, rate = 0, self.session.spent, 0.0
        for end in sorted({min(max(round(wanted * share), least), wanted) for share in _SHARES}):
            while done < end:
                spent, calls = self.session.spent - began, end - done
                while spent > _RELIABLE_SECONDS and calls and spent + rate * calls > seconds:
                    calls //= 2
                if not calls:
                    return pieces
                pieces.append(make(done, calls))
                done, rate = done + calls, (self.session.spent - began - spent) / calls
        return pieces

    def source(
        self,
        wanted: int,
        share: float,
        make: Callable[[tuple[int, int], int], Piece],
        join: Callable[[list[Piece]], Draws],
        least: int = 2,
    ) -> Callable[[int, int], Iterator[Draws]]:
        """Fresh samples for an Experiment. `make` is given a key for its seed, and a count."""
        first, first_seconds = 0, 0.0

        def draw(stage: int, growth: int) -> Iterator[Draws]:
            nonlocal first, first_seconds
            left, began = self.session.seconds_left(), self.session.spent
            in_full = first_seconds * growth <= left * _FULL_RETEST_SHARE
            seconds = left * (_FULL_RETEST_SHARE if in_full else _SHORT_RETEST_SHARE)
            seconds = seconds if stage else self.seconds * share
            calls = first * growth if stage else wanted
            batch = join(self.in_time(calls, seconds, lambda at, k: make((stage, at), k), least))
            if not stage:
                first, first_seconds = len(batch.counts), self.session.spent - began
            yield batch

        return draw


def affordable(wanted: int, fewest: int, steps_a_call: float, steps: float) -> int:
    """Halve a number of calls until a loop's work is within `steps`. No clock enters."""
    while wanted * steps_a_call > steps and wanted >= 2 * fewest:
        wanted //= 2
    return wanted


def without_its_seed(session: Session) -> list[Breach]:
    """For an answer whose calls were seen to repeat: blame its seed, and judge the rest."""
    if not session.seeded or session.plan.ignore_seeds:
        return []
    session.plan = replace(session.plan, ignore_seeds=True)
    return [method.fixed_seed(session.seeded)]


def forbidden_use(session: Session) -> list[Breach]:
    """Any library draw is fair here, unless the assignment forbids it."""
    if session.plan.fair is not None:
        session.plan = replace(session.plan, fair=frozenset(session.library))
    return method.library_use(session)[0]


def held_instead(result: TaskResult, reason: str) -> TaskResult:
    """Hold a failure that rests on a guess of ours, and keep what was seen for the instructor."""
    seen = [one.message for one in result.diagnosis[:1]] or [result.summary]
    result.slip = None
    return held(result, " ".join([reason, "As it was read, it fails.", *seen]))


def rounded_up(number: float) -> str:
    if not 0 < number < math.inf:
        return f"{number:g}"
    unit = 10.0 ** (math.floor(math.log10(number)) - 1)
    return f"{math.ceil(number / unit) * unit:.2g}"
