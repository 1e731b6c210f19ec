from datetime import date, timedelta

import duckdb
import pandas as pd
import pytest
from prefect.client.orchestration import get_client

from foreshock.tasks.alerts import webhook as webhook_module
from support.data import monthly_market, nickel, sea_level, volume
from support.flows import QUICK, PlainProject, Project, prices, wait_for
from support.webhook import SECRET, webhook


def api(path, body=None):
    with get_client(sync_client=True) as client:
        return client.request("POST" if body else "GET", path, json=body).json()


def test_four_kinds_of_real_series_fill_the_tables_for_any_duckdb_client(tmp_path):
    project = PlainProject(tmp_path)
    project.add("market", monthly_market()["1947":"2007"], "", "return")
    project.add("walmart", volume("WMT", "2003-12-01", "2004-12-31"), "volume = { bootstrap = 50 }", "volume")
    project.add("nickel", nickel(), 'transform = "none"\nmarst = { max_order = [1, 1] }')
    project.add("sea", sea_level(), "marst = { max_order = [1, 1], horizons = [1] }", "sea_level")

    result = project("run", "--as-of", "2022-12-31")

    assert result.status == 0, result.stderr
    assert "predictability: none" in result.stdout
    with duckdb.connect(tmp_path / "store" / "foreshock.duckdb", read_only=True) as client:

        def series_in(table):
            return {name for (name,) in client.sql(f"SELECT series_id FROM latest_{table}").fetchall()}

        for table in ("fits", "parameters", "tests"):
            assert series_in(table) == {"market", "walmart", "nickel", "sea"}
        assert (series_in("verdicts"), series_in("trends")) == ({"market", "walmart", "nickel"}, {"sea"})
        for table in ("order_selection", "components", "decomposition", "forecasts"):
            assert series_in(table) >= {"nickel", "sea"}
        best = "SELECT max(loglik) FROM fits WHERE series_id = 'nickel' AND model = 'marst'"
        [(loglik,)] = client.sql(best).fetchall()
    assert loglik == pytest.approx(-559.990, abs=1e-3)
    assert "walmart" in (tmp_path / "store" / "report.html").read_text()


@pytest.mark.usefixtures("prefect_api")
def test_bad_series_fail_alone_and_the_run_is_no_plain_success(tmp_path):
    project = Project(tmp_path).add("good", prices()).add("missing", None).add("single", prices(1))
    project.add("constant", prices() * 0 + 5).add(
        "negative", prices().where(lambda p: p.index < "2010-04-30", -37)
    )

    result = project("run", "--as-of", "2010-12-31")

    assert result.status == 1
    assert "Traceback" not in result.stderr
    statuses = project.rows("SELECT series_id, status, message FROM analysis_status WHERE analysis = 'marst'")
    expected = {
        "good": ("ok", ""),
        "missing": ("failed", "missing.csv"),
        "single": ("skipped", "needs at least 10"),
        "constant": ("failed", "constant"),
        "negative": ("failed", "2010-04-30 is -37"),
    }
    assert len(statuses) == len(expected)
    for name, status, message in statuses:
        assert status == expected[name][0]
        assert expected[name][1] in (message or "")
        assert (message or "") in result.stdout
    assert project.rows("SELECT DISTINCT series_id FROM forecasts") == [("good",)]

    [(ledger, flow_run)] = project.rows("SELECT status, prefect_run_id FROM runs")
    state = api(f"/flow_runs/{flow_run}")["state"]
    assert (ledger, state["type"]) == ("partial", "FAILED")
    assert "negative" in state["message"]
    [artifact] = api("/artifacts/filter", {"artifacts": {"flow_run_id": {"any_": [flow_run]}}})
    assert "2010-04-30 is -37" in artifact["data"]


def test_unchanged_inputs_are_not_analysed_again_and_the_latest_views_still_answer(tmp_path):
    project = PlainProject(tmp_path).add("same", prices()).add("revised", prices(seed=1))
    assert project("run", "--as-of", "2010-12-31").status == 0
    before = project.rows("SELECT * FROM forecasts WHERE series_id = 'same'")

    project.write("revised", prices(seed=1).where(lambda p: p.index != "2010-11-30", lambda p: 1.02 * p))
    result = project("run", "--as-of", "2011-01-05")

    assert project.rows("SELECT series_id, status, results_as_of FROM latest_analysis_status ORDER BY 1") == [
        ("revised", "ok", date(2011, 1, 5)),
        ("same", "unchanged", date(2010, 12, 31)),
    ]
    assert project.rows("SELECT * FROM latest_forecasts WHERE series_id = 'same'") == before
    assert result.stdout.count("forecast: ") == 2


@pytest.mark.usefixtures("prefect_api")
def test_a_failed_source_is_analysed_on_stored_data_and_alerts_survive_a_webhook_outage(
    tmp_path, monkeypatch
):
    project = Project(tmp_path, '[alerts]\nwebhook_env = "HOOK"\nrules = ["source"]').add("oil", prices())
    monkeypatch.setattr(webhook_module, "PAUSES", (0, 0))
    monkeypatch.setattr(webhook_module, "SECONDS_BETWEEN_POSTS", 0)
    with webhook() as hook:
        monkeypatch.setenv("HOOK", hook.url)
        assert project("run", "--as-of", "2010-11-30").status == 0

        (tmp_path / "oil.csv").unlink()
        hook.status = 503
        outage = project("run", "--as-of", "2010-12-31")
        assert outage.status == 1
        assert "1 alert waits" in outage.stderr
        assert project.rows("SELECT DISTINCT origin FROM latest_forecasts") == [(date(2010, 12, 31),)]
        assert "stored observations" in outage.stdout

        project.write("oil", prices())
        hook.status = 200
        assert project("run", "--as-of", "2011-01-01").status == 0

    assert [alert["state"] for alert in hook.received] == ["failed", "ok"]
    assert project.rows("SELECT message FROM latest_analysis_status") == [(None,)]
    assert SECRET not in outage.stdout + outage.stderr + repr(project.rows("FROM alerts, runs"))

    runs = [name for (name,) in project.rows("SELECT run_id FROM runs")]

    def both_events():
        events = api("/events/filter", {"filter": {"event": {"name": ["foreshock.alert.source"]}}})["events"]
        states = sorted(event["payload"]["state"] for event in events if event["payload"]["run_id"] in runs)
        return states if len(states) >= 2 else None

    assert wait_for(both_events) == ["failed", "ok"]


@pytest.mark.usefixtures("prefect_api")
def test_a_run_catches_up_on_the_missed_dates_up_to_the_limit(tmp_path):
    today = pd.Timestamp.now("UTC").date()
    daily = prices().set_axis(pd.date_range(end=today, periods=120))
    project = Project(tmp_path, '[schedule]\ncron = "0 0 * * *"\ncatch_up = 2').add("oil", daily, QUICK)
    project("run", "--as-of", today - timedelta(days=6))

    result = project("run")

    [(ran,)] = project.rows("SELECT max(as_of) FROM runs")
    days = [today - timedelta(days=6), *(ran - timedelta(days=n) for n in (2, 1, 0))]
    assert project.rows("SELECT as_of FROM analysis_status ORDER BY 1") == [(day,) for day in days]
    assert project.rows("SELECT as_of FROM forecasts WHERE origin > as_of") == []
    assert f"backfill --from {today - timedelta(days=5)} --to {ran - timedelta(days=3)}" in result.stderr
