"""Risk through the store: a backfill, the monitor, overview and a plain client."""

import numpy as np
import pandas as pd
import pytest

from foreshock.report import write_report
from foreshock.storage import snapshot
from foreshock.tasks.scoring import outcomes
from support.flows import Project
from support.risk import bars
from support.runs import backfill, monitor
from support.store import client_query

BARS = bars(480).round(6).rename_axis("date")
DAYS = [str(day.date()) for day in BARS.index]
NEW_YEAR = DAYS.index("2003-01-01")
ONLY_RISK = 'analyses = ["risk"]\n'


def project_of(folder, table=BARS):
    project = Project(folder).add("a", None, ONLY_RISK, "price")
    table.to_csv(folder / "a.csv")
    return project


def risk_on(project, day):
    rows = project.store.frame("SELECT * EXCLUDE (run_id) FROM risk WHERE as_of = ? ORDER BY ALL", [day])
    assert len(rows) == 24
    assert rows["value_at_risk"].notna().all()
    return rows


@pytest.fixture(scope="module")
def backfilled(tmp_path_factory):
    project = project_of(tmp_path_factory.mktemp("risk"))
    assert backfill(project, DAYS[60], DAYS[-1]).ok
    return project


def test_scheduled_runs_on_a_growing_file_give_the_backfills_numbers_also_at_the_refit(backfilled, tmp_path):
    project = project_of(tmp_path)
    for last in (NEW_YEAR - 1, NEW_YEAR):
        BARS[: last + 1].to_csv(tmp_path / "a.csv")
        summary = monitor(project, DAYS[last])
        pd.testing.assert_frame_equal(
            *(risk_on(one, DAYS[last]) for one in (project, backfilled)), check_exact=True
        )
        assert [row["model"] for row in summary.rows("risk")] == 6 * ["ensemble"]
    today = "SELECT risk_date, value_at_risk, risk_percentile, risk_days FROM overview"
    assert project.rows(today) == [(*backfilled.rows(today)[0][:3], 1)]


def test_overview_counts_the_last_years_breaches_as_the_backtest_does(backfilled):
    made = backfilled.store.frame("FROM risk WHERE model = 'ensemble' AND horizon = 1 AND confidence = 0.99")
    at_risk = made.set_index("origin")["value_at_risk"].sort_index()
    losses = -100 * BARS["close"].pct_change().shift(-1)[at_risk.index]
    breaches = int(np.sum((losses > at_risk)[-251:-1]))
    root = backfilled.store.root
    ((*counts, value, zone),) = client_query(
        root, "SELECT risk_days, breaches, value_at_risk, zone FROM overview"
    )
    assert (counts, value) == ([250, breaches], at_risk.iloc[-1])
    assert breaches
    backtest = """SELECT n, recent_breaches, zone FROM risk_backtests
        WHERE model = 'ensemble' AND horizon = 1 AND confidence = 0.99 AND side = 'long'"""
    assert client_query(root, backtest) == [(at_risk.count() - 1, breaches, zone)]
    assert client_query(root, "SELECT count(p_value) FROM risk_comparisons WHERE horizon = 1") == [(36,)]


def test_as_known_gives_what_the_monitor_saw_and_a_plain_backfill_the_corrected_high(backfilled, tmp_path):
    first, ran, corrected = DAYS[-5], DAYS[-3], DAYS[-1]
    seen = BARS.copy()
    seen.loc[DAYS[-4], "high"] *= 1.05
    project = project_of(tmp_path, seen)
    project.change('"a.csv"', f'"a.csv", known_from = {first}')
    monitor(project, ran)
    published = risk_on(project, ran)
    assert not published.equals(risk_on(backfilled, ran))

    BARS.to_csv(tmp_path / "a.csv")
    project.change(first, corrected)
    for as_known, expected in ((False, risk_on(backfilled, ran)), (True, published)):
        assert backfill(project, first, corrected, as_known=as_known, overwrite=True).ok
        pd.testing.assert_frame_equal(risk_on(project, ran), expected, check_exact=True)
        assert risk_on(project, corrected).equals(risk_on(backfilled, corrected))


def test_scoring_a_few_series_at_a_time_changes_nothing(tmp_path, monkeypatch):
    def replayed(folder):
        folder.mkdir()
        project = Project(folder)
        for seed, name in enumerate(("b", "a-1", "B")):
            table = bars(300, seed).rename_axis("date")
            table.iloc[250:] *= 0.85
            project.add(name, table["close"], ONLY_RISK, "price")
        summary = backfill(project, DAYS[200], DAYS[299])
        tables = [f"SELECT * EXCLUDE (run_id) FROM {name} ORDER BY ALL" for name in ("outcomes", "alerts")]
        with project.store.snapshot() as whole:
            parts = [len(part.rows("FROM series")) for part in whole.by_series(["b", "a-1", "B"])]
        page = (
            write_report(project.store)
            .read_text()
            .replace(str(folder), "")
            .partition("<main")[2]
            .partition("<footer")[0]
        )
        breaches = [
            (row["series_id"], row["model"], row["breaches"]) for row in summary.rows("risk_backtests")
        ]
        found = [*map(project.rows, tables), breaches, page]
        assert all(found)
        return parts, found

    parts, expected = replayed(tmp_path / "whole")
    monkeypatch.setattr(snapshot, "RESULTS_AT_ONCE", 150 * 24)
    monkeypatch.setattr(outcomes, "RESULTS_AT_ONCE", 150)
    assert (parts, replayed(tmp_path / "parts")) == ([3], ([2, 1], expected))
