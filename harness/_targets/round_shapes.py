"""Targets that look the same from every direction: normal pairs, the disk and the ball."""

from functools import lru_cache

import numpy as np

from harness._arrays import Array, Floats
from harness._targets import closed_forms as laws
from harness._targets.law import Law
from harness._targets.target import Target, View, column, univariate

ANGLE = laws.uniform(-np.pi, np.pi)
# A point computed on the boundary may round to just outside it, in single precision too.
_RIM = 1 + 1e-6


def squared_length(rows: Array) -> Floats:
    return np.einsum("ij,ij->i", rows, rows)


def circle(radius: float = 1.0) -> Floats:
    turn = np.linspace(0, 2 * np.pi, 73)
    return radius * np.column_stack([np.cos(turn), np.sin(turn)])


def _angle(name: str, first: int, second: int) -> View:
    return View(name, ANGLE, lambda rows: np.arctan2(rows[:, second], rows[:, first]))


@lru_cache(maxsize=1)
def normal_pairs() -> Target:
    first = View("first of the pair", laws.STANDARD_NORMAL, column(0))
    second = View("second of the pair", laws.STANDARD_NORMAL, column(1))
    radius = View("squared radius", laws.chi_square(2), squared_length)
    angle = _angle("angle", 0, 1)
    return Target(
        views=(first, second, radius, angle),
        columns=2,
        independent=((first, second), (radius, angle)),
        outline=lambda: (circle(np.sqrt(-2 * np.log(0.05))), "should hold 95% of the points"),
    )


@lru_cache(maxsize=16)
def unit_ball(dim: int) -> Target:
    laws.require_whole(dim=dim)
    dim = int(dim)
    if dim == 1:
        return univariate(laws.uniform(-1, 1))
    marginal = laws.beta((dim + 1) / 2, (dim + 1) / 2, -1, 1)
    coordinates = [
        View(f"coordinate {index + 1}", marginal, column(index), serial=dim > 2)
        for index in range(dim)
    ]
    radius = View("radius", Law(lambda r: r**dim, 0, 1), lambda rows: np.sqrt(squared_length(rows)))
    # The angles in planes that share no axis are independent of each other and of the radius.
    angles = [
        _angle("angle" if dim == 2 else f"angle of coordinates {i + 1} and {i + 2}", i, i + 1)
        for i in range(dim - 1)
    ]
    return Target(
        views=(*coordinates, radius, *angles),
        columns=dim,
        independent=(
            *((radius, angle) for angle in angles),
            *zip(angles, angles[2:], strict=False),
            *zip(angles, coordinates[2:], strict=False),
        ),
        impossible=lambda rows: squared_length(rows) > _RIM,
        region="the unit disk" if dim == 2 else "the unit ball",
        outline=lambda: (circle(), "should hold every point"),
    )
