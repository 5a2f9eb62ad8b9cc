"""The best constant M for a rejection sampler: the largest value of density/proposal_density."""

import math

import numpy as np
from numpy.typing import NDArray

from ._parameters import Floats, Function, finite, vectorised

# Distances from 0 and from each end at which to look: every scale, in steps of 0.1%.
STEPS = np.geomspace(1e-30, 1e30, 140_001)
UNDERFLOW = 1e-280  # a density below this has too few digits left to be divided
GROWTH = 1.01  # a ratio that gains this much more at the very fringe has no finite bound
ZOOMS = 8  # each narrows the search fifty-fold, which ends at the spacing of floats


def best_bound(
    density: Function, proposal_density: Function, low: float = -math.inf, high: float = math.inf
) -> float:
    """The smallest M with density ≤ M·proposal_density between low and high.

    The ratio is scanned on a fine grid, since it may have several peaks, and the search then zooms
    in on the highest. A peak narrower than 0.1% of its distance from 0 can be missed, unless `low`
    and `high` are set around it. A ratio that grows without limit raises a ValueError.
    """
    # Far out, a formula such as x²·exp(−x) can give ∞·0 where the density is really 0.
    f = vectorised("density", density, least=0, nan=0)
    g = vectorised("proposal_density", proposal_density, least=0, nan=0)
    low = low if low == -math.inf else finite("low", low)
    high = high if high == math.inf else finite("high", high)
    if low >= high:
        raise ValueError(f"low must be below high, not {low} and {high}")

    def ratio(x: Floats) -> Floats:
        height = f(x)
        return np.where(height > UNDERFLOW, height / g(x), 0.0)

    with np.errstate(all="ignore"):  # the scan goes far beyond where most formulas overflow
        x, fringe = _grid(low, high)
        ratios, heights = ratio(x), f(x)
        if not ratios.any():
            raise ValueError(f"density is zero everywhere between {low} and {high}")
        fringe |= heights < math.sqrt(UNDERFLOW)
        if np.isinf(ratios).any() or ratios.max() > GROWTH * ratios[~fringe].max(initial=0):
            raise ValueError(
                f"density / proposal_density has no bound: it grows near x = {x[ratios.argmax()]:g}"
            )
        best = ratios.max()
        for _ in range(ZOOMS):
            peak = int(ratios.argmax())
            x = np.linspace(x[max(peak - 1, 0)], x[min(peak + 1, x.size - 1)], 101)
            ratios = ratio(x)
            best = max(best, ratios.max())
    return float(best)


def _grid(low: float, high: float) -> tuple[Floats, NDArray[np.bool_]]:
    """Points inside (low, high), and which lie so far out, or so near an end, as to be limits."""
    centres = [centre for centre in (low, 0.0, high) if math.isfinite(centre)]
    parts = [centre + sign * STEPS for centre in centres for sign in (-1, 1)]
    if math.isfinite(high - low):
        parts.append(np.linspace(low, high, STEPS.size))
    x = np.unique(np.concatenate(parts))
    x = x[(low < x) & (x < high)]
    near = [np.abs(x - centre) < 1e-20 + 1e-13 * abs(centre) for centre in centres]
    return x, np.any([np.abs(x) > 1e20, *near], axis=0)
