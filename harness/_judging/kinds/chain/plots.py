"""What readers of a chain look for: its trace, its histogram and its autocorrelation."""

import numpy as np
from msgspec.structs import replace

from harness._evidence.checks import effective
from harness._evidence.checks.draws import Draws
from harness._evidence.diagnosis.of_chains import ChainSeen
from harness._evidence.seen import Seen
from harness._judging import plots
from harness._judging.plots import listed, title_of
from harness._results import Histogram, Lines, Plot, Scatter, Series

_TRACED, _LAGS, _MOST_STEPS = 300, 40, 5_000


def plots_of(seen: Seen) -> list[Plot]:
    assert isinstance(seen, ChainSeen)
    if seen.long.paths.shape[1] < 2 or not len(seen.long.paths):
        return []
    law = _law(seen)
    own = [_trace(seen), _autocorrelation(seen)]
    return law + own if seen.failures("law") else own[:1] + law + own[1:]


def _law(seen: ChainSeen) -> list[Plot]:
    runs = (
        seen.long
        if seen.failures("law")
        else max(seen.short, seen.long, key=lambda one: len(one.values))
    )
    found = plots.plots_of(Seen(seen.case, seen.precision, Draws.of(runs.values), []))
    chosen = [plot for plot in found if isinstance(plot, Histogram | Scatter)][:1]
    # The marks are meant for independent draws, so they are kept only where the law has failed.
    if chosen and isinstance(chosen[0], Histogram) and not seen.failures("law"):
        return [replace(chosen[0], misfit=[])]
    return [*chosen]


def _trace(seen: ChainSeen) -> Lines:
    view = seen.case.target.views[0]
    states = seen.long.seen_in(view)[0, :_TRACED]
    ends = [1.0, float(len(states))]
    low, high = (listed(view.law.quantile(np.full(2, share))) for share in (0.025, 0.975))
    return Lines(
        title_of(seen, "Trace of one chain"),
        "Step",
        view.name.capitalize() or "State",
        [
            Series(
                "line", [*map(float, range(1, len(states) + 1))], listed(states, 3), "The chain"
            ),
            Series("guide", ends, low, "The middle 95% of the target"),
            Series("guide", ends, high),
        ],
        text=f"The first {len(states)} states, from {states.min():.3g} to {states.max():.3g}.",
        note=f"It moves on {seen.long.moved.mean():.0%} of its steps.",
        bends=True,
    )


def _autocorrelation(seen: ChainSeen) -> Lines:
    states = seen.long.seen_in(seen.case.target.views[0])[:8, :_MOST_STEPS]
    heights = effective.autocorrelation(states, min(_LAGS, states.shape[1] // 2)).round(3).tolist()
    lags = [float(lag) for lag in range(len(heights)) for _ in range(2)]
    return Lines(
        title_of(seen, "Autocorrelation"),
        "Lag",
        "Rank correlation",
        [
            Series("guide", [0.0, lags[-1]], [0.0, 0.0]),
            Series("spans", lags, [end for height in heights for end in (0.0, height)]),
        ],
        text=f"It is {heights[1]:.2f} at lag 1, and {heights[-1]:.2f} at lag {len(heights) - 1}.",
        note="Dependence is no fault in a chain.",
    )
