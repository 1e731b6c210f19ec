"""Renewed forecasts in backfills and runs: how they are stored, shown and scored."""

import shutil

import numpy as np
import pandas as pd
import pytest

from foreshock.core.forecasting.scores import crps
from foreshock.report import write_report
from support.flows import Project
from support.runs import backfill, monitor

DAYS = pd.bdate_range("2018-01-01", "2021-03-18")
MOVES = 0.015 * np.random.default_rng(5).standard_normal((2, len(DAYS)))
OIL, LEADER = (pd.Series(50 * np.exp(moves.cumsum()), DAYS).round(4) for moves in MOVES)
SETTINGS = """frequency = "monthly"
analyses = ["ensemble", "baselines"]
leaders = ["leader"]
forecast = { horizons = [1, 2], baselines = ["last_price"] }
"""
RENEWED = """
    SELECT origin, model, horizon, quantiles, p_fall, forecasts.note, fingerprint
    FROM forecasts JOIN analysis_status USING (series_id, as_of, late, analysis, origin)
    WHERE renewed AND origin BETWEEN ?::DATE AND ?::DATE ORDER BY origin, model, horizon
"""


def project_in(folder, oil=OIL, leader=LEADER):
    return Project(folder).add("oil", oil, SETTINGS).add("leader", leader, "analyses = []\n")


@pytest.fixture(scope="module")
def backfilled(tmp_path_factory):
    project = project_in(tmp_path_factory.mktemp("renewed"))
    assert backfill(project, "2021-01-27", "2021-03-18").ok
    return project


def test_the_latest_forecasts_are_current_and_one_for_each_model_and_horizon(backfilled):
    rows = backfilled.rows(
        "SELECT model, horizon, origin::VARCHAR, period FROM latest_forecasts ORDER BY ALL"
    )
    assert rows == [
        (model, horizon, "2021-03-18", period)
        for model in ("ensemble", "last_price")
        for horizon, period in ((1, "2021-03"), (2, "2021-04"))
    ]


def test_overview_has_the_renewed_forecast_and_the_skill_from_the_start(backfilled):
    columns = "forecast_origin::VARCHAR, period, statistic, rival, scored"
    rows = backfilled.rows(f"SELECT {columns} FROM overview WHERE series_id = 'oil'")
    assert rows == [("2021-03-18", "2021-03", "average", "last_price", 1)]


def test_forecast_scores_has_only_those_from_a_months_start(backfilled):
    assert backfilled.rows("SELECT DISTINCT origin::VARCHAR FROM forecast_scores") == [("2021-01-31",)]


def test_a_renewed_forecast_is_scored_on_the_period_that_it_names(backfilled):
    rows = backfilled.rows(
        """SELECT period, quantiles, outcome, crps FROM forecasts
        LEFT JOIN renewed_scores USING (model, origin, horizon) WHERE renewed AND period < '2021-03'"""
    )
    assert len(rows) == 2 * (2 + 2 + 20)
    for period, quantiles, outcome, score in rows:
        assert outcome == pytest.approx(OIL[period].mean())
        assert score == pytest.approx(float(crps(quantiles, outcome)))


def test_the_skill_is_against_the_renewed_last_price_in_each_third(backfilled):
    scores = backfilled.store.rows("SELECT model, share_left, crps FROM renewed_scores WHERE horizon = 1")
    table = pd.DataFrame(scores)
    means = table.groupby([pd.cut(-table["share_left"], [-2, -2 / 3, -1 / 3, 0]), "model"])["crps"].mean()
    expected = 1 - means[:, "ensemble"] / means[:, "last_price"]
    rows = backfilled.rows(
        "SELECT skill FROM renewed_skill WHERE model = 'ensemble' AND horizon = 1 ORDER BY third"
    )
    assert [skill for (skill,) in rows] == pytest.approx(expected.tolist())


def test_the_page_names_the_month_and_has_the_record_of_renewed_forecasts(backfilled):
    page = write_report(backfilled.store).read_text()
    assert "Average price in March 2021" in page
    assert "of 22 renewed forecasts in 2 months" in page


def test_later_prices_change_nothing_in_a_backfill(backfilled, tmp_path):
    later = np.where(DAYS > "2021-02-10", np.exp(np.cos(np.arange(len(DAYS)))), 1)
    project = project_in(tmp_path, OIL * later, LEADER / later)
    assert backfill(project, "2021-02-03", "2021-03-05").ok
    earlier, after = ("2021-02-03", "2021-02-10"), ("2021-02-11", "2021-02-11")
    assert project.rows(RENEWED, *earlier) == backfilled.rows(RENEWED, *earlier)
    assert project.rows(RENEWED, *after) != backfilled.rows(RENEWED, *after)


def test_mornings_around_a_late_months_end_agree_with_a_backfill(backfilled, tmp_path):
    project = project_in(tmp_path, OIL[:"2021-02-24"])
    assert monitor(project, "2021-02-25").ok
    assert monitor(project, "2021-03-02").ok
    project.write("oil", OIL[:"2021-03-02"])
    assert monitor(project, "2021-03-03").ok

    days = ("2021-02-24", "2021-03-02")
    assert project.rows(RENEWED, *days) == backfilled.rows(RENEWED, *days)
    assert project.rows("SELECT DISTINCT origin::VARCHAR FROM latest_forecasts") == [("2021-03-02",)]


def test_a_second_backfill_finds_nothing_to_do(backfilled, tmp_path):
    project = Project(tmp_path)
    shutil.copytree(backfilled.folder, tmp_path, dirs_exist_ok=True)
    assert backfill(project, "2021-02-15", "2021-03-10").dates["oil"]["ok"] == 0
