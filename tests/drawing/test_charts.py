import re
from datetime import date, timedelta

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from foreshock.drawing import charts
from foreshock.drawing.marks import Axis, positions
from foreshock.drawing.pyplot import draw
from foreshock.report.svg import svg
from foreshock.report.ticks import ticks


@given(st.floats(-1e3, 1e3), st.floats(1e-3, 1e3), st.integers(-12, 12))
def test_number_labels_are_distinct_and_say_where_they_stand(low, span, power):
    low, high = low * 10.0**power, (low + span) * 10.0**power
    found = ticks(Axis(), low, high)
    assert 2 <= len({label for _, label in found}) == len(found) <= 7
    for value, label in found:
        digits = label.translate(
            str.maketrans({"−": "-", ",": "", "k": "e3", "M": "e6", "B": "e9", "T": "e12"})
        )
        assert float(digits) == pytest.approx(value, abs=(high - low) / 1000)


@given(st.dates(date(1600, 1, 1), date(2100, 1, 1)), st.integers(3, 150_000))
def test_date_labels_are_few_and_inside_the_range(start, days):
    (low, high), axis = positions([start, start + timedelta(days)])
    found = ticks(axis, low, high)
    assert 1 <= len(found) <= 7
    for value, label in found:
        day = date(1970, 1, 1) + timedelta(value)
        assert low <= value <= high
        assert label in (f"{day:%Y}", f"{day:%b %Y}", f"{day.day} {day:%b}")


def test_modes_are_real_peaks_and_not_ripples():
    x = np.linspace(-5, 25, 301)
    heights = 0.9 * norm.pdf(x, 20) + 0.1 * norm.pdf(x, 0, 2)
    rippled = heights * (1 + 0.02 * (-1) ** np.arange(len(x)))
    assert x[charts.modes(rippled)] == pytest.approx([0, 20], abs=0.15)


def test_a_long_series_is_thinned_without_losing_its_spike():
    values = np.sin(np.arange(200_000) / 7)
    values[123_457] = 21
    [path] = re.findall(r'class="line ink" d="M([^"]+)"', svg(charts.series(np.arange(len(values)), values)))
    heights = np.array(path.split(), dtype=int)[1::2]
    assert len(heights) < 2100
    # The data fill all but a margin of 5 % of their range at each end.
    assert (heights.min(), heights.max()) == (round(1000 * 0.05 / 1.1), round(1000 * 1.05 / 1.1))


@pytest.mark.parametrize(
    "times",
    [
        pd.date_range("2020-01-01", periods=3),
        pd.date_range("2020-01-01", periods=3, tz="Asia/Tokyo"),
        pd.period_range("2020-01-01", periods=3, freq="D"),
        [date(2020, 1, day) for day in (1, 2, 3)],
    ],
)
def test_any_kind_of_date_gives_the_same_positions(times):
    days, axis = positions(times)
    assert (days.tolist(), axis.kind) == ([18262, 18263, 18264], "date")


def test_matplotlib_draws_the_same_charts():
    plt.switch_backend("agg")
    times = pd.date_range("2020-01-01", periods=4)
    figure = draw(
        charts.fan(times[:3], [1, 2, 3], times[3:], [[1, 2, 4, 5, 6]]),
        charts.roots([0.5j, -0.5j, 40]),
        charts.intervals(["phi1", "psi1"], [1, 0], [0.5, -1], [2, 1]),
        charts.pit_histogram([0.05, 0.06, 0.95, 0.5]),
    )
    figure.canvas.draw()
    fan, roots, intervals, pits = figure.axes
    assert fan.lines[0].get_ydata().tolist() == [3, 4]
    assert [line.get_xydata().tolist() for line in roots.lines[1:]] == [[[0, 0.5], [0, -0.5]], [[4, 0]]]
    assert [label.get_text() for label in intervals.get_yticklabels()] == ["psi1", "phi1"]
    assert [bar.get_height() for bar in pits.patches] == [0.5, 0, 0, 0, 0, 0.25, 0, 0, 0, 0.25]
    plt.close(figure)
