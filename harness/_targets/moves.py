"""A chain's move from one state to the next, as a map from its steps to uniforms.

If the chain makes this move, each step gives two uniforms that are independent of each other and of
all that came before, wherever the chain started and however slowly it mixes.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import special

from harness._arrays import Floats
from harness._targets.law import Law

# How far the tables may put the CDF of a step's uniform from where it should be.
TABLE_ERROR = 5e-4
_STATES, _PROPOSALS = 512, 768
_TABULATED_TAIL = 1e-5

Density = Callable[[Floats], Floats]
OfPairs = Callable[[Floats, Floats], Floats]


class Move(Protocol):
    def uniforms(self, before: Floats, after: Floats, spare: Floats) -> Floats:
        """One step a row. `spare` holds two fresh uniforms each, for what a step leaves open."""
        ...


@dataclass(frozen=True)
class WrongMove:
    code: str
    advice: str
    move: Move


@dataclass(frozen=True)
class Prescribed:
    right: Sequence[Move]  # any one of them will do
    wrong: Sequence[WrongMove]


@dataclass(frozen=True)
class Proposal:
    at: OfPairs  # from the state x, the proposal whose CDF is v
    rank: OfPairs  # from the state x, the CDF at the proposal y


def normal_steps(sd: float) -> Proposal:
    return Proposal(lambda x, v: x + sd * special.ndtri(v), lambda x, y: special.ndtr((y - x) / sd))


def ignoring_the_state(law: Law) -> Proposal:
    return Proposal(lambda x, v: law.quantile(v), lambda x, y: law.below(y))


@dataclass(frozen=True, eq=False)
class Metropolis:
    """The first uniform tells whether it moved, and the second where to."""

    target: Law
    proposal: Proposal
    ratio: OfPairs  # a proposal y is accepted from x with this chance, or surely if it is above 1
    repeats: bool = True  # a refusal is recorded as a state

    @cached_property
    def _states(self) -> Floats:
        ends = self.target.quantile(np.array([_TABULATED_TAIL, 1 - _TABULATED_TAIL]))
        return np.linspace(ends[0], ends[1], _STATES)

    @cached_property
    def _table(self) -> Floats:
        """From each state, the chance of a move to a proposal of at most each rank."""
        x, v = self._states[:, None], (np.arange(_PROPOSALS) + 0.5) / _PROPOSALS
        with np.errstate(all="ignore"):
            chances = np.nan_to_num(self.ratio(x, self.proposal.at(x, v))).clip(0, 1)
        chances = np.broadcast_to(chances, (_STATES, _PROPOSALS))
        return np.pad(chances.cumsum(axis=1) / _PROPOSALS, ((0, 0), (1, 0)))

    def chance_of_moving(self, x: Floats) -> Floats:
        return np.asarray(np.interp(x, self._states, self._table[:, -1]))

    def uniforms(self, before: Floats, after: Floats, spare: Floats) -> Floats:
        x, y, states = before[:, 0], after[:, 0], self._states
        moved, chance = x != y, self.chance_of_moving(x)
        row = np.interp(x, states, np.arange(_STATES) * (1 - 1e-12))
        column = np.clip(self.proposal.rank(x, y), 0, 1 - 1e-12) * _PROPOSALS
        where = _between(self._table, row, column) / np.maximum(chance, 1e-300)
        chance = chance if self.repeats else np.ones_like(chance)
        whether = np.where(moved, chance * spare[:, 0], chance + (1 - chance) * spare[:, 0])
        found = np.column_stack([whether, np.where(moved, where, spare[:, 1])])
        return np.where(((x >= states[0]) & (x <= states[-1]))[:, None], found, spare)


def _between(table: Floats, row: Floats, column: Floats) -> Floats:
    i, j = row.astype(int), column.astype(int)
    down, across = row - i, column - j
    upper, lower = (table[k, j] * (1 - across) + table[k, j + 1] * across for k in (i, i + 1))
    return np.asarray(upper * (1 - down) + lower * down)


@dataclass(frozen=True, eq=False)
class NormalPair:
    """The next pair is `matrix @ pair` plus normal noise, by a rule picked at random."""

    rules: Sequence[tuple[Floats, Floats]]  # the matrix, and the noise's covariance

    def uniforms(self, before: Floats, after: Floats, spare: Floats) -> Floats:
        roots = [np.linalg.cholesky(cov) for _, cov in self.rules]
        z = np.array(
            [
                (after - before @ matrix.T) @ np.linalg.inv(root).T
                for (matrix, _), root in zip(self.rules, roots, strict=True)
            ]
        )
        ranks = special.ndtr(z)
        if len(roots) == 1:
            return np.asarray(ranks[0])
        # The first coordinate says something about which rule it was.
        odds = -np.minimum(z[..., 0] ** 2, 1e6) / 2 - np.log([[root[0, 0]] for root in roots])
        second = (special.softmax(odds, axis=0) * ranks[..., 1]).sum(axis=0)
        return np.column_stack([ranks[..., 0].mean(axis=0), second])


@dataclass(frozen=True)
class OneCoordinate:
    """Each step draws one coordinate of a standard normal pair, given the other."""

    rho: float

    def uniforms(self, before: Floats, after: Floats, spare: Floats) -> Floats:
        changed = before != after
        z = (after - self.rho * after[:, ::-1]) / np.sqrt(1 - self.rho**2)
        found = np.column_stack([special.ndtr((z * changed).sum(axis=1)), spare[:, 1]])
        return np.where(changed.sum(axis=1, keepdims=True) == 1, found, 0.0)


def sweep(slope: float, sd: float, second_first: bool = False) -> tuple[Floats, Floats]:
    """The rule of x = slope·y + sd·Z, and then y = slope·x + sd·Z from that new x."""
    matrix = np.array([[0, slope], [0, slope**2]])
    cov = sd**2 * np.array([[1, slope], [slope, 1 + slope**2]])
    return (matrix[::-1, ::-1], cov[::-1, ::-1]) if second_first else (matrix, cov)
