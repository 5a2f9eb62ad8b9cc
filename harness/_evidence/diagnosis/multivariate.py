"""Mistakes in a multivariate normal. Each predicts a normal with another mean or covariance."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.recovery import vector
from harness._evidence.diagnosis.distortions import SCALE_ADVICE, stretched
from harness._evidence.diagnosis.mistake import Mistake, both
from harness._evidence.seen import NO_FIT, Cells, Misfit, Seen, all_of, best_of
from harness._targets import closed_forms as laws
from harness._targets.gaussian import conditional_moments
from harness._targets.round_shapes import squared_length

# An eigenvector's sign is arbitrary, so each pattern is tried, up to this dimension.
_MOST_SIGNS = 5
# Added to every variance, as a share of the largest, so that singular matrices can be compared.
_JITTER = 1e-7
_MOST_ROWS = 20_000


def applies(seen: Seen) -> bool:
    return seen.case.target.gaussian is not None or {"mean", "cov"} <= set(seen.case.parameters)


class _Normal:
    """One case: the right moments, and those of the draws."""

    def __init__(self, seen: Seen) -> None:
        given, normal = seen.case.parameters, seen.case.target.gaussian
        self.rows = seen.rows
        if normal:
            self.mean, self.cov = normal.mean, normal.cov
        elif "observed" in given:
            self.mean, self.cov = conditional_moments(
                *(given[k] for k in ("mean", "cov", "observed"))
            )
        else:
            self.mean, self.cov = np.atleast_1d(given["mean"]), np.atleast_2d(given["cov"])
        free, conditioned = len(self.mean), "observed" in given
        self.prior_mean = np.array(given["mean"])[:free] if conditioned else self.mean
        self.prior_cov = np.array(given["cov"])[:free, :free] if conditioned else self.cov
        self.own_mean = self.rows.mean(axis=0)
        self.own_cov = np.atleast_2d(np.cov(self.rows.T))

    @cached_property
    def factor(self) -> Floats:
        return np.linalg.cholesky(self.cov + 1e-12 * self.cov.max() * np.eye(len(self.cov)))

    @cached_property
    def shape(self) -> Misfit:
        """Whether the draws are normal at all."""
        variances, axes = np.linalg.eigh(self.own_cov)
        spanned = variances > _JITTER * variances[-1]
        if not spanned.any():
            return NO_FIT
        centred = self.rows[:_MOST_ROWS] - self.own_mean
        white = centred @ (axes[:, spanned] / np.sqrt(variances[spanned]))
        form = Cells(np.sort(squared_length(white))).against(laws.chi_square(white.shape[1]))
        return all_of([form, Cells(np.sort(white[:, -1])).against(laws.STANDARD_NORMAL)])

    def misfit(self, mean: Floats, cov: Floats) -> Misfit:
        """The likelihood ratio of these moments against the draws' own."""
        size = len(mean)
        jitter = _JITTER * np.abs(cov).max() * np.eye(size)
        try:
            root = np.linalg.inv(np.linalg.cholesky(cov + jitter))
            ratios = np.linalg.eigvalsh(root @ (self.own_cov + jitter) @ root.T)
        except np.linalg.LinAlgError:
            return NO_FIT
        offset = root @ (self.own_mean - mean)
        statistic = len(self.rows) * float((ratios - 1 - np.log(ratios)).sum() + offset @ offset)
        if not np.isfinite(statistic):
            return NO_FIT
        p = float(special.chdtrc(size * (size + 3) / 2, max(statistic, 0)))
        return Misfit(statistic, p and min(p, self.shape.p))


_NORMALS: WeakKeyDictionary[Seen, _Normal] = WeakKeyDictionary()


def _normal(seen: Seen) -> _Normal:
    if seen not in _NORMALS:
        _NORMALS[seen] = _Normal(seen)
    return _NORMALS[seen]


@dataclass(frozen=True)
class _Change:
    code: str
    advice: str
    means: Callable[[_Normal], Iterable[Floats]] = lambda normal: [normal.mean]
    covs: Callable[[_Normal], Iterable[Floats]] = lambda normal: [normal.cov]

    def mistake(self) -> Mistake:
        return Mistake(self.code, partial(_misfit, of_mean=self, of_cov=self), self.advice)


def _misfit(seen: Seen, of_mean: _Change, of_cov: _Change) -> Misfit:
    normal = _normal(seen)

    def distance(cov: Floats) -> float:
        return float(np.nan_to_num(np.abs(cov - normal.own_cov).sum(), nan=np.inf))

    cov = min(of_cov.covs(normal), key=distance)
    return best_of(normal.misfit(mean, cov) for mean in of_mean.means(normal))


def own_misfit(seen: Seen) -> Misfit:
    return _normal(seen).misfit(_normal(seen).mean, _normal(seen).cov)


def _outer(factor: Array) -> Floats:
    return factor @ factor.T


def _transposed(normal: _Normal) -> Iterator[Floats]:
    cov = normal.cov
    yield _outer(normal.factor.T)
    variances, axes = np.linalg.eigh(cov)
    unsorted = np.linalg.eig(cov)[0].real
    rising = np.arange(len(cov))
    for order in (rising, rising[::-1], unsorted.argsort().argsort()):
        diagonal = np.diag(variances[order].clip(0))
        yield diagonal
        turned = axes[:, order].T @ diagonal @ axes[:, order]
        for signs in product((1, -1), repeat=len(cov) - 1 if len(cov) <= _MOST_SIGNS else 0):
            yield turned * np.outer((1, *signs), (1, *signs))


def _entrywise_roots(normal: _Normal) -> list[Floats]:
    roots = np.sqrt(np.abs(normal.cov))
    return [_outer(roots), _outer(np.sign(normal.cov) * roots)]


_OF_COV = [
    _Change(
        "transposed_factor",
        "Their covariance is the one that a transposed factor gives. Check whether your draws "
        "are rows or columns, and which way round the library returns the factor.",
        covs=_transposed,
    ),
    _Change(
        "cov_as_factor",
        "Their covariance is the square of the one asked for, so the normals are probably "
        "multiplied by the covariance itself, or by eigenvalues without their root.",
        covs=lambda normal: [_outer(normal.cov)],
    ),
    _Change(
        "cov_as_factor",
        "Their covariance is the one that comes from taking the root of each entry of `cov`. "
        "That is not a root of the matrix.",
        covs=_entrywise_roots,
    ),
    _Change(
        "correlation_lost",
        "They are uncorrelated: only a diagonal reaches the draws. Check for `*` where a matrix "
        "product is meant.",
        covs=lambda normal: [np.diag(np.diag(m)) for m in (normal.cov, normal.factor**2)],
    ),
    _Change(
        "reciprocal_parameter",
        "Their covariance is the one that the inverse of the factor gives.",
        covs=lambda normal: [_outer(np.linalg.pinv(m)) for m in (normal.factor, normal.factor.T)],
    ),
    _Change(
        "reused_uniform",
        "They lie on a line, as if one normal served every coordinate. Each needs its own.",
        covs=lambda normal: [_outer(normal.factor.sum(axis=1, keepdims=True))],
    ),
    _Change(
        "ignored_parameter",
        "They are independent, with variance 1, so `cov` probably never reaches your formula.",
        covs=lambda normal: [np.eye(len(normal.cov))],
    ),
]
_OF_MEAN = [
    _Change(
        "ignored_parameter",
        "They are centred on zero, so the mean is probably never added.",
        means=lambda normal: [0 * normal.mean],
    ),
    _Change(
        "shifted",
        "The mean is transformed along with the normals. Check your brackets.",
        means=lambda normal: [normal.factor @ normal.mean, normal.mean @ normal.factor],
    ),
]
_OF_CONDITIONING = [
    _Change(
        "ignored_parameter",
        "Their mean or covariance is the one from before anything was observed. Conditioning "
        "changes both.",
        means=lambda normal: [normal.prior_mean, normal.mean],
        covs=lambda normal: [normal.prior_cov, normal.cov],
    ),
    _Change(
        "missing_sign",
        "What is observed moves their mean or covariance by the right amount in the wrong "
        "direction. Check each sign.",
        means=lambda normal: [2 * normal.prior_mean - normal.mean, normal.mean],
        covs=lambda normal: [2 * normal.prior_cov - normal.cov, normal.cov],
    ),
]


def predicted(cases: list[Seen]) -> Iterator[Mistake]:
    conditioning = _OF_CONDITIONING if "observed" in cases[0].case.parameters else []
    yield from (change.mistake() for change in [*_OF_COV, *_OF_MEAN, *conditioning])
    yield Mistake(
        "recycled_mean",
        _mean_down_columns,
        "The entries of the mean are added in turn down each column, so a row gets the wrong ones. "
        'R does that to `matrix + vector`. Use `sweep(x, 2, mean, "+")`, or `t(t(x) + mean)`.',
        links_draws=True,
    )


def _mean_down_columns(seen: Seen) -> Misfit:
    mean, counts = _normal(seen).mean, seen.draws.counts
    if len(seen.rows) != len(seen.values):
        return NO_FIT
    size = np.repeat(counts, counts)[:, None]
    row = (np.arange(len(size)) - np.repeat(counts.cumsum() - counts, counts))[:, None]
    added = mean[(row + size * np.arange(len(mean))) % len(mean)]
    return own_misfit(replace(seen, draws=Draws.of(seen.rows - added + mean)))


def misfit_of_uniforms(seen: Seen) -> Misfit:
    """Uniforms on (0, 1) or (-1, 1) in place of the normals, under any factor of the covariance."""
    normal = _normal(seen)
    variances, axes = np.linalg.eigh(normal.cov)
    spanned = variances > _JITTER * variances[-1]
    whiten, rank = axes[:, spanned] / np.sqrt(variances[spanned]), int(spanned.sum())
    if not rank or squared_length((normal.rows - normal.mean) @ whiten).max() > 1.001 * rank:
        return NO_FIT
    distance = np.linalg.norm((normal.own_mean - normal.mean) @ whiten)
    misfits = []
    for middle, variance in ((0.5, 1 / 12), (0.0, 1 / 3)):
        ratios = np.linalg.eigvalsh(whiten.T @ normal.own_cov @ whiten) / variance
        off = (distance - middle * np.sqrt(rank)) ** 2 / variance
        statistic = len(normal.rows) * float((ratios - 1 - np.log(ratios)).sum() + off)
        misfits.append(Misfit(statistic, float(special.chdtrc(rank * (rank + 3) / 2, statistic))))
    return best_of(misfit for misfit in misfits if np.isfinite(misfit.statistic))


def fitted(cases: list[Seen]) -> Iterator[Mistake]:
    def factor(normal: _Normal) -> float:
        return float(np.sqrt(np.trace(normal.own_cov) / np.trace(normal.cov)))

    def moved(seen: Seen) -> str:
        normal = _normal(seen)
        return f"They fit the right law moved by {vector(normal.own_mean - normal.mean)}."

    shifted = _Change("shifted", "", means=lambda normal: [normal.own_mean])
    yield Mistake(
        "shifted",
        shifted.mistake().misfit,
        "The covariance is right, so look at how the mean is computed and where it is added.",
        moved,
    )
    scaled = _Change(
        "scaled",
        "",
        means=lambda normal: [normal.mean, normal.mean * factor(normal)],
        covs=lambda normal: [normal.cov * factor(normal) ** 2],
    )
    yield Mistake(
        "scaled",
        scaled.mistake().misfit,
        SCALE_ADVICE,
        lambda seen: stretched(factor(_normal(seen))),
    )


def two_at_once(cases: list[Seen]) -> Iterator[Mistake]:
    for of_cov, of_mean in product(_OF_COV, _OF_MEAN):
        misfit = partial(_misfit, of_mean=of_mean, of_cov=of_cov)
        yield both(of_cov.mistake(), of_mean.mistake(), misfit)
