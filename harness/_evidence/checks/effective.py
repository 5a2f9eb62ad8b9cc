"""Chains that we did not start, judged through their effective size. Nothing here is exact."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from harness._arrays import Array, Floats
from harness._evidence.checks import binomial
from harness._evidence.checks.evidence import Check, Evidence, approximate, skipped
from harness._evidence.checks.invariance import OCCUPATION, Runs
from harness._evidence.checks.regions import Regions, percent, regions_of
from harness._targets.grid import Precision, grid_for
from harness._targets.target import Target

# With fewer, the effective size is itself too uncertain to go by.
LEAST_EFFECTIVE = 100
_MOST_BLOCKS = 4096
# A region in which fewer effective states are expected may well go unvisited.
_LEAST_EXPECTED = 10


@dataclass(frozen=True)
class Occupied:
    """What one view of the chains shows."""

    check: Check
    size: float  # as many independent draws would say as much
    distance: float  # the largest error in a region's share
    evidence: Evidence


def occupation(runs: Runs, target: Target, precision: Precision) -> list[Occupied]:
    found = []
    for view in target.views:
        if regions := regions_of(grid_for(view.law, precision)):
            check = Check(OCCUPATION, "law", lambda runs: None, lambda _: skipped(""), view.name)
            found.append(_occupied(check, runs.seen_in(view), regions))
    return found


def _occupied(check: Check, paths: Array, regions: Regions) -> Occupied:
    chains, steps = paths.shape
    width = -(-steps // _MOST_BLOCKS)
    blocks = steps // width
    kept = paths[:, steps - blocks * width :].reshape(chains * blocks, width)
    series = regions.shares(kept).reshape(chains, blocks, -1)
    shares = series.mean(axis=(0, 1))
    spread = shares * (1 - shares)
    varied = spread > 1e-12
    # The slowest region speaks for all, since a rare one's own figure is noisy.
    sizes = spread[varied] / _variance_of_mean(series - shares)[varied].clip(1e-300)
    size = float(min(sizes.min(), kept.size)) if varied.any() else float(chains)
    distance = float(np.abs(shares - regions.masses).max())
    return Occupied(check, size, distance, _evidence(shares, regions, size))


def _variance_of_mean(centred: Floats) -> Floats:
    """Geyer's initial monotone sequence. Chains that disagree show as covariance at every lag."""
    chains, blocks, _ = centred.shape
    size = fft.next_fast_len(2 * blocks, real=True)
    power = (np.abs(fft.rfft(centred, size, axis=1)) ** 2).mean(axis=0)
    covariances = fft.irfft(power, size, axis=0)[: blocks + blocks % 2] / blocks
    pairs = np.minimum.accumulate(covariances[::2] + covariances[1::2]).clip(0)
    total = np.maximum(2 * pairs.sum(axis=0) - covariances[0], covariances[0])
    return np.asarray(total / (chains * blocks))


def discounted(size: float) -> float:
    """An effective size is an estimate, whose own error would fatten the tails."""
    return float(size / (1.1 + 12 / np.sqrt(size)))


def _evidence(shares: Floats, regions: Regions, size: float) -> Evidence:
    n, masses = discounted(size), regions.masses
    usable = np.flatnonzero(size * np.minimum(masses, 1 - masses) >= _LEAST_EXPECTED)
    if not len(usable):
        return skipped("the chain says as little as a handful of independent draws")
    tails = binomial.nearer_tail(n * shares[usable], n, masses[usable], regions.slack[usable])
    at = usable[tails.argmin()]
    return approximate(
        2 * len(usable) * tails.min(),
        lambda: (
            f"the chain spends {percent(shares[at])} of its time {regions.names[at]}; it should "
            f"spend {percent(masses[at])} (it is worth about {size:,.0f} independent draws)"
        ),
    )


def autocorrelation(paths: Array, lags: int) -> Floats:
    """Of the ranks, which any law has. From lag 0."""
    ordered = np.sort(paths, axis=None)
    ranks = ordered.searchsorted(paths) + ordered.searchsorted(paths, "right")
    centred = ranks - ranks.mean()
    steps = paths.shape[1]
    sums = [np.mean(centred[:, k:] * centred[:, : steps - k]) for k in range(min(lags + 1, steps))]
    return np.array(sums) / sums[0] if sums[0] else np.ones(len(sums))
