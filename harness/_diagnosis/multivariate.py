"""Mistakes in a multivariate normal, and in points drawn by radius and angle."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import product

import numpy as np

from harness._arrays import Array, Floats
from harness._checks.recovery import vector
from harness._diagnosis.distortions import stretched
from harness._diagnosis.seen import NO_FIT, Misfit, Mistake, Seen, misfit_of, saying
from harness._targets.gaussian import conditional_moments, multivariate_normal
from harness._targets.round_shapes import squared_length

Moments = tuple[Floats, Floats]

# A prediction whose moments are this many standard errors off is not worth a full test.
_SCREEN = 7
# An eigenvector's sign is arbitrary, so each pattern is tried, up to this dimension.
_MOST_SIGNS = 6


def _right_moments(seen: Seen) -> Moments:
    given = seen.case.parameters
    if "observed" in given:
        return conditional_moments(**given)
    return np.asarray(given["mean"], dtype=float), np.asarray(given["cov"], dtype=float)


@lru_cache(maxsize=8)
def _sample_moments(seen: Seen) -> Moments:
    rows = seen.values.reshape(len(seen.values), -1).astype(float)
    with np.errstate(all="ignore"):
        return rows.mean(axis=0), np.atleast_2d(np.cov(rows.T))


def _best(seen: Seen, candidates: Iterable[Moments]) -> Misfit:
    sample_mean, sample_cov = _sample_moments(seen)
    best = NO_FIT
    for mean, cov in candidates:
        error = np.sqrt(np.abs(np.diag(cov)) * _SCREEN**2 / len(seen.values)) + 1e-6
        spread = np.sqrt(np.abs(np.diag(cov)))
        near = (np.abs(sample_mean - mean) <= error).all() and (
            np.abs(sample_cov - cov) <= 1.5 * np.outer(error, spread) + 1e-6
        ).all()
        if near and cov.any():
            found = seen.against(multivariate_normal(mean, (cov + cov.T) / 2))
            best = min(best, found, key=lambda fit: fit.statistic)
    return best


def _of_cov(code: str, covs: Callable[[Floats], Iterable[Floats]], message: str) -> Mistake:
    def misfit(seen: Seen) -> Misfit:
        mean, cov = _right_moments(seen)
        return _best(seen, ((mean, wrong) for wrong in covs(cov)))

    return Mistake(code, misfit, saying(message))


def _transposed(cov: Floats) -> Iterator[Floats]:
    if np.linalg.eigvalsh(cov)[0] > 1e-10:
        factor = np.linalg.cholesky(cov)
        yield factor.T @ factor
    variances, axes = np.linalg.eigh(cov)
    unsorted = np.linalg.eig(cov)[0].real
    rising = np.arange(len(cov))
    for order in (rising, rising[::-1], unsorted.argsort().argsort()):
        diagonal = np.diag(variances[order].clip(0))
        yield diagonal
        turned = axes[:, order].T @ diagonal @ axes[:, order]
        for signs in product((1, -1), repeat=len(cov) if len(cov) <= _MOST_SIGNS else 0):
            yield turned * np.outer(signs or 1, signs or 1)


def _unconditioned(seen: Seen) -> Misfit:
    (mean, cov), given = _right_moments(seen), seen.case.parameters
    free = len(mean)
    prior_mean, prior_cov = np.array(given["mean"])[:free], np.array(given["cov"])[:free, :free]
    return _best(seen, [(prior_mean, prior_cov), (mean, prior_cov), (prior_mean, cov)])


def normal_predicted(cases: list[Seen]) -> Iterator[Mistake]:
    yield _of_cov(
        "transposed_factor",
        _transposed,
        "Their covariance is the one that a transposed factor gives. Check whether your draws "
        "are rows or columns, and which way round the library returns the factor.",
    )
    yield _of_cov(
        "cov_as_factor",
        lambda cov: [cov @ cov],
        "Their covariance is the square of the one asked for, so the normals are probably "
        "multiplied by the covariance itself, or by eigenvalues without their root.",
    )
    yield _of_cov(
        "correlation_lost",
        lambda cov: [np.diag(np.diag(cov))],
        "Each coordinate is right on its own, but they are uncorrelated. Only the diagonal of "
        "the covariance reaches the draws.",
    )
    yield _of_cov(
        "ignored_parameter",
        lambda cov: [np.eye(len(cov))],
        "They are independent, with variance 1, so `cov` probably never reaches your formula.",
    )
    yield Mistake(
        "ignored_parameter",
        lambda seen: _best(seen, [(0 * _right_moments(seen)[0], _right_moments(seen)[1])]),
        saying("They have the right covariance about zero, so the mean is probably never added."),
    )
    if "observed" in cases[0].case.parameters:
        yield Mistake(
            "ignored_parameter",
            _unconditioned,
            saying(
                "Their mean or covariance is the one from before anything was observed. "
                "Conditioning changes both."
            ),
        )


def normal_fitted(cases: list[Seen]) -> Iterator[Mistake]:
    def factor(seen: Seen) -> float:
        return float(
            np.sqrt(np.trace(_sample_moments(seen)[1]) / np.trace(_right_moments(seen)[1]))
        )

    def scaled(seen: Seen) -> Misfit:
        (mean, cov), by = _right_moments(seen), factor(seen)
        return _best(seen, [(mean, cov * by**2), (mean * by, cov * by**2)])

    yield Mistake(
        "shifted",
        lambda seen: _best(seen, [(_sample_moments(seen)[0], _right_moments(seen)[1])]),
        lambda seen: (
            "They fit the right law moved by "
            f"{vector(_sample_moments(seen)[0] - _right_moments(seen)[0])}. The covariance is "
            "right, so look at how the mean is computed and where it is added."
        ),
    )
    yield Mistake("scaled", scaled, lambda seen: stretched(factor(seen)))


def _undone(undo: Callable[[Array], Array]) -> Callable[[Seen], Misfit]:
    def misfit(seen: Seen) -> Misfit:
        with np.errstate(all="ignore"):
            return misfit_of(undo(seen.values.astype(float)), seen.case.target)

    return misfit


def _radius_to_power(power: float) -> Callable[[Array], Array]:
    return lambda rows: rows * (squared_length(rows) ** ((power - 1) / 2))[:, None]


def _with_signs(rows: Array) -> Array:
    """Give fair signs to the columns that have only one."""
    one_sided = (rows >= 0).all(axis=0) | (rows <= 0).all(axis=0)
    signs = np.random.default_rng(0).choice([-1, 1], rows.shape)
    return np.where(one_sided, signs * rows, rows)


def round_predicted(cases: list[Seen]) -> Iterator[Mistake]:
    def unrooted(seen: Seen) -> Misfit:
        ball = seen.case.target.impossible is not None
        return _undone(_radius_to_power(1 / seen.case.target.columns if ball else 0.5))(seen)

    yield Mistake(
        "radius_not_rooted",
        unrooted,
        saying(
            "The directions are right, but the radius follows the law that belongs to a power of "
            "it. Work out the chance that a point lies within a distance r of the centre."
        ),
    )
    yield Mistake(
        "missing_sign",
        _undone(_with_signs),
        saying(
            "They fit the right law folded onto one side of an axis. Check that the angle, or "
            "each coordinate, covers its whole range."
        ),
    )


def round_fitted(cases: list[Seen]) -> Iterator[Mistake]:
    def factor(seen: Seen) -> float:
        squares, target = squared_length(seen.values.astype(float)), seen.case.target
        # A ball's size shows best at its rim, and a normal's in its mean square.
        return float(np.sqrt(squares.max() if target.impossible else squares.mean() / 2))

    yield Mistake(
        "scaled",
        lambda seen: _undone(lambda rows: rows / factor(seen))(seen),
        lambda seen: stretched(factor(seen)),
    )
