import numpy as np
import pandas as pd
import pytest

from foreshock.config import series_config
from foreshock.core import watch_crash
from foreshock.tasks.prepare.stages import native_frequency
from foreshock.tasks.run.analyse import analyse
from foreshock.tasks.run.methods import methods_of
from support.data import crude
from support.flows import Project
from support.runs import backfill, monitor

ALONE = 'analyses = ["crash_watch"]\n'
BRENT = crude("Brent").resample("ME").last()


def settings(kind="commodity", **keys):
    return series_config(id="x", kind=kind, source={"type": "file", "path": "unused"}, **keys)


def rows(values, as_of, kind="commodity", **keys):
    found = analyse(values, settings(kind, analyses=["crash_watch"], **keys), pd.Timestamp(as_of).date())
    return {row.get("model", table): row for table, row in found}


@pytest.fixture(scope="module")
def brent(tmp_path_factory):
    """A backfill through the boom of 2008, which ends before the 24 months after June 2008 have passed."""
    project = Project(tmp_path_factory.mktemp("crash")).add("brent", BRENT, ALONE)
    backfill(project, "2005-01-01", "2010-05-31")
    return project


def test_a_backfill_stores_what_each_date_gives_alone(brent):
    stored = brent.store.frame("FROM crash_watch WHERE model = 'ensemble' ORDER BY origin")
    assert stored["probability"].tolist() == watch_crash(BRENT)["probability"]["2005":"2010-05"].tolist()
    alone = rows(BRENT, "2008-06-30")
    for row in brent.store.rows("FROM crash_watch WHERE origin = '2008-06-30'"):
        columns = row.keys() - {"series_id", "as_of", "run_id", "analysis", "late", "renewed"}
        assert {name: row[name] for name in columns} == {
            name: alone[row["model"]].get(name) for name in columns
        }


def test_a_hit_counts_no_sooner_than_a_miss(brent):
    assert BRENT["2008-12-31"] < 0.6 * BRENT["2008-06-30"]
    scored = brent.store.frame("FROM crash_outcomes WHERE model = 'ensemble' ORDER BY origin")
    lowest = (BRENT.rolling(24).min().shift(-24) / BRENT - 1)["2005":"2008-05"]
    assert scored["origin"].tolist() == lowest.index.tolist()
    np.testing.assert_allclose(scored["lowest"], lowest)
    assert scored["fell"].tolist() == (lowest <= -0.4).tolist()


def test_scores_and_calibration_equal_a_plain_calculation(brent):
    fell = (BRENT.rolling(24).min().shift(-24) <= 0.6 * BRENT)["2005":"2008-05"]
    watch = {
        model: watch_crash(BRENT, model).loc[fell.index] for model in ("ensemble", "volatility", "base_rate")
    }
    brier = {model: ((one["probability"] - fell) ** 2).mean() for model, one in watch.items()}
    skill = {model: 1 - score / brier["base_rate"] for model, score in brier.items()}
    assert dict(brent.rows("SELECT model, skill FROM crash_scores WHERE in_sample")) == pytest.approx(skill)
    by_level = dict(brent.rows("SELECT level, fell FROM crash_calibration WHERE model = 'ensemble'"))
    assert by_level == pytest.approx(fell.groupby(watch["ensemble"]["level"]).mean().to_dict())


def test_a_boom_that_hovers_at_the_level_alerts_once_each_way(brent):
    assert watch_crash(BRENT)["level"]["2007-07":"2007-09"].tolist() == ["high", "elevated", "high"]
    query = (
        "SELECT as_of::VARCHAR, state, detail FROM alerts WHERE rule = 'crash_watch' AND as_of > '2007-03-01'"
    )
    began, ended = brent.rows(f"{query} ORDER BY as_of")
    assert (began[:2], ended[:2]) == (("2007-07-31", "high"), ("2008-10-31", "not high"))
    assert "above its average" in began[2]
    assert "no test of it" in began[2]
    assert "no longer high" in ended[2]


def test_a_daily_price_keeps_its_whole_months_and_warns_on_the_first_run(tmp_path):
    daily = BRENT.reindex(pd.date_range("1999", "2008-12-31"), method="bfill")
    project = Project(tmp_path).add("brent", daily, ALONE)
    for as_of in ("2008-07-10", "2008-07-11"):
        monitor(project, as_of)
    [(origin, probability)] = project.rows(
        "SELECT origin::VARCHAR, probability FROM crash_watch WHERE model = 'ensemble' AND NOT renewed"
    )
    assert origin == "2008-06-30"
    assert probability == pytest.approx(watch_crash(BRENT["1999":])["probability"][origin])
    assert project.rows("SELECT crash_date::VARCHAR, crash_level FROM overview") == [("2008-07-11", "high")]
    assert project.rows("SELECT as_of::VARCHAR FROM alerts WHERE rule = 'crash_watch'") == [("2008-07-10",)]


def test_only_origins_before_2015_are_marked_as_learned_from():
    before, after = (rows(BRENT, day)["ensemble"] for day in ("2014-12-31", "2015-01-31"))
    assert (before["in_sample"], after["in_sample"]) == (True, False)
    assert "no test of it" in before["note"]
    assert after["note"] is None


@pytest.mark.parametrize("kind", ["price", "return"])
def test_other_kinds_get_volatility_alone_with_a_note(kind):
    values = 100 * BRENT.pct_change().fillna(0) if kind == "return" else BRENT
    row = rows(values, "2008-06-30", kind)["ensemble"]
    assert row["probability"] == pytest.approx(watch_crash(BRENT, "volatility")["probability"]["2008-06-30"])
    assert "volatility alone" in row["note"]


def test_a_unit_slip_is_named_from_its_month_on():
    slipped = BRENT * np.where(BRENT.index >= "2016-06", 100, 1)
    assert rows(slipped, "2016-05-31")["ensemble"]["note"] is None
    assert "2016-06-30 is a likely unit slip" in rows(slipped, "2018-06-30")["ensemble"]["note"]


@pytest.mark.parametrize(("days", "runs"), [(14, True), (182, False)])
def test_an_irregular_price_is_watched_by_default_only_if_it_fills_months(days, runs):
    values = pd.Series(BRENT.to_numpy()[:80], pd.date_range(end="2019-12-31", periods=80, freq=f"{days}D"))
    frequency = native_frequency(values, settings(), values.index[-1].date())
    assert ("crash_watch" in [method.name for method in methods_of(settings(), frequency)]) == runs


def test_a_young_series_has_rows_that_say_why_they_are_empty():
    found = rows(BRENT["2018":], "2019-06-30")
    assert found["analysis_status"]["status"] == "ok"
    assert found["ensemble"]["probability"] is None
    assert "needs 24 monthly prices, but there are 18" in found["ensemble"]["note"]


@pytest.mark.parametrize(
    ("kind", "frequency", "runs"),
    [
        ("commodity", "daily", True),
        ("commodity", "monthly", True),
        ("commodity", "quarterly", False),
        ("price", "daily", False),
    ],
)
def test_it_runs_by_default_for_commodities_up_to_monthly(kind, frequency, runs):
    assert ("crash_watch" in [method.name for method in methods_of(settings(kind), frequency)]) == runs
