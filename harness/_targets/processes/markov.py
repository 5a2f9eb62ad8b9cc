"""A Markov chain on a few states. Each transition is a draw from the row of the state before."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from harness._arrays import Array, Floats
from harness._targets import closed_forms
from harness._targets.closed_forms import require
from harness._targets.processes.base import (
    LEVELS,
    Fault,
    Paths,
    Process,
    Reading,
    end_steps,
    fault_in,
    wrong_length,
)
from harness._targets.target import Target, View, column

MOST_STATES = 200


@dataclass(frozen=True, eq=False)
class MarkovChain(Process):
    matrix: Floats
    start: int  # counted from 0
    base: int = 0  # the number of the first state, in the answer's language

    step = "transition"
    past = "the two states before it"
    counted = True

    @cached_property
    def summary(self) -> Target:
        states = np.arange(len(self.matrix)) + self.base
        law = closed_forms.finite(states.tolist(), self.matrix[self.start].tolist())
        first = View("state after one step", law, column(0), reported_as="transitions")
        return Target(views=(first, end_steps(self.step, 0)[1]), columns=2)

    def steps_expected(self, n: int) -> float:
        return n

    def _from_start(self, paths: Paths) -> bool:
        """If it is by chance that every path begins there, what follows is still the chain."""
        return bool((paths.first() == self.start + self.base).all())

    def after_start(self, paths: Paths) -> Paths:
        """The states that steps led to, counted from 0."""
        if self._from_start(paths):
            paths = paths.keeping(paths.place > 0).without_empty()
        return paths.with_values(paths.values - self.base)

    def moves(self, paths: Paths) -> tuple[Array, Array]:
        """Each transition's state before and after, counted from 0."""
        states = self.after_start(paths)
        return states.before(self.start).astype(np.intp), states.values.astype(np.intp)

    def transitions(self, paths: Paths) -> Array:
        before, after = self.moves(paths)
        size = len(self.matrix)
        return np.bincount(before * size + after, minlength=size**2).reshape(size, size)

    def _fault(self, paths: Paths) -> Fault | None:
        x, base, last = paths.values, self.base, self.base + len(self.matrix) - 1
        extra, start = paths.lengths - paths.asked, self.start + self.base
        due = f"n = {{n:,}} asks for that many, or {{more:,}} from state {start}"
        if fault := fault_in(
            paths,
            (x != np.rint(x)) | (x < base) | (x > last),
            lambda at: f"a state that is not one of {base} to {last}, such as {x[at]:g}",
        ) or wrong_length(paths, (extra == 0) | (self._from_start(paths) & (extra == 1)), due):
            return fault
        before, after = self.moves(paths)
        return fault_in(
            self.after_start(paths),
            self.matrix[before, after] == 0,
            lambda at: (
                f"a step of probability 0, such as from state {before[at] + base} "
                f"to {after[at] + base}"
            ),
        )

    def read(self, paths: Paths, rng: np.random.Generator) -> Reading:
        states, (before, after) = self.after_start(paths), self.moves(paths)
        up_to = self.matrix.cumsum(axis=1)[before, after]
        steps = states.with_values(up_to - self.matrix[before, after] * rng.random(len(after)))
        earlier = states.with_values(before).before(self.start)
        past = ((earlier * len(self.matrix) + before) % LEVELS).astype(np.uint8)
        return Reading(np.column_stack([states.first() + self.base, steps.last()]), steps, past)


def markov_chain(matrix: Sequence[Sequence[float]], start: int) -> MarkovChain:
    square = np.iterable(matrix) and all(np.shape(row) == (len(matrix),) for row in matrix)
    require(
        square and 2 <= len(matrix) <= MOST_STATES, "matrix", f"square, of 2 to {MOST_STATES} rows"
    )
    rows = np.array(matrix, dtype=float)
    require(rows >= 0, "matrix", "made of probabilities")
    for number, total in enumerate(rows.sum(axis=1), 1):
        require(
            abs(total - 1) < 1e-6, "matrix", f"of rows that sum to 1; row {number} has {total:g}"
        )
    state = np.ndim(start) == 0 and start in range(len(rows))
    require(state, "start", f"a state from 0 to {len(rows) - 1}; an answer in R is given 1 more")
    return MarkovChain(rows / rows.sum(axis=1, keepdims=True), int(start))
