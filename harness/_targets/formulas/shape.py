"""Where to look at a formula: numerical integration alone would step over a narrow feature."""

from collections.abc import Callable

import numpy as np

from harness._arrays import Floats
from harness._targets.formulas.expression import Expression, Values

_FAR = 2.0 ** np.arange(-40, 70, 1 / 8)
_NEAR = 2.0 ** np.arange(-20, 8, 1 / 2)
_EVEN = 1025
_STEPS = np.arange(-512, 512) + 0.37  # one between each two whole numbers, for floor(x)
_MOST_LANDMARKS, _MOST_BREAKS = 64, 4096
# Each narrows a gap sixteen times, so this many reach the last bit.
_ZOOMS, _ZOOM_POINTS = 14, 17


def around(centres: Floats) -> Floats:
    distances = np.concatenate([-_NEAR, [0], _NEAR])
    return np.unique(centres[:, None] + distances)


def landmarks(formula: Expression, parameters: Values) -> Floats:
    numbers = formula.landmarks(parameters)[-_MOST_LANDMARKS:]
    return np.unique(np.concatenate([numbers, -numbers]))


def probes(formula: Expression, parameters: Values, low: float, high: float) -> Floats:
    """Increasing points, strictly inside the support, at every scale."""
    anchors = [anchor for anchor in (low, 0.0, high) if np.isfinite(anchor)]
    points = [anchor + side * _FAR for anchor in anchors for side in (-1, 1)]
    points += [around(np.append(landmarks(formula, parameters), 0)), _STEPS]
    if np.isfinite(high - low):
        points.append(np.linspace(low, high, _EVEN))
    every = np.unique(np.concatenate(points))
    return every[(every > low) & (every < high)]


def survey(
    formula: Expression, parameters: Values, low: float, high: float
) -> tuple[Floats, Floats]:
    """Probes, with one in every piece of the formula; and the breaks between the pieces."""
    points = probes(formula, parameters, low, high)
    found = [changes(formula.function(parameters, piece), points) for piece in formula.pieces]
    breaks = np.unique(np.concatenate([np.empty(0), *found]))
    return np.union1d(points, (breaks[:-1] + breaks[1:]) / 2), breaks


def changes(piece: Callable[[Floats], Floats], points: Floats) -> Floats:
    values = np.nan_to_num(piece(points))
    gaps = np.flatnonzero(values[:-1] != values[1:])
    gaps = gaps[np.argsort(np.abs(points[gaps]))[:_MOST_BREAKS]]
    left, right, rows = points[gaps], points[gaps + 1], np.arange(len(gaps))
    for _ in range(_ZOOMS if len(gaps) else 0):
        x = np.linspace(left, right, _ZOOM_POINTS, axis=1)
        first = (np.nan_to_num(piece(x)) != values[gaps, None]).argmax(axis=1).clip(1)
        left, right = x[rows, first - 1], x[rows, first]
    # A break at a round number is seen one float past it as often as on it.
    nearest = np.array([float(f"{point:.12g}") for point in right])
    return np.where((nearest >= left) & (nearest <= right), nearest, right)


def peaks(heights: Floats, points: Floats) -> Floats:
    """The points that stand above both their neighbours, the highest first."""
    middle = heights[1:-1]
    tops = np.flatnonzero((middle > heights[:-2]) & (middle > heights[2:])) + 1
    return points[tops[np.argsort(-heights[tops])]]
