"""Small summaries of the draws, for the pages to plot. The one that shows the fault is first."""

import numpy as np

from harness._arrays import Array, Floats
from harness._evidence.checks import battery, exact
from harness._evidence.diagnosis import of_dependence
from harness._evidence.seen import Seen, enough
from harness._results import Covariance, Histogram, Plot, Quantiles, Scatter
from harness._targets.grid import grid_for
from harness._targets.law import Law
from harness._targets.target import View

_BARS = 40
_MOST_LABELS = 30
_POINTS = 500
_LARGEST = 1e300  # so that a range is finite too
# A plot with no fault to show is as good from this many, and sorting them all is dear.
_DRAWS_OF_A_PASS = 25_000
# A bar or an entry is marked when it is this many standard errors off.
_MARKED = 4.5
_QQ_SHARES = np.concatenate([[0.001, 0.003], np.linspace(0.01, 0.99, 50), [0.997, 0.999]])


def listed(values: Array, digits: int = 5) -> list[float]:
    """Rounded against their range, to keep stored results small."""
    values = np.nan_to_num(np.asarray(values, dtype=float)).clip(-_LARGEST, _LARGEST)
    span = np.ptp(values) if values.size else 0
    if not 1e-12 < span < 1e12:
        return values.tolist()
    return values.round(digits - int(np.ceil(np.log10(span)))).tolist()


def plots_of(seen: Seen) -> list[Plot]:
    if not enough(seen.values):
        return []
    target = seen.case.target
    wrong_law = seen.failures("law", "support")
    # Of the views that fail, the one that is furthest from its law shows the fault best.
    failed = {outcome.check.view for outcome in seen.failures("law")}
    view = max(
        [view for view in target.views if view.name in failed] or target.views[:1],
        key=lambda view: _distance(seen, view),
    )
    sample = seen.draws.sample(view, grid_for(view.law, seen.precision))
    ordered = sample.sorted if seen.failures() else np.sort(sample.values[:_DRAWS_OF_A_PASS])
    ordered = ordered[np.isfinite(ordered)].astype(float).clip(-_LARGEST, _LARGEST)
    plots: list[Plot] = []
    if len(ordered):
        plots.append(
            _histogram(ordered, view.law, title_of(seen, "Draws against the target", view))
        )
        if not view.law.discrete or view.law.scale > _MOST_LABELS:
            plots.append(_quantiles(ordered, view.law, title_of(seen, "Quantiles", view)))
    if plots and wrong_law and isinstance(plots[0], Histogram) and not plots[0].misfit:
        plots.reverse()
    if target.columns > 1:
        plots.insert(0, _pairs(seen))
    if target.gaussian:
        wrong_cov = any(one.check.name == "covariance recovery" for one in wrong_law)
        plots.insert(0 if wrong_cov else len(plots), _covariance(seen))
    dependent = [one for one in of_dependence.failures(seen) if "independence" in one.check.name]
    if dependent and (plot := _dependence(seen, dependent[0].check.name, dependent[0].check.view)):
        plots.insert(len(plots) if wrong_law else 0, plot)
    if seen.failures("exact") and not wrong_law and (pairs := exact.inversion(seen.draws)):
        u, _, error = exact.errors(pairs, grid_for(view.law, seen.precision))
        title = title_of(seen, "How far the CDF at each draw is from its uniform")
        plots.insert(0, Scatter(title, listed(u), listed(error), "uniform", "error"))
    return plots


def _distance(seen: Seen, view: View) -> float:
    grid = grid_for(view.law, seen.precision)
    below = seen.draws.sample(view, grid).below
    return float(np.abs(below[:-1] / below[-1] - grid.cdf).max(initial=0))


def title_of(seen: Seen, what: str, view: View | None = None) -> str:
    about = ", ".join(filter(None, [view.name if view else "", seen.case.label]))
    return f"{what}: {about}" if about else what


def _marked(observed: Floats, expected: Floats, n: int) -> list[int]:
    z = 2 * (np.sqrt(n * observed + 0.375) - np.sqrt(n * expected.clip(0) + 0.375))
    return np.flatnonzero(np.abs(z) > _MARKED * np.sqrt((1 - expected).clip(0.05))).tolist()


def _range(ordered: Floats, law: Law) -> tuple[float, float]:
    """The target's bulk, widened towards the draws' own so long as the target stays visible."""
    tail = 0.002 if law.finite_moments > 6 else 0.02 if law.finite_moments > 1.5 else 0.06
    low, high = law.quantile(np.array([tail, 1 - tail]))
    low = law.low if low - law.low < law.scale else low
    high = law.high if law.high - high < law.scale else high
    width = high - low or 1.0
    share = max(tail, 0.02)
    own_low, own_high = ordered[(np.array([share, 1 - share]) * (len(ordered) - 1)).astype(int)]
    return max(min(low, own_low), low - 4 * width), min(max(high, own_high), high + 4 * width)


def _histogram(ordered: Floats, law: Law, title: str) -> Histogram:
    n, (low, high) = len(ordered), _range(ordered, law)
    values = None
    if law.discrete:
        atoms = (
            law.atoms
            if law.atoms is not None
            else np.arange(low, high + 1)
            if high - low < _MOST_LABELS
            else None
        )
        if atoms is not None:
            values = np.union1d(atoms, ordered[n // 200 :: n // 100 + 1])
    if values is not None and len(values) <= _MOST_LABELS:
        reach = 1e-6 * np.abs(values) + 1e-9 + law.blur
        values = values[np.append(True, np.diff(values) > 2 * reach[1:])]
        reach = np.minimum(1e-6 * np.abs(values), 0.25) + 1e-9 + law.blur
        starts, stops, edges = values - reach, values + reach, np.empty(0)
        labels = [f"{value:.6g}" for value in values]
    else:
        if law.whole:
            width = np.ceil((high - low + 1) / _BARS)
            edges = np.floor(low) - 0.5 + width * np.arange(np.ceil((high - low + 1) / width) + 1)
        else:
            edges = np.linspace(low - 1e-9 * law.scale - law.blur, max(high, low + 1e-9), _BARS + 1)
        starts, stops, labels = edges[:-1], edges[1:], []
    observed = (ordered.searchsorted(stops, "right") - ordered.searchsorted(starts, "right")) / n
    expected = np.nan_to_num(law.below(stops) - law.below(starts)).clip(0, 1)
    return Histogram(
        title,
        listed(edges),
        observed.round(5).tolist(),
        expected.round(5).tolist(),
        labels,
        _marked(observed, expected, n),
        round(max(1 - float(observed.sum()), 0.0), 5),
        round(max(1 - float(expected.sum()), 0.0), 5),
    )


def _quantiles(ordered: Floats, law: Law, title: str) -> Quantiles:
    least = max(10 / len(ordered), 0.0 if law.finite_moments > 4 else 0.02)
    shares = _QQ_SHARES[np.minimum(_QQ_SHARES, 1 - _QQ_SHARES) >= min(least, 0.25)]
    observed = ordered[(shares * len(ordered)).astype(int)]
    return Quantiles(title, listed(law.quantile(shares)), listed(observed))


def _pairs(seen: Seen) -> Scatter:
    rows = seen.values[:: len(seen.values) // _POINTS + 1, :2]
    rows = rows[np.isfinite(rows).all(axis=1)]
    outline = seen.case.target.outline
    curve, label = outline() if outline else (np.empty((0, 2)), "")
    return Scatter(
        title_of(seen, "Some of the draws"),
        listed(rows[:, 0], 3),
        listed(rows[:, 1], 3),
        "coordinate 1",
        "coordinate 2",
        list(zip(listed(curve[:, 0], 4), listed(curve[:, 1], 4), strict=True)),
        label,
    )


def _covariance(seen: Seen) -> Covariance:
    normal = seen.case.target.gaussian
    assert normal is not None
    with np.errstate(all="ignore"):
        observed = np.nan_to_num(np.cov(seen.values.T)).clip(-_LARGEST, _LARGEST)
    variances = np.diag(normal.cov)
    errors = np.sqrt((np.outer(variances, variances) + normal.cov**2) / len(seen.values))
    off = np.argwhere(np.abs(observed - normal.cov) > _MARKED * errors + 1e-6 * variances.max())
    return Covariance(
        title_of(seen, "Covariance"),
        normal.cov.tolist(),
        [[float(f"{entry:.4g}") for entry in row] for row in observed],
        [(int(i), int(j)) for i, j in off],
    )


def _dependence(seen: Seen, check: str, view_name: str) -> Scatter | None:
    """Ranks of the two things that should be independent: they should fill the square evenly."""
    target = seen.case.target
    call = seen.values[: seen.draws.counts[0]]
    view = next((view for view in target.views if view.name == view_name), target.views[0])
    if view.law.discrete or len(call) < 8:
        return None
    with np.errstate(all="ignore"):
        values = view.project(call)
        half = len(values) // 2
        if check == battery.WITHIN_PAIRS:
            one, other = next(
                pair
                for pair in target.independent
                if view_name == f"{pair[0].name} and {pair[1].name}"
            )
            x, y, labels = one.project(call), other.project(call), (one.name, other.name)
        elif "position" in check:
            x, y, labels = np.arange(len(values)), values, ("place in the sample", "draw")
        elif "halves" in check:
            x, y, labels = values[:half], values[-half:], ("first half", "second half")
        else:
            x, y, labels = values[:-1], values[1:], ("a draw", "the next draw")
    # An odd stride takes in both even and odd places.
    stride = (len(x) // _POINTS) | 1
    ranks = [part[::stride].argsort().argsort() / len(part[::stride]) for part in (x, y)]
    title = title_of(seen, "Independent draws would fill this square evenly")
    x_label, y_label = (f"{label} (rank)" for label in labels)
    return Scatter(title, listed(ranks[0], 3), listed(ranks[1], 3), x_label, y_label)
