"""From the many forms that a result takes to rows of draws, and a rejection sampler's tally."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness._parts import IN_PARTS
from harness._programs.calling import records, tallies
from harness._programs.calling.numeric import as_numbers, bad_shape, count_of, is_single, joined
from harness._programs.calling.parts import packed
from harness._programs.calling.tallies import total

Result = tuple[NDArray[Any], float]  # the draws, and the proposals or rate (else NaN)

# A result with more numbers than this, beyond a hundred times those asked for, is not read.
_ABSURD_SIZE = 50_000_000
_MOST_PARTS = 8  # a tuple with more entries than this, beside the columns, is the draws itself


@dataclass
class Reader:
    """Reads one sampler's results, and learns from them which way round they come."""

    rejection: bool = False
    flat_pairs: bool = False
    transposed: bool | None = None
    # For each set of parts: the most draws seen with it, and what was chosen then.
    _choices: dict[tuple[str, ...], tuple[int, Any]] = field(default_factory=dict)

    def read(self, result: Any, n: int, columns: int) -> Result:
        """The result of a call that was asked for n draws."""
        if columns == IN_PARTS:
            return packed(result), math.nan
        if columns == 1 and type(result) is np.ndarray and result.shape == (n,):
            return as_numbers(result), math.nan  # the usual case, and there are many small calls
        draws, tally = self._unpack(result, n, columns)
        if count_of(draws) > _ABSURD_SIZE + 100 * n * columns:
            raise bad_shape(f"Asked for {n:,} draws, it returned {count_of(draws):,} values.")
        if self.rejection and isinstance(draws, list) and _has_tallies(draws, columns):
            return self.read_each(draws, columns)
        return self._rows(as_numbers(draws), n, columns, isinstance(draws, tuple)), tally

    def read_each(self, results: list[Any], columns: int) -> Result:
        """The results of calls that each gave one draw."""
        if results and all(result is None for result in results):
            as_numbers(None)
        tally = math.nan
        if results and records.fields(results[0]) is not None:
            parts = [self._unpack(result, 1, columns) for result in results]
            results, tally = [draw for draw, _ in parts], total([each for _, each in parts])
        elif self.has_tallies(results, columns):
            results, tally = _split_tallies(results, columns)
            tally = tally if self.rejection else math.nan
        array = as_numbers(results)
        array = array.reshape(len(results), -1) if array.size else array.reshape(0, columns)
        width = array.shape[1]
        if width == columns:
            return (array if columns > 1 else array.ravel()), tally
        if width == 1 and self.flat_pairs:
            return array.ravel(), tally
        raise bad_shape(f"Each call returned {_values(width)}, but one draw is {_values(columns)}.")

    def has_tallies(self, results: list[Any], columns: int) -> bool:
        """Outside rejection tasks, only a whole number that follows a real one is a tally."""
        if not _has_tallies(results, columns):
            return False
        first, *_, last = results[0]
        return self.rejection or (isinstance(last, int) and not isinstance(first, int | np.integer))

    def _unpack(self, result: Any, n: int, columns: int) -> tuple[Any, float]:
        """Separate the draws from whatever comes with them, as in (draws, proposals)."""
        fields = records.fields(result)
        if fields is not None:
            parts = {str(name): part for name, part in fields.items()}
            if name := records.named_draws(parts, columns):
                return parts.pop(name), self._tally(parts, n)
            result = tuple(parts.values())
            if len(result) == 1:
                return result[0], math.nan
        if not isinstance(result, tuple | list) or not 1 < len(result) <= columns + _MOST_PARTS:
            return result, math.nan
        if fields is None:
            parts = {str(place): part for place, part in enumerate(result)}
        arrays = [
            name
            for name, part in parts.items()
            if not is_single(part) and not isinstance(part, Mapping)
        ]
        if not arrays:
            if self.rejection and n == 1 and isinstance(result, tuple) and len(result) > columns:
                return _split_tallies([result], columns)
            return result, math.nan
        if isinstance(result, list) and len(result) == n and not self._is_pair(result, columns):
            return result, math.nan
        if len(arrays) == len(parts) and records.are_columns(list(result), columns):
            return result, math.nan
        chosen = self._settled(
            ("draws", *parts), n, lambda: records.draws_among(parts, arrays, n, columns)
        )
        if not chosen and self.rejection and isinstance(result, tuple):
            chosen = arrays[:1]
        if not chosen:
            return result, math.nan
        draws = tuple(parts.pop(name) for name in chosen)
        return draws[0] if len(draws) == 1 else draws, self._tally(parts, n)

    def _settled(self, key: tuple[str, ...], n: int, choose: Callable[[], Any]) -> Any:
        """The largest call shows best which part is which, so smaller ones go by it."""
        if n > self._choices.get(key, (-1, None))[0] or not self._choices[key][1]:
            self._choices[key] = n, choose()
        return self._choices[key][1]

    def _is_pair(self, result: list[Any], columns: int) -> bool:
        """Tell [draws, proposals] from two draws."""
        long = any(count_of(part) > columns for part in result)
        return self.rejection and long and not _has_tallies(result, columns)

    def _tally(self, parts: dict[str, Any], n: int) -> float:
        if not self.rejection:
            return math.nan
        for inner in [part for part in parts.values() if isinstance(part, Mapping)]:
            parts = parts | {str(name): part for name, part in inner.items()}
        chosen = self._settled(("tally", *parts), n, lambda: tallies.choose(parts, n))
        return float(chosen[1](parts[chosen[0]], n)) if chosen else math.nan

    def _rows(self, array: NDArray[Any], n: int, columns: int, of_columns: bool) -> NDArray[Any]:
        shape = array.shape
        if array.size == 0:
            flat = columns == 1 or (self.flat_pairs and self.transposed is None)
            return array.reshape(0) if flat else array.reshape(0, columns)
        if columns == 1 and max(shape, default=1) == array.size:
            return array.ravel()
        if columns > 1:
            if array.ndim > 2:
                array = array.squeeze()
            if array.ndim == 2 and columns in array.shape:
                if array.shape != (columns, columns):
                    self.transposed = array.shape[0] == columns
                turn = of_columns if self.transposed is None else self.transposed
                return np.ascontiguousarray(array.T if turn else array)
            one_row = array.shape == (columns,)
            if one_row and (not self.flat_pairs or (n == 1 and self.transposed is not None)):
                return array.reshape(1, columns)
            if self.flat_pairs and max(array.shape, default=1) == array.size:
                return array.ravel()
        wanted = (n,) if columns == 1 else (n, columns)
        got = f"an array of shape {shape}" if shape else "a single number"
        if of_columns and len(shape) == 2:
            got = f"{shape[0]} separate arrays"
        raise bad_shape(
            f"With n = {n} the draws should have shape {wanted}, but it returned {got}."
        )


def _values(count: int) -> str:
    return "1 value" if count == 1 else f"{count:,} values"


def _has_tallies(results: list[Any], columns: int) -> bool:
    """Whether each entry is as (x, tries), (x, y, tries) or (point, tries)."""
    if not results or not all(isinstance(each, tuple | list) for each in results):
        return False
    first = results[0]
    if not 1 < len(first) <= columns + 1 or any(len(each) != len(first) for each in results):
        return False
    singles = sum(map(is_single, first))
    tally = any(isinstance(part, int | np.integer) for part in (first[0], first[-1]))
    return (singles == columns + 1 and (tally or isinstance(first, tuple))) or (
        len(first) == 2 and singles == 1
    )


def _split_tallies(results: list[Any], columns: int) -> tuple[list[Any], float]:
    first = results[0]
    whole = [isinstance(part, int | np.integer) for part in (first[0], first[-1])]
    if is_single(first[0]) and (not is_single(first[-1]) or whole == [True, False]):
        return [each[1:] for each in results], total([each[0] for each in results])
    return [each[:-1] for each in results], total([each[-1] for each in results])


def gathered(
    results: list[Result], columns: int
) -> tuple[NDArray[Any], NDArray[np.int64], NDArray[np.float64]]:
    """A reply's values, counts and extras."""
    parts = [values for values, _ in results]
    if len({part.ndim for part in parts}) > 1:
        parts = [part.ravel() for part in parts]  # pairs came flat from some calls
    empty = np.empty((0,) if columns == 1 else (0, columns))
    counts = np.array([len(part) for part in parts], dtype=np.int64)
    return joined(parts or [empty]), counts, np.array([tally for _, tally in results], dtype=float)
