"""Tables whose keys are not numbers: words, tuples, or anything else that can be a dict's key."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from harness._arrays import Array, Floats
from harness._errors import HarnessError
from harness._targets import closed_forms as laws
from harness._targets.forms import Form, spaced
from harness._targets.law import Law
from harness._targets.target import Target, View, column, shared

NO_KEY = -1
_MOST_ENTRIES = 8
# A key's number that was stored as float32, or printed to seven digits, is still that number.
_NEAR = 1e-6


def as_key(value: Any) -> Hashable:
    """Rows come as lists and arrays as well as tuples, and numpy has types of its own."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return tuple(map(as_key, value))
    return frozenset(value) if isinstance(value, set) else value  # type: ignore[no-any-return]


def labelled(values: Sequence[Any], probabilities: Sequence[Any]) -> Target:
    shares: dict[Hashable, float] = {}
    try:
        for key, share in zip(map(as_key, values), map(float, probabilities), strict=True):
            if share > 0:
                shares[key] = shares.get(key, 0.0) + share
    except TypeError as error:
        raise HarnessError(f"the table of probabilities is not a law: {error}") from None
    keys, masses = tuple(shares), list(shares.values())
    law = replace(laws.finite(range(len(keys)), masses), labels=tuple(map(repr, keys)))
    if _are_rows(keys):
        return _of_rows(np.array(keys, dtype=float), masses, law)
    return Target(views=(View("", law),), form=Form(keys=keys))


def _are_rows(keys: Sequence[Any]) -> bool:
    """Such draws need no translating, so they may come from a file or from R as well."""
    if not all(isinstance(key, tuple) and len(key) == len(keys[0]) > 1 for key in keys):
        return False
    return all(isinstance(part, Real) and abs(float(part)) < 2**53 for key in keys for part in key)


def _of_rows(keys: Floats, masses: list[float], law: Law) -> Target:
    width, numbers = keys.shape[1], shared(_numbering(keys))
    entries = [
        View(f"entry {i + 1}", laws.finite(keys[:, i].tolist(), masses), column(i), serial=False)
        for i in spaced(range(width), _MOST_ENTRIES)
    ]
    return Target(
        views=(View("", law, lambda rows: numbers(rows).clip(0)), *entries),
        columns=width,
        impossible=lambda rows: numbers(rows) == NO_KEY,
        region="the table's keys",
    )


def _numbering(keys: Floats) -> Callable[[Array], Array]:
    """Follow each row down the tree of the keys, one entry at a time."""
    steps, nodes = [], np.zeros(len(keys), dtype=np.int64)
    for entries in keys.T:
        known, places = np.unique(entries, return_inverse=True)
        branches, nodes = np.unique(nodes * len(known) + places, return_inverse=True)
        steps.append((known, branches))
    key_at = np.argsort(nodes)

    def number(rows: Array) -> Array:
        node, found = np.zeros(len(rows), dtype=np.int64), np.ones(len(rows), dtype=bool)
        for entries, (known, branches) in zip(rows.T, steps, strict=True):
            place = (known[:-1] + np.diff(known) / 2).searchsorted(entries)
            allowed = np.where(known == np.rint(known), 0, _NEAR * np.abs(known))
            found &= np.abs(known[place] - entries) <= allowed[place]
            branch = node * len(known) + place
            node = branches.searchsorted(branch).clip(max=len(branches) - 1)
            found &= branches[node] == branch
        return np.where(found, key_at[node], NO_KEY)

    return number
