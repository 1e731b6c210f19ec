"""Origins that no run had as its newest."""

import shutil
from datetime import date

import pandas as pd
import pytest

from foreshock.tasks import pipeline
from foreshock.tasks.run import analyse
from support.data import data_file
from support.flows import Project, prices
from support.runs import backfill, monitor

WALK = 'analyses = ["baselines"]\nforecast = { baselines = ["random_walk"], horizons = [1] }\n'
DAILY = prices(120).set_axis(pd.date_range(end="2010-01-31", periods=120))
MADE = "SELECT day(as_of), day(origin), late FROM forecasts ORDER BY ALL"


def morning(project, day, last, values=DAILY, **options):
    """Run on a day of January, with a file up to another."""
    project.write("oil", values[: f"2010-01-{last:02}"])
    return monitor(project, f"2010-01-{day:02}", **options)


@pytest.fixture(scope="module")
def begun(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("begun")).add("oil", None, WALK)
    morning(project, 11, 10)
    return project.folder


@pytest.fixture
def project(tmp_path, begun):
    project = Project(tmp_path)
    shutil.copytree(begun, tmp_path, dirs_exist_ok=True)
    return project


def test_of_two_days_that_come_at_once_the_first_gets_a_late_result_and_the_second_answers(project):
    morning(project, 12, 10)
    morning(project, 13, 12)
    assert project.rows(MADE) == [(11, 10, False), (11, 11, True), (13, 12, False)]
    assert project.rows("SELECT day(origin) FROM latest_forecasts") == [(12,)]
    assert project.rows("SELECT day(origin), late FROM forecast_scores ORDER BY 1") == [
        (10, False),
        (11, True),
    ]
    assert project.rows("SELECT day(as_of), live, late FROM provenance ORDER BY 1") == [
        (11, True, False),
        (13, True, False),
    ]


def test_the_past_is_shown_as_it_was_published(project):
    morning(project, 13, 12)
    with project.store.snapshot(date(2010, 1, 12)) as past:
        assert past.rows("SELECT day(origin) AS day FROM latest_forecasts") == [{"day": 10}]


def test_a_late_result_equals_the_one_that_was_on_time(project, tmp_path, begun):
    tidy = Project(tmp_path / "tidy")
    shutil.copytree(begun, tidy.folder, dirs_exist_ok=True)
    for day in (12, 13, 14):
        morning(tidy, day, day - 1)
    morning(project, 14, 13)
    figures = "SELECT * EXCLUDE (as_of, run_id, late) FROM forecasts ORDER BY origin"
    assert project.rows(figures) == tidy.rows(figures)


def test_the_limit_is_on_missed_runs_and_not_on_late_files(project):
    project.path.write_text("schedule = { catch_up = 1 }\n" + project.path.read_text())
    morning(project, 14, 10)
    summary = morning(project, 19, 18)
    assert [origin for _, origin, late in project.rows(MADE) if late] == [11, 12, 13, 14, 17]
    assert "backfill --from 2010-01-15 --to 2010-01-16" in summary.warnings[0]


def test_a_second_run_on_one_date_keeps_a_forecast_from_the_first_ones_origin(project):
    morning(project, 11, 11)
    assert project.rows(MADE) == [(10, 10, True), (11, 11, False)]


def test_a_day_that_arrives_after_the_next_gets_its_forecast(project):
    morning(project, 13, 12, DAILY.drop("2010-01-11"))
    morning(project, 14, 13)
    assert [origin for _, origin, _ in project.rows(MADE)] == [10, 11, 12, 13]


def test_another_frequency_is_not_made_up_for_the_past(project):
    morning(project, 20, 19)
    project.change("analyses", 'frequency = "weekly"\nanalyses')
    assert morning(project, 26, 25).dates["oil"] == {"ok": 1}


def test_an_origin_that_failed_is_made_once_the_analysis_works_again(project, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(analyse, "load", lambda method: 1 / 0)
        morning(project, 12, 11)
        assert morning(project, 13, 12).dates["oil"] == {"failed": 1}
    assert morning(project, 14, 13).ok
    assert [origin for _, origin, _ in project.rows(MADE)] == [10, 11, 12, 13]


def test_a_backfill_fills_a_hole_among_the_monitors_dates_once_and_changes_none_of_them(project, monkeypatch):
    crashing = DAILY.mask(DAILY.index >= "2010-01-12", DAILY / 3)
    monkeypatch.setattr(pipeline, "plan_missed", lambda *_: [])
    morning(project, 14, 13, crashing)
    published = project.rows("FROM forecasts ORDER BY as_of")

    assert backfill(project, "2010-01-11", "2010-01-14").dates["oil"] == {"ok": 3}
    assert backfill(project, "2010-01-11", "2010-01-14").dates["oil"] == {"unchanged": 2, "kept": 1}

    assert project.rows(MADE)[:2] == [(11, 10, False), (11, 11, True)]
    assert (
        project.rows("FROM forecasts WHERE as_of IN ('2010-01-11', '2010-01-14') AND NOT late") == published
    )
    assert project.rows("SELECT day(date), rule, delivery FROM alerts") == [(12, "surprise", "none")]


def test_overwriting_a_date_takes_its_late_results_too(project):
    morning(project, 13, 12)
    backfill(project, "2010-01-11", "2010-01-11", overwrite=True)
    assert project.rows(MADE) == [(11, 11, False), (13, 12, False)]


@pytest.mark.parametrize(
    "files",
    [{21: 19, 22: 21}, {20: 18, 21: 20}, {20: 19, 22: 21}, {21: 20}],
    ids=["its file is late", "the day before's is late", "its morning is missed", "the one before is missed"],
)
def test_the_fall_of_netflix_is_a_breach_and_an_alert(tmp_path, files):
    stocks = pd.read_parquet(data_file("daily/us_stocks.parquet"), filters=[("symbol", "=", "NFLX")])
    closes = stocks.set_index(pd.to_datetime(stocks["date"]))["close"]["2020":]
    project = Project(tmp_path).add("nflx", None, 'analyses = ["risk"]\n', "price")
    for day, last in ({19: 18} | files).items():
        project.write("nflx", closes[: f"2022-04-{last}"])
        monitor(project, f"2022-04-{day}")
    fall = date(2022, 4, 20)
    assert project.rows("SELECT date, delivery FROM alerts WHERE rule = 'risk_loss'") == [(fall, "sent")]
    breaches = """SELECT outcome_date, round(loss) FROM risk_outcomes
        WHERE model = 'ensemble' AND horizon = 1 AND confidence = 0.99 AND side = 'long' AND breach"""
    assert project.rows(breaches) == [(fall, 35)]
