"""What the monitor published, and what any run stored, outlives later runs."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from foreshock.core.errors import TooShortError
from foreshock.tasks.run import analyse
from support.flows import Project, prices
from support.runs import backfill, monitor

WALK = 'analyses = ["baselines"]\nmarst = { baselines = ["random_walk"], horizons = [1] }\n'
DAYS = pd.bdate_range("2004-01-01", "2010-12-31")
DAILY = pd.Series(100 * np.exp(0.01 * np.random.default_rng(2).standard_normal(len(DAYS)).cumsum()), DAYS)
AUTUMN = "2010-09-01", "2010-12-31"


@pytest.fixture
def project(tmp_path):
    jumping = prices()
    jumping["2010-11":] *= 2
    return Project(tmp_path).add("oil", jumping, WALK)


def failing(error, after=0):
    def analysis(study):
        yield from [("forecasts", {"model": "arima", "horizon": 1})] * after
        raise error

    return lambda name: analysis


def test_a_refused_skipped_or_failed_backfill_removes_nothing(project, monkeypatch):
    backfill(project, *AUTUMN)
    before = project.dump()
    assert all(before[name] for name in ("forecasts", "forecast_scores", "alerts"))

    refused = backfill(project, *AUTUMN, as_known=True)
    assert "nothing was known" in refused.failures["oil"]
    assert "Kept the stored results of 4 dates" in refused.warnings[0]
    project.change("horizons = [1]", "horizons = [1, 2]")
    for stand_in in (failing(TooShortError("it", 500, 120)), failing(MemoryError(), after=1)):
        monkeypatch.setattr(analyse, "load", stand_in)
        backfill(project, *AUTUMN, overwrite=True)

    assert project.dump() == before


def test_a_failed_rerun_of_the_monitor_keeps_the_results_and_shows_until_it_is_mended(project):
    statuses = "SELECT analysis, status FROM latest_analysis_status ORDER BY 1"
    monitor(project, "2010-12-31")
    before = project.dump(but=["analysis_status"])

    for _ in range(2):
        assert not monitor(project, "2010-12-31", as_known=True).ok
    assert project.rows(statuses) == [("baselines", "ok"), ("rerun", "failed")]
    assert monitor(project, "2010-12-31").ok
    assert project.rows(statuses) == [("baselines", "unchanged")]
    assert project.dump(but=["analysis_status"]) == before


def test_an_analysis_that_was_skipped_before_too_does_not_hold_back_new_settings(project, monkeypatch):
    real, skipping = analyse.load, failing(TooShortError("it", 500, 120))
    monkeypatch.setattr(analyse, "load", lambda one: (real if one.name == "baselines" else skipping)(one))
    project.change('["baselines"]', '["baselines", "mar"]')
    backfill(project, "2010-12-01", "2010-12-31")
    project.change("horizons = [1]", "horizons = [2]")
    backfill(project, "2010-12-01", "2010-12-31")
    assert project.rows("SELECT horizon FROM forecasts") == [(2,)]


def test_a_backfill_leaves_the_monitors_dates_alone_and_the_live_forecast_is_scored(tmp_path):
    project = Project(tmp_path).add("oil", DAILY[:"2010-09-21"].drop(DAYS[100:130]), WALK)
    monitor(project, "2010-09-22")
    published = project.dump("as_of = '2010-09-22'")
    assert published["data_quality"]
    project.write("oil", DAILY)
    scored = "SELECT forecast_as_of, live FROM forecast_scores WHERE origin = '2010-09-21'"

    backfill(project, "2010-09-22", "2010-09-22")
    summary = backfill(project, "2010-09-20", "2010-09-24")

    assert summary.dates["oil"] == {"ok": 4, "kept": 1}
    assert "Left alone 1 date" in summary.warnings[0]
    assert project.dump("as_of = '2010-09-22'") == published
    assert project.rows(scored) == [(date(2010, 9, 22), True)]
    assert project.rows("SELECT n FROM live_forecast_league UNION ALL SELECT n FROM forecast_league") == [
        (1,),
        (3,),
    ]

    assert backfill(project, "2010-09-20", "2010-09-24", overwrite=True).dates["oil"] == {
        "ok": 1,
        "unchanged": 4,
    }
    assert project.rows("SELECT origin FROM forecasts WHERE as_of = '2010-09-22'") == [(date(2010, 9, 22),)]
    assert project.rows(scored) == [(date(2010, 9, 21), False)]


def test_backfilled_results_that_the_monitor_published_as_unchanged_are_its_own(project):
    backfill(project, *AUTUMN)
    assert monitor(project, "2011-01-03").dates["oil"] == {"unchanged": 1}
    project.change("horizons = [1]", "horizons = [2]")
    assert backfill(project, *AUTUMN).dates["oil"] == {"ok": 3, "kept": 1}
    assert project.rows("SELECT horizon FROM latest_forecasts") == [(1,)]
    assert project.rows("SELECT as_of FROM provenance WHERE live") == [(date(2010, 12, 31),)]


def test_a_date_that_the_monitor_publishes_during_a_backfill_is_left_alone(project):
    summary = backfill(project, *AUTUMN, meanwhile=lambda: monitor(project, "2010-11-30"))
    assert summary.dates["oil"] == {"ok": 3, "kept": 1}
    assert project.rows("SELECT as_of FROM provenance WHERE live") == [(date(2010, 11, 30),)]


def test_the_monitor_reruns_its_newest_date_but_an_older_one_only_on_request(project):
    horizons = "SELECT horizon FROM forecasts ORDER BY as_of"
    monitor(project, "2010-10-31")
    monitor(project, "2010-11-30")
    project.change("horizons = [1]", "horizons = [2]")
    assert monitor(project, "2010-10-31").dates["oil"] == {"kept": 1}
    monitor(project, "2010-11-30")
    assert project.rows(horizons) == [(1,), (2,)]
    monitor(project, "2010-10-31", overwrite=True)
    assert project.rows(horizons) == [(2,), (2,)]


def test_sql_tells_how_each_result_was_made(project):
    project.change('"oil.csv"', '"oil.csv", known_from = 2010-01-01')
    backfill(project, "2010-10-01", "2010-10-31", as_known=True)
    project.change("horizons = [1]", "horizons = [2]")
    first = monitor(project, "2010-11-30")
    monitor(project, "2010-11-30")
    monitor(project, "2010-12-01")

    early, late = project.store.rows("SELECT * FROM provenance ORDER BY as_of")

    assert [(row["live"], row["as_known"]) for row in (early, late)] == [(False, True), (True, False)]
    assert [json.loads(row["settings"])["marst"]["horizons"] for row in (early, late)] == [[1], [2]]
    assert "oil.csv" not in late["settings"]
    assert (late["run_id"], late["frequency"], late["transform"]) == (first.run_id, "monthly", "log")


def test_forecasts_are_scored_at_their_own_frequency_and_ranked_among_their_like(tmp_path):
    settings = WALK.replace('"random_walk"', '"random_walk", "arima"') + 'frequency = "monthly"\n'
    project = Project(tmp_path).add("oil", DAILY, settings)
    backfill(project, "2010-08-01", "2010-10-31")
    monitor(project, "2010-11-30")
    project.change('"monthly"', '"native"')

    backfill(project, "2010-12-29", "2010-12-31")

    scores = "SELECT measure, outcome FROM forecast_scores WHERE model = 'arima' ORDER BY origin"
    assert project.rows(scores) == [
        *(("monthly commodity", pytest.approx(DAILY[f"2010-{month:02}"].mean())) for month in range(9, 13)),
        *(("daily commodity", pytest.approx(value)) for value in DAILY["2010-12-30":]),
    ]
    for view in ("forecast_league", "forecast_coverage", "latest_forecast_comparisons"):
        assert project.rows(f"SELECT DISTINCT n FROM {view}") == [(2,)]


@pytest.mark.parametrize(
    "key", ["start = 2010-12-01", "end = 2010-09-30", "lag_days = 40", 'frequency = "annual"']
)
def test_other_settings_leave_earlier_scores_as_they_are(project, key):
    backfill(project, *AUTUMN)
    before = project.dump()["forecast_scores"]
    project.change("analyses", f"{key}\nanalyses")
    monitor(project, "2011-01-03")
    assert project.dump()["forecast_scores"] == before
