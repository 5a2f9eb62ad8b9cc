"""Dependence between draws: neighbours, triples, far lags, halves, position, and other calls."""

from collections.abc import Iterator

import numpy as np

from harness._arrays import Array
from harness._evidence.checks.contingency import (
    homogeneity,
    independence,
    pair_table,
    three_way,
    worst,
)
from harness._evidence.checks.draws import LEVELS, Sample
from harness._evidence.checks.evidence import UNREMARKABLE, Evidence, approximate, skipped

# Every lag up to this is searched at once by an FFT, which is too dear for the whole sample.
_LAG_WINDOW = 1 << 13
_SHORTEST_WINDOW = 64
_PIECES = 8
_FEW_CALLS, _MOST_CALLS_PAIRED = 64, 512


def tally_runs(sample: Sample) -> Array:
    return sample.triples


def neighbours(triples: Array) -> Evidence:
    return worst(
        [
            independence(triples.sum(axis=2), "a draw", "the next"),
            independence(triples.sum(axis=1), "a draw", "the next but one"),
        ]
    )


def triples(counts: Array) -> Evidence:
    return three_way(counts)


def tally_far_lags(sample: Sample) -> list[tuple[float, int, float]]:
    """The lag at which signs, or sizes, agree most: its p-value, the lag and the correlation."""
    codes = sample.codes[:_LAG_WINDOW]
    n = len(codes)
    if n < _SHORTEST_WINDOW:
        return []
    shares = np.bincount(codes, minlength=LEVELS) / n
    rank = shares.cumsum() - shares / 2
    marks = np.array([rank > 0.5, np.abs(rank - 0.5) > 0.25], dtype=np.float32)
    marks -= (marks @ shares)[:, None]
    marks /= np.maximum(np.abs(marks).max(axis=1, keepdims=True), 1e-9)
    spectrum = np.fft.rfft(marks.take(codes, axis=1), 2 * _LAG_WINDOW)
    sums = np.fft.irfft(spectrum.real**2 + spectrum.imag**2 + np.complex64(0))[:, 1:n]
    pairs = np.arange(n - 1, 0, -1, dtype=np.float32)
    exponents = sums * sums / pairs
    series, at = np.unravel_index(exponents.argmax(), exponents.shape)
    # Azuma's bound: the products are at most 1 in size, and each has mean 0 given the past.
    p = 2 * exponents.size * np.exp(-float(exponents[series, at]) / 2)
    return [(p, int(at) + 1, float(sums[series, at] / pairs[at]))]


def far_lags(batches: list[tuple[float, int, float]]) -> Evidence:
    if not batches:
        return skipped("too few draws to tell")
    p, lag, correlation = min(batches)
    found = f"draws {lag:,} apart depend on each other (correlation {correlation:.2f})"
    return approximate(p * len(batches), lambda: found if p < UNREMARKABLE else "no lag stands out")


def _calls_by_length(sample: Sample) -> Iterator[Array]:
    """The levels of all calls of one length, a call in each row. A script makes very many."""
    counts = sample.counts
    if len(counts) <= _FEW_CALLS:
        yield from (call[None] for call in sample.calls(sample.codes))
        return
    starts = counts.cumsum() - counts
    for length in np.unique(counts):
        yield sample.codes[starts[counts == length, None] + np.arange(length)]


def tally_halves(sample: Sample) -> Array:
    """Each call's first half against its second, in order and mirrored."""
    tables = np.zeros((2, LEVELS, LEVELS), dtype=np.int64)
    for calls in _calls_by_length(sample):
        length = calls.shape[1]
        first = calls[:, : length // 2].ravel()
        tables[0] += pair_table(first, calls[:, length - length // 2 :].ravel())
        tables[1] += pair_table(first, calls[:, ::-1][:, : length // 2].ravel())
    return tables


def halves(tables: Array) -> Evidence:
    first = "a draw in the first half"
    return worst(
        [
            independence(tables[0], first, "its match in the second"),
            independence(tables[1], first, "its mirror image in the second"),
        ]
    )


def tally_position(sample: Sample) -> Array:
    """Levels in each part of a call, and at even and odd places."""
    tables = np.zeros((2, _PIECES, LEVELS), dtype=np.int64)
    for calls in _calls_by_length(sample):
        couples = calls.shape[1] // 2
        both = calls[:, : 2 * couples : 2] * np.uint8(LEVELS) + calls[:, 1::2]
        for piece in range(_PIECES):
            part = both[:, couples * piece // _PIECES : couples * (piece + 1) // _PIECES].ravel()
            table = np.bincount(part, minlength=LEVELS**2).reshape(LEVELS, LEVELS)
            places = table.sum(axis=1), table.sum(axis=0)
            tables[0, piece] += places[0] + places[1]
            tables[1, :2] += places
    return tables


def position(tables: Array) -> Evidence:
    return worst(
        [
            independence(tables[0], "the place in the sample", "the draw there"),
            independence(tables[1, :2], "the index, even or odd,", "the draw there"),
        ]
    )


def tally_calls(sample: Sample) -> Array:
    """Each call against the next, place by place."""
    table = np.zeros((LEVELS, LEVELS), dtype=np.int64)
    calls = sample.calls(sample.codes, _MOST_CALLS_PAIRED)
    for first, second in zip(calls[::2], calls[1::2], strict=False):
        shared = min(len(first), len(second))
        table += pair_table(first[:shared], second[:shared])
    return table


def between_calls(table: Array) -> Evidence:
    return independence(table, "a draw", "the draw at the same place in the next call")


def tally_levels(sample: Sample) -> list[Array]:
    """Many small calls are taken in groups, so that each has counts enough to compare."""
    together = -(-len(sample.counts) // _FEW_CALLS)
    groups = np.split(sample.codes, sample.counts.cumsum()[together - 1 : -together : together])
    return [np.bincount(group, minlength=LEVELS) for group in groups]


def calls_agree(levels: list[Array]) -> Evidence:
    """Something random that a whole call shares moves that call's law, and averages out."""
    return homogeneity(np.array(levels))


def tally_within(first: Sample, second: Sample) -> Array:
    """Two views of one draw, and each against the other's next draw."""
    one, other = first.codes, second.codes
    return np.array(
        [pair_table(one, other), pair_table(one[:-1], other[1:]), pair_table(other[:-1], one[1:])]
    )


def within(tables: Array, first: str, second: str) -> Evidence:
    return worst(
        [
            independence(tables[0], first, second),
            independence(tables[1], first, f"the next draw's {second}"),
            independence(tables[2], second, f"the next draw's {first}"),
        ]
    )
