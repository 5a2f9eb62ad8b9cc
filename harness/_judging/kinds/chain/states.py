"""Find a chain's states among whatever its function returns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harness._arrays import Floats
from harness._parts import Part
from harness._sampling import SamplerFailure
from harness._targets.target import Target

_STATES = re.compile(
    r"(.*[ _.])?([xyz]|chains?|states?|samples?|draws?|path|trace|theta|values?)[ _.]?[12]?", re.I
)
_BESIDE_THEM = re.compile(
    r".*(prop|cand|acc|rej|prob|ratio|rate|alpha|log|dens|iter|count).*", re.I
)


@dataclass(frozen=True)
class Column:
    part: int
    index: int
    way: str  # "down" or "across" a matrix, or "flat" for a single state

    def of(self, parts: Sequence[Part]) -> list[Floats] | Floats:
        """(calls, rows), or each call's own if they differ in length."""
        if self.part >= len(parts):
            raise SamplerFailure("shape", "The result has more parts in some calls than in others.")
        part = parts[self.part]
        if (stacked := part.stacked()) is not None:
            return self._from(stacked)
        shaped = zip(part.each(), part.rows, part.columns, strict=True)
        return [self._from(one.reshape(1, rows, columns))[0] for one, rows, columns in shaped]

    def _from(self, stacked: Floats) -> Floats:
        if self.way == "flat":
            stacked = stacked.reshape(len(stacked), 1, stacked[0].size)
        elif self.way == "across":
            stacked = stacked.transpose(0, 2, 1)
        if self.index >= stacked.shape[2]:
            return np.empty((len(stacked), 0))
        return stacked[:, :, self.index]


def columns_of(parts: Sequence[Part], target: Target, one_step: bool) -> tuple[list[Column], bool]:
    """The coordinates of the states, and whether choosing them was a guess."""
    wanted = target.columns
    found = [column for at, part in enumerate(parts) for column in _all(at, part, wanted, one_step)]
    values = {column: np.concatenate(list(column.of(parts))) for column in found}
    longest = max((len(one) for one in values.values()), default=0)
    found = [column for column in found if 2 * len(values[column]) > longest]
    if len(found) < wanted:
        shapes = " and ".join(f"({part.rows[0]}, {part.columns[0]})" for part in parts)
        due = "(n,)" if wanted == 1 else f"(n, {wanted})"
        raise SamplerFailure("shape", f"The states should have shape {due}, not {shapes}.")
    for keep in (
        lambda column: not _is_bookkeeping(values[column], len(parts[0].rows), target),
        lambda column: not _BESIDE_THEM.fullmatch(parts[column.part].label),
        lambda column: _STATES.fullmatch(parts[column.part].label),
    ):
        kept = [column for column in found if keep(column)]
        found = kept if len(kept) >= wanted else found
    guessed = len(found) > wanted
    if guessed and wanted == 1:
        found.sort(key=lambda column: _misfit(values[column], target))
    return found[:wanted], guessed


def _all(at: int, part: Part, wanted: int, one_step: bool) -> list[Column]:
    rows, columns = int(part.rows.max()), int(part.columns.max())
    if one_step:
        return [Column(at, index, "flat") for index in range(rows * columns)]
    if columns != wanted and (rows == wanted or 0 < rows < columns):
        return [Column(at, index, "across") for index in range(rows)]
    return [Column(at, index, "down") for index in range(columns)]


def _is_bookkeeping(values: Floats, calls: int, target: Target) -> bool:
    """The number of the step, or whether it was accepted."""
    if (values != np.round(values)).any() or not len(values):
        return False
    counts_up = np.count_nonzero(np.diff(values) != 1) < calls < len(values)
    if counts_up or not target.law.discrete:
        return True
    return bool(np.isin(values, (0, 1)).all()) and (target.law.high > 1 or target.law.low < 0)


def _misfit(values: Floats, target: Target) -> float:
    """Of the law, less a little for repeating, which states do and their proposals do not."""
    cuts = target.law.quantile(np.linspace(0.1, 0.9, 9))
    distance = np.abs((values[:, None] <= cuts).mean(axis=0) - target.law.below(cuts)).max()
    return float(distance - 0.5 * min(np.mean(np.diff(values) == 0), 0.3))
