"""A uniformly random order, seen through its entries and through counts whose laws are known.

Each usual fault of a shuffle moves one of these: swapping with any place moves the excedances,
Sattolo's variant the cycles, too few swaps the fixed points, and ties among keys the descents.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from harness._arrays import Array, Floats, Mask
from harness._targets import closed_forms as laws
from harness._targets.hypergeometric import hypergeometric
from harness._targets.law import Law
from harness._targets.target import Target, View, shared

LONGEST = 1000
# Up to this length, a million draws show each order often enough to count it.
_EVERY_ORDER = 7
_FEW_ENTRIES = 5
# 18! is the last factorial that a float holds exactly.
_MOST_RANKED = 18


def permutation(k: int) -> Target:
    """A draw is a row that holds 0 … k − 1, or 1 … k, in some order."""
    whole = np.ndim(k) == 0 and 2 <= k <= LONGEST and k == int(k)
    laws.require(whole, "the length of a permutation", f"a whole number from 2 to {LONGEST:,}")
    return _permutation(int(k))


@lru_cache(maxsize=16)
def _permutation(k: int) -> Target:
    read = shared(_read)

    def view(name: str, law: Law, statistic: Callable[[Array], Array]) -> View:
        return View(name, law, lambda rows: statistic(read(rows)[0]).astype(np.int64), False)

    def entry(place: int) -> View:
        # An order of 1 … k is read as one of 0 … k − 1.
        name = f"value at index {place}, counted from 0"
        return view(name, laws.evenly(k), lambda orders: orders[place])

    def order_of(name: str, places: slice, serial: bool = False) -> View:
        law = laws.evenly(math.factorial(len(range(k)[places])))
        return View(name, law, lambda rows: _rank(read(rows)[0][places]), serial)

    entries = [entry(place) for place in sorted({0, 1, k // 2, k - 2, k - 1})]
    views = [*entries, *(view(*row) for row in _counts(k))]
    independent = []
    ranked = min(k, _MOST_RANKED)
    of = "the whole order" if ranked == k else f"the order of the first {ranked} entries"
    views.append(order_of(f"alphabetical rank of {of}", slice(ranked), serial=True))
    if k > _EVERY_ORDER:
        few = min(_FEW_ENTRIES, k // 2)
        name = "alphabetical rank of the order of the {} {} entries"
        head = order_of(name.format("first", few), slice(few))
        tail = order_of(name.format("last", few), slice(-few, None), serial=True)
        views += [head, tail]
        independent.append((head, tail))
    return Target(
        views=tuple(views),
        columns=k,
        independent=tuple(independent),
        impossible=lambda rows: ~read(rows)[1],
        region=f"the orders of 0 … {k - 1} and of 1 … {k}",
    )


def _read(rows: Array) -> tuple[Array, Mask]:
    """The orders from 0, one a column, and which rows were orders. Others become 0, 1, 2, …"""
    k = rows.shape[1]
    with np.errstate(invalid="ignore"):
        orders = rows.astype(np.int16)
    least = orders.min(axis=1, keepdims=True)
    valid = (orders == rows).all(axis=1) & ((least == 0) | (least == 1))[:, 0]
    orders -= least
    valid &= (np.sort(orders, axis=1) == np.arange(k)).all(axis=1)
    orders[~valid] = np.arange(k)
    return np.ascontiguousarray(orders.T), valid


def _rank(orders: Array) -> Array:
    rank = np.zeros(orders.shape[1], dtype=np.int64)
    for place, entry in enumerate(orders):
        rank = rank * (len(orders) - place) + (orders[place + 1 :] < entry).sum(0, dtype=np.int8)
    return rank


def _counts(k: int) -> list[tuple[str, Law, Callable[[Array], Array]]]:
    places, half = np.arange(k, dtype=np.int16)[:, None], k // 2
    counts = np.arange(k + 1)
    # The chance that an order of each length has no fixed point.
    deranged = np.cumsum((-1.0) ** counts * special.rgamma(counts + 1))
    fixed = deranged[::-1] * special.rgamma(counts + 1)
    runs = (counts * deranged + np.append(0, deranged[:-1]))[::-1] * special.rgamma(counts + 1) / k
    eulerian = laws.on_counts(_eulerian(k))
    low_in_front = hypergeometric(k, half, half)
    assert low_in_front is not None
    return [
        ("number of entries left in place", laws.on_counts(fixed), lambda p: (p == places).sum(0)),
        ("number of cycles", laws.on_counts(_stirling(k)), _cycles),
        ("number of entries above the next", eulerian, lambda p: (p[:-1] > p[1:]).sum(0)),
        ("number of entries above their place", eulerian, lambda p: (p > places).sum(0)),
        (
            "number of entries one below the next",
            laws.on_counts(runs),
            lambda p: (p[:-1] + 1 == p[1:]).sum(0),
        ),
        (
            "number of low entries in the first half",
            low_in_front,
            lambda p: (p[:half] < half).sum(0),
        ),
        ("index of the least entry", laws.evenly(k), lambda p: (places * (p == 0)).sum(0)),
        ("index of the greatest entry", laws.evenly(k), lambda p: (places * (p == k - 1)).sum(0)),
    ]


def _eulerian(k: int) -> Floats:
    masses = np.ones(1)
    for length in range(2, k + 1):
        count = np.arange(length)
        same, one_more = np.append(masses, 0), np.append(0, masses)
        masses = ((count + 1) * same + (length - count) * one_more) / length
    return masses


def _stirling(k: int) -> Floats:
    masses = np.ones(1)
    for length in range(1, k + 1):
        masses = np.convolve(masses, [1 - 1 / length, 1 / length])
    return masses


def _cycles(orders: Array) -> Array:
    """Take each place out of its cycle in turn. One that then leads to itself closes a cycle."""
    k, n = orders.shape
    draws = np.arange(n)
    after, before = orders.copy(), np.empty_like(orders)
    for place in range(k):
        before[orders[place], draws] = place
    cycles = np.zeros(n, dtype=np.int64)
    for place in range(k):
        earlier, later = before[place].copy(), after[place].copy()
        cycles += later == place
        after[earlier, draws], before[later, draws] = later, earlier
    return cycles
