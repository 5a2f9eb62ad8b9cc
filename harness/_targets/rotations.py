"""Orthogonal and unitary matrices with Haar's law.

A reflection that takes the first column to the first axis leaves a Haar matrix one size smaller,
independent of that column. The corners of these ever smaller matrices are therefore independent,
each with the law of an entry, and their signs multiply to the determinant.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np

from harness._arrays import Array, Floats
from harness._targets import closed_forms as laws
from harness._targets.directions import on_sphere
from harness._targets.forms import Form, fragility, spaced
from harness._targets.law import Law
from harness._targets.round_shapes import ANGLE
from harness._targets.target import Target, View, shared

_MOST_ENTRIES, _MOST_CORNERS = 16, 5


def ortho_group(dim: int) -> Target:
    return _Group(dim).target("the orthogonal matrices")


def special_ortho_group(dim: int) -> Target:
    return _Group(dim, special=True).target("the orthogonal matrices of determinant 1")


def unitary_group(dim: int) -> Target:
    return _Group(dim, unitary=True).target("the unitary matrices")


class _Group:
    def __init__(self, dim: int, special: bool = False, unitary: bool = False) -> None:
        laws.require_whole(2, dim=dim)
        self.dim, self.special, self.unitary = int(dim), special, unitary
        self.form = Form((self.dim, self.dim), complex=unitary)
        self.matrices = shared(self._matrices)
        self.corners = shared(lambda rows: _corners(self.matrices(rows)))

    def _matrices(self, rows: Array) -> Array:
        """With the draws along the last axis."""
        entries = np.ascontiguousarray(rows, dtype=float).view(complex if self.unitary else float)
        return entries.T.reshape(self.dim, self.dim, -1).copy()

    def _view(self, name: str, law: Law, project: Callable[[Array], Array]) -> View:
        law = replace(law, fragile=fragility(2 * self.dim))
        return View(name, law, lambda rows: np.nan_to_num(project(rows)), serial=False)

    def _as_entry(self, name: str, dim: int, of: Callable[[Array], Array]) -> list[View]:
        """Views of a number that has the law of an entry of a matrix of that size."""
        if not self.unitary:
            return [self._view(name, on_sphere(dim), of)]
        law = laws.beta(1, dim - 1)
        return [
            self._view(f"squared modulus of {name}", law, lambda rows: np.abs(of(rows)) ** 2),
            self._view(f"phase of {name}", ANGLE, lambda rows: np.angle(of(rows))),
        ]

    def _entry(self, i: int, j: int) -> list[View]:
        name = f"entry ({i + 1}, {j + 1})"
        return self._as_entry(name, self.dim, lambda rows: self.matrices(rows)[i, j])

    def _corner(self, step: int) -> list[View]:
        name = f"the corner left by {step} reflection{'s' * (step > 1)}"
        return self._as_entry(name, self.dim - step, lambda rows: self.corners(rows)[step])

    def _determinant(self, rows: Array) -> Array:
        return np.asarray(_signs(self.corners(rows)).prod(axis=0))

    def _of_the_whole(self) -> list[View]:
        dim, matrices = self.dim, self.matrices
        views = self._as_entry(
            "the sum over the size", dim, lambda r: matrices(r).sum((0, 1)) / dim
        )
        if self.special and dim == 3:
            law = Law(lambda angle: (angle - np.sin(angle)) / np.pi, 0.0, np.pi)
            views.append(self._view("angle of rotation", law, lambda r: _turn(matrices(r))))
        if not self.special:
            # Changing the sign of a row keeps the law, and changes one entry of the diagonal.
            name, law = "number of positive entries on the diagonal", laws.binomial(dim, 0.5)
            views.append(self._view(name, law, lambda r: (matrices(r).diagonal().real > 0).sum(1)))
        return views

    def _distance(self, rows: Array) -> Floats:
        matrices = self.matrices(rows)
        off = np.zeros(len(rows))
        for i, row in enumerate(matrices):
            products = np.einsum("jkn,kn->jn", matrices[i:], row.conj())
            products[0] -= 1
            off = np.maximum(off, np.abs(products).max(axis=0))
        return np.where(self.special & (self._determinant(rows).real < 0), np.inf, off)

    def target(self, region: str) -> Target:
        dim = self.dim
        places = spaced(list(product(range(dim), repeat=2)), _MOST_ENTRIES // (1 + self.unitary))
        entries = [view for place in places for view in self._entry(*place)]
        first = entries[: 1 + self.unitary]
        steps = spaced(range(1, dim - 1), _MOST_CORNERS // (1 + self.unitary))
        free = [view for step in steps for view in self._corner(step)]
        if self.unitary:
            name = "phase of the determinant"
            free.append(self._view(name, ANGLE, lambda rows: np.angle(self._determinant(rows))))
        elif not self.special:
            free.append(self._view("determinant", on_sphere(1), self._determinant))
        entries[0], entries[-1] = (replace(entries[at], serial=True) for at in (0, -1))
        return Target(
            views=(*entries, *free, *self._of_the_whole()),
            columns=self.form.columns,
            form=self.form,
            independent=tuple(combinations([*first, *free], 2)),
            distance=self._distance,
            region=region,
        )


def _signs(values: Array) -> Any:
    return np.where(values == 0, 1, np.sign(values))


def _corners(matrices: Array) -> Array:
    corners = []
    while len(matrices):
        corner = matrices[0, 0]
        corners.append(corner)
        matrices = (
            matrices[1:, 1:] - matrices[1:, :1] / (corner + _signs(corner)) * matrices[:1, 1:]
        )
    return np.array(corners)


def _turn(matrices: Array) -> Floats:
    sines = np.sqrt(((matrices - matrices.transpose(1, 0, 2)) ** 2).sum(axis=(0, 1)) / 2)
    return np.asarray(np.arctan2(sines, matrices.trace() - 1))
