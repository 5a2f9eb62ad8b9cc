import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from harness._report import plots
from harness._report.axes import Axis
from harness._results import Covariance, Histogram, Lines, Quantiles, Scatter, Series
from tests.report.examples import pair_plots

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)
floats = st.floats(allow_nan=False, allow_infinity=False)


def points(path):
    return np.array(re.findall(r"[ML](-?\d+) (-?\d+)", path), dtype=int).reshape(-1, 2)


@pytest.mark.parametrize(
    ("low", "high", "labels", "note"),
    [
        (0, 2.4, "0 0.5 1 1.5 2", ""),
        (-0.31, 0.29, "−0.3 −0.2 −0.1 0 0.1 0.2", ""),
        (0, 5e9, "0 1e9 2e9 3e9 4e9 5e9", ""),
        (3, 3, "1.5 2 2.5 3 3.5 4 4.5", ""),
        (1e14 - 3e7, 1e14 + 3e7, "−3 −2 −1 0 1 2 3", " − 1e14, in units of 1e7"),
        (1e6, 1e6 + 5, "0 1 2 3 4 5", " − 1e6"),
    ],
)
def test_ticks_are_round_and_short(low, high, labels, note):
    ticks, said = Axis.over([low, high], 0, 600).ticks(6)
    assert (" ".join(label for _, label in ticks), said) == (labels, note)


@seeded
@given(floats, floats)
def test_any_range_has_distinct_ticks_on_the_axis(a, b):
    ticks, _ = Axis.over([a, b], 0, 600).ticks(6)
    positions, labels = zip(*ticks, strict=True)
    assert 3 <= len(set(labels)) == len(set(positions)) == len(ticks) <= 8
    assert 0 <= min(positions) <= max(positions) <= 600


@seeded
@given(st.lists(st.tuples(floats, floats), max_size=12), st.booleans())
def test_any_points_are_drawn_inside_the_frame(pairs, outlined):
    x, y = [a for a, _ in pairs], [b for _, b in pairs]
    for plot in Quantiles("", x, y), Scatter("", x, y, "x", "y", pairs if outlined else []):
        layers = dict(plots.figure(plot).layers)
        drawn = points(layers.get("dots") or layers.get("cloud", ""))
        assert len(drawn) == len(pairs)
        assert (drawn >= (plots.LEFT, plots.TOP)).all()
        assert (drawn <= (plots.RIGHT, plots.BOTTOM)).all()


def test_lines_join_all_their_points_and_spans_only_pairs():
    x, y = [0, 0, 1, 1], [1, 2, 3, 4]
    series = [Series("line", x, y, "A"), Series("line", x, y, "A"), Series("misses", x, y, "B")]
    figure = plots.figure(Lines("", "x", "y", [*series, Series("spans", [], [], "C")]))
    assert [(path.count("M"), path.count("L")) for _, path in figure.layers[1:]] == [(1, 3), (2, 2)]
    assert figure.legend == [("trace", "A"), ("misses", "B")]


def test_misfit_is_marked_and_put_in_words():
    plot = Histogram("", [0, 1, 2, 3, 4], [0.5, 0.3, 0.2, 0], [0.25] * 4, misfit=[0, 1, 3])
    figure = plots.figure(plot)
    layers = dict(figure.layers)
    assert [len(points(layers[name])) for name in ("excess", "lack", "pointer")] == [2, 1, 3]
    assert figure.text.endswith("Too many draws at 0 to 2. Too few draws at 3 to 4.")


def test_bars_stand_as_high_as_the_axis_says():
    figure = plots.figure(Histogram("", [], [0.2, 0.8], [0.4, 0.6], labels=["0", "1"]))
    at = {label: position for position, label in figure.y_ticks}
    layers = dict(figure.layers)
    assert list(map(int, re.findall(r"V(\d+)H", layers["bars"]))) == [at["20"], at["80"]]
    assert points(layers["target"])[:, 1].tolist() == [at["40"], at["60"]]


def test_many_categories_get_only_the_labels_that_fit():
    labels = [str(value) for value in range(1000, 1060)]
    figure = plots.figure(Histogram("", [], [1 / 60] * 60, [1 / 60] * 60, labels=labels))
    assert np.diff([x for x, _ in figure.x_ticks]).min() > 4 * plots.LETTER


def test_heavy_tails_leave_the_middle_visible():
    quantiles = stats.cauchy.ppf(np.linspace(1e-4, 1 - 1e-4, 101)).tolist()
    figure = plots.figure(Quantiles("", quantiles, quantiles))
    x = points(dict(figure.layers)["dots"])[:, 0]
    assert x[75] - x[25] > 0.1 * (plots.RIGHT - plots.LEFT)
    assert "logarithmic" in figure.note


def test_a_circle_is_round():
    width, height = np.ptp(points(dict(plots.figure(pair_plots()[1]).layers)["target"]), axis=0)
    assert width == pytest.approx(height, abs=2)


def test_covariance_marks_both_sides_of_the_diagonal():
    assert plots.figure(pair_plots()[0]).matrix == [
        [("4.01", "4", False), ("0.48", "1.2", True)],
        [("0.48", "1.2", True), ("1", "1", False)],
    ]


def test_a_large_covariance_is_drawn_as_points():
    figure = plots.figure(Covariance("", np.eye(8).tolist(), np.eye(8).tolist(), [(0, 3)]))
    layers = dict(figure.layers)
    assert (len(points(layers["dots"])), len(points(layers["crosses"]))) == (36, 1)
