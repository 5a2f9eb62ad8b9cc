"""Independent entries, each with a law of its own: what a law with array parameters stands for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from harness._arrays import Array, Floats, Mask
from harness._targets import closed_forms as laws
from harness._targets.forms import ULPS, Form, spaced
from harness._targets.law import Law
from harness._targets.target import Target, View

MOST_ENTRIES = 128
_MOST_SERIAL, _MOST_PAIRED = 6, 6
# A right draw may land this share of its size, or of the law's width, beyond the law's end.
_MARGIN = 1e-6


@dataclass(frozen=True)
class Entries:
    shape: tuple[int, ...]
    law: Callable[[int], Any]  # of the entry at a flat index, in any form that a target may take


def product(entries: Mapping[int, View], form: Form) -> Target:
    """`entries`: by column, the view that a draw of that entry alone would have."""
    serial = spaced(list(entries), _MOST_SERIAL)
    views = [
        View(form.name(at), view.law, _of_column(view, at), serial=at in serial)
        for at, view in entries.items()
    ]
    # A number that is broadcast along any axis links the first entry with another.
    pairs = [
        *combinations(spaced(views, _MOST_PAIRED), 2),
        *zip(views, views[1:], strict=False),
        *((views[0], view) for view in views[1:]),
    ]

    def impossible(rows: Array) -> Mask:
        return np.any([_outside(view.project(rows), view.law) for view in views], axis=0)

    counts = [
        _count("number of entries above their medians", views, (0.5, 1)),
        _count("number of entries in their middle halves", views, (0.25, 0.75)),
    ]
    return Target(
        views=(*views, *counts),
        columns=form.columns,
        form=form,
        independent=tuple(dict.fromkeys(pairs)),
        impossible=impossible,
        region="the values that the entries' laws can take",
        unseen=form.columns - len(views),
    )


def _of_column(view: View, at: int) -> Callable[[Array], Array]:
    return lambda rows: view.project(rows[:, at])


def _outside(values: Array, law: Law) -> Mask:
    margin = _MARGIN * (np.abs(values) + law.scale) + law.blur
    if (atoms := law.atoms) is not None:
        nearest = (atoms[:-1] + np.diff(atoms) / 2).searchsorted(values)
        return np.asarray(np.abs(values - atoms[nearest]) > margin)
    outside = (values < law.low - margin) | (values > law.high + margin)
    return np.asarray(outside | (law.whole & (np.abs(values - np.rint(values)) > _MARGIN)))


def _count(name: str, views: list[View], shares: tuple[float, float]) -> View:
    """How many entries lie between two of their own quantiles: a sum of independent coins."""
    bounds, masses = [], np.ones(1)
    for view in views:
        table = view.law.table
        at = np.abs(table.cdf[:, None] - np.array(shares)).argmin(axis=0)
        chance = float(np.diff(table.cdf[at])[0])
        bounds.append(table.edges[at])
        masses = np.convolve(masses, [1 - chance, chance])

    def count(rows: Array) -> Array:
        total = np.zeros(len(rows), dtype=np.int64)
        for view, (low, high) in zip(views, bounds, strict=True):
            values = view.project(rows)
            total += (values > low) & (values <= high)
        return total

    def fragile(eps: float) -> float:
        return sum(_near(view.law, edges, eps) for view, edges in zip(views, bounds, strict=True))

    return View(name, replace(laws.on_counts(masses), fragile=fragile), count, serial=False)


def _near(law: Law, edges: Floats, eps: float) -> float:
    reach = ULPS * eps * (np.abs(edges) + min(law.scale, 1.0)) + law.blur
    return float((law.below(edges + reach) - law.below(edges - reach)).sum())


def of_entry(method: Callable[[Any], Any], shape: tuple[int, ...], at: int) -> Any:
    """One entry's part of a method that answers for all of them at once."""

    def one(x: Floats) -> Array:
        every = np.asarray(method(np.reshape(x, (-1, *[1] * len(shape)))))
        return every.reshape(np.size(x), -1)[:, at].reshape(np.shape(x))

    return one
