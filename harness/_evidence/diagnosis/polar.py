"""Mistakes in points that have a radius and a uniform direction: normal pairs, disks and balls."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from harness._arrays import Floats
from harness._evidence.checks.recovery import vector
from harness._evidence.diagnosis.distortions import SCALE_ADVICE, SHIFT_ADVICE, stretched
from harness._evidence.diagnosis.mistake import Mistake, both
from harness._evidence.seen import FITS, NO_FIT, Cells, Misfit, Seen, enough, misfit_of
from harness._targets.round_shapes import squared_length
from harness._targets.target import Target, View

_MOST_ROWS = 16_000
_LEAST_KEPT = 0.65  # of the law, for what is missing to be a tail


def radius_of(target: Target) -> View | None:
    return next((view for view in target.views if view.name.endswith("radius")), None)


@dataclass(frozen=True)
class _Change:
    code: str
    advice: str
    undo: Callable[[Floats, Target], Floats]
    measured: Callable[[Seen], str] | None = None

    def mistake(self) -> Mistake:
        return Mistake(self.code, partial(_misfit, changes=(self,)), self.advice, self.measured)


def _misfit(seen: Seen, changes: tuple[_Change, ...]) -> Misfit:
    """The fit of the draws with the mistakes undone."""
    target, rows = seen.case.target, seen.rows[:_MOST_ROWS]
    for change in changes:
        rows, before = change.undo(rows, target), rows
        if rows is before or not np.isfinite(rows).all():
            return NO_FIT
    # The radius alone refutes most, at a fraction of the cost.
    return misfit_of(rows, target) if misfit_of_radius(rows[:4000], target).p > FITS**2 else NO_FIT


def misfit_of_radius(rows: Floats, target: Target) -> Misfit:
    radius = radius_of(target)
    assert radius is not None
    lengths = radius.project(rows)
    return Cells(np.sort(lengths)).against(radius.law) if enough(lengths) else NO_FIT


def _radius_to(power: float, rows: Floats) -> Floats:
    return rows * (squared_length(rows) ** ((power - 1) / 2))[:, None]


def _signed(rows: Floats, target: Target) -> Floats:
    """Give fair signs to the columns that have only one."""
    one_sided = (rows >= 0).all(axis=0) | (rows <= 0).all(axis=0)
    if not one_sided.any():
        return rows
    return np.where(one_sided, np.random.default_rng(0).choice([-1, 1], rows.shape) * rows, rows)


def _factor(rows: Floats, target: Target) -> float:
    # A ball's size shows best at its rim, and a normal's in its mean square.
    squares = squared_length(rows)
    return float(np.sqrt(squares.max() if target.impossible else squares.mean() / 2))


def _centre(rows: Floats, target: Target) -> Floats:
    """Rounded for a ball, as the least error would put points outside it."""
    return rows.mean(axis=0).round(1) + 0.0 if target.impossible else rows.mean(axis=0)


def _uncut(rows: Floats, target: Target) -> Floats:
    """Spread the squared radii of normal pairs over the tail that they do not reach."""
    squares = squared_length(rows)
    shares = -np.expm1(-squares / 2)
    if target.impossible or shares.max() < _LEAST_KEPT:
        return rows
    return (
        rows * np.sqrt(-2 * np.log1p(-shares / (shares.max() + 1 / len(rows))) / squares)[:, None]
    )


def angles_of(rows: Floats) -> Floats:
    return np.arctan2(rows[:, 1], rows[:, 0]) % (2 * np.pi)


def _whole_turn(rows: Floats, target: Target) -> Floats:
    angles = angles_of(rows)
    if target.columns > 2 or angles.max() > 2 * np.pi * (1 - 20 / len(rows)):
        return rows
    angles *= 2 * np.pi / angles.max()
    return np.sqrt(squared_length(rows))[:, None] * np.column_stack(
        [np.cos(angles), np.sin(angles)]
    )


_UNROOTED = _Change(
    "radius_not_rooted",
    "Your radius has the law that a power of the radius should have. Work out the chance that a "
    "point lies within a distance r of the centre.",
    lambda rows, target: _radius_to(1 / target.columns if target.impossible else 0.5, rows),
)
_SQUARED = _Change(
    "radius_not_rooted",
    "The directions are right, but the radius has a power where it needs a root. Work out the "
    "chance that a point lies within a distance r of the centre.",
    lambda rows, target: _radius_to(1 / target.columns**2, rows),
)
_FOLDED = _Change(
    "missing_sign",
    "They lie on one side of an axis. Check that the angle, or each coordinate, covers its "
    "whole range.",
    _signed,
)
_SCALED = _Change(
    "scaled",
    SCALE_ADVICE,
    lambda rows, target: rows / _factor(rows, target),
    lambda seen: stretched(_factor(seen.rows, seen.case.target)),
)
_ARC = _Change(
    "scaled",
    "Check the factor that turns a uniform into an angle.",
    _whole_turn,
    lambda seen: f"The radius is right, but no angle is above {angles_of(seen.rows).max():.3g}.",
)


_SHIFTED = _Change(
    "shifted",
    SHIFT_ADVICE,
    lambda rows, target: rows - _centre(rows, target),
    lambda seen: f"They fit the right law moved by {vector(_centre(seen.rows, seen.case.target))}.",
)
_CUT = _Change(
    "truncated_tail",
    "Look for a cap, or for uniforms that do not span (0, 1).",
    _uncut,
    lambda seen: f"No radius is above {squared_length(seen.rows).max() ** 0.5:.3g}; the rest fit.",
)


def _one_column(index: int) -> _Change:
    def undo(rows: Floats, target: Target) -> Floats:
        if target.impossible:
            return rows
        factors = np.where(np.arange(2) == index, np.sqrt(np.mean(rows**2, axis=0)), 1)
        return rows / factors

    which = ("first", "second")
    return _Change(
        "scaled",
        f"The {which[1 - index]} of each pair is right, so compare the two formulas.",
        undo,
        lambda seen: (
            f"The {which[index]} of each pair is a normal with standard deviation "
            f"{seen.rows[:, index].std():.3g}, not 1."
        ),
    )


def predicted(cases: list[Seen]) -> Iterator[Mistake]:
    yield from (change.mistake() for change in (_UNROOTED, _SQUARED, _FOLDED))
    if not cases[0].case.target.impossible:
        yield replace(_UNROOTED.mistake(), misfit=_one_of_each_pair_unrooted)


def _one_of_each_pair_unrooted(seen: Seen) -> Misfit:
    """Independent values R²·cos(angle), from a sampler that keeps only the first of each pair."""
    cells = Cells(np.sort(seen.rows[:_MOST_ROWS].ravel()))
    cosines = np.cos((np.arange(256) + 0.5) * np.pi / 512)
    beyond = np.exp(-np.abs(cells.edges)[:, None] / (2 * cosines)).mean(axis=1) / 2
    radius = misfit_of_radius(_radius_to(0.5, seen.rows[:_MOST_ROWS]), seen.case.target)
    # Where the pairs do share their radius, it is the angles that may be wrong as well.
    return (
        NO_FIT if radius.p > FITS else cells.misfit(np.where(cells.edges < 0, beyond, 1 - beyond))
    )


def fitted(cases: list[Seen]) -> Iterator[Mistake]:
    return (
        change.mistake() for change in (_SCALED, _SHIFTED, _CUT, _ARC, *map(_one_column, (0, 1)))
    )


def two_at_once(cases: list[Seen]) -> Iterator[Mistake]:
    for pair in ((_UNROOTED, _FOLDED), (_UNROOTED, _SCALED), (_UNROOTED, _ARC), (_FOLDED, _SCALED)):
        yield both(pair[0].mistake(), pair[1].mistake(), partial(_misfit, changes=pair))


def radius_alone(cases: list[Seen]) -> Iterator[Mistake]:
    """For when the directions are wrong as well, in a way of their own."""

    def misfit(seen: Seen) -> Misfit:
        target = seen.case.target
        return misfit_of_radius(_UNROOTED.undo(seen.rows[:_MOST_ROWS], target), target)

    yield replace(_UNROOTED.mistake(), misfit=misfit, beyond_a_slip=True)
