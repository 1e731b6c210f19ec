"""A store of release 0.3, with risk, a portfolio, live rows and a hole among them, in today's runs."""

import shutil
from datetime import date

import pytest

from foreshock.report import write_report
from foreshock.storage import TABLES
from support import runs
from support.flows import Project
from support.released_store import missing_rows, written_rows
from support.released_store_0_3 import BACKFILLED, FALL, FROZEN, GAP, MONITORED, deliver

WRITTEN = written_rows(FROZEN)
FIRST_LIVE, LAST_LIVE = (date.fromisoformat(pick(MONITORED)) for pick in (min, max))
AT_RISK = ("fund", "gapped", "plain")
BREACHES = """SELECT series_id, outcome_date::VARCHAR FROM risk_outcomes
    WHERE model = 'ensemble' AND side = 'long' AND loss > 10 AND breach ORDER BY ALL"""


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    return project


def altered(project, among=bool):
    """Return the tables in which one of these results has changed."""
    analysed = (name for name in WRITTEN if TABLES[name].analysed)
    kept = {name: list(filter(among, WRITTEN[name])) for name in analysed}
    assert kept["risk"]
    return [name for name, rows in kept.items() if rows and missing_rows(project.store, name, rows)]


def made_by(project, summary):
    made = """SELECT series_id, analysis, min(origin)::VARCHAR, max(origin)::VARCHAR, late
        FROM analysis_status WHERE run_id = ? AND results_as_of = as_of GROUP BY ALL ORDER BY ALL"""
    return project.rows(made, summary.run_id)


def test_it_opens_whole(project):
    for table, written in WRITTEN.items():
        assert project.rows(f"SELECT count(*) FROM {table}") == [(len(written),)]
        assert not written or missing_rows(project.store, table, written) == []
    assert project.rows("SELECT count(value_at_risk), count(*) FROM overview") == [(3, 4)]
    assert "fund" in write_report(project.store).read_text()


def test_the_next_backfill_redoes_only_what_was_corrected_and_fills_the_hole(project):
    summary = runs.backfill(project, BACKFILLED[0], "2001-08-10")

    assert summary.ok, summary.headline
    redone = [row for row in made_by(project, summary) if row[2] <= BACKFILLED[1]]
    # The model of risk has changed, and that of plain's baselines has not.
    assert redone == [(name, "risk", BACKFILLED[0], "2001-08-06", False) for name in AT_RISK]
    filled = [(name, first, last) for name, _, first, last, late in made_by(project, summary) if late]
    assert filled == [(name, FALL, FALL) for name in AT_RISK]
    assert altered(project, lambda row: row["as_of"] >= FIRST_LIVE or row["analysis"] != "risk") == []
    assert project.rows(BREACHES) == [("fund", FALL), ("gapped", GAP), ("plain", FALL)]
    assert ("plain", "none") in project.rows("SELECT series_id, delivery FROM alerts WHERE date = ?", FALL)


def test_the_monitor_goes_on_from_it_and_sends_the_loss_that_was_missed(project):
    deliver(project.folder, "2001-08-10")

    summary = runs.monitor(project, "2001-08-11")

    assert summary.ok, summary.headline
    assert altered(project) == []
    sent = "SELECT series_id, date::VARCHAR FROM alerts WHERE rule = 'risk_loss' AND as_of > ? ORDER BY ALL"
    assert project.rows(sent, LAST_LIVE) == [("fund", FALL), ("plain", FALL)]
