"""A store of release 0.2, with a leader, live and backfilled rows and a retired series, in today's runs."""

import shutil
from datetime import date

import pytest

from foreshock.report import write_report
from foreshock.storage import TABLES
from support import runs
from support.flows import Project
from support.released_store import missing_rows, written_rows
from support.released_store_0_2 import FROZEN

WRITTEN = written_rows(FROZEN)
#: The monitor's first run published the backfill's last date.
LIVE = (date(2009, 5, 31), date(2009, 7, 1), date(2009, 8, 3), date(2009, 9, 1))


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    shutil.copytree(FROZEN, tmp_path, dirs_exist_ok=True)
    return project


def published(row):
    """A backfill may redo the others. `dollar` has no results that the first run could have published."""
    return row["as_of"] >= {"oil": LIVE[0], "dollar": date(2009, 6, 1), "tin": date.min}[row["series_id"]]


def altered(project, among=bool):
    """Return the tables in which an observation or one of these results has changed."""
    kept = {
        name: list(filter(among, rows))
        for name, rows in WRITTEN.items()
        if TABLES[name].analysed and not TABLES[name].newest_only
    }
    kept["observation_vintages"] = WRITTEN["observation_vintages"]
    assert kept["forecasts"]
    return [name for name, rows in kept.items() if rows and missing_rows(project.store, name, rows)]


def test_it_opens_whole(project):
    for table, written in WRITTEN.items():
        assert project.rows(f"SELECT count(*) FROM {table}") == [(len(written),)]
        assert missing_rows(project.store, table, written) == []
    assert project.rows("SELECT DISTINCT series_id, as_of FROM latest_forecasts") == [
        ("oil", date(2009, 9, 1))
    ]
    assert project.rows("SELECT count(*) FROM latest_parameters WHERE name = 'leader[dollar]'") == [(1,)]
    live = "SELECT DISTINCT as_of FROM forecasts JOIN provenance USING (series_id, as_of) WHERE live"
    assert sorted(project.rows(live)) == [(day,) for day in LIVE]
    assert "oil" in write_report(project.store).read_text()


def test_the_monitor_goes_on_from_it_and_keeps_its_scores(project):
    scores = "SELECT series_id, origin, model, horizon, crps FROM forecast_scores WHERE crps IS NOT NULL"
    settled = project.rows(scores)

    summary = runs.monitor(project, "2009-10-01")

    assert summary.ok, summary.headline
    assert altered(project) == []
    assert project.rows("SELECT DISTINCT series_id FROM forecasts WHERE as_of = '2009-10-01'") == [("oil",)]
    assert project.rows("SELECT count(*) FROM latest_parameters WHERE name = 'leader[dollar]'") == [(1,)]
    assert set(settled) < set(project.rows(scores))


def test_a_backfill_over_its_dates_adds_to_it_and_leaves_what_was_published(project):
    summary = runs.backfill(project, "2009-02-01", "2009-09-30")

    assert summary.ok, summary.headline
    assert altered(project, published) == []
    ends = "SELECT series_id, min(as_of), max(as_of) FROM forecasts GROUP BY ALL ORDER BY ALL"
    assert project.rows(ends) == [
        ("oil", date(2009, 2, 28), date(2009, 9, 30)),
        ("tin", date(2009, 3, 31), date(2009, 8, 3)),
    ]
