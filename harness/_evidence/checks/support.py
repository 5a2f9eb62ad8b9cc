"""The number of draws, and whether each is a value that the law can take."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from harness._arrays import Array, Mask
from harness._evidence.checks import binning, binomial
from harness._evidence.checks.draws import Draws, Sample
from harness._evidence.checks.evidence import Evidence, proven
from harness._targets.grid import Grid
from harness._targets.target import Target

# A right draw may land this share of the law's width beyond its end, by cancellation.
_MARGIN = 1e-6
# A 24-bit uniform is 0 once in 17 million. No tolerance allows more NaN or infinities than this.
_MOST_NOT_FINITE = 1e-6
_SPOILING_SHARE = 1e-3
_JUST_BELOW_ONE = 0.999  # tells some strays from none
_MOST_CDF_CALLS = 100


@dataclass(frozen=True)
class Faults:
    draws: int
    faults: int = 0
    example: str = ""
    allowed: float = 0.0  # the share of a right sampler's draws that may be faults
    together: int = 1  # how many faults one event may make

    def __add__(self, other: "Faults") -> "Faults":
        like = self if self.faults and "NaN" not in other.example else other
        return replace(like, draws=self.draws + other.draws, faults=self.faults + other.faults)

    @property
    def spoils(self) -> bool:
        return "NaN" in self.example and self.faults > 2 + _SPOILING_SHARE * self.draws


def tally_counts(draws: Draws, allowed: Callable[[Array, Array], Mask]) -> Faults:
    assert draws.asked is not None and draws.returned is not None
    wrong = np.flatnonzero(~allowed(draws.asked, draws.returned))
    if not len(wrong):
        return Faults(len(draws.asked))
    at = wrong[draws.asked[wrong].argmax()]
    example = f"asked for n = {draws.asked[at]:,}, it returned {draws.returned[at]:,}"
    return Faults(len(draws.asked), len(wrong), example)


def judge_counts(found: Faults) -> Evidence:
    return proven(not found.faults, lambda: found.example or "every call returned n draws")


def tally_finite(draws: Draws, grid: Grid) -> Faults:
    values = draws.values
    if values.dtype.kind != "f" or np.isfinite(values).all():
        return Faults(len(values))
    rows = values.reshape(len(values), -1)
    missing = np.isnan(rows).any(axis=1)
    overflow = float(np.finfo(values.dtype).max) / 1e3
    law = grid.law
    low, high = law.below(np.array([-overflow, overflow])) if law.finite_moments < 1 else (0, 1)
    infinite = ((rows == -np.inf) & (low < 1e-15)) | ((rows == np.inf) & (high > 1 - 1e-15))
    count = int((missing | infinite.any(axis=1)).sum())
    allowed = min(grid.precision.tolerance, _MOST_NOT_FINITE)
    # One uniform that is 0 spoils both normals of a pair.
    example = "NaN (not a number)" if missing.any() else "infinite"
    return Faults(len(values), count, example, allowed, together=2)


def impossible(values: Array, grid: Grid) -> Mask:
    """Which finite values the law cannot take."""
    law, precision = grid.law, grid.precision
    x = values.astype(float, copy=False)
    with np.errstate(invalid="ignore"):
        margin = precision.wobble(law, x) + precision.step(np.nan_to_num(x)) / 2
        if law.atoms is not None:
            margin += 1e-7 * np.abs(x) + 1e-12 * law.scale
            above = np.minimum(np.searchsorted(law.atoms, x), len(law.atoms) - 1)
            distance = np.minimum(np.abs(law.atoms[above] - x), np.abs(law.atoms[above - 1] - x))
            return np.isfinite(x) & (distance > margin)
        margin += 1e-9 if law.whole else _MARGIN * law.scale
        outside = (x < law.low - margin) | (x > law.high + margin)
        return np.isfinite(x) & (outside | (law.whole & (np.abs(x - np.rint(x)) > margin)))


@lru_cache(maxsize=256)
def _fences(grid: Grid) -> tuple[float, float]:
    """Points past which the tails, at the pace they fall, hold less than about 1e-20."""
    law, table = grid.law, grid.law.table
    fences = []
    for side, left_over in ((-1, table.cdf[0]), (1, 1 - table.cdf[-1])):
        shares = np.array([1e-3, 1e-6, 1e-9])
        near, far, farthest = law.quantile(shares if side < 0 else 1 - shares)
        with np.errstate(all="ignore"):
            step = max(abs(farthest - far), law.scale)
            growth = np.float64(max(1.0, step / max(abs(far - near), law.scale)))
            fences.append(farthest + side * (8 * step * growth**4 if left_over < 1e-8 else np.inf))
    return fences[0], fences[1]


def _plainly_possible(sample: Sample) -> bool:
    """A quick look that nearly every right sample passes."""
    law, values = sample.grid.law, sample.values
    low, high = _fences(sample.grid)
    if not max(law.low, low) <= values.min() <= values.max() <= min(law.high, high):
        return False
    if law.atoms is not None:
        first_in_cell = np.append(0, law.atoms.searchsorted(sample.grid.edges, side="right"))
        atoms = law.atoms.take(first_in_cell, mode="clip")
        return bool((binning.look_up(atoms, sample.cells) == values).all())
    return not law.whole or values.dtype.kind != "f" or bool((np.rint(values) == values).all())


def tally_values(sample: Sample) -> Faults:
    grid, values, n = sample.grid, sample.values, len(sample.values)
    if _plainly_possible(sample):
        return Faults(n)
    bad, allowed = values[impossible(values, grid)], grid.precision.tolerance
    if len(bad):
        return Faults(n, len(bad), f"impossible under the law, such as {bad[0]:.8g}", allowed)
    low, high = _fences(grid)
    wild = values[np.isfinite(values) & ((values < low) | (values > high))]
    shares = grid.law.below(wild[:_MOST_CDF_CALLS])
    confirmed = wild[:_MOST_CDF_CALLS][np.minimum(shares, 1 - shares) < 1e-15]
    if not len(confirmed):
        return Faults(n)
    example = f"farther out than the law ever goes, such as {confirmed[0]:.6g}"
    return Faults(n, len(wild), example, allowed, together=2)


def tally_rows(draws: Draws, target: Target, tolerance: float = _MOST_NOT_FINITE) -> Faults:
    assert target.impossible is not None
    with np.errstate(all="ignore"):
        bad = draws.values[target.impossible(draws.values)]
    if not len(bad):
        return Faults(len(draws.values))
    row = ", ".join(f"{value:.4g}" for value in bad[0][:8])
    return Faults(
        len(draws.values), len(bad), f"outside {target.region}, such as ({row})", tolerance
    )


def judge(found: Faults, retest_outlier: bool) -> Evidence:
    """Impossible values fail once there are more than the tolerance's mass could give.

    A NaN is no value at all. Only with `retest_outlier`, as for homework, is it counted likewise.
    """
    if not found.faults:
        return proven(1.0, lambda: f"all {found.draws:,} draws")
    verb = "is" if found.faults == 1 else "are"
    seen = f"{found.faults:,} of {found.draws:,} draws {verb} {found.example}"
    if "NaN" in found.example and not retest_outlier:
        return proven(0.0, lambda: seen)
    events = -(-found.faults // found.together)
    p = float(binomial.at_least(events, found.draws, found.allowed))
    return proven(min(p, _JUST_BELOW_ONE), lambda: seen)
