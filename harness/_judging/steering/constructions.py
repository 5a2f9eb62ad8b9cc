"""Exact ways to make a law from uniforms, to hold a sampler's draws against.

Each is a test of a run: whether its draws are the very ones that the construction makes from the
same uniforms. None can fail a sampler. One that fits only spares it most of the sampling.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from scipy import special

from harness._arrays import Array, Floats, Mask
from harness._evidence.seen import Case
from harness._judging.steering import counting, layouts
from harness._judging.steering.derived import Derived, derived_uniforms, flipped
from harness._judging.steering.replays import Run
from harness._targets import closed_forms as laws
from harness._targets.grid import Precision
from harness._targets.law import Law
from harness._targets.target import Gaussian, Target, View, univariate

Construction = Callable[[Run], bool]
# Whether draws are made from these rows of uniforms, one row for each.
Map = Callable[[Array, Floats], bool]

_WIDEST = 64
_TURNS = (0.0, 0.5, 0.25, 0.75)  # where an angle may start, as a share of the circle
_MIXTURE = ("weights", "means", "sds")


def candidates(case: Case, precision: Precision, run: Run) -> Iterator[Construction]:
    """Those that could fit a run of this form."""
    target = case.target
    if run.values.ndim < min(target.columns, 2):
        yield from _of_flat_pairs(case, precision, run)
        return
    width, odd = divmod(len(run.uniforms), len(run.values))
    if not odd and width <= _WIDEST:
        for layout in layouts.OF_DRAWS[: 1 + (width > 1)]:
            rows = run.uniforms[layout(run, width)]
            for fits in _maps(case, precision, run.values, rows):
                yield partial(_by_rows, fits, layout, width)
    if target.columns == 1:
        yield from counting.sequences(target.law)
    elif _polar(target):
        yield from (partial(_in_the_disk, target, precision, lay) for lay in layouts.OF_PROPOSALS)


def edges(case: Case) -> Floats:
    """Uniforms at which some construction of this case changes its draw by a jump."""
    law = case.target.law
    cuts = [np.cumsum(case.parameters["weights"])] if _mixture(case) else []
    if law.discrete:
        cuts += [law.table.cdf, counting.chances(law)]
        cuts += [np.cumsum(_masses(law, order)) for order in _orders(case)]
    found = np.unique(np.concatenate([[], *cuts]))
    return np.concatenate([found, 1 - found])


def _by_rows(fits: Map, layout: layouts.Layout, width: int, run: Run) -> bool:
    if len(run.uniforms) != width * len(run.values):
        return False
    return fits(run.values, run.uniforms[layout(run, width)])


def _maps(case: Case, precision: Precision, values: Array, rows: Floats) -> Iterator[Map]:
    target, width = case.target, rows.shape[1]
    normal = target.gaussian if target.columns > 1 else None
    if normal and (turn := _rotation(normal, values, rows)) is not None:
        yield partial(_is_rotated, target, precision, turn)
    if width == 2 and (radius_and_angle := _polar(target)):
        for places, flip in product(([0, 1], [1, 0]), (False, True)):
            yield partial(_is_polar, radius_and_angle, precision, places, flip)
    if target.columns > 1:
        return
    law = target.law
    for derive in derived_uniforms(width, case.parameters.get("df")):
        yield partial(_is_inverse, law, precision, derive)
    yield from counting.sums(law, width)
    for order, flip in product(_orders(case) if width == 1 else (), (False, True)):
        yield partial(_is_from_table, order, np.cumsum(_masses(law, order)), flip)
    if width > 1 and (mixture := _mixture(case)):
        for place, flip in product({0, width - 1}, (False, True)):
            for derive in derived_uniforms(width - 1, None):
                yield partial(_is_mixed, mixture, precision, place, flip, derive)


def _gives_back(law: Law, precision: Precision, x: Array, u: Floats) -> Mask:
    """Where x is the law's quantile at u, to within the tolerance."""
    x = x.astype(float)
    wobble = precision.wobble(law, x) + (1e-7 * np.abs(x) if law.atoms is not None else 0)
    low, high = law.below(x - wobble), law.below(x + wobble)
    return np.isfinite(x) & (low - precision.tolerance <= u) & (u <= high + precision.tolerance)


def _is_inverse(law: Law, precision: Precision, derive: Derived, x: Array, rows: Floats) -> bool:
    # Most candidates are refuted by their first few draws.
    parts = (slice(4), slice(None))
    return all(_gives_back(law, precision, x[part], derive(rows[part])).all() for part in parts)


def _masses(law: Law, atoms: Floats) -> Floats:
    assert law.atoms is not None
    return np.diff(law.below(law.atoms), prepend=0)[law.atoms.searchsorted(atoms)]


def _orders(case: Case) -> list[Floats]:
    """A table's values as they were given, and with the likeliest first."""
    law, given = case.target.law, case.parameters.get("values")
    if law.atoms is None:
        return []
    orders = [law.atoms[np.argsort(-_masses(law, law.atoms), kind="stable")]]
    if isinstance(given, list) and sorted(given) == law.atoms.tolist():
        orders.append(np.array(given, dtype=float))
    return orders


def _is_from_table(order: Floats, ends: Floats, flip: bool, x: Array, rows: Floats) -> bool:
    return np.array_equal(x, order[ends[:-1].searchsorted(flipped(rows[:, 0], flip))])


def _mixture(case: Case) -> list[Floats] | None:
    """The parameters of a normal mixture, if that is what they are."""
    try:
        given = [np.array(case.parameters[name], dtype=float) for name in _MIXTURE]
        meant = laws.normal_mixture(*(each.tolist() for each in given))
    except (KeyError, TypeError, ValueError):
        return None
    return given if counting.is_law(case.target.law, meant.below) else None


def _is_mixed(
    mixture: list[Floats],
    precision: Precision,
    place: int,
    flip: bool,
    derive: Derived,
    x: Array,
    rows: Floats,
) -> bool:
    weights, means, sds = mixture
    picked = np.cumsum(weights)[:-1].searchsorted(flipped(rows[:, place], flip))
    standard, others = (x - means[picked]) / sds[picked], np.delete(rows, place, axis=1)
    return _is_inverse(laws.STANDARD_NORMAL, precision, derive, standard, others)


def _rotation(normal: Gaussian, x: Array, rows: Floats) -> Floats | None:
    """What turns the normal scores into the whitened draws, if it keeps them standard normal."""
    white = (x - normal.mean) @ normal.whiten
    if not np.isfinite(white).all():
        return None
    turn: Floats = np.linalg.lstsq(special.ndtri(rows), white, rcond=None)[0]
    return turn if np.allclose(turn.T @ turn, np.eye(white.shape[1]), atol=1e-6) else None


def _is_rotated(target: Target, precision: Precision, turn: Floats, x: Array, rows: Floats) -> bool:
    assert target.gaussian
    if target.impossible and target.impossible(x).any():
        return False
    white = (x - target.gaussian.mean) @ target.gaussian.whiten
    return bool(np.abs(white - special.ndtri(rows) @ turn).max() <= precision.tolerance)


def _polar(target: Target) -> tuple[View, View] | None:
    """The radius and the angle of a law in the plane, if they are independent."""
    pairs = target.independent if target.columns == 2 else ()
    return next(((r, a) for r, a in pairs if r.name.endswith("radius") and a.name == "angle"), None)


def _is_polar(
    views: tuple[View, View],
    precision: Precision,
    places: list[int],
    flip: bool,
    x: Array,
    rows: Floats,
) -> bool:
    (radius, angle), (u, v) = views, rows[:, places].T
    if not _gives_back(radius.law, precision, radius.project(x), flipped(u, flip)).all():
        return False
    # Whichever way the angle runs, and wherever it starts, it is uniform.
    shares = angle.law.below(angle.project(x))
    gaps = (
        np.abs((shares + sign * v + turn + 0.5) % 1 - 0.5) for sign in (-1, 1) for turn in _TURNS
    )
    return any(gap.max() <= precision.tolerance for gap in gaps)


def _in_the_disk(target: Target, precision: Precision, layout: layouts.Layout, run: Run) -> bool:
    """The polar form: a point of the square that is in the disk gives the radius and the angle."""
    views = _polar(target)
    assert views
    points = 2 * run.uniforms[layout(run, 2)] - 1
    squares = (points**2).sum(axis=1)
    angles = np.arctan2(points[:, 1], points[:, 0]) / (2 * np.pi)
    rows = np.column_stack([squares, angles])[squares < 1][: len(run.values)]
    return len(rows) == len(run.values) and any(
        _is_polar(views, precision, [0, 1], flip, run.values, rows) for flip in (True, False)
    )


def _of_flat_pairs(case: Case, precision: Precision, run: Run) -> Iterator[Construction]:
    """Values that are each made alone, or pairs side by side, or one half after the other."""
    yield from candidates(replace(case, target=univariate(case.target.law)), precision, run)
    for halves in (False, True):
        if paired := _paired(halves, run):
            for fits in candidates(case, precision, paired):
                yield partial(_when_paired, fits, halves)


def _paired(halves: bool, run: Run) -> Run | None:
    if len(run.values) % 2:
        return None
    return replace(run, values=run.values.reshape(2, -1).T if halves else run.values.reshape(-1, 2))


def _when_paired(fits: Construction, halves: bool, run: Run) -> bool:
    paired = _paired(halves, run)
    return paired is not None and fits(paired)
