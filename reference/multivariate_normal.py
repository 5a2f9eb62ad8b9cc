"""The multivariate normal: if z is standard normal and A·Aᵀ = cov, then mean + A·z is N(mean, cov).

Each draw is a row, so A·z for all of them at once is `z @ A.T`. Rounding is always judged on the
scale of correlations, so that coordinates may be in very different units.
"""

import numpy as np
from numpy.typing import ArrayLike

from ._parameters import Floats, array, same_length, whole
from ._randomness import Seed, as_generator

TYPING_ERROR = 1e-8  # how far from symmetric, or below zero, rounded entries may leave a matrix
ROUNDING_ERROR = 1e-13  # an eigenvalue or a share of variance under this is really zero
OFF_SUBSPACE = 1e-6  # in standard deviations: an observation further off than this is impossible


def mvn_cholesky(n: int, mean: ArrayLike, cov: ArrayLike, rng: Seed = None) -> Floats:
    """N(mean, cov) as mean + L·z, where L is lower triangular and L·Lᵀ = cov. Shape (n, d)."""
    mean, cov = _checked(mean, cov)
    try:
        lower = np.linalg.cholesky(cov).astype(float)
    except np.linalg.LinAlgError:
        raise ValueError("cov must be positive definite; mvn_eigen takes a singular one") from None
    return _affine_normals(n, mean, lower, rng)


def mvn_eigen(n: int, mean: ArrayLike, cov: ArrayLike, rng: Seed = None) -> Floats:
    """N(mean, cov) as mean + V·D^½·z, where V·D·Vᵀ is an eigendecomposition. Shape (n, d).

    cov may be singular: a direction whose eigenvalue is zero gets no noise.
    """
    mean, cov = _checked(mean, cov)
    return _affine_normals(n, mean, _eigen_factor(cov), rng)


def mvn_conditional(
    n: int, mean: ArrayLike, cov: ArrayLike, observed: ArrayLike, rng: Seed = None
) -> Floats:
    """The leading coordinates of N(mean, cov), given that the last ones equal `observed`.

    They are normal again, with the moments that `conditional_moments` gives.
    """
    mean, cov = conditional_moments(mean, cov, observed)
    return _affine_normals(n, mean, _eigen_factor(cov), rng)


def affine_moments(
    mean: ArrayLike, cov: ArrayLike, matrix: ArrayLike, shift: ArrayLike | None = None
) -> tuple[Floats, Floats]:
    """The mean and covariance of A·X + shift, for A = matrix: A·mean + shift and A·cov·Aᵀ."""
    mean, cov = _checked(mean, cov)
    matrix = array("matrix", matrix, ndim=2)
    if matrix.shape[1] != mean.size:
        raise ValueError(f"matrix must have {mean.size} columns, not {matrix.shape[1]}")
    shift = np.zeros(len(matrix)) if shift is None else array("shift", shift, ndim=1)
    same_length(matrix=matrix, shift=shift)
    return matrix @ mean + shift, matrix @ cov @ matrix.T


def marginal_moments(mean: ArrayLike, cov: ArrayLike, indices: ArrayLike) -> tuple[Floats, Floats]:
    """The mean and covariance of the coordinates `indices`, counted from 0: just their entries."""
    mean, cov = _checked(mean, cov)
    chosen = [whole("indices", index) for index in array("indices", indices, ndim=1)]
    if any(index >= mean.size for index in chosen):
        raise ValueError(f"indices must be below {mean.size}, not {chosen}")
    return mean[chosen], cov[np.ix_(chosen, chosen)]


def conditional_moments(
    mean: ArrayLike, cov: ArrayLike, observed: ArrayLike
) -> tuple[Floats, Floats]:
    """The mean and covariance of the leading coordinates X₁, given the last ones X₂ = observed.

    With B = Σ₁₂·Σ₂₂⁻¹, the residual X₁ − B·X₂ is uncorrelated with X₂, and so independent of it.
    That leaves the mean μ₁ + B·(observed − μ₂) and the covariance Σ₁₁ − B·Σ₂₁.
    """
    mean, cov = _checked(mean, cov)
    observed = array("observed", observed, ndim=1)
    k = mean.size - observed.size
    if k < 1:
        raise ValueError(f"observed must have fewer values than the {mean.size} of mean")
    sd, correlation = _standardised(cov[k:, k:])
    inverse = np.linalg.pinv(correlation, ROUNDING_ERROR, hermitian=True) / np.outer(sd, sd)
    surprise = observed - mean[k:]
    if (np.abs(cov[k:, k:] @ inverse @ surprise - surprise) > OFF_SUBSPACE * sd).any():
        raise ValueError("observed is impossible: it is off the subspace of the singular cov")
    slope = cov[:k, k:] @ inverse
    left = cov[:k, :k] - slope @ cov[k:, :k]
    free = np.diag(left) > ROUNDING_ERROR * np.diag(cov)[:k]  # the others are now fixed
    return mean[:k] + slope @ surprise, (left + left.T) / 2 * np.outer(free, free)


def _affine_normals(n: int, mean: Floats, factor: Floats, rng: Seed) -> Floats:
    z = as_generator(rng).standard_normal((whole("n", n), mean.size))
    return mean + z @ factor.T


def _eigen_factor(cov: Floats) -> Floats:
    """V·D^½ of the correlation matrix, with each row scaled back by its standard deviation."""
    values, vectors = np.linalg.eigh(_standardised(cov)[1])
    values[values < ROUNDING_ERROR] = 0
    return np.sqrt(np.diag(cov))[:, None] * vectors * np.sqrt(values)


def _standardised(cov: Floats) -> tuple[Floats, Floats]:
    """Standard deviations, with 1 in place of 0, and the correlation matrix."""
    sd = np.sqrt(np.where(np.diag(cov) > 0, np.diag(cov), 1.0))
    return sd, cov / np.outer(sd, sd)


def _checked(mean: ArrayLike, cov: ArrayLike) -> tuple[Floats, Floats]:
    mean, cov = array("mean", mean, ndim=1), array("cov", cov, ndim=2)
    if mean.size == 0:
        raise ValueError("mean must have at least one coordinate")
    if cov.shape != (mean.size, mean.size):
        raise ValueError(f"cov must be {mean.size} × {mean.size} to match mean, not {cov.shape}")
    _, correlation = _standardised(cov)
    if np.abs(correlation - correlation.T).max() > TYPING_ERROR:
        raise ValueError("cov must be symmetric")
    if np.diag(cov).min() < 0 or np.linalg.eigvalsh(correlation).min() < -TYPING_ERROR:
        raise ValueError("cov must be positive semi-definite, but it has a negative eigenvalue")
    return mean, cov
