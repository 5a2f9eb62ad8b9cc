"""Random covariance and correlation matrices: Wishart's law, its inverse, and the LKJ law.

Elimination turns each into independent numbers: the entries of Bartlett's factor, or the partial
correlations. Stacks of matrices have their draws along the last axis.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._targets import closed_forms as laws
from harness._targets.forms import Form, fragility, spaced
from harness._targets.law import Law
from harness._targets.target import Target, View, shared, univariate

_MOST_VIEWS, _MOST_PAIRED = 10, 7
Stacks = Callable[[Array], Floats]


def _stacked(rows: Array, dim: int) -> Floats:
    return np.ascontiguousarray(rows.T, dtype=float).reshape(dim, dim, -1)


def _below_diagonal(dim: int) -> list[tuple[int, int]]:
    return spaced([(i, j) for i in range(dim) for j in range(i)], _MOST_VIEWS)


def _view(name: str, law: Law, project: Callable[[Array], Array], fragile: Any = None) -> View:
    law = replace(law, fragile=fragile)
    return View(name, law, lambda rows: np.nan_to_num(project(rows)), serial=False)


def _entry(stacks: Stacks, i: int, j: int) -> Callable[[Array], Array]:
    return lambda rows: stacks(rows)[i, j]


def _cholesky(matrices: Floats) -> Floats:
    """A pivot that rounding has made negative counts as 0, and spoils no other draw."""
    left, factor = matrices.copy(), np.zeros_like(matrices)
    for j in range(len(left)):
        factor[j, j] = np.sqrt(np.maximum(left[j, j], 0))
        below = factor[j + 1 :, j] = left[j + 1 :, j] / factor[j, j]
        left[j + 1 :, j + 1 :] -= below[:, None] * below
    return factor


def _inverse(factor: Floats) -> Floats:
    inverse = np.zeros_like(factor)
    for i in range(len(factor)):
        inverse[i, i] = 1
        inverse[i, :i] = -np.einsum("kn,kjn->jn", factor[i, :i], inverse[:i, :i])
        inverse[i, : i + 1] /= factor[i, i]
    return inverse


def _off_covariances(matrices: Floats) -> Floats:
    """How far from symmetric and positive semi-definite, on the scale of correlations."""
    sd = np.sqrt(np.abs(matrices.diagonal().T)) + 1e-150
    scaled = np.nan_to_num(matrices / sd / sd[:, None]).clip(-1e3, 1e3)
    off = np.abs(scaled - scaled.transpose(1, 0, 2)).max(axis=(0, 1))
    doubtful = ~(_cholesky(scaled).diagonal() > 0).all(axis=1)
    least = np.linalg.eigvalsh(scaled[..., doubtful].transpose(2, 0, 1))[:, 0]
    off[doubtful] = np.maximum(off[doubtful], -least / len(matrices))
    return off


def _target(
    dim: int, entries: list[View], free: list[View], whole: list[View], **region: Any
) -> Target:
    """`free` are independent of each other."""
    pairs = [*combinations(spaced(free, _MOST_PAIRED), 2), *zip(free, free[1:], strict=False)]
    free = [view for view in free if view not in entries]
    for at in (0, -1):
        entries[at] = replace(entries[at], serial=True)
    return Target(
        views=(*entries, *free, *whole),
        columns=dim * dim,
        form=Form((dim, dim)),
        independent=tuple(dict.fromkeys(pairs)),
        **region,
    )


def wishart(df: float, scale: Any) -> Target:
    return _wishart(float(df), np.atleast_2d(scale).astype(float), inverse=False)


def invwishart(df: float, scale: Any) -> Target:
    return _wishart(float(df), np.atleast_2d(scale).astype(float), inverse=True)


def _wishart(df: float, scale: Floats, inverse: bool) -> Target:
    dim = len(scale)
    fewest = df - dim + 1
    laws.require(fewest > 0, "df", f"above {dim - 1}")

    def along(size: float) -> Law:
        """The law of a'Xa, where a'(scale)a is `size`."""
        if inverse:
            return Law(lambda x: special.gammaincc(fewest / 2, size / (2 * x)), 0.0, spread=size)
        return replace(laws.gamma(df / 2, 0.5 / size), spread=size)

    if dim == 1:
        return univariate(along(scale[0, 0]))
    sd, whiten = np.sqrt(np.diag(scale)), np.linalg.inv(np.linalg.cholesky(scale))
    correlations = scale / np.outer(sd, sd)
    gain = np.linalg.cond(correlations) * (np.sqrt(df) + dim)
    stacks = shared(lambda rows: _stacked(rows, dim))

    @shared
    def bartlett(rows: Array) -> Floats:
        factor = _cholesky(whiten @ np.tensordot(whiten, stacks(rows), 1))
        return _inverse(factor) if inverse else factor

    def block(i: int, j: int) -> View:
        sign = 1 if correlations[i, j] >= 0 else -1  # so that nothing cancels
        weights = np.array([1 / sd[i], sign / sd[j]])
        return _view(
            f"variance of the {'sum' if sign > 0 else 'difference'} of standardised variables "
            f"{j + 1} and {i + 1}",
            along(2 + 2 * abs(correlations[i, j])),
            lambda rows: np.tensordot(np.outer(weights, weights), stacks(rows)[[i, j]][:, [i, j]]),
            fragility(np.sqrt(df) + 2, df / 2),
        )

    def of_factor(i: int, j: int) -> View:
        degrees = fewest + j if inverse else df - j
        root = Law(lambda x: special.gammainc(degrees / 2, x * x / 2), 0.0)
        return _view(
            f"Bartlett factor's entry ({i + 1}, {j + 1})",
            root if i == j else laws.STANDARD_NORMAL,
            _entry(bartlett, i, j),
            fragility(gain, (fewest if inverse else degrees) / 2),
        )

    diagonal, below = spaced(range(dim), _MOST_VIEWS), _below_diagonal(dim)
    entries = [
        _view(f"entry ({i + 1}, {i + 1})", along(scale[i, i]), _entry(stacks, i, i))
        for i in diagonal
    ]
    fragile = fragility(gain, (fewest if inverse else fewest + 1) / 2)
    trace = _view(
        f"trace of the whitened matrix{'’s inverse' * inverse}",
        laws.chi_square(df * dim),
        lambda rows: (bartlett(rows) ** 2).sum(axis=(0, 1)),
        fragile,
    )
    total = _view(
        "sum below the diagonal of the Bartlett factor",
        laws.normal(0, np.sqrt(dim * (dim - 1) / 2)),
        lambda rows: bartlett(rows)[np.tril_indices(dim, -1)].sum(axis=0),
        fragile,
    )
    return _target(
        dim,
        entries,
        [of_factor(*place) for place in sorted([*zip(diagonal, diagonal, strict=True), *below])],
        [*(block(*place) for place in below), trace, total],
        distance=lambda rows: _off_covariances(stacks(rows)),
        region="the symmetric positive semi-definite matrices",
    )


def lkj(d: int, eta: float = 1.0) -> Target:
    """A draw is a correlation matrix, or its lower Cholesky factor."""
    laws.require_whole(2, d=d)
    laws.require(np.ndim(eta) == 0 and 0 < eta < np.inf, "eta", "a positive number")
    dim = int(d)

    @shared
    def stacks(rows: Array) -> Floats:
        matrices = _stacked(rows, dim).copy()
        factors = ~matrices[np.triu_indices(dim, 1)].any(axis=0)
        lower = matrices[..., factors]
        matrices[..., factors] = np.einsum("ikn,jkn->ijn", lower, lower)
        return matrices

    factor = shared(lambda rows: _cholesky(stacks(rows)))

    def symmetric(shape: float) -> Law:
        return laws.beta(shape, shape, -1, 1)

    def partial(i: int, j: int) -> View:
        def project(rows: Array) -> Floats:
            row = factor(rows)[i]
            return row[j] / np.sqrt(1 - (row[:j] ** 2).sum(axis=0))  # type: ignore[no-any-return]

        shape = eta + (dim - 2 - j) / 2
        name = f"partial correlation of variables {j + 1} and {i + 1}, given the first {j}"
        return _view(name, symmetric(shape), project, fragility(dim, shape))

    def explained(i: int) -> View:
        shape = eta + (dim - 1 - i) / 2
        return _view(
            f"share of variable {i + 1} that those before it explain",
            laws.beta(i / 2, shape),
            lambda rows: (factor(rows)[i, :i] ** 2).sum(axis=0),
            fragility(dim, shape),
        )

    def distance(rows: Array) -> Floats:
        off_one = np.abs(stacks(rows).diagonal() - 1).max(axis=1)
        return np.maximum(off_one, _off_covariances(stacks(rows)))

    marginal, below = symmetric(eta - 1 + dim / 2), _below_diagonal(dim)
    entries = {
        (i, j): _view(f"correlation ({i + 1}, {j + 1})", marginal, _entry(stacks, i, j))
        for i, j in below
    }
    # With nothing given, a partial correlation is the correlation.
    free = [partial(i, j) if j else entries[i, j] for i, j in below]
    return _target(
        dim,
        list(entries.values()),
        free,
        [explained(i) for i in spaced(range(2, dim), _MOST_VIEWS)],
        distance=distance,
        region="the correlation matrices and their lower Cholesky factors",
    )
