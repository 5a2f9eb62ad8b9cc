"""Whether a chain makes a given move: its steps, mapped by that move, are independent uniforms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np
from scipy import fft, special

from harness._arrays import Array, Floats
from harness._evidence.checks import bets
from harness._evidence.checks.evidence import Check, Evidence, proven, skipped
from harness._evidence.checks.invariance import Runs
from harness._targets.moves import TABLE_ERROR, Metropolis, Move
from harness._targets.target import Target

MOVE = "the prescribed move"
_LEVELS, _PLACES = 32, 8
_MOST_LAGS = 3_000
# A uniform on (-1, 1) has tails within a normal's of variance 1/3. The rest is for the tables.
_LAG_VARIANCE = 0.34


@dataclass(frozen=True)
class Steps:
    counts: Array  # (which uniform and which coordinate, place before the step, level)
    products: Floats  # (score, lag): sums of a score times the sign of an earlier one
    pairs: Array  # how many there are at each lag

    def __add__(self, other: "Steps") -> "Steps":
        return Steps(
            self.counts + other.counts, self.products + other.products, self.pairs + other.pairs
        )


def tally(runs: Runs, move: Move, target: Target) -> Steps:
    chains, _, columns = runs.paths.shape
    before = np.nan_to_num(runs.paths[:, :-1].reshape(-1, columns))
    after = np.nan_to_num(runs.paths[:, 1:].reshape(-1, columns))
    spare = np.random.default_rng(runs.seed).random((len(before), 2))
    uniforms = np.nan_to_num(move.uniforms(before, after, spare)).clip(0, 1 - 1e-12)
    levels = (uniforms * _LEVELS).astype(int)
    counts = []
    for view in target.views[:columns]:
        cuts = view.law.quantile(np.arange(1, _PLACES) / _PLACES)
        places = cuts.searchsorted(view.project(before if columns > 1 else before[:, 0]))
        counts += [np.bincount(places * _LEVELS + one, None, _PLACES * _LEVELS) for one in levels.T]
    return Steps(np.array(counts), *_lagged(uniforms.reshape(chains, -1, 2)))


def _lagged(uniforms: Floats) -> tuple[Floats, Array]:
    """From (chains, steps, 2): of each uniform's size, and of the second's spread."""
    chains, length, _ = uniforms.shape
    first, second = np.moveaxis(2 * uniforms - 1, 2, 0)
    scores = np.stack([first, second, 2 * np.abs(second) - 1])
    lags = min(length - 1, _MOST_LAGS)
    size = fft.next_fast_len(length + max(lags, 1), real=True)
    spectra = (fft.rfft(scores, size) * fft.rfft(np.sign(scores), size).conj()).sum(axis=1)
    products = np.zeros((len(scores), _MOST_LAGS))
    products[:, :lags] = fft.irfft(spectra, size)[:, 1 : lags + 1]
    return products, chains * (length - np.arange(1, _MOST_LAGS + 1)).clip(0)


@cache
def _gains() -> Floats:
    """(cell, bet): on the level's size or spread, wherever the chain is or by its place."""
    z = special.ndtri((np.arange(_LEVELS) + 0.5) / _LEVELS)
    ranks = np.linspace(-1, 1, _LEVELS)
    shapes = np.array([z, z**2, ranks, np.abs(ranks), z == z[0], z == z[-1]])
    shapes -= shapes.mean(axis=1, keepdims=True)
    shapes /= np.abs(shapes).max(axis=1, keepdims=True)
    side = np.linspace(-1, 1, _PLACES)
    weights = np.array([np.ones(_PLACES), side, 2 * np.abs(side) - 1, *np.eye(_PLACES)])
    scores = np.einsum("sl,wp->plsw", shapes, weights).reshape(_PLACES * _LEVELS, -1)
    # No shape rises and falls by more than 4 in all, and the scores are halved.
    slack = 2 * TABLE_ERROR
    return bets.gains((scores + 1) / 2, 0.5 - slack, 0.5 + slack).reshape(len(scores), -1)


def p_values(steps: Steps) -> tuple[float, float]:
    """Of each step's law given its state, and of its independence of earlier steps."""
    pairs = steps.pairs[steps.pairs > 0]
    excess = np.abs(steps.products[:, : len(pairs)]) - 4 * TABLE_ERROR * pairs
    tails = 2 * np.exp(-(excess.clip(0) ** 2) / (2 * _LAG_VARIANCE * pairs))
    # Reused random numbers show mostly at lag 1 or at half the length, which get half the level.
    half = (len(pairs) + 2) // 2
    likely = np.hstack([tails[:, :1], tails[:, max(half - 2, 0) : half]])
    lagged = 2 * min(one.size * one.min() if one.size else 1.0 for one in (likely, tails))
    return bets.p_value(steps.counts @ _gains()), min(float(lagged), 1.0)


def fit(runs: Sequence[Runs], move: Move, target: Target) -> tuple[float, float]:
    first, *others = (tally(one, move, target) for one in runs)
    return p_values(sum(others, first))


def check(moves: Sequence[Move], target: Target) -> Check:
    return Check(MOVE, "exact", partial(_tally_all, moves=moves, target=target), _judge)


@dataclass(frozen=True)
class _Tallies:
    each: list[Steps]
    totals: Floats  # steps, moves, and the moves that were due

    def __add__(self, other: "_Tallies") -> "_Tallies":
        each = [mine + theirs for mine, theirs in zip(self.each, other.each, strict=True)]
        return _Tallies(each, self.totals + other.totals)


def _tally_all(runs: Any, moves: Sequence[Move], target: Target) -> _Tallies:
    steps = due = runs.moved.size
    if isinstance(moves[0], Metropolis):
        due = moves[0].chance_of_moving(runs.paths[:, :-1, 0]).sum()
    each = [tally(runs, move, target) for move in moves] if steps else []
    return _Tallies(each, np.array([steps, runs.moved.sum(), due]))


def _judge(found: _Tallies) -> Evidence:
    if not found.each:
        return skipped("no call returned two states")
    law, lags = max(map(p_values, found.each), key=min)
    steps, moves, due = found.totals

    def describe() -> str:
        rate = f"{moves / steps:.1%} of {steps:,.0f} steps move, and {due / steps:.1%} should"
        if due < steps and (min(law, lags) > 1e-3 or abs(moves - due) > 2 * np.sqrt(steps)):
            return rate
        if min(law, lags) > 1e-3:
            return f"{steps:,.0f} steps fit it"
        if lags < law:
            return "the random part of a step depends on that of an earlier step"
        return "given the state before, the next state does not have the law that it should"

    return proven(2 * min(law, lags), describe)
