"""Judge a fixed set of draws, of which no more can be had."""

from collections.abc import Iterator, Sequence

import numpy as np

from harness._arrays import Array
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Check
from harness._evidence.seen import Case, Seen
from harness._evidence.verdict import Outcome, blocks_needed, judge_fixed
from harness._judging.plan import Plan, derived_seed

_VALUES_A_BATCH = 1_000_000


def judge_draws(values: Array, case: Case, checks: Sequence[Check], plan: Plan) -> Seen:
    blocks, _ = blocks_needed(plan.budget, len(checks))
    target = case.target
    rows_a_batch = max(4 * _VALUES_A_BATCH // (target.columns + 3 * len(target.views)), 1000)
    pieces = blocks * -(-len(values) // (blocks * rows_a_batch))
    kept: list[Draws] = []

    def batches(block: int) -> Iterator[Draws]:
        for piece in range(block, pieces, blocks):
            draws = Draws.of(_piece(values, piece, pieces))
            if plan.trusted:
                seed = derived_seed(plan.seed, "trusted", piece)
                draws.trusted = Draws.of(plan.trusted(len(draws.values), seed))
            if plan.progress:
                plan.progress(len(draws.values))
            kept[:] = kept or [draws]
            yield draws

    outcomes: list[Outcome] = judge_fixed(checks, map(batches, range(blocks)), plan.budget)
    if any(outcome.status == "fail" for outcome in outcomes):
        # Every part of the draws should have a say in the diagnosis.
        kept = [Draws.of(_widened(values[:: -(-len(values) // (2 * rows_a_batch))]))]
    return Seen(case, plan.precision, kept[0], outcomes)


def _piece(values: Array, piece: int, pieces: int) -> Array:
    """A stretch of the first half, then its match in the second, so that halves stay comparable."""
    half = len(values) // 2
    start, stop = half * piece // pieces, half * (piece + 1) // pieces
    odd_one = values[half : len(values) - half if piece == pieces - 1 else half]
    second = values[len(values) - half + start : len(values) - half + stop]
    return _widened(np.concatenate([values[start:stop], odd_one, second]))


def _widened(values: Array) -> Array:
    narrow = values.dtype.kind in "biu" and values.dtype.itemsize < 8
    return values.astype(np.int64) if narrow else np.asarray(values)
