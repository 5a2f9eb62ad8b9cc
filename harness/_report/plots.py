"""Lay plots out for figure.html, which draws them as inline SVG.

A plotting library takes tens of milliseconds a figure, more than all the rest of grading a task.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby

from harness._report import words
from harness._report.axes import Axis, knee_for, label
from harness._results import Covariance, Histogram, Lines, Plot, Quantiles, Scatter

# In units of about half a pixel, so that whole numbers are exact enough and paths stay short.
WIDTH, HEIGHT = 720, 480
LEFT, RIGHT, TOP, BOTTOM = 104, 690, 16, 400
LETTER = 14  # the width of a digit in a tick's label
TICKS = 6
HEADROOM = 1.14  # above the tallest bar, for the row of marks that point at misfits
LARGEST_MATRIX = 5  # a larger covariance does not fit a phone as a table
SIMILAR_SPANS = 4  # within this ratio both axes get one scale, so that a circle looks round
NEGLIGIBLE_SHARE = 0.01  # of draws off a histogram: not worth a note, if about as expected
LONGEST_CATEGORY = 10  # characters


@dataclass(kw_only=True)
class Figure:
    title: str
    text: str  # what it shows, for someone who cannot see it
    x_title: str = ""
    y_title: str = ""
    x_ticks: list[tuple[int, str]] = field(default_factory=list)
    y_ticks: list[tuple[int, str]] = field(default_factory=list)
    layers: list[tuple[str, str]] = field(default_factory=list)  # a style and an SVG path
    legend: list[tuple[str, str]] = field(default_factory=list)  # a style and its meaning
    note: str = ""
    # In place of a drawing: rows of (observed, expected, whether it is a misfit).
    matrix: list[list[tuple[str, str, bool]]] = field(default_factory=list)

    @property
    def y_title_at(self) -> int:
        """Just clear of the ticks' labels."""
        return LEFT - 30 - LETTER * max((len(text) for _, text in self.y_ticks), default=0)


def figure(plot: Plot) -> Figure:
    match plot:
        case Histogram():
            return _histogram(plot)
        case Quantiles():
            return _quantiles(plot)
        case Scatter():
            return _scatter(plot)
        case Covariance():
            return _covariance(plot)
        case Lines():
            from harness._report import lines  # it is built from the parts below

            return lines.figure(plot)


def spread_of_marks(counts: dict[int, int], text: str) -> Figure:
    """Bars of how many submissions earned each tenth of the points, keyed by 0, 10, …, 100."""
    x = Axis.over([min(counts) - 5, max(counts) + 5], LEFT, RIGHT)
    y = Axis.over([0, max(1, *counts.values()) * 1.05], BOTTOM, TOP)
    sides = [x.place([share + offset for share in counts]) for offset in (-4.3, 4.3)]
    tops = y.place(list(counts.values()))
    return Figure(
        title="Spread of marks",
        text=text,
        x_title="Share of the points (%, rounded down)",
        y_title="Submissions",
        x_ticks=x.ticks(TICKS)[0],
        y_ticks=y.ticks(TICKS, whole=True)[0],
        layers=[("tally", _boxes(zip(*sides, tops, [BOTTOM] * len(tops), strict=True)))],
    )


def _histogram(plot: Histogram) -> Figure:
    bars = min(len(plot.observed), len(plot.expected))
    sides = Axis.over([0, bars], LEFT, RIGHT).place(range(bars + 1))
    gap = (RIGHT - LEFT) // (8 * max(bars, 1)) if plot.labels else 0
    spans = [(sides[i] + gap, sides[i + 1] - gap) for i in range(bars)]
    tallest = max([*plot.observed, *plot.expected], default=0) or 1
    y = Axis.over([0, 100 * tallest * HEADROOM], BOTTOM, TOP)
    seen, due = (y.place([100 * s for s in shares]) for shares in (plot.observed, plot.expected))
    misfit = sorted({i for i in plot.misfit if 0 <= i < bars})
    over = [i for i in misfit if plot.observed[i] > plot.expected[i]]
    under = [i for i in misfit if plot.observed[i] <= plot.expected[i]]
    if plot.labels:
        target = "".join(f"M{left} {due[i]}H{right}" for i, (left, right) in enumerate(spans))
        x_ticks, x_note = _category_ticks(plot.labels[:bars], spans), ""
    else:
        target = f"M{LEFT} {BOTTOM}" + "".join(f"V{due[i]}H{sides[i + 1]}" for i in range(bars))
        x_ticks, x_note = Axis.over(plot.edges, LEFT, RIGHT).ticks(TICKS)
    y_ticks, y_note = y.ticks(TICKS)
    findings = [f"Too many draws at {_where(plot, over)}."] if over else []
    findings += [f"Too few draws at {_where(plot, under)}."] if under else []
    return Figure(
        title=plot.title,
        text="Histogram of the draws against the target. "
        + (" ".join(findings) or "No bar is further off than chance explains."),
        x_title="Value" + x_note,
        y_title="Share of draws (%)" + y_note,
        x_ticks=x_ticks,
        y_ticks=y_ticks,
        layers=[
            ("bars", _boxes((*spans[i], seen[i], BOTTOM) for i in range(bars))),
            ("excess", _boxes((*spans[i], seen[i], due[i]) for i in over)),
            ("lack", _boxes((*spans[i], due[i], seen[i]) for i in under)),
            ("target", target),
            ("pointer", _pointers(spans, over, up=True) + _pointers(spans, under, up=False)),
        ],
        legend=[("bars", "Draws"), ("target", "Target")]
        + [("excess", "▲ Too many")] * bool(over)
        + [("lack", "▼ Too few")] * bool(under),
        note=_outside(plot),
    )


def _outside(plot: Histogram) -> str:
    fewer, more = sorted([plot.outside, plot.outside_expected])
    if more < NEGLIGIBLE_SHARE and more <= 2 * fewer:
        return ""
    seen, due = words.percent(plot.outside), words.percent(plot.outside_expected)
    return f"Off the plot: {seen} of the draws ({due} expected)."


def _where(plot: Histogram, bars: list[int]) -> str:
    """Runs of neighbouring bars, as "0 to 1.5, 4 to 5"."""
    places = []
    for _, pairs in groupby(enumerate(bars), key=lambda pair: pair[1] - pair[0]):
        run = [bar for _, bar in pairs]
        if plot.labels:
            ends = [plot.labels[run[0]], plot.labels[run[-1]]]
        else:
            ends = [label(plot.edges[run[0]], 4), label(plot.edges[run[-1] + 1], 4)]
        places.append(" to ".join(dict.fromkeys(ends)))
    return words.some(places, 4)


def _category_ticks(labels: list[str], spans: list[tuple[int, int]]) -> list[tuple[int, str]]:
    short = [t if len(t) <= LONGEST_CATEGORY else t[: LONGEST_CATEGORY - 1] + "…" for t in labels]
    room = LETTER * (max(map(len, short), default=0) + 1.5)
    every = max(1, math.ceil(room * len(spans) / (RIGHT - LEFT)))
    return [(sum(spans[i]) // 2, short[i]) for i in range(0, len(short), every)]


def _quantiles(plot: Quantiles) -> Figure:
    pairs = list(zip(plot.expected, plot.observed, strict=False))
    text = "Quantiles of the draws against those of the target."
    if pairs:
        due, seen = max(pairs, key=lambda pair: abs(pair[0] - pair[1]))
        text += f" They differ most at {label(due, 3)}, where the draws have {label(seen, 3)}."
    knee = knee_for(plot.expected) or knee_for([*plot.expected, *plot.observed])
    return _against_target(plot.title, text, "Quantiles", pairs, [], knee)


def _against_target(
    title: str,
    text: str,
    what: str,
    pairs: list[tuple[float, float]],
    misfits: list[tuple[float, float]],
    knee: float = 0,
) -> Figure:
    """Pairs of (expected, observed), which a right sampler puts on the diagonal."""
    expected = [due for due, _ in pairs]
    x = Axis.over(expected, LEFT, RIGHT, pad=0.04, knee=knee)
    heights = [x.low, x.high, *(seen for _, seen in pairs)]
    y = Axis.over(heights, BOTTOM, TOP, pad=0.02, knee=x.knee)
    shown = framed(title, text, x, y, f"{what} of the target", f"{what} of the draws")
    shown.layers = [
        ("guide", line(placed(x, y, [(x.low, x.low), (x.high, x.high)]))),
        ("dots", dots(placed(x, y, pairs))),
        ("crosses", _crosses(placed(x, y, misfits))),
    ]
    shown.legend = [("dots", "Draws"), ("guide", "A perfect match")]
    shown.legend += [("crosses", "Too far off")] * bool(misfits)
    return shown


def _scatter(plot: Scatter) -> Figure:
    points = list(zip(plot.x, plot.y, strict=False))
    xs, ys = ([point[i] for point in chain(points, plot.outline)] for i in (0, 1))
    x = Axis.over(xs, LEFT, RIGHT, pad=0.04, knee=0 if plot.outline else knee_for(xs))
    y = Axis.over(ys, BOTTOM, TOP, pad=0.04, knee=0 if plot.outline else knee_for(ys))
    if plot.outline:
        x, y = _same_scale(x, y)
    text = f"Scatter of {words.count(len(points), 'point')}: {plot.y_label} against {plot.x_label}."
    shown = framed(plot.title, text, x, y, plot.x_label, plot.y_label)
    shown.layers = [("cloud", dots(placed(x, y, points)))]
    shown.legend = [("dots", "Draws")]
    if plot.outline:
        meaning = plot.outline_label[:1].upper() + plot.outline_label[1:] or "Target"
        shown.layers.append(("target", line(placed(x, y, plot.outline)) + "Z"))
        shown.legend.append(("target", meaning))
    return shown


def _same_scale(x: Axis, y: Axis) -> tuple[Axis, Axis]:
    units = [(axis.high - axis.low) / abs(axis.end - axis.start) for axis in (x, y)]
    if max(units) > SIMILAR_SPANS * min(units):
        return x, y

    def widened(axis: Axis) -> Axis:
        middle, half = (axis.low + axis.high) / 2, max(units) * abs(axis.end - axis.start) / 2
        return Axis.over([middle - half, middle + half], axis.start, axis.end)

    return widened(x), widened(y)


def _covariance(plot: Covariance) -> Figure:
    size = len(plot.expected)
    misfit = {(i, j) for i, j in plot.misfit} | {(j, i) for i, j in plot.misfit}
    text = (
        f"Covariance of the draws against the target: {len(misfit)} of {size**2} entries are off."
    )
    if size > LARGEST_MATRIX:
        entries = {
            (i, j): (plot.expected[i][j], plot.observed[i][j])
            for i in range(size)
            for j in range(i + 1)
        }
        misfits = [pair for place, pair in entries.items() if place in misfit]
        return _against_target(plot.title, text, "Covariances", list(entries.values()), misfits)

    def entry(matrix: list[list[float]], i: int, j: int) -> str:
        # Digits under a thousandth of the two standard deviations are noise.
        scale = math.sqrt(abs(matrix[i][i])) * math.sqrt(abs(matrix[j][j]))
        return label(matrix[i][j] if abs(matrix[i][j]) >= 1e-3 * scale else 0, 3)

    return Figure(
        title=plot.title,
        text=text,
        matrix=[
            [
                (entry(plot.observed, i, j), entry(plot.expected, i, j), (i, j) in misfit)
                for j in range(size)
            ]
            for i in range(size)
        ],
        legend=[("lack", "! Too far off")] * bool(misfit),
        note="The draws' values, with the target's in brackets.",
    )


def framed(title: str, text: str, x: Axis, y: Axis, x_title: str, y_title: str) -> Figure:
    (x_ticks, x_note), (y_ticks, y_note) = x.ticks(TICKS), y.ticks(TICKS)
    return Figure(
        title=title,
        text=text,
        x_title=x_title + x_note,
        y_title=y_title + y_note,
        x_ticks=x_ticks,
        y_ticks=y_ticks,
        note="The tails are heavy, so the scale is logarithmic away from 0."
        * bool(x.knee or y.knee),
    )


def placed(x: Axis, y: Axis, points: Sequence[tuple[float, float]]) -> Iterable[tuple[int, int]]:
    return zip(x.place([p[0] for p in points]), y.place([p[1] for p in points]), strict=True)


def _boxes(boxes: Iterable[tuple[int, int, int, int]]) -> str:
    return "".join(
        f"M{left} {bottom}V{top}H{right}V{bottom}Z"
        for left, right, top, bottom in boxes
        if top != bottom
    )


def _pointers(spans: list[tuple[int, int]], bars: list[int], *, up: bool) -> str:
    """A triangle over each of the bars, so that a misfit too small to see is still marked."""
    half = max(4, min(8, (RIGHT - LEFT) // (2 * max(len(spans), 1))))
    base, rise = (TOP + 14, -14) if up else (TOP, 14)
    return "".join(
        f"M{sum(spans[i]) // 2 - half} {base}l{half} {rise}l{half} {-rise}Z" for i in bars
    )


def line(points: Iterable[tuple[int, int]]) -> str:
    return "M" + "L".join(f"{x} {y}" for x, y in points)


def dots(points: Iterable[tuple[int, int]]) -> str:
    return "".join([f"M{x} {y}h0" for x, y in points])  # a round cap makes a dot of no length


def _crosses(points: Iterable[tuple[int, int]]) -> str:
    return "".join(f"M{x - 10} {y - 10}l20 20m0 -20l-20 20" for x, y in points)
