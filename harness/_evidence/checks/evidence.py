"""What a check is, and what it reports."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from harness._evidence.checks.draws import Draws

Kind = Literal["count", "support", "law", "exact", "small", "independence", "acceptance"]
# Above this p-value a check is described in neutral words.
UNREMARKABLE = 1e-3


@dataclass(frozen=True)
class Evidence:
    p: float | None  # None: the check does not apply. It need be accurate only down to 1e-4.
    describe: Callable[[], str]
    bound: float = 1.0  # a p-value that is proven at any size and level, so it may fail at once

    def __post_init__(self) -> None:
        # A NaN compares false with every level, and so would pass in silence.
        if self.p != self.p or self.bound != self.bound:
            raise FloatingPointError("a check computed a NaN p-value")


def skipped(reason: str) -> Evidence:
    return Evidence(None, lambda: reason)


def proven(p: float, describe: Callable[[], str]) -> Evidence:
    p = min(float(p), 1.0)
    return Evidence(p, describe, p)


def approximate(p: float, describe: Callable[[], str]) -> Evidence:
    return Evidence(min(float(p), 1.0), describe)


@dataclass(frozen=True, eq=False)
class Check:
    """`tally` reduces a batch of draws to something that adds up, so any number can be streamed."""

    name: str
    kind: Kind
    tally: Callable[[Draws], Any]
    judge: Callable[[Any], Evidence]
    view: str = ""
