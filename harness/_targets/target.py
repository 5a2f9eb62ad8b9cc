"""A target: the one-dimensional views of a draw, each with the law that it must follow.

The same checks then serve every task. A view may be a coordinate, a radius or a projection.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from harness._arrays import Array, Floats, Mask
from harness._targets.forms import Form
from harness._targets.law import Law

T = TypeVar("T")


def _itself(values: Array) -> Array:
    return values


@dataclass(frozen=True, eq=False)
class View:
    name: str
    law: Law
    project: Callable[[Array], Array] = _itself
    serial: bool = True  # test it for dependence between draws; off where another view covers it
    reported_as: str = ""  # one name for all the checks of its law, as "quadratic form"


@dataclass(frozen=True, eq=False)
class Gaussian:
    mean: Floats
    cov: Floats
    whiten: Floats  # (d, rank): (x - mean) @ whiten is standard normal


@dataclass(frozen=True, eq=False, kw_only=True)
class Target:
    views: tuple[View, ...]
    columns: int = 1
    form: Form = Form()
    unseen: int = 0  # columns that no view looks at
    independent: tuple[tuple[View, View], ...] = ()  # within one draw
    impossible: Callable[[Array], Mask] | None = None  # for rows; one column goes by its law
    # In place of `impossible`, where rounding takes right rows off the region: how far off each is.
    distance: Callable[[Array], Floats] | None = None
    region: str = ""  # where the rows must lie, as "the unit disk"
    gaussian: Gaussian | None = None
    outline: Callable[[], tuple[Floats, str]] | None = None  # a curve for the scatter plot

    @property
    def law(self) -> Law:
        """The law of a target that has one column."""
        return self.views[0].law


def univariate(law: Law, project: Callable[[Array], Array] = _itself) -> Target:
    return Target(views=(View("", law, project),))


def column(index: int) -> Callable[[Array], Array]:
    return lambda rows: rows[:, index]


def shared(transform: Callable[[Array], T]) -> Callable[[Array], T]:
    """For work that several views need: it is done once a batch, and forgotten with the batch."""
    done: dict[int, T] = {}

    def once(rows: Array) -> T:
        if id(rows) not in done:
            with np.errstate(all="ignore"):
                done[id(rows)] = transform(rows)
            weakref.finalize(rows, done.pop, id(rows), None)
        return done[id(rows)]

    return once
