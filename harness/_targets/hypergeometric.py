"""The hypergeometric law, by the ratios of its masses: scipy's CDF hangs on a huge population."""

import math

import numpy as np

from harness._targets.law import Law

# Past this many standard deviations, and this many values more, the masses are below 1e-30.
_REACH_SDS, _REACH_VALUES = 12, 80
_MOST_SUMMED = 1 << 22


def hypergeometric(total: int, good: int, drawn: int) -> Law | None:
    """None if the law is spread over too many values to sum, or they are too large for floats."""
    bad = total - good
    low, high = max(0, drawn - bad), min(good, drawn)
    mode = (drawn + 1) * (good + 1) // (total + 2)
    variance = drawn * good * bad * (total - drawn) / max(total**2 * (total - 1), 1)
    reach = int(_REACH_SDS * math.sqrt(variance)) + _REACH_VALUES
    first, last = max(low, mode - reach), min(high, mode + reach)
    if last - first > _MOST_SUMMED or last > 2**53:
        return None
    # Differences are taken between Python's integers, so that no bit is lost.
    step = np.arange(last - first, dtype=float)
    ratios = (float(good - first) - step) / (first + 1 + step)
    ratios *= (float(drawn - first) - step) / (float(bad - drawn + first + 1) + step)
    logs = np.append(0, np.log(ratios).cumsum())
    cumulative = np.append(0, np.exp(logs - logs.max()).cumsum())
    cumulative /= cumulative[-1]
    return Law(
        lambda k: cumulative[(k - first + 1).clip(0, len(cumulative) - 1).astype(np.intp)],
        float(low),
        float(high),
        whole=True,
        centre=float(mode),
    )
