"""The error budget and the staged retest. docs/statistics.md gives the argument.

Half of a budget goes to failing at once on a proven bound. The other half goes to chains: a check
fails when it is suspicious on each of several fresh samples, so that the levels multiply.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from harness._evidence.checks.battery import FINITE
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check, Evidence, skipped
from harness._results import Status

FIRST_LEVEL = 1e-3
# Where draws are cheap, retesting on slighter suspicion buys power, and costs only time.
EAGER_LEVEL = 1e-2
RETEST_LEVEL = 1e-4
# Each level is counted as this many times itself, in case an approximate p-value runs small.
SAFETY = 2
# A retest is this many times larger, unless the evidence is already so strong that it need not be.
GROWTH = 4
_STRONG = 1e-12
# Once a sampler has failed, this settles its other checks. Only a part mark can hang on them.
_PLAIN = 1e-7
# A retest with less than this share of the draws that were due can confirm, and cannot clear.
_IN_FULL = 0.75
# A fixed set of draws is cut into this many blocks, at least.
_FEWEST_BLOCKS = 3


@dataclass(eq=False)
class Outcome:
    check: Check
    evidence: Evidence
    draws: int
    status: Status | None = None  # None while it awaits a retest
    stages: int = 1
    unsettled: bool = False  # it was suspicious, and not retested in full: neither pass nor fail
    first_draws: int = field(init=False)

    def __post_init__(self) -> None:
        self.first_draws = self.draws


Tallies = dict[Check, Any]


def tally(checks: Sequence[Check], batches: Iterable[Draws]) -> tuple[Tallies, int]:
    totals: Tallies = {}
    size, spoiled = 0, False
    for batch in batches:
        size += len(batch.values)
        for check in checks:
            if check.kind == "count" or (len(batch.values) and not spoiled):
                with np.errstate(all="ignore"):
                    part = check.tally(batch)
                    totals[check] = totals[check] + part if check in totals else part
                # With many NaN, every other check would only fail for the same reason.
                spoiled = spoiled or (check.name == FINITE and part.spoils)
    if spoiled:
        totals = {c: t for c, t in totals.items() if c.kind == "count" or c.name == FINITE}
    return totals, size


@np.errstate(all="ignore")  # wrong draws may be of any size
def judge(checks: Sequence[Check], totals: Tallies) -> list[Evidence]:
    absent = skipped("there were no numbers to check")
    return [check.judge(totals[check]) if check in totals else absent for check in checks]


def at_once_level(budget: float, checks: int) -> float:
    # Retests may fail at once too, but are reached so seldom that 3% covers them.
    return budget / 2 / checks / 1.03


def retests_needed(budget: float, checks: int, first_level: float) -> int:
    left = budget / 2 / checks / (SAFETY * first_level)
    return max(1, math.ceil(math.log(left) / math.log(SAFETY * RETEST_LEVEL)))


@dataclass(eq=False)
class Experiment:
    """Checks on a source of fresh draws. A right sampler fails with chance at most `budget`.

    `draw(stage, growth)` yields batches that no other stage has seen: `growth` times as many
    draws as at stage 0, or fewer if time is short.
    """

    checks: Sequence[Check]
    draw: Callable[[int, int], Iterable[Draws]]
    budget: float
    first_level: float = FIRST_LEVEL
    outcomes: list[Outcome] = field(default_factory=list)
    due: Callable[[int], int] | None = None  # a retest's size for a growth, if not that multiple
    _asked: list[int] = field(default_factory=list, init=False)  # at each stage

    @property
    def failed(self) -> bool:
        return any(outcome.status == "fail" for outcome in self.outcomes)

    def first_look(self) -> None:
        totals, size = tally(self.checks, self._batches(0, 1))
        for check, evidence in zip(self.checks, judge(self.checks, totals), strict=True):
            status = self._status(evidence, self.first_level)
            self.outcomes.append(Outcome(check, evidence, size * (check in totals), status))

    def retest(self) -> None:
        retests = retests_needed(self.budget, len(self.checks), self.first_level)
        for stage in range(1, retests + 1):
            open_ones = [outcome for outcome in self.outcomes if outcome.status is None]
            if not open_ones or self.failed:
                return
            checks = [outcome.check for outcome in open_ones]
            strong = all((outcome.evidence.p or 0) < _STRONG for outcome in open_ones)
            growth = 1 if strong else GROWTH
            totals, size = tally(checks, self._batches(stage, growth))
            if not size:
                return
            due = self.due(growth) if self.due else growth * self._asked[0]
            for outcome, evidence in zip(open_ones, judge(checks, totals), strict=True):
                status = self._status(evidence, RETEST_LEVEL)
                tested = self._asked[-1] >= _IN_FULL * due and outcome.check in totals
                if status in ("pass", "skip") and not tested:
                    outcome.status, outcome.unsettled = "skip", True
                    continue
                outcome.status = "fail" if status is None and stage == retests else status
                outcome.evidence, outcome.stages = evidence, stage + 1
                outcome.draws += size

    def settle(self, sampler_failed: bool) -> None:
        """Close the checks that were not retested to the end."""
        for outcome in self.outcomes:
            if outcome.status is None:
                plain = sampler_failed and (outcome.evidence.p or 0) < _PLAIN
                outcome.status, outcome.unsettled = ("fail", False) if plain else ("skip", True)

    def _batches(self, stage: int, growth: int) -> Iterator[Draws]:
        self._asked.append(0)
        for batch in self.draw(stage, growth):
            self._asked[-1] += len(batch.values) if batch.asked is None else int(batch.asked.sum())
            yield batch

    def _status(self, evidence: Evidence, level: float) -> Status | None:
        if evidence.p is None:
            return "skip"
        if evidence.bound <= at_once_level(self.budget, len(self.checks)):
            return "fail"
        return None if evidence.p <= level else "pass"


def blocks_needed(budget: float, checks: int) -> tuple[int, float]:
    """How many blocks a fixed set of draws is cut into, and the level in each."""
    share = budget / 2 / checks
    blocks = max(_FEWEST_BLOCKS, math.ceil(math.log(share) / math.log(SAFETY * RETEST_LEVEL)))
    return blocks, share ** (1 / blocks) / SAFETY


def judge_fixed(
    checks: Sequence[Check], blocks: Iterable[Iterable[Draws]], budget: float
) -> list[Outcome]:
    """A check fails on a proven bound over all the draws, or if it is suspicious in each block."""
    _, level = blocks_needed(budget, len(checks))
    tallies = [tally(checks, block) for block in blocks]
    size = sum(count for _, count in tallies)
    outcomes = []
    for check in checks:
        parts = [totals[check] for totals, _ in tallies if check in totals]
        if len(parts) < len(tallies):
            outcomes.append(Outcome(check, judge([check], {})[0], 0, "skip"))
            continue
        whole = check.judge(sum(parts[1:], parts[0]))
        failed = whole.bound <= at_once_level(budget, len(checks)) or (
            whole.p is not None
            and whole.p <= level
            and all((p := check.judge(part).p) is not None and p <= level for part in parts)
        )
        status: Status = "fail" if failed else "skip" if whole.p is None else "pass"
        outcomes.append(Outcome(check, whole, size, status, len(parts)))
    return outcomes


def resolution(draws: int, budget: float, checks: int, miss: float) -> float:
    """An error in the CDF that Kolmogorov-Smirnov fails at once, but for the chance `miss`."""
    threshold = math.sqrt(math.log(2 / at_once_level(budget, checks)) / (2 * draws))
    return threshold + math.sqrt(math.log(1 / miss) / (2 * draws))
