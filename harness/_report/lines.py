"""Lay out a plot of several series: a trace, paths, curves or intervals."""

from harness._report.axes import Axis, knee_for
from harness._report.plots import BOTTOM, LEFT, RIGHT, TOP, Figure, dots, framed, line, placed
from harness._results import Lines, Series

_CSS = {"line": "trace", "spans": "spans", "misses": "misses"}


def figure(plot: Lines) -> Figure:
    heights = [height for series in plot.series for height in series.y]
    x = Axis.over([place for series in plot.series for place in series.x], LEFT, RIGHT, pad=0.02)
    y = Axis.over(heights, BOTTOM, TOP, pad=0.04, knee=knee_for(heights) if plot.bends else 0)
    shown = framed(plot.title, plot.text or plot.title, x, y, plot.x_label, plot.y_label)
    styled = [(_CSS.get(series.style, series.style), series) for series in plot.series]
    shown.layers = [(style, _path(series, x, y)) for style, series in styled if series.x]
    shown.legend = [*{(style, one.label): 0 for style, one in styled if one.label and one.x}]
    shown.note = f"{plot.note} {shown.note}".strip()
    return shown


def _path(series: Series, x: Axis, y: Axis) -> str:
    points = list(placed(x, y, list(zip(series.x, series.y, strict=False))))
    if series.style == "dots":
        return dots(points)
    if series.style in ("spans", "misses"):
        return "".join(map(line, zip(points[::2], points[1::2], strict=False)))
    return line(points)
