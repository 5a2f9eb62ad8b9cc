"""The multivariate normal as a target, with a covariance of any rank."""

from dataclasses import dataclass
from itertools import combinations, islice
from typing import Any

import numpy as np

from harness._arrays import Array, Floats, Mask
from harness._targets import closed_forms as laws
from harness._targets.forms import Form, spaced
from harness._targets.round_shapes import ANGLE, circle, squared_length
from harness._targets.target import Gaussian, Target, View, column, univariate

# Eigenvalues of the correlation matrix below this are rounding, and count as zero.
_NO_VARIANCE = 1e-12
# A root of a rounded eigenvalue, or a little jitter on the diagonal, leaves the subspace by less.
_OFF_SUBSPACE = 1e-3
# Mean and covariance recovery see every coordinate; the costlier views stop here.
_MOST_VIEWS = 12


@dataclass(frozen=True, eq=False)
class Whitening:
    mean: Floats
    cov: Floats
    sd: Floats
    whiten: Floats  # (d, rank): columns along which the variance is 1, the widest axis first
    null: Floats  # columns along which it is 0

    @classmethod
    def of(cls, mean: Any, cov: Any) -> "Whitening":
        mean, cov = _validated(mean, cov)
        sd = np.sqrt(np.diag(cov))
        laws.require(sd.max() > 0, "cov", "more than all zeros")
        # On the scale of correlations, coordinates of very different sizes keep their precision.
        unit = np.where(sd > 0, sd, sd.max())
        variances, axes = np.linalg.eigh(cov / np.outer(unit, unit))
        laws.require(variances[0] > -1e-8, "cov", "positive semi-definite")
        spanned = variances > _NO_VARIANCE * variances[-1]
        whiten = (axes[:, spanned] / np.sqrt(variances[spanned]) / unit[:, None])[:, ::-1]
        return cls(mean, cov, sd, whiten, axes[:, ~spanned] / unit[:, None])


def matrix_normal(mean: Any, rowcov: Any, colcov: Any) -> Target:
    mean = np.asarray(mean, dtype=float)
    return _normal(mean.ravel(), np.kron(rowcov, colcov), Form(mean.shape))


def multivariate_normal(mean: Any, cov: Any) -> Target:
    return _normal(mean, cov, Form(np.shape(mean)))


def _normal(mean: Any, cov: Any, of_a_draw: Form) -> Target:
    mean, cov = _validated(mean, cov)
    if len(mean) == 1:
        deviation = np.sqrt(cov[0, 0])
        return univariate(laws.normal(mean[0], deviation) if deviation else laws.finite(mean, [1]))
    found = Whitening.of(mean, cov)
    sd, whiten, null = found.sd, found.whiten, found.null
    rank = whiten.shape[1]

    def along(direction: Floats, name: str, serial: bool) -> View:
        return View(
            name,
            laws.STANDARD_NORMAL,
            lambda rows: rows @ direction - mean @ direction,
            serial,
            reported_as="linear projections",
        )

    def white(rows: Array, count: int = rank) -> Floats:
        return rows @ whiten[:, :count] - mean @ whiten[:, :count]

    def off_subspace(rows: Array) -> Mask:
        narrow = (rows.astype(np.float32) == rows).all()
        eps = float(np.finfo(np.float32 if narrow else np.float64).eps)
        allowed = _OFF_SUBSPACE + 4 * eps * np.abs(mean) @ np.abs(null)
        return (np.abs(rows @ null - mean @ null) > allowed).any(axis=1)

    marginals = [
        View(of_a_draw.name(i), laws.normal(mean[i], sd[i]), column(i), serial=False)
        for i in spaced(np.flatnonzero(sd).tolist(), _MOST_VIEWS)
    ]
    principal = [
        along(whiten[:, i].copy(), f"principal axis {i + 1}", True)
        for i in spaced(range(rank), _MOST_VIEWS)
    ]
    form = View(
        "quadratic form",
        laws.chi_square(rank),
        lambda rows: squared_length(white(rows)),
        reported_as="quadratic form",
    )
    views = [*marginals, *principal, form]
    independent = list(islice(combinations(principal, 2), _MOST_VIEWS))
    if rank > 1:
        angle = View("angle", ANGLE, lambda rows: np.arctan2(*white(rows, 2).T), serial=False)
        diagonal = whiten.sum(axis=1) / np.sqrt(rank)
        views += [along(diagonal, "sum of the principal axes", False), angle]
        independent.append((form, angle))
    return Target(
        views=tuple(views),
        columns=len(mean),
        form=of_a_draw,
        independent=tuple(independent),
        impossible=off_subspace if null.size else None,
        region=f"the {rank}-dimensional subspace that cov spans",
        gaussian=Gaussian(mean, cov, whiten),
        outline=lambda: (_ellipse(mean[:2], cov[:2, :2]), "should hold 95% of the points"),
    )


def conditional_moments(mean: Any, cov: Any, observed: Any) -> tuple[Floats, Floats]:
    """The mean and covariance of the leading coordinates, given the last ones."""
    mean, cov = _validated(mean, cov)
    observed = np.asarray(observed, dtype=float)
    laws.require(
        observed.ndim == 1 and 0 < len(observed) < len(mean), "observed", "a list shorter than mean"
    )
    laws.require(np.linalg.eigvalsh(cov)[0] > 0, "cov", "positive definite")
    free = len(mean) - len(observed)
    precision = np.linalg.inv(cov)
    remaining = np.linalg.inv(precision[:free, :free])
    return mean[:free] - remaining @ precision[:free, free:] @ (observed - mean[free:]), remaining


def _validated(mean: Any, cov: Any) -> tuple[Floats, Floats]:
    mean, cov = np.asarray(mean, dtype=float), np.asarray(cov, dtype=float)
    laws.require(mean.ndim == 1 and np.isfinite(mean).all(), "mean", "a list of finite numbers")
    size = len(mean)
    laws.require(cov.shape == (size, size), "cov", f"a {size} by {size} matrix, to match mean")
    laws.require(np.abs(cov - cov.T) <= 1e-9 * np.abs(cov).max(), "cov", "symmetric")
    laws.require(np.diag(cov) >= 0, "cov", "positive semi-definite")
    return mean, cov


def _ellipse(mean: Floats, cov: Floats) -> Floats:
    variances, axes = np.linalg.eigh(cov)
    return mean + circle(np.sqrt(-2 * np.log(0.05))) * np.sqrt(variances.clip(0)) @ axes.T
