import re

import numpy as np
import pandas as pd
import pytest

from foreshock.cli.findings import show_together
from foreshock.report.results import by_series
from foreshock.tasks.run.analyse import analyse
from support import data
from support.studies import settings_of

MONTHS = pd.date_range("2000", periods=240, freq="ME")
YEARS = np.arange(240) / 12
NOISE = np.random.default_rng(0).standard_t(5, 240)
QUICK = {"marst": {"order": [1, 1], "horizons": [1]}}


def rows_of(values, kind="sea_level", **keys):
    return analyse(values, settings_of(kind, **keys), values.index[-1].date())


def told(capsys, rows, **about):
    show_together(by_series([("series", {"series_id": rows[0][1]["series_id"], **about}), *rows]))
    return " ".join(capsys.readouterr().out.split())


def trend_of(rows):
    return next(row for table, row in rows if table == "trends")


def test_the_sea_gets_its_rise_per_year_and_its_distance_from_the_trend_and_no_bubble(capsys):
    rows = rows_of(pd.Series(3 * YEARS + 10 * np.sin(2 * np.pi * YEARS) + NOISE, MONTHS), **QUICK)
    text = told(capsys, rows, kind="sea_level", unit="mm")
    rate, low, high = map(float, re.search(r"by (\S+) mm a year .* range is (\S+) to (\S+),", text).groups())
    assert 2.8 < low < 3 < high < 3.2
    assert low < rate < high
    assert re.search(r"which is [\d.]+ mm (above|below) MARST's trend of [\d.]+ for the time of year", text)
    assert "bubble" not in text.lower()


def test_a_trend_in_logs_is_in_percent():
    values = pd.Series(np.exp(0.05 * YEARS + NOISE / 100), MONTHS)
    found = trend_of(rows_of(values, "commodity", analyses=["trend"]))
    assert (found["in_percent"], found["per_year"]) == (True, pytest.approx(5, abs=0.1))


def test_a_range_that_holds_zero_says_so(capsys):
    assert "may have no trend" in told(capsys, rows_of(pd.Series(NOISE, MONTHS), analyses=["trend"]))


def test_two_years_are_too_few(capsys):
    assert "skipped: a trend per year needs at least 36" in told(
        capsys, rows_of(pd.Series(NOISE, MONTHS)[:25], analyses=["trend"])
    )


def test_the_satellites_record_rises_by_about_three_millimetres_a_year():
    found = trend_of(rows_of(data.sea_level(first=1993), analyses=["trend"]))
    assert 2 < found["low"] < 3 < found["high"] < 4


@pytest.mark.parametrize(
    ("gain", "words"),
    [(0.2, "Dec 2019 was 120.0 USD, which is 20.0 % above MARST's trend of 100.0."), (0.0, "can't be split")],
)
def test_a_price_is_split_into_trend_and_bubble_unless_its_trend_is_a_straight_line(capsys, gain, words):
    own = {"series_id": "oil", "as_of": MONTHS[-1].date()}
    status = {"status": "ok", "frequency": "monthly", "transform": "log"}
    parts = {"value": np.log(120), "trend": np.log(100), "bubble": np.log(1.2), "date": own["as_of"]}
    rows = [("analysis_status", own | status), ("components", own | parts | {"gain": gain})]
    assert words in told(capsys, rows, kind="commodity", unit="USD")
