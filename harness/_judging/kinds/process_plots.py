"""A few paths against what is due, and the view of them that shows a fault best."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from harness._arrays import Array
from harness._evidence.checks.draws import Draws
from harness._evidence.checks.paths import step_view
from harness._evidence.diagnosis.path_fit import SeenPaths
from harness._evidence.diagnosis.path_slips_of_orders import places
from harness._evidence.seen import Seen
from harness._judging.plots import plots_of
from harness._results import Histogram, Lines, Plot, Series
from harness._targets.processes.arrivals import Arrivals
from harness._targets.processes.base import Paths
from harness._targets.processes.brownian import Brownian
from harness._targets.processes.markov import MarkovChain
from harness._targets.processes.shuffles import Shuffle
from harness._targets.target import Target, View

_Style = Literal["line", "target", "guide", "dots"]

_PATHS = 6
_POINTS = 60  # of one line
_STEPS = 12
_YOURS, _BAND = "your paths", "95% of paths, at each time"
_Z = 1.96


def plots_of_paths(seen: Seen) -> list[Plot]:
    assert isinstance(seen, SeenPaths)
    process, paths, about = seen.process, seen.paths, seen.case.label
    if not np.isfinite(paths.values).all():
        return []
    plots: list[Plot] = []
    if isinstance(process, Arrivals):
        plots.append(_arrivals(process, paths, about))
    elif isinstance(process, Brownian) and paths.lengths.min() > 0:
        plots.append(_brownian(process, paths, about))
    elif isinstance(process, MarkovChain) and not seen.batch.fault and seen.main:
        plots += [_states(process, paths), _transitions(process, paths)][
            :: -1 if seen.failures() else 1
        ]
    elif isinstance(process, Shuffle) and not seen.batch.fault:
        plots.append(_places(process, paths, about))
    return plots + _histogram(seen)


def _series(style: _Style, x: Array, y: Array, label: str = "") -> Series:
    def short(values: Array) -> list[float]:
        return [float(f"{value:.4g}") for value in np.clip(values, -1e100, 1e100)]

    return Series(style, short(x), short(y), label)


def _thinned(count: int) -> Array:
    return np.unique(np.linspace(0, count - 1, min(count, _POINTS)).astype(int))


def _band(t: Array, mean: Array, sd: Array, least: float = -np.inf) -> Iterator[Series]:
    yield _series("target", t, mean, "the mean that is due")
    for side in (-1, 1):
        yield _series("guide", t, np.maximum(mean + side * _Z * sd, least), _BAND)


def _arrivals(process: Arrivals, paths: Paths, about: str) -> Lines:
    series, horizon = [], process.horizon
    for index in range(min(_PATHS, len(paths))):
        times = paths.path(index)
        shown = _thinned(len(times))
        x = np.concatenate([[0], times[shown].repeat(2), [times.max(initial=horizon)]])
        series.append(_series("line", x, np.append(0, shown + 1).repeat(2), _YOURS))
    t = np.linspace(0, horizon, _POINTS)
    series += _band(t, process.expected(t), np.sqrt(process.expected(t)), least=0)
    text = f"The arrivals so far in {_PATHS} of your paths, against their mean and usual range."
    return Lines(f"Paths against what is due: {about}", "time", "arrivals so far", series, text)


def _brownian(process: Brownian, paths: Paths, about: str) -> Lines:
    series, paths = [], process.after_zero(paths)
    for index in np.argsort(-paths.lengths, kind="stable")[:_PATHS]:
        heights = np.append(0, paths.path(index))
        shown = _thinned(len(heights))
        series.append(_series("line", shown / shown[-1] * process.horizon, heights[shown], _YOURS))
    t = np.linspace(0, 1, _POINTS) ** 2 * process.horizon
    series += _band(t, 0 * t, process.sigma * np.sqrt(t))
    text = f"{_PATHS} of your paths, against the range that holds 95% of right ones at each time."
    return Lines(f"Paths against what is due: {about}", "time", "W", series, text)


def _states(chain: MarkovChain, paths: Paths) -> Lines:
    states = chain.after_start(paths)
    steps = np.arange(min(_STEPS, int(states.lengths.min())) + 1)
    numbers = np.arange(len(chain.matrix)) + chain.base
    due = np.array([np.linalg.matrix_power(chain.matrix, int(t))[chain.start] for t in steps])
    own = [chain.start, *(states.values[states.place == t - 1].mean() for t in steps[1:])]
    one = np.append(chain.start, states.path(0))[steps] + chain.base
    series = [
        _series("line", steps, one, "one of your paths"),
        _series("target", steps, due @ numbers, "the mean that is due"),
        _series("dots", steps, np.array(own) + chain.base, "the mean of your paths"),
    ]
    text = "The mean state after each step, against what the matrix gives."
    title = f"Paths against what is due: start = {chain.start + chain.base}"
    return Lines(title, "step", "state", series, text)


def _against_diagonal(title: str, what: str, due: Array, own: Array) -> Lines:
    ends = np.array([0, max(due.max(), own.max())])
    series = [_series("target", ends, ends, "what is due"), _series("dots", due, own, what)]
    text = f"Each dot is {what}. In a right answer they lie on the diagonal."
    return Lines(title, "probability in the matrix", "share in your paths", series, text)


def _transitions(chain: MarkovChain, paths: Paths) -> Lines:
    counts = chain.transitions(paths)
    busiest = np.argsort(-counts.sum(axis=1))[: max(400 // len(counts), 1)]
    busiest = busiest[counts[busiest].sum(axis=1) > 0]
    shares = counts[busiest] / counts[busiest].sum(axis=1)[:, None]
    what = "a step from one state to another"
    title = "Transitions against the matrix"
    return _against_diagonal(title, what, chain.matrix[busiest].ravel(), shares.ravel())


def _places(shuffle: Shuffle, paths: Paths, about: str) -> Lines:
    size, shares = shuffle.size, places(shuffle.orders(paths)) / len(paths)
    shown, error = _thinned(size), _Z * np.sqrt((size - 1) / len(paths)) / size
    ends = np.array([0, size - 1])
    series = [
        _series("target", ends, np.full(2, 1 / size), "what is due"),
        *(_series("guide", ends, np.full(2, 1 / size + e), "95% of dots") for e in (-error, error)),
        _series("line", shown, shares[shown, 0], "holds the least value"),
        _series("dots", shown, shares[shown, shown], "keeps its own value"),
    ]
    text = "How often each place keeps its own value, and holds the least. Both should be 1/size."
    return Lines(
        f"Places against what is due: {about}", "index, from 0", "share of orders", series, text
    )


def _histogram(seen: SeenPaths) -> list[Plot]:
    """Of the first view that fails, or else of the first."""
    failed = [one.check.view for one in seen.failures("law")]
    of_steps = step_view(seen.process)
    views = [*seen.case.target.views, of_steps]
    view = next((view for view in views if view.name in failed), views[0])
    if not len(seen.values):
        return []
    values = seen.batch.steps.values if view is of_steps else view.project(seen.values)
    alone = replace(seen.case, target=Target(views=(View(view.name, view.law),)), label="")
    outcomes = [one for one in seen.failures("law") if one.check.view == view.name]
    plots = plots_of(Seen(alone, seen.precision, Draws.of(values), outcomes))
    return [plot for plot in plots if isinstance(plot, Histogram)]
