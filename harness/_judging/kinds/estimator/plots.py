"""The spread of the estimates around the true value, and the intervals that miss it."""

import numpy as np

from harness._evidence.checks import estimates
from harness._evidence.checks.estimates import Estimates
from harness._evidence.diagnosis.of_estimators import EstimatorSeen
from harness._evidence.seen import Seen
from harness._judging.plots import listed, title_of
from harness._results import Lines, Plot, Series

_BARS, _CURVE_POINTS, _INTERVALS = 24, 61, 50
_Z = 1.96


def plots_of(seen: Seen) -> list[Plot]:
    assert isinstance(seen, EstimatorSeen)
    failed = {one.check.view for one in seen.failures()}
    sample = next((one for one in seen.samples if f"n = {one.n:,.0f}" in failed), seen.samples[0])
    if not (np.abs(sample.values) < 1e100).all():
        return []
    found: list[Plot] = [_spread(seen, sample)]
    if sample.margins is not None and (np.abs(sample.margins) < 1e100).all():
        found.append(_intervals(seen, sample))
    only_margins = not seen.failed(estimates.BIAS, estimates.VARIANCE)
    return found[::-1] if only_margins and (failed or seen.estimand.level) else found


def _spread(seen: EstimatorSeen, sample: Estimates) -> Lines:
    estimand, values = seen.estimand, sample.values
    low, high = np.quantile(values, [0.002, 0.998])
    if high - low < 1e-9 * abs(high) + 1e-100:
        half = np.sqrt((estimand.own or estimand.plain or 1) / sample.n) / 10
        low, high = low - half, high + half
    heights, edges = np.histogram(values, _BARS, (low, high), density=True)
    series = [
        Series("line", listed(edges.repeat(2)), [0, *listed(heights.repeat(2), 3), 0], "Estimates")
    ]
    top = heights.max()
    if estimand.plain:
        sd, z = np.sqrt(estimand.plain / sample.n), np.linspace(-3, 3, _CURVE_POINTS)
        bell = np.exp(-z * z / 2) / (sd * np.sqrt(2 * np.pi))
        x = listed(estimand.value + sd * z)
        series.append(Series("guide", x, listed(bell, 3), "Plain Monte Carlo"))
        top = max(top, bell.max())
    series.append(Series("target", [estimand.value] * 2, [0.0, float(1.05 * top)], "True value"))
    mean, value = estimates.apart(float(values.mean()), estimand.value)
    return Lines(
        title_of(seen, f"{len(values):,} estimates at n = {sample.n:,.0f}"),
        "Estimate",
        "Density",
        series,
        text=f"The estimates average {mean} with standard deviation {values.std():.3g}. "
        f"The true value is {value}.",
    )


def _intervals(seen: EstimatorSeen, sample: Estimates) -> Lines:
    assert sample.margins is not None
    value, level = seen.estimand.value, seen.estimand.level
    margins = sample.margins * (1 if level else _Z)
    missed = np.abs(sample.values - value) > margins
    ends = (sample.values[:, None] + margins[:, None] * [-1, 1])[:_INTERVALS]
    places, heights = np.arange(1.0, len(ends) + 1).repeat(2), np.array(listed(ends.ravel()))
    misses = missed[:_INTERVALS].repeat(2)
    text = f"{missed.mean():.1%} of all {len(missed):,} miss, and {1 - (level or 0.95):.0%} should."
    return Lines(
        title_of(seen, "Intervals" if level else f"Estimates ± {_Z} standard errors"),
        "Call",
        "Interval",
        [
            Series("spans", places[~misses].tolist(), heights[~misses].tolist(), "Holds it"),
            Series("misses", places[misses].tolist(), heights[misses].tolist(), "Misses"),
            Series("target", [0.0, len(ends) + 1.0], [value] * 2, "True value"),
        ],
        text=text,
        note=text,
    )
