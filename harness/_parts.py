"""Calls whose results are not simply draws: a chain, a path, an estimate with its error.

A Request with `columns=IN_PARTS` makes exactly one call for each of its sizes, and each result
comes back whole. It travels as numbers, so that a Reply can carry it as it carries draws:

    parts, rows of each, columns of each, length of the labels, their bytes, values row by row
"""

from dataclasses import dataclass

import numpy as np

from harness._arrays import Array, Floats
from harness._sampling import Formula, Reply, SamplerFailure

IN_PARTS = 0
MOST_PARTS = 16
LABEL_SEPARATOR = "\n"


@dataclass(frozen=True, eq=False)
class PerCall:
    """An argument that differs from call to call: a number, or a row of them, for each size."""

    values: Floats
    whole: bool = False  # Python is to be given integers, which may serve as indices


class Tallied(Formula, frozen=True):
    """A function handed in, whose evaluations are counted in `Reply.proposed`, one a point."""


@dataclass(frozen=True, eq=False)
class Part:
    """One entry of a list, a tuple or a data frame, or else the whole result, over all calls."""

    label: str  # its key or name, or "" if it has none
    values: Floats  # the calls' values end to end, row by row
    rows: Array  # for each call; a vector is one column, and a number one row
    columns: Array

    @property
    def sizes(self) -> Array:
        return np.asarray(self.rows * self.columns)

    def stacked(self) -> Floats | None:
        """As (calls, rows, columns), or None if the calls differ in shape."""
        if np.ptp(self.rows) or np.ptp(self.columns):
            return None
        return self.values.reshape(len(self.rows), self.rows[0], self.columns[0])

    def each(self) -> list[Floats]:
        """Each call's values, flat."""
        return np.split(self.values, self.sizes.cumsum()[:-1])


def parts_of(reply: Reply) -> list[Part]:
    """Nothing in a reply is believed unchecked, since submitted code ran beside its writer."""
    packed, counts = reply.values.astype(float, copy=False), reply.counts
    _require(packed.ndim == 1 and len(counts) > 0 and counts.min() >= 4)
    starts = counts.cumsum() - counts
    if (packed[starts] != packed[0]).any():
        raise SamplerFailure("shape", "The result has more parts in some calls than in others.")
    _require(1 <= packed[0] <= MOST_PARTS and counts.min() >= 2 * packed[0] + 2)
    parts = int(packed[0])
    head = packed[starts[:, None] + 1 + np.arange(2 * parts + 1)]
    _require(bool(((head >= 0) & (head <= len(packed))).all()))
    rows, columns, spelt = np.split(head.astype(np.int64), [parts, 2 * parts], axis=1)
    sizes, at = rows * columns, starts + 2 * parts + 2 + spelt[:, 0]
    _require(np.array_equal(at + sizes.sum(axis=1), starts + counts))
    text = np.nan_to_num(packed[2 * parts + 2 : at[0]]).clip(0, 255).astype(np.uint8).tobytes()
    labels = text.decode(errors="replace").split(LABEL_SEPARATOR) + [""] * parts
    found = []
    for index, size in enumerate(sizes.T):
        places = np.repeat(at - (size.cumsum() - size), size) + np.arange(size.sum())
        label = "".join(filter(str.isprintable, labels[index]))[:60]
        found.append(Part(label, packed[places], rows[:, index], columns[:, index]))
        at = at + size
    return found


def _require(condition: bool) -> None:
    if not condition:
        raise SamplerFailure("error", "The result could not be read.")
