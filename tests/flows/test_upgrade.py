"""A store of release 0.1, with live and backfilled rows, under today's flows and defaults."""

import shutil
from datetime import date

import pandas as pd
import pytest

from support import runs
from support.flows import Project
from support.released_store import FROZEN, MONITORED, missing_rows, written_rows

LIVE = f"as_of IN {MONITORED}"
#: Outcomes and scores follow from the forecasts, and are brought up to date by any run.
DERIVED = ("forecast_scores", "renewed_scores", "forecast_comparisons", "outcomes")


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    return project


def test_it_opens_whole_and_tells_live_from_backfilled(project):
    for table, written in written_rows(FROZEN).items():
        assert project.rows(f"SELECT count(*) FROM {table}") == [(len(written),)]
        assert missing_rows(project.store, table, written) == []
    assert project.rows("SELECT month(as_of), live, frequency, settings FROM provenance ORDER BY as_of") == [
        (month, month > 5, "monthly", None) for month in (3, 4, 5, 6, 6, 8)
    ]
    assert project.rows("SELECT count(*), min(n) FROM forecast_league") == [(4, 4)]


def test_the_first_backfill_says_what_it_redoes_and_spares_the_monitors_dates(project):
    published = project.dump(LIVE, but=DERIVED)
    spring = ("backfill", "--from", "2009-03-01", "--to", "2009-06-30", "--no-prefect")

    result = project(*spring)

    assert result.status == 0, result.stderr
    # The other trading days are new, for the daily risk.
    assert (
        "82 new dates to analyse; 3 to redo because the methods changed; 3 of the monitor's" in result.stderr
    )
    assert project.dump(LIVE, but=DERIVED) == published
    scored = (
        "SELECT forecast_as_of, live FROM forecast_scores WHERE origin = '2009-05-31' AND model = 'marst'"
    )
    assert project.rows(scored) == [(date(2009, 6, 1), True)]

    assert "3 to redo because the methods changed; 85 up to date." in project(*spring, "--overwrite").stderr
    assert project.rows("SELECT live FROM provenance WHERE as_of = '2009-06-30'") == [(False,)]


def test_a_refused_backfill_removes_nothing(project):
    before, dates = project.dump(but=DERIVED), project.rows("SELECT DISTINCT as_of FROM analysis_status")
    assert not runs.backfill(project, "2009-03-01", "2009-06-30", as_known=True, overwrite=True).ok
    after = project.dump(but=DERIVED)
    # The days that only the daily risk has are new, and say that they failed.
    assert {row["status"] for row in after["analysis_status"] if (row["as_of"],) not in dates} == {"failed"}
    after["analysis_status"] = [row for row in after["analysis_status"] if (row["as_of"],) in dates]
    assert after == before
    assert project.rows("SELECT count(*) FROM forecast_scores") == [(16,)]


def test_the_first_runs_add_to_the_record_and_score_it_at_its_own_frequency(project):
    before = project.dump(but=DERIVED)
    assert runs.monitor(project, MONITORED[-1]).dates["oil"] == {"kept": 1}
    project.change('frequency = "monthly"', 'analyses = ["marst"]\nwindow = 200')

    assert runs.monitor(project, "2009-09-01").dates["oil"] == {"ok": 1}

    assert project.dump("as_of < '2009-09-01'", but=DERIVED) == before
    daily = pd.read_csv(FROZEN / "oil.csv", index_col="date", parse_dates=True)["value"]
    assert project.rows("SELECT outcome FROM forecast_scores WHERE model = 'pool' ORDER BY origin") == [
        (pytest.approx(daily[f"2009-{month:02}"].mean()),) for month in range(4, 9)
    ]
    assert project.rows("SELECT DISTINCT n FROM live_forecast_league") == [(3,)]
