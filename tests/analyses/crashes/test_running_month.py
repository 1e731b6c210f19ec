"""The crash watch within a month."""

import numpy as np
import pandas as pd
import pytest

from foreshock.core import watch_crash
from foreshock.core.crashes.running import steady_levels
from support.data import data_file
from support.flows import Project
from support.runs import backfill, monitor
from support.studies import rows_of

ALONE = {"analyses": ["crash_watch"]}
DAYS = pd.bdate_range("2016-01-01", "2021-06-30")
CALM = pd.Series(50 * np.exp(np.random.default_rng(3).normal(0, 0.015, len(DAYS)).cumsum()), DAYS)
#: The price trebles on 10 March 2021, and is back on the 22nd.
BOOM = CALM * np.where((DAYS >= "2021-03-10") & (DAYS < "2021-03-22"), 3, 1)


def running(values, as_of, **keys):
    rows = rows_of(values, pd.Timestamp(as_of), **ALONE, **keys)["crash_watch"]
    [row] = [row for row in rows if row.get("renewed")]
    return row


def test_the_month_counts_as_its_days_so_far_and_the_last_prices_for_the_rest():
    march = BOOM["2021-03"].copy()
    march["2021-03-16":] = BOOM["2021-03-11":"2021-03-15"].median()
    months = pd.concat([BOOM[:"2021-02"], march]).resample("ME").mean()
    row = running(BOOM, "2021-03-15")
    assert row["price"] == pytest.approx(march.mean())
    assert row["probability"] == pytest.approx(watch_crash(months)["probability"].iloc[-1])


def test_one_days_spike_is_not_carried_through_the_month():
    assert [running(BOOM, day)["level"] for day in ("2021-03-10", "2021-03-11")] == ["low", "high"]


def test_a_share_and_its_returns_get_the_same_figure():
    returns = 100 * BOOM.pct_change().dropna()
    of_price, of_returns = (
        running(BOOM, "2021-03-15", kind="price"),
        running(returns, "2021-03-15", kind="return"),
    )
    assert of_price["price"] == BOOM["2021-03-11":"2021-03-15"].median()
    assert of_returns["probability"] == pytest.approx(of_price["probability"], rel=0.02)


def test_a_level_is_left_within_a_month_only_when_the_chance_is_clearly_lower():
    chances = np.array([0.14, 0.16, 0.14, 0.31, 0.25, 0.23, 0.13, 0.11, np.nan, 0.14])
    e, h = "elevated", "high"
    assert steady_levels("low", chances).tolist() == ["low", e, e, h, h, e, e, "low", None, "low"]


def test_a_backfill_stores_what_each_day_gives_without_the_later_prices(tmp_path):
    project = Project(tmp_path).add("ore", BOOM, 'analyses = ["crash_watch"]\n')
    backfill(project, "2021-03-01", "2021-04-02")
    stored = {row["origin"]: row for row in project.store.rows("FROM crash_watch WHERE renewed")}
    assert sorted(stored) == [day for day in BOOM["2021-03":"2021-04-02"].index.date if day.day != 31]
    for day in pd.to_datetime(["2021-03-01", "2021-03-12", "2021-03-24", "2021-04-01"]):
        alone = running(BOOM[:day], day)
        for name in ("price", "probability", "level", "detail"):
            assert stored[day.date()][name] == alone[name]


def test_the_monitor_warns_within_the_month_and_only_the_whole_month_ends_the_warning(tmp_path):
    project = Project(tmp_path).add("ore", BOOM, 'analyses = ["crash_watch"]\n')
    for day in ("03-11", "03-12", "03-26", "04-01", "05-03"):
        monitor(project, f"2021-{day}")
        if day == "03-12":
            assert project.rows("SELECT crash_level, crash_date::VARCHAR FROM overview") == [
                ("high", "2021-03-12")
            ]
            assert project.rows("SELECT count(*) FROM latest_crash_watch WHERE model = 'ensemble'") == [(1,)]
    began, ended = project.rows("SELECT date, state FROM alerts WHERE rule = 'crash_watch' ORDER BY as_of")
    assert (str(began[0]), began[1]) == ("2021-03-11", "high")
    assert (pd.Timestamp(ended[0]).is_month_end, ended[1]) == (True, "not high")


def test_wti_stood_above_its_average_after_the_spike_of_march_2026():
    spot = pd.read_parquet(data_file("commodities/spot.parquet"), filters=[("symbol", "=", "WTI")])
    row = running(pd.Series(spot["price"].to_numpy(float), pd.DatetimeIndex(spot["date"])), "2026-03-09")
    assert row["stretch"] > 0.2
    assert "above its average" in row["detail"]
