"""Paths of any length, and what every process says of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np

from harness._arrays import Array, Floats, Mask
from harness._targets.closed_forms import STANDARD_UNIFORM, require
from harness._targets.target import Target, View, column

# The past is told by one of so many levels.
LEVELS = 16


@dataclass(frozen=True, eq=False)
class Paths:
    values: Floats  # end to end
    lengths: Array
    asked: Array  # the n of each call

    @classmethod
    def of(cls, each: Sequence[Array], n: int = 1) -> "Paths":
        lengths = np.array([len(path) for path in each])
        return cls(np.concatenate(each).astype(float), lengths, np.full(len(each), n))

    @classmethod
    def joined(cls, parts: Sequence["Paths"]) -> "Paths":
        fields = ("values", "lengths", "asked")
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in fields))

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def starts(self) -> Array:
        return np.asarray(self.lengths.cumsum() - self.lengths)

    @cached_property
    def owner(self) -> Array:
        """For each value, its path."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @cached_property
    def place(self) -> Array:
        """For each value, its index in its path."""
        return np.asarray(np.arange(len(self.values)) - self.starts[self.owner])

    @cached_property
    def is_last(self) -> Mask:
        return np.asarray(self.place == self.lengths[self.owner] - 1)

    def path(self, index: int) -> Floats:
        return self.values[self.starts[index] :][: self.lengths[index]]

    def first(self, if_empty: float = np.nan) -> Floats:
        return np.where(self.lengths > 0, np.append(self.values, 0)[self.starts], if_empty)

    def last(self, if_empty: float = np.nan) -> Floats:
        ends = self.starts + self.lengths - 1
        return np.where(self.lengths > 0, np.append(self.values, 0)[ends], if_empty)

    def before(self, origin: float) -> Floats:
        """For each value, the one before it in its path."""
        return np.where(self.place == 0, origin, np.roll(self.values, 1))

    def count(self, marked: Mask) -> Array:
        """In each path."""
        return np.bincount(self.owner[marked], minlength=len(self))

    def keeping(self, marked: Mask) -> "Paths":
        return Paths(self.values[marked], self.count(marked), self.asked)

    def without_empty(self) -> "Paths":
        return Paths(self.values, self.lengths[self.lengths > 0], self.asked[self.lengths > 0])

    def with_values(self, values: Array) -> "Paths":
        return replace(self, values=values)

    def summed(self) -> "Paths":
        """Each path's cumulative sums."""
        totals = np.append(0, self.values.cumsum())
        return self.with_values(totals[1:] - totals[self.starts[self.owner]])

    def sorted(self) -> "Paths":
        return self.with_values(self.values[np.lexsort((self.values, self.owner))])


@dataclass(frozen=True)
class Fault:
    """Something that no path of the process can have."""

    kind: Literal["count", "support"]
    paths: int
    example: str


def fault_in(paths: Paths, wrong: Mask, words: Callable[[int], str]) -> Fault | None:
    """`wrong` marks values, and `words` tells of the one at an index."""
    if not wrong.any():
        return None
    return Fault("support", int(np.count_nonzero(paths.count(wrong))), words(int(wrong.argmax())))


def wrong_length(paths: Paths, allowed: Mask, due: str) -> Fault | None:
    if allowed.all():
        return None
    at = int(np.argmax(np.where(allowed, -1, paths.asked)))
    due = due.format(n=paths.asked[at], more=paths.asked[at] + 1)
    return Fault("count", int((~allowed).sum()), f"{paths.lengths[at]:,} values, where {due}")


@dataclass(frozen=True, eq=False)
class Reading:
    rows: Floats  # one for each path, with the law `Process.summary`
    steps: Paths  # independent uniforms, whatever the lengths of the paths
    past: Array  # for each step, a level that sums up what came before it


class Process(ABC):
    step: ClassVar[str]  # what one step of a path is called
    past: ClassVar[str] = ""  # what `Reading.past` tells
    counted: ClassVar[bool] = False  # a call is told how many steps to take

    @property
    @abstractmethod
    def summary(self) -> Target:
        """The law of the rows that sum paths up."""

    @abstractmethod
    def steps_expected(self, n: int) -> float: ...

    @abstractmethod
    def _fault(self, paths: Paths) -> Fault | None: ...

    @abstractmethod
    def read(self, paths: Paths, rng: np.random.Generator) -> Reading:
        """Of paths with no fault. A discrete step is spread over its share of (0, 1) by `rng`."""

    def fault(self, paths: Paths) -> Fault | None:
        absent = ~np.isfinite(paths.values)
        return fault_in(paths, absent, lambda at: f"the value {paths.values[at]}") or self._fault(
            paths
        )


def require_positive(**values: float) -> None:
    for name, value in values.items():
        require(np.ndim(value) == 0 and 0 < value < np.inf, name, "a positive number")


def level(shares: Floats) -> Array:
    return (shares * LEVELS).clip(0, LEVELS - 1).astype(np.uint8)


def end_steps(step: str, first_column: int) -> tuple[View, View]:
    """A fault at one end of a path is lost among all its steps, so each end is a view too."""
    first, last = (
        View(f"quantile of the {end} {step}", STANDARD_UNIFORM, column(index), False, f"{step}s")
        for index, end in enumerate(("first", "last"), first_column)
    )
    return first, last
