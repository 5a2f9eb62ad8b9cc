"""Functions of a few independent uniforms that are uniform themselves.

A sum of exponentials, say, is the gamma quantile of one of these. So a single test, that a draw is
the target's quantile at such a function, covers each of the usual transformations.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np
from scipy import special

from harness._arrays import Floats

Derived = Callable[[Floats], Floats]  # from rows of uniforms, to one for each row


def flipped(u: Floats, flip: bool) -> Floats:
    return 1 - u if flip else u


def derived_uniforms(width: int, df: object) -> Iterator[Derived]:
    """Each, and its mirror image."""
    for derive in _one_way(width, df):
        yield derive
        yield partial(lambda inner, rows: 1 - inner(rows), derive)


def _one_way(width: int, df: object) -> Iterator[Derived]:
    ends = sorted({0, width - 1})
    for place, turn in product(ends, (0.0, 0.5)):  # tan(πU) starts halfway round
        yield partial(_one, place, turn)
    yield _of_squares
    if width == 1:
        return
    yield from (partial(_of_normal_over_squares, place) for place in ends)
    for flip in (False, True):
        yield partial(_of_exponentials, flip, None)
        yield from (partial(_of_exponentials, flip, place) for place in ends)
        yield from (partial(_of_share, flip, first) for first in range(1, width))
    if width == 2:
        for place, flip, wave in product(ends, (False, True), (np.cos, np.sin)):
            yield partial(_of_radius_and_angle, place, flip, wave)
        if isinstance(df, int | float) and df > 0:
            yield from (partial(_of_normal_over_chi, place, df) for place in ends)


def _one(place: int, turn: float, rows: Floats) -> Floats:
    return (rows[:, place] + turn) % 1


def _of_squares(rows: Floats) -> Floats:
    return np.asarray(special.chdtr(rows.shape[1], (special.ndtri(rows) ** 2).sum(axis=1)))


def _of_exponentials(flip: bool, squared: int | None, rows: Floats) -> Floats:
    """Their sum. One may be half the square of a normal, as for an odd degree of freedom."""
    terms = -np.log(flipped(rows, flip))
    if squared is not None:
        terms[:, squared] = special.ndtri(rows[:, squared]) ** 2 / 2
    shape = rows.shape[1] - (squared is not None) / 2
    return np.asarray(special.gammainc(shape, terms.sum(axis=1)))


def _of_share(flip: bool, first: int, rows: Floats) -> Floats:
    terms = np.log(flipped(rows, flip))
    share = terms[:, :first].sum(axis=1) / terms.sum(axis=1)
    return np.asarray(special.betainc(first, rows.shape[1] - first, share))


def _of_radius_and_angle(place: int, flip: bool, wave: Derived, rows: Floats) -> Floats:
    radius = np.sqrt(-2 * np.log(flipped(rows[:, place], flip)))
    return np.asarray(special.ndtr(radius * wave(2 * np.pi * rows[:, 1 - place])))


def _of_normal_over_squares(place: int, rows: Floats) -> Floats:
    normals = special.ndtri(rows)
    spread = np.sqrt((np.delete(normals, place, axis=1) ** 2).mean(axis=1))
    return np.asarray(special.stdtr(rows.shape[1] - 1, normals[:, place] / spread))


def _of_normal_over_chi(place: int, df: float, rows: Floats) -> Floats:
    spread = np.sqrt(2 * special.gammaincinv(df / 2, rows[:, 1 - place]) / df)
    return np.asarray(special.stdtr(df, special.ndtri(rows[:, place]) / spread))
