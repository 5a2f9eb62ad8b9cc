"""Hold a CDF against its density cell by cell.

This serves where the density cannot be integrated as a whole: it is slow, or has a pole, or raises
somewhere. Each cell keeps the CDF's mass unless the density plainly gives it another.
"""

import time

import numpy as np

from harness._targets.functions import on_arrays
from harness._targets.law import Law
from harness._targets.table import Table

# Next to a pole x^(a - 1), one float holds 1/a times the density times its width.
PAST_ANY_POLE = 1e8
_SECONDS, _TIMED_POINTS, _FEWEST_CELLS = 5.0, 16, 32
# Simpson's rule on five points of a cell, and on three of them.
_FINE, _ROUGH = np.array([1, 4, 2, 4, 1]) / 12, np.array([1, 0, 4, 0, 1]) / 6
_SETTLED, _NEGLIGIBLE = 0.01, 1e-10
# A density that leaves the total farther than this from 1 has lost its digits.
_OFF_ONE = 1e-3


def mended(law: Law) -> tuple[Table, float] | None:
    """The table as the density has it, and how far its total was from 1. None if it has no say."""
    assert law.density is not None
    density, table = on_arrays(law.density, undefined=Exception), law.table
    started = time.thread_time()
    some = table.edges[:: len(table.edges) // _TIMED_POINTS + 1]
    density(np.floor(some) if law.whole else some)
    cost = (time.thread_time() - started) / _TIMED_POINTS * 4 * len(table.edges)
    stride = min(int(cost / _SECONDS), len(table.edges) // _FEWEST_CELLS) + 1
    kept = np.union1d(np.arange(0, len(table.edges), stride), [len(table.edges) - 1])
    edges, cdf = table.edges[kept], table.cdf[kept]
    widths, masses = np.diff(edges), np.diff(cdf)
    points = edges[:-1, None] + widths[:, None] * np.linspace(0, 1, 5)
    points[:, -1] = edges[1:]
    if law.whole:
        points = np.rint(points).clip(np.ceil(edges[:-1, None]), np.floor(edges[1:, None]))
    distinct, places = np.unique(points, return_inverse=True)
    with np.errstate(all="ignore"):
        heights = density(distinct)[places].reshape(points.shape)
        own = heights @ _FINE * widths
        error = np.abs(heights @ _ROUGH * widths - own)
        at_a_pole = (widths <= 8 * np.spacing(np.abs(edges[1:]))) & (masses < PAST_ANY_POLE * own)
        settled = (error <= _SETTLED * own + _NEGLIGIBLE) & ~at_a_pole
        differs = settled & (np.abs(own - masses) > 2 * error + _NEGLIGIBLE)
    rising = cdf[0] + np.append(0, np.cumsum(np.where(differs, own, masses)))
    total = rising[-1] + 1 - cdf[-1]
    if settled.mean() < 0.5 or not abs(total - 1) < _OFF_ONE:
        return None
    return Table(edges, rising / total, table.cells // stride), abs(total - 1)
