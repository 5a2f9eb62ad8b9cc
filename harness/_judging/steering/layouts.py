"""Which of a call's uniforms belong together, as those of one draw or of one proposal do.

A layout takes a run and gives the places of its uniforms, with one row for each such group.
"""

from collections.abc import Callable

import numpy as np

from harness._arrays import Array
from harness._judging.steering.replays import Run

Layout = Callable[[Run, int], Array]


def in_turn(run: Run, width: int) -> Array:
    """As a loop takes them, or a matrix that is filled by rows."""
    return np.arange(len(run.uniforms) // width * width).reshape(-1, width)


def in_columns(run: Run, width: int) -> Array:
    """All the first of each group, then all the second, and so on."""
    return np.arange(len(run.uniforms) // width * width).reshape(width, -1).T


def vector_each(run: Run, width: int) -> Array:
    """Round after round, each with one vector for each column."""
    sizes = run.blocks[: len(run.blocks) // width * width].reshape(-1, width)
    return _in_rounds(sizes[:, 0], (sizes == sizes[:, :1]).all(axis=1), width)


def matrix_each(run: Run, width: int) -> Array:
    """Round after round, each with one matrix that is filled by columns."""
    return _in_rounds(run.blocks // width, run.blocks % width == 0, width)


def _in_rounds(rows: Array, fitting: Array, width: int) -> Array:
    """Up to the first round that does not fit, as the signs that are drawn last do not."""
    rows = rows[: len(rows) if fitting.all() else fitting.argmin()]
    before = np.repeat(rows.cumsum() - rows, rows)
    first = before * (width - 1) + np.arange(rows.sum())
    return np.asarray(first[:, None] + np.repeat(rows, rows)[:, None] * np.arange(width))


OF_DRAWS: tuple[Layout, ...] = (in_turn, in_columns)
OF_PROPOSALS: tuple[Layout, ...] = (in_turn, vector_each, matrix_each)
