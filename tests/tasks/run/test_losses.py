import shutil
from datetime import UTC, datetime

import pandas as pd
import pytest

from foreshock.config import load_config
from foreshock.storage import Batch
from foreshock.tasks.run.health import check_health
from support.flows import Project, prices
from support.runs import backfill, monitor

WALKS = 'analyses = ["baselines"]\nforecast = { horizons = [1], baselines = ["garch_t", "random_walk"] }\n'
PRICES = prices(480)
DAILY = prices(900).set_axis(pd.bdate_range(end="2010-12-31", periods=900))


def row(project):
    return project.store.rows("FROM overview")[0]


def alerts(project):
    return project.rows("SELECT state, severity FROM alerts WHERE rule = 'source' ORDER BY as_of, state")


def health(project):
    (series,) = check_health(load_config(project.path), datetime.now(UTC)).series
    return series


@pytest.fixture(scope="module")
def monitored(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("monitored")).add("oil", PRICES[:-1], WALKS)
    monitor(project, "2010-10-31")
    monitor(project, "2010-11-30")
    return project.folder


@pytest.fixture
def project(tmp_path, monitored):
    project = Project(tmp_path)
    shutil.copytree(monitored, tmp_path, dirs_exist_ok=True)
    return project


def test_a_split_keeps_the_live_record_and_a_backfill_does_not_mix_its_scales_in_the_overview(project):
    before, scores = row(project), project.dump()["forecast_scores"]
    project.write("oil", PRICES / 10)
    backfill(project, "2010-09-30", "2010-09-30")
    assert row(project)["last_value"] == before["last_value"] == pytest.approx(before["q50"], rel=0.05)

    monitor(project, "2010-12-31")

    assert row(project)["last_value"] == pytest.approx(row(project)["q50"], rel=0.05)
    assert project.dump("as_of = '2010-11-30'")["forecast_scores"] == scores != []
    assert project.rows("SELECT DISTINCT n FROM live_forecast_league") == [(2,)]
    assert (row(project)["scored"], health(project).status, alerts(project)) == (3, "ok", [])


def test_lost_history_and_forecasts_raise_alerts_and_fail_until_they_are_back(project):
    # No factor leads from the stored values to these, so the history before them can't be rescaled.
    project.write("oil", PRICES[-8:] + 30)
    monitor(project, "2010-12-31")

    assert alerts(project) == [("lost baselines", "error"), ("lost history", "error")]
    assert not health(project).healthy
    assert "had 479 values, and has 8" in health(project).message
    assert (row(project)["health"], row(project)["message"]) == ("failed", health(project).message)
    assert (row(project)["q50"], row(project)["skill"]) == (None, None)
    assert project.rows("SELECT DISTINCT n FROM live_forecast_league") == [(2,)]

    project.change("analyses", "start = 2010-05-31\nanalyses")
    monitor(project, "2011-01-01")
    assert health(project).message.startswith("baselines no longer gives results")

    project.write("oil", 1.03 * PRICES)
    project.change("start = 2010-05-31\n", "")
    monitor(project, "2011-01-02")
    assert alerts(project)[2:] == [("has history", "info"), ("has results", "info")]
    assert health(project).healthy


def test_a_moving_window_and_a_series_that_never_had_results_have_lost_nothing(tmp_path):
    project = Project(tmp_path).add("oil", PRICES[-60:-1], WALKS).add("new", PRICES[-5:], WALKS)
    project.change('"oil.csv"', '"oil.csv", keep_history = false')
    monitor(project, "2010-11-30")
    project.write("oil", PRICES[-55:])
    monitor(project, "2010-12-31")
    assert project.rows("FROM losses") == alerts(project) == []


def test_the_overview_shows_no_skill_of_another_frequency(tmp_path):
    project = Project(tmp_path).add("oil", DAILY, WALKS + 'frequency = "monthly"\n')
    backfill(project, "2010-10-01", "2010-11-30")
    assert row(project)["scored"] == 1
    project.change('"monthly"', '"native"')
    monitor(project, "2010-12-15")
    assert (str(row(project)["target_date"]), row(project)["scored"]) == ("2010-12-16", None)


def test_results_from_before_a_revision_do_not_stand_beside_those_from_after_it(project):
    [status] = project.store.rows("FROM latest_analysis_status")
    project.write("oil", PRICES / 10)
    backfill(project, "2010-09-30", "2010-09-30")
    with project.store.run("backfill") as run:
        batch = Batch()
        later = {"analysis": "other", "run_id": None}
        batch.put("analysis_status", [status, status | later])
        run.commit(batch)
    assert row(project)["last_value"] == pytest.approx(PRICES.iloc[-2] / 10)
    assert row(project)["q50"] is None
    assert "run the monitor again" in row(project)["message"]
