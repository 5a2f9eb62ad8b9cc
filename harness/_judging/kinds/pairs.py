"""Pairs of independent standard normals, as two columns or as one flat vector."""

import copy
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from harness._arrays import Array, Mask
from harness._evidence.checks.draws import Draws
from harness._judging.calls import Caller
from harness._judging.kinds.draws import IndependentDraws
from harness._judging.steering.trial import SteeredTrial
from harness._sampling import Reply
from harness._targets import closed_forms
from harness._targets.target import Target, univariate

_FEWEST_VALUES = 6
_STANDARD_NORMAL = univariate(closed_forms.STANDARD_NORMAL)
# A flat vector does not say which values are pairs, and for a right sampler any two will do.
_PAIRINGS: dict[str, Callable[[Array], Array]] = {
    "neighbouring values as pairs": lambda flat: flat[: len(flat) // 2 * 2].reshape(-1, 2),
    "the two halves as pairs": lambda flat: flat[: len(flat) // 2 * 2].reshape(2, -1).T,
}


class _PairsCaller(Caller):
    flat = False
    pair_up: Callable[[Array], Array] | None = None

    def learn_form(self, twice: Reply, asked: int) -> None:
        self.flat = twice.values.ndim == 1
        if self.flat and (twice.counts[0] < 2 * asked or self.session.own_size):
            self.size *= 2
            self.fewest *= 2

    def allowed_counts(self, asked: Array, counts: Array) -> Mask:
        other = (counts == 2 * asked) | ((asked % 2 == 1) & (np.abs(counts - asked) == 1))
        return (counts == asked) | (self.flat & other)

    def readings(self) -> Iterator[Caller]:
        if not self.flat:
            yield self
            return
        for number, (label, pair_up) in enumerate(_PAIRINGS.items()):
            other = copy.copy(self)
            other.case, other.pair_up = replace(self.case, label=label), pair_up
            other.stream = (self.stream, number)
            yield other

    def read(self, draws: Draws) -> Draws:
        if self.pair_up:
            # A script's smallest runs are read as one stream: a run of one value has no pair.
            ends = draws.counts.cumsum()[: -1 if draws.counts.mean() >= _FEWEST_VALUES else 0]
            calls = [*map(self.pair_up, np.split(draws.values, ends))]
            draws.values, draws.counts = np.concatenate(calls), np.array([*map(len, calls)])
        return draws

    @property
    def small_target(self) -> Target:
        return _STANDARD_NORMAL if self.flat else self.case.target


class _PairsTrial(SteeredTrial):
    caller = _PairsCaller
    most_readings = len(_PAIRINGS)


class Pairs(IndependentDraws):
    trial = _PairsTrial


KIND = Pairs
