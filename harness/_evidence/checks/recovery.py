"""Recover a multivariate normal's mean and covariance. Every tail here is exact."""

import numpy as np
from scipy import special

from harness._arrays import Floats
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.evidence import Evidence, proven
from harness._targets.target import Gaussian

# A CDF within t of the normal's allows about this many t of error in a mean or a variance.
_SLACK_PER_TOLERANCE = 20
_FARTHEST = 9  # standard deviations; a normal goes farther once in 1e18
_MOST_STRAYS = 1e-3


def tally(draws: Draws, normal: Gaussian) -> Floats:
    """Sums of products of the centred coordinates, with a constant 1 as the last coordinate."""
    centred = np.ones((len(normal.mean) + 1, len(draws.values)))
    with np.errstate(all="ignore"):
        np.subtract(draws.values.T, normal.mean[:, None], out=centred[:-1])
        reach = _FARTHEST * np.sqrt(np.diag(normal.cov)) + _FARTHEST * np.abs(normal.mean) * 1e-7
        if not (np.abs(centred[:-1]).max(axis=1) <= reach).all():
            near = (np.abs(centred[:-1]) <= reach[:, None]).all(axis=0)
            # A few strays are for the checks of values to count. Here one would outweigh the rest.
            if near.any() and (~near).sum() <= 2 + _MOST_STRAYS * len(near):
                centred = centred[:, near]
        return np.nan_to_num(centred @ centred.T, nan=1e300, posinf=1e300, neginf=-1e300)


def _directions(normal: Gaussian, pairs: bool) -> Floats:
    """Columns along which the law is standard normal: axes, and sums and differences of two."""
    sd = np.sqrt(np.diag(normal.cov))
    found = []
    for basis in (np.eye(len(sd))[:, sd > 0] / sd[sd > 0], normal.whiten):
        first, second = np.triu_indices(basis.shape[1] if pairs else 0, 1)
        found += [basis, basis[:, first] + basis[:, second], basis[:, first] - basis[:, second]]
    directions = np.concatenate(found, axis=1)
    variances = (directions * (normal.cov @ directions)).sum(axis=0)
    return directions[:, variances > 1e-3] / np.sqrt(variances[variances > 1e-3])


def mean(sums: Floats, normal: Gaussian, tolerance: float) -> Evidence:
    n, offset = sums[-1, -1], sums[-1, :-1] / sums[-1, -1]
    with np.errstate(all="ignore"):
        errors = np.nan_to_num(np.abs(offset @ _directions(normal, pairs=False)), nan=np.inf)
    z = (errors.max() - _SLACK_PER_TOLERANCE * tolerance) * np.sqrt(n)
    return proven(
        2 * len(errors) * special.ndtr(-z),
        lambda: f"the mean is {vector(normal.mean + offset)}; it should be {vector(normal.mean)}",
    )


def covariance(sums: Floats, normal: Gaussian, tolerance: float) -> Evidence:
    n = sums[-1, -1]
    if n < 2:
        return proven(1.0, lambda: "one draw has no covariance")
    directions = _directions(normal, pairs=True)
    slack = 1 + _SLACK_PER_TOLERANCE * tolerance
    with np.errstate(all="ignore"):
        scatter = sums[:-1, :-1] - np.outer(sums[-1, :-1], sums[-1, :-1]) / n
        squares = np.nan_to_num((directions * (scatter @ directions)).sum(axis=0), nan=1e300)
    p = min(
        special.chdtrc(n - 1, max(squares.max(), 0) / slack),
        special.chdtr(n - 1, max(squares.min(), 0) * slack),
    )

    def describe() -> str:
        sd = np.sqrt(np.diag(normal.cov)) + 1e-300
        with np.errstate(all="ignore"):
            errors = np.nan_to_num(np.abs(scatter / (n - 1) - normal.cov) / sd / sd[:, None])
        i, j = np.unravel_index(errors.argmax(), errors.shape)
        entry = f"covariance of coordinates {i + 1} and {j + 1}"
        entry = f"variance of coordinate {i + 1}" if i == j else entry
        return f"the {entry} is {scatter[i, j] / (n - 1):.3g}; it should be {normal.cov[i, j]:.3g}"

    return proven(2 * len(squares) * p, describe)


def vector(values: Floats) -> str:
    return "(" + ", ".join(f"{value:.3g}" for value in values[:8]) + ")"
