"""Views of a trusted sampler's draws, with cells that are placed by a first sample of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from harness._arrays import Array
from harness._targets.forms import Form
from harness._targets.law import Law
from harness._targets.table import CELLS, Table, edges_around
from harness._targets.target import View, column

_MIXES, _DECIMALS = 2, 5
_MOST_VIEWS = 8
_CELLS = CELLS // 4
_MOST_ATOMS = 200
# Its remainders show a fault in the last bits, or in the last decimal digit.
_MODULUS = 120


def views_of(pilot: Array, form: Form) -> list[View]:
    if pilot.ndim == 1:
        return [View("", _empirical(pilot)), *_last_digits(pilot)]
    centre = np.median(pilot, axis=0)
    spread = np.abs(pilot - centre).mean(axis=0) + 1e-300
    projections = {form.name(i): column(i) for i in range(pilot.shape[1])}
    serial = list(projections)[:_MOST_VIEWS]

    def joint(combine: Callable[[Array], Array]) -> Callable[[Array], Array]:
        # Rounded, or a sum that is constant in theory would compare two samplers' last bits.
        return lambda rows: combine((rows - centre) / spread).round(_DECIMALS)

    for i in range(1, len(serial)):
        pair = f"of coordinates {i} and {i + 1}"
        projections[f"sum {pair}"] = joint(lambda z, i=i: z[:, i - 1] + z[:, i])  # type: ignore[misc]
        projections[f"product {pair}"] = joint(lambda z, i=i: z[:, i - 1] * z[:, i])  # type: ignore[misc]
    # Faults of the whole: the same mix of every column, with signs and weights of no pattern.
    for number, weights in enumerate(np.random.default_rng(0).normal(size=(_MIXES, len(centre)))):
        projections[f"mix {number + 1} of all columns"] = joint(lambda z, w=weights: z @ w)  # type: ignore[misc]
    if len(form.shape) == 2 and form.shape[0] == form.shape[1]:
        projections |= _of_squares(pilot, form)
    projections["distance from the centre"] = joint(lambda z: (z * z).sum(axis=1))
    return [
        View(name, _empirical(project(pilot)), project, serial=name in serial)
        for name, project in projections.items()
    ]


def _of_squares(pilot: Array, form: Form) -> dict[str, Callable[[Array], Array]]:
    size = np.abs(pilot).mean() + 1e-300

    def of(summary: Callable[[Array], Array], part: Callable[[Array], Array]) -> Any:
        def project(rows: Array) -> Array:
            entries = np.nan_to_num(rows / size).astype(float, order="C")
            matrices = entries.view(complex if form.complex else float).reshape(-1, *form.shape)
            return part(summary(matrices)).round(_DECIMALS)

        return project

    summaries = {"trace": lambda m: m.trace(axis1=1, axis2=2), "scaled determinant": _determinant}
    parts = {"real part of the ": np.real, "imaginary part of the ": np.imag}
    return {
        prefix + name: of(summary, part)
        for name, summary in summaries.items()
        for prefix, part in (parts if form.complex else {"": np.real}).items()
    }


def _determinant(matrices: Array) -> Array:
    """Over the product of the rows' lengths, so that one which is 0 in theory rounds to 0."""
    lengths = np.linalg.norm(matrices, axis=2, keepdims=True) + 1e-300
    return np.asarray(np.linalg.det(matrices / lengths))


def _last_digits(pilot: Array) -> list[View]:
    """For whole numbers that are too many, or too large, to have a cell each."""
    whole = pilot.dtype.kind != "f" or (
        (pilot == np.rint(pilot)).all() and np.abs(pilot).max() < 2.0**24
    )
    few = len(np.unique(pilot)) <= _MOST_ATOMS and np.abs(pilot.astype(float)).max() < 2.0**48
    if not whole or few:
        return []
    name = f"remainder after dividing by {_MODULUS}"
    return [View(name, _empirical(pilot % _MODULUS), lambda draws: draws % _MODULUS, serial=False)]


def _empirical(values: Array) -> Law:
    """Cells of about equal mass, and one on its own for each value that comes often."""
    ordered = np.sort(values).astype(float)
    distinct, counts = np.unique(ordered, return_counts=True)
    shares = counts.cumsum()[:-1] / len(values)
    far = 2.0 ** np.arange(np.log2(len(values) / CELLS * 4)) / len(values)
    wanted = np.concatenate([far, 1 - far, np.arange(1, _CELLS) / _CELLS])
    edges = (distinct[:-1] + np.diff(distinct) / 2)[
        np.unique(shares.searchsorted(wanted).clip(0, len(shares) - 1))[: len(shares)]
    ]
    few = len(distinct) <= _MOST_ATOMS
    atoms = distinct if few else distinct[counts > max(len(values) / _MOST_ATOMS, 1)]
    if len(atoms):
        scale = float(np.diff(np.quantile(ordered, [0.1, 0.9]))[0]) or 1.0
        around = edges_around(atoms, scale)
        edges = around if few else np.union1d(edges, around)
    table = Table(edges, ordered.searchsorted(edges, side="right") / len(values), _CELLS)
    return Law(lambda x: np.interp(x, table.edges, table.cdf, left=0, right=1), ready_table=table)
