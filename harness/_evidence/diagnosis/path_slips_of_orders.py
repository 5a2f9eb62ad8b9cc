"""The usual slips in a Markov chain and in a shuffle, and the paths that each gives."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.diagnosis.path_fit import Slip, fit
from harness._targets.processes.base import Paths
from harness._targets.processes.markov import MarkovChain
from harness._targets.processes.shuffles import Shuffle

# Past this size, working out where a wrong shuffle puts each entry costs too much.
_LARGEST_WORKED_OUT = 120


def _by_matrix(*forms: Callable[[MarkovChain], Floats]) -> Callable[[MarkovChain, Paths], float]:
    def tried(chain: MarkovChain, paths: Paths) -> float:
        matrices = [form(chain) for form in forms]
        usable = [one / one.sum(axis=1)[:, None] for one in matrices if one.sum(axis=1).all()]
        return max((fit(replace(chain, matrix=one), paths) for one in usable), default=0.0)

    return tried


def _as_summed(rows: Floats) -> Floats:
    """What a search among cumulative sums makes of rows that do not sum to 1."""
    sums = np.minimum(rows.cumsum(axis=1), 1)
    sums[:, -1] = 1
    return np.diff(sums, prepend=0)


def _not_summed(chain: MarkovChain) -> Floats:
    """U is compared with each probability in turn, and not with their sums."""
    return _as_summed(np.diff(np.maximum.accumulate(chain.matrix, axis=1), prepend=0))


def _other_start(chain: MarkovChain, paths: Paths) -> float:
    others = [state for state in (0, chain.start - 1, chain.start + 1) if state != chain.start]
    starts = [state for state in others if 0 <= state < len(chain.matrix)]
    return max(fit(replace(chain, start=state), paths) for state in starts)


def _other_base(chain: MarkovChain, paths: Paths) -> float:
    other = replace(chain, base=1 - chain.base)
    as_given = chain.start + chain.base - other.base
    starts = {chain.start, as_given} & set(range(len(chain.matrix)))
    return max(fit(replace(other, start=start), paths) for start in starts)


OF_CHAINS = (
    Slip(
        "transposed_matrix",
        "They fit the transposed matrix, so the next state is probably drawn from a column. The "
        "law of the state after i is row i.",
        _by_matrix(lambda chain: chain.matrix.T, lambda chain: _as_summed(chain.matrix.T)),
        one_case_tells=True,
    ),
    Slip(
        "not_accumulated",
        "Every step fits the row of `start`, so the current state is probably never updated.",
        _by_matrix(lambda chain: np.tile(chain.matrix[chain.start], (len(chain.matrix), 1))),
    ),
    Slip(
        "not_cumulative",
        "They fit U compared with each probability of the row. Use their cumulative sums.",
        _by_matrix(_not_summed),
    ),
    Slip(
        "off_by_one",
        "The steps are right, but the states are numbered from the wrong end: they count from 0 in "
        "Python, and from 1 in R.",
        _other_base,
        one_case_tells=True,
    ),
    Slip(
        "ignored_parameter",
        "They fit the chain from another state, so `start` is probably ignored, or off by one.",
        _other_start,
        one_case_tells=True,
    ),
)


def places(orders: Array) -> Array:
    """How often each place, by row, holds each value."""
    size = orders.shape[1]
    return np.bincount((np.arange(size) * size + orders).ravel(), minlength=size**2).reshape(
        size, -1
    )


def _after_swaps(size: int, swaps: Iterable[tuple[int, range]]) -> Floats:
    """The chance that each place holds each value, after these swaps, each with one of a range."""
    chances = np.eye(size)
    for place, among in swaps:
        own, picked = chances[place].copy(), chances[among].mean(axis=0)
        chances[among] += (own - chances[among]) / len(among)
        chances[place] = picked
    return chances


def _by_swaps(
    *ways: Callable[[int], Iterable[tuple[int, range]]],
) -> Callable[[Shuffle, Paths], float]:
    def tried(shuffle: Shuffle, paths: Paths) -> float:
        size = shuffle.size
        if shuffle.fault(paths) or size > _LARGEST_WORKED_OUT:
            return 0.0
        counts, best = places(shuffle.orders(paths)), 0.0
        for way in ways:
            expected = len(paths) * _after_swaps(size, way(size))
            # The counts of a row, and of a column, add up, which widens each cell's scatter.
            statistic = ((counts - expected) ** 2 / (expected + 1e-9)).sum() * (size - 1) / size
            best = max(best, float(special.chdtrc((size - 1) ** 2, statistic)))
        return best

    return tried


def _one_cycle(shuffle: Shuffle, paths: Paths) -> float:
    if shuffle.fault(paths):
        return 0.0
    orders = shuffle.orders(paths)
    return float(not (orders == np.arange(shuffle.size)).any())


def _with_replacement(shuffle: Shuffle, paths: Paths) -> float:
    x, size = paths.values - (paths.values.min(initial=1) >= 1), shuffle.size
    if (paths.lengths != size).any() or not np.isin(x, np.arange(size)).all():
        return 0.0
    counts, due = np.bincount(x.astype(np.intp), minlength=size), len(x) / size
    repeats = shuffle.fault(paths) is not None
    return repeats * float(special.chdtrc(size - 1, ((counts - due) ** 2 / due).sum()))


OF_SHUFFLES = (
    Slip(
        "never_in_place",
        "No entry ever stays where it was, so each place probably swaps only with another, and "
        "never with its own. Pick from the places up to and including its own.",
        _one_cycle,
    ),
    Slip(
        "swap_with_any",
        "They fit a shuffle in which each place swaps with any place. Its size^size ways cannot "
        "fall evenly on the size! orders. Swap place i only with one of the places up to i.",
        _by_swaps(
            lambda k: [(i, range(k)) for i in range(k)],
            lambda k: [(i, range(k)) for i in reversed(range(k))],
            lambda k: [(i, range(k)) for i in range(k - 1)],
            lambda k: [(i, range(k)) for i in range(1, k)],
            lambda k: [(i, range(k)) for i in reversed(range(1, k))],
        ),
    ),
    Slip(
        "off_by_one",
        "They fit a shuffle that leaves out one swap. Check where your loop starts and stops.",
        _by_swaps(
            lambda k: [(i, range(i + 1)) for i in reversed(range(2, k))],
            lambda k: [(i, range(i + 1)) for i in range(2, k)],
            lambda k: [(i, range(i + 1)) for i in range(k - 1)],
            lambda k: [(i, range(i, k)) for i in range(k - 2)],
            lambda k: [(i, range(i, k)) for i in range(1, k)],
        ),
    ),
    Slip(
        "with_replacement",
        "Each entry is probably drawn on its own, with replacement. No value may come twice.",
        _with_replacement,
    ),
)
