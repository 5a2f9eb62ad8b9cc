"""`harness.Weighted`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from harness._arrays import Floats
from harness._errors import HarnessError
from harness._evidence.checks.weights import Weights
from harness._evidence.seen import Case
from harness._judging.many_calls import ManyCalls
from harness._judging.session import Session
from harness._parts import Part, parts_of
from harness._results import TaskResult
from harness._sampling import Reply, SamplerFailure
from harness._validating.run import Options
from harness._validating.weighted_verdict import LEAST_EFFECTIVE, judged
from harness._validating.wrapped import Text, Wrapped, as_floats, known, plan_of

_DRAWS, _CALLS, _BLOCKS = 1_000_000, 200, 100


class Weighted(Wrapped):
    """Mark a function, or a pair of arrays, as a weighted sample for `check`.

    `f(n, rng)` returns `(draws, weights)`. The weights need not sum to 1, and are not logarithms.
    Draws within one call may depend on each other, as particles do. A stored `(draws, weights)`
    must be independent, and its verdict is approximate.
    """

    what = "weighted sample"

    def _of_sampler(self, session: Session, target: Any, options: Options) -> TaskResult:
        found = known(target, session.plan)
        getattr(found.plan.trusted, "close", lambda: None)()
        columns = found.target.columns
        n = max((options.n or _DRAWS // max(columns // 4, 1)) // _CALLS, 100)
        calls = ManyCalls(session, Case(target=found.target), 0, session.seconds_left() / 4)

        def join(replies: list[Reply]) -> Weights:
            read = [_read(parts_of(reply), columns) for reply in replies]
            if len({draws.shape[1] for draws, _ in read}) > 1:
                raise SamplerFailure("shape", "Some calls return more draws than others.")
            return _batch(*(np.concatenate(each) for each in zip(*read, strict=True)))

        source = calls.source(_CALLS, 1.0, lambda key, count: calls.ask(key, n, count), join)
        first = next(source(0, 1))
        assert isinstance(first, Weights)
        return judged(first, source, found, options.with_plots)

    def _of_values(self, values: Any, target: Any, options: Options, text: Text) -> TaskResult:
        found = known(target, plan_of(options))
        getattr(found.plan.trusted, "close", lambda: None)()
        columns = found.target.columns
        pair = isinstance(values, tuple | list) and len(values) == 2
        arrays = [
            as_floats(each, "the draws and weights") for each in (values if pair else [values])
        ]
        matrices = [each.reshape(len(each), -1) for each in arrays if each.ndim and len(each)]
        if len({*map(len, matrices)}) != 1 or sum(m.shape[1] for m in matrices) != columns + 1:
            shapes = " and ".join(str(each.shape) for each in arrays)
            raise HarnessError(f"give (draws, weights), with a weight for each draw, not {shapes}")
        rows = np.hstack(matrices)[: options.n]
        if len(rows) < _BLOCKS * LEAST_EFFECTIVE:
            raise HarnessError(f"{len(rows):,} weighted draws are too few to say anything")
        blocks = rows[: len(rows) // _BLOCKS * _BLOCKS].reshape(_BLOCKS, -1, columns + 1)
        if text:
            precision = replace(found.plan.precision, decimals=text[0], digits=text[1])
            found = replace(found, plan=replace(found.plan, precision=precision))
        result = judged(_batch(blocks[..., :-1], blocks[..., -1]), None, found, options.with_plots)
        result.notes.append(
            f"The stored sample was cut into {_BLOCKS} blocks, taken to be independent, so the "
            "error rate is approximate."
        )
        return result


def _read(parts: Sequence[Part], columns: int) -> tuple[Floats, Floats]:
    """(calls, draws, columns) and (calls, draws). The weights come last, unless they are named."""
    stacked = [(part.label.lower(), part.stacked()) for part in parts if part.sizes.max() > 1]
    if any(one is None for _, one in stacked):
        raise SamplerFailure("shape", "Some calls return more draws than others.")
    stacked.sort(key=lambda pair: pair[0] in ("w", "ws", "wt", "wts") or "weight" in pair[0])
    tables = [one for _, one in stacked if one is not None]
    tables = [one.swapaxes(1, 2) if one.shape[1] < one.shape[2] else one for one in tables]
    if len({one.shape[1] for one in tables}) != 1 or sum(t.shape[2] for t in tables) != columns + 1:
        shapes = " and ".join(f"({part.rows[0]}, {part.columns[0]})" for part in parts)
        message = f"It should return (draws, weights), with a weight for each draw, not {shapes}."
        raise SamplerFailure("shape", message)
    table = np.concatenate(tables, axis=2)
    return table[..., :-1], table[..., -1]


def _batch(draws: Floats, given: Floats) -> Weights:
    calls, n, columns = draws.shape
    # What has no weight does not count, whatever it is.
    draws = np.where((given == 0)[..., None] & ~np.isfinite(draws), 0.0, draws)
    values = draws.reshape((-1, columns) if columns > 1 else -1)
    return Weights(values=values, counts=np.full(calls, n), weights=given)
