"""Exact constructions that count: successes, trials up to a success, and arrivals."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import special

from harness._arrays import Array, Floats
from harness._judging.steering.derived import flipped
from harness._judging.steering.replays import Run
from harness._targets.law import Law

_ROUNDING = 1e-9


def is_law(law: Law, cdf: Callable[[Floats], Array]) -> bool:
    points = law.quantile(np.linspace(0.001, 0.999, 64))
    return bool(np.abs(law.below(points) - cdf(points)).max() < _ROUNDING)


def _first_mass(law: Law) -> float:
    return float(law.below(law.low)) if law.whole and np.isfinite(law.low) else np.nan


def _binomial_chance(law: Law) -> float:
    return 1 - _first_mass(law) ** (1 / law.high) if 0 < law.high < np.inf else np.nan


def chances(law: Law) -> Floats:
    """Of one trial, if the law were geometric or binomial."""
    found = np.array([_first_mass(law), _binomial_chance(law)])
    return found[np.isfinite(found)]


def sums(law: Law, width: int) -> Iterator[Callable[[Array, Floats], bool]]:
    p = _binomial_chance(law)
    if law.high == width and 0 < p < 1 and is_law(law, lambda k: special.bdtr(k, width, p)):
        yield from (partial(_counts_successes, p, flip) for flip in (False, True))


def sequences(law: Law) -> Iterator[Callable[[Run], bool]]:
    """Those in which a draw takes as many uniforms as it needs."""
    p = _first_mass(law)
    if not 0 < p < 1:
        return
    if is_law(law, lambda k: 1 - (1 - p) ** (k - law.low + 1)):
        yield from (partial(_counts_trials, p, law.low, flip) for flip in (False, True))
    if is_law(law, lambda k: special.pdtr(k, -np.log(p))):
        yield from (partial(_counts_arrivals, -np.log(p), flip) for flip in (False, True))


def _counts_successes(p: float, flip: bool, x: Array, rows: Floats) -> bool:
    return np.array_equal(x, (flipped(rows, flip) < p).sum(axis=1))


def _counts_trials(p: float, least: float, flip: bool, run: Run) -> bool:
    trials = np.diff(np.flatnonzero(flipped(run.uniforms, flip) < p), prepend=-1)
    return np.array_equal(run.values, trials - 1 + least)


def _counts_arrivals(rate: float, flip: bool, run: Run) -> bool:
    """A draw of k takes k gaps that end within the time `rate`, and one more that does not."""
    x = run.values
    if not ((x >= 0) & (x == np.floor(x))).all() or x.sum() + len(x) != len(run.uniforms):
        return False
    gaps, ends = -np.log(flipped(run.uniforms, flip)), np.cumsum(x + 1).astype(int)
    after = np.add.reduceat(gaps, np.append(0, ends[:-1]))
    return bool(((after - gaps[ends - 1] <= rate + _ROUNDING) & (after >= rate - _ROUNDING)).all())
