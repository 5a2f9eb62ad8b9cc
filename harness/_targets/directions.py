"""Targets that are a direction, with or without a length: the sphere, and the multivariate t."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._targets import closed_forms as laws
from harness._targets.forms import fragility, spaced
from harness._targets.gaussian import Whitening, multivariate_normal
from harness._targets.integration import integrated
from harness._targets.law import Law
from harness._targets.round_shapes import ANGLE, squared_length
from harness._targets.target import Target, View, column, shared, univariate

_MOST_VIEWS = 12
_SPHERE = "the unit sphere"
Pairs = list[tuple[View, View]]


def on_sphere(dim: int) -> Law:
    """The law of one coordinate of a uniformly random direction."""
    if dim == 1:
        return laws.finite([-1, 1], [0.5, 0.5])
    return laws.beta((dim - 1) / 2, (dim - 1) / 2, -1, 1)


def _of_direction(
    vectors: Callable[[Array], Array], dim: int, of: str, gain: float
) -> tuple[list[View], Pairs]:
    """Views of vectors of any length whose direction is uniform, and pairs that are independent."""

    @shared
    def unit(rows: Array) -> Floats:
        found = vectors(rows).astype(float)
        found /= np.abs(found).max(axis=1, keepdims=True)  # or the squares could overflow
        return np.nan_to_num(found / np.sqrt(squared_length(found))[:, None])

    def view(name: str, law: Law, project: Callable[[Array], Array], power: float = 1) -> View:
        law = replace(law, fragile=fragility(gain * dim, power))
        return View(f"{name}{of}", law, lambda rows: project(unit(rows)), serial=False)

    def angle(i: int) -> View:
        name = f"angle of coordinates {i + 1} and {i + 2}"
        return view(name, ANGLE, lambda u: np.arctan2(u[:, i + 1], u[:, i]))

    if dim == 1:
        return [view("sign", on_sphere(1), lambda u: np.where(u[:, 0] > 0, 1, -1))], []
    views = [
        view(f"coordinate {i + 1}", on_sphere(dim), column(i))
        for i in spaced(range(dim), _MOST_VIEWS)
    ]
    planes = spaced(range(dim - 1), _MOST_VIEWS)
    angles = {i: angle(i) for i in planes}
    whole = [view("part along the diagonal", on_sphere(dim), lambda u: u.sum(axis=1) / dim**0.5)]
    # Angles in planes that share no axis are independent.
    pairs = [(angles[i], angles[j]) for i in planes for j in planes if i + 1 < j][:_MOST_VIEWS]
    if dim > 2:
        half = max(dim // 2, 2)
        law = laws.beta(half / 2, (dim - half) / 2)
        name = f"sum of squares of the first {half} coordinates"
        whole.append(view(name, law, lambda u: squared_length(u[:, :half])))
        pairs.append((angles[0], whole[-1]))
    return [*views, *angles.values(), *whole], pairs


def _off_sphere(rows: Array) -> Floats:
    return np.abs(np.sqrt(squared_length(rows.astype(float))) - 1)


def uniform_direction(dim: int) -> Target:
    laws.require_whole(dim=dim)
    if dim == 1:
        return univariate(on_sphere(1))
    views, pairs = _of_direction(lambda rows: rows, int(dim), "", 1)
    for at in (0, min(int(dim), _MOST_VIEWS) - 1):
        views[at] = replace(views[at], serial=True)
    return Target(
        views=tuple(views),
        columns=int(dim),
        independent=tuple(pairs),
        distance=_off_sphere,
        region=_SPHERE,
    )


def vonmises_fisher(mu: Any, kappa: float) -> Target:
    """The angle from the mean has a known density, and the rest is a uniform direction."""
    mu = np.asarray(mu, dtype=float) / np.linalg.norm(mu)
    dim = len(mu)
    across = np.linalg.svd(mu[None])[2][1:].T
    tangent = shared(lambda rows: rows @ across)
    gain = 1 + np.sqrt(kappa)
    angle = View(
        "angle from the mean direction",
        replace(_polar_angle(dim, float(kappa)), fragile=fragility(gain * dim)),
        lambda rows: np.arctan2(np.sqrt(squared_length(tangent(rows))), rows @ mu),
    )
    views, pairs = _of_direction(tangent, dim - 1, " of the part across the mean", gain)
    pairs += [(angle, view) for view in spaced(views, _MOST_VIEWS)]
    return Target(
        views=(angle, replace(views[0], serial=True), *views[1:]),
        columns=dim,
        independent=tuple(pairs),
        distance=_off_sphere,
        region=_SPHERE,
    )


def _polar_angle(dim: int, kappa: float) -> Law:
    def log_density(angle: Any) -> Any:
        return special.xlogy(dim - 2, np.sin(angle)) - 2 * kappa * np.sin(angle / 2) ** 2

    # The tangent of the mode solves kappa·sin² = (dim − 2)·cos.
    half = (dim - 2) / 2
    mode = float(np.arctan2(np.sqrt(2 * half * (half + np.hypot(half, kappa))), kappa))
    top = log_density(mode)
    return integrated(lambda angle: np.exp(log_density(angle) - top), 0.0, np.pi, mode)[0]


def multivariate_t(loc: Any, shape: Any, df: float) -> Target:
    """All coordinates share one random scale, so the length is independent of the direction."""
    if np.isinf(df):
        return multivariate_normal(loc, shape)
    found = Whitening.of(loc, shape)
    loc, sd, rank = found.mean, found.sd, found.whiten.shape[1]
    if len(loc) == 1:
        return univariate(laws.student_t(df, loc[0], sd[0]))
    white = shared(lambda rows: (rows - loc) @ found.whiten)
    gain = float(np.linalg.norm((np.abs(loc) + sd) @ np.abs(found.whiten)))
    chosen = spaced(np.flatnonzero(sd).tolist(), _MOST_VIEWS)
    marginals = [
        View(f"coordinate {i + 1}", laws.student_t(df, loc[i], sd[i]), column(i), i == chosen[-1])
        for i in chosen
    ]
    law = Law(lambda q: special.fdtr(rank, df, q / rank), 0.0, fragile=fragility(gain, rank / 2))
    form = View("quadratic form", law, lambda rows: squared_length(white(rows)))
    views, pairs = _of_direction(white, rank, " of the whitened direction", gain)
    pairs += [(form, view) for view in spaced(views, _MOST_VIEWS)]

    def off_subspace(rows: Array) -> Floats:
        sizes = (np.abs(rows) + np.abs(loc) + sd) @ np.abs(found.null)
        return (np.abs((rows - loc) @ found.null) / (10 * sizes + 1e-300)).max(axis=1)

    return Target(
        views=(*marginals, form, replace(views[0], serial=True), *views[1:]),
        columns=len(loc),
        independent=tuple(pairs),
        distance=off_subspace if found.null.size else None,
        region=f"the {rank}-dimensional subspace that shape spans",
    )
