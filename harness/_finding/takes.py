"""Which of the numbers that a run gave could be the draws."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import prod
from typing import TypeVar

import numpy as np
from msgspec import structs

from harness._arrays import Floats, Mask
from harness._finding.model import Take
from harness._programs.sites import SAMPLE_VALUES, WORDS, Output, Probed, Site, code_of_word

_Run = TypeVar("_Run", Site, Probed)

_NEIGHBOURS = 4  # how far apart in their order two columns may stand
_FEWEST_IN_A_GRID = 10
_MOST_TALLIED = 10**7
_QUOTED = r"""(["'])(.{1,40}?)\1"""


def takes_of(outputs: Sequence[Output], columns: int, flat: bool) -> list[Take]:
    """`flat`: one vector of single values will do in place of the columns."""
    returned = max((prod(o.shape) for o in outputs if o.origin in ("whole", "part")), default=0)
    found = []
    for group in _groups(outputs, columns, flat):
        take = _take(group, columns, flat)
        if take is None or any(_adds_a_count(group[0], each) for each in outputs):
            continue
        is_a_step = not take.returned and 2 * returned > prod(group[0].shape)
        if is_a_step and not any(_adds_a_count(each, group[0]) for each in outputs):
            take = replace(take, caveat=f"The right draws are {take.label}, not what it returns.")
        found.append(take)
    return found


def _adds_a_count(result: Output, draws: Output) -> bool:
    """A function returns these draws and one whole number, as R's c(x, tries) does."""
    if result.origin != "whole" or len(draws.shape) != 1 or result.shape != (draws.shape[0] + 1,):
        return False
    size = draws.shape[0]
    last = result.values[size : size + 1]  # of a long sample, only the start was kept
    is_a_count = bool(((last > 0) & (last % 1 == 0)).all() and (draws.values % 1).any())
    return is_a_count and np.array_equal(result.values[:size], draws.values[:size])


def _groups(outputs: Sequence[Output], columns: int, flat: bool) -> Iterator[tuple[Output, ...]]:
    if columns > 1:
        vectors = [each for each in outputs if len(each.shape) < 2 and each.origin != "whole"]
        for index, first in enumerate(vectors):
            alike = [each for each in vectors[index + 1 :] if _siblings(first, each)]
            for others in combinations(alike[:_NEIGHBOURS], columns - 1):
                yield first, *others
    for each in outputs:
        # Half of a pair must not pass for the whole answer.
        if not (flat and any(_siblings(each, o) and are_a_pair(each, o) for o in outputs)):
            yield (each,)


def _siblings(first: Output, second: Output) -> bool:
    alike = (first.origin, first.parent, first.shape) == (
        second.origin,
        second.parent,
        second.shape,
    )
    return alike and first is not second and len(first.shape) < 2


def are_a_pair(first: Output, second: Output) -> bool:
    """Both are meant as standard normals: neither is a uniform, a radius, or a stretched copy."""
    size = min(len(first.values), len(second.values))
    x, y = first.values[:size], second.values[:size]
    if size < 20 or not all(_two_sided(each) for each in (x, y)):
        return False
    with np.errstate(all="ignore"):
        return bool(np.array_equal(x, y) or not abs(np.corrcoef(x, y)[0, 1]) > 1 - 1e-9)


def _two_sided(values: Floats) -> bool:
    return bool(0.2 < np.mean(values < 0) < 0.8 and np.nanmax(np.abs(values)) > 1)


def _take(group: tuple[Output, ...], columns: int, flat: bool) -> Take | None:
    first = group[0]
    rows = prod(first.shape)
    if len(group) > 1:
        size = min(len(each.values) for each in group)
        values = np.column_stack([each.values[:size] for each in group])
    elif columns > 1 and columns in first.shape:
        values = first.values[: len(first.values) // columns * columns].reshape(-1, columns)
        rows //= columns
    elif columns == 1 or (flat and sum(size > 1 for size in first.shape) < 2):
        values = first.values
    else:
        return None
    if not len(values):
        return None
    return Take(
        keys=tuple(each.key for each in group),
        label=" and ".join(each.label for each in group),
        values=values,
        rows=rows,
        returned=first.origin in ("whole", "part"),
    )


def is_a_grid(take: Take, drew: bool, distance: float) -> bool:
    """Quantiles, or the points of a curve. `drew`: the run used random numbers for something."""
    run = take.first_run
    if take.rows < _FEWEST_IN_A_GRID or run.ndim > 1 or run.min() == run.max():
        return False
    if not take.returned and np.array_equal(run, take.values[take.rows : 2 * take.rows]):
        return drew
    # A sample of n strays from its law by about 1/√n, and a grid by 1/n.
    too_close = len(run) >= 5 * _FEWEST_IN_A_GRID and distance * len(run) < 1.6
    return (too_close or not drew) and in_order(run)


def in_order(values: Floats) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def as_indices(take: Take, length: int) -> Iterator[Take]:
    """The same, read as places in a list of so many values."""
    values = take.values
    for first in 0, 1:
        if values.ndim == 1 and np.isin(values, np.arange(first, first + length)).all():
            yield replace(take, first_index=first)


def as_words(take: Take, length: int, code: str) -> Iterator[Take]:
    """Names for so many values, which are taken in the order in which the code first has them."""
    written = dict.fromkeys(code_of_word(word) for _, word in re.findall(_QUOTED, code))
    words = tuple(each for each in written if each in take.values)
    if len(words) == length == len(np.unique(take.values)):
        yield replace(take, values=from_words(take.values, words), first_index=0, words=words)


def from_words(codes: Floats, words: tuple[float, ...]) -> Floats:
    """Their indices. Any other word becomes NaN."""
    return np.select([codes == word for word in words], list(map(float, range(len(words)))), np.nan)


def as_tally(take: Take, length: int) -> Iterator[Take]:
    """The same, read as how often each of so many values came up."""
    values = take.values
    if take.rows == length and values.ndim == 1 and not len(values) % length:
        indices = from_tallies(values, length)
        if len(indices) >= _FEWEST_IN_A_GRID * len(values):
            rows = len(indices) * length // len(values)
            drawn = np.random.default_rng(0).permutation(indices)[:SAMPLE_VALUES]
            yield replace(take, values=drawn, rows=rows, first_index=0, is_tally=True)


def from_tallies(tallies: Floats, length: int) -> Floats:
    """The indices that were counted, in order. Nothing, if these are no counts."""
    if not (np.all(tallies >= 0) and np.all(tallies % 1 == 0) and tallies.sum() <= _MOST_TALLIED):
        return np.empty(0)
    return np.repeat(np.arange(len(tallies)) % length, tallies.astype(int)).astype(float)


def without_gaps(take: Take, of_a_function: bool) -> Iterator[Take]:
    """R's plots and summaries pass over NA, so it is often left in place of what was rejected."""
    kept = take.values[~gaps_in(take.values)]
    if _FEWEST_IN_A_GRID < len(kept) < 0.99 * len(take.values):
        caveat = "It returns NaN in place of what it rejects." * (of_a_function and take.returned)
        yield replace(take, values=kept, has_gaps=True, caveat=take.caveat or caveat)


def gaps_in(values: Floats) -> Mask:
    gaps = np.isnan(values)
    return np.asarray(gaps.all(axis=1) if gaps.ndim > 1 else gaps)


def looked_up(indices: Floats, first: int, listed: Sequence[float]) -> Floats:
    """What is no index becomes NaN, which no law allows."""
    places = np.asarray(indices, dtype=float) - first
    known = np.isin(places, np.arange(len(listed)))
    table = np.asarray(listed, dtype=float)
    return np.where(known, table[np.where(known, places, 0).astype(int)], np.nan)


def without_words(run: _Run) -> _Run:
    """Only the values of a finite law can be words."""
    return structs.replace(run, outputs=tuple(o for o in run.outputs if not o.key.endswith(WORDS)))
