"""Splits, filled weekends and prices of zero or below, from the file to the outcomes and the alerts."""

import numpy as np
import pandas as pd
import pytest

from foreshock.core import Risk
from foreshock.tasks.run.analyse import analyse
from support.flows import Project
from support.risk import bars
from support.runs import backfill, monitor
from support.studies import settings_of

QUOTES = bars(300).assign(volume=1e6).rename_axis("date")
PRICES = ["close", "open", "high", "low"]
DAYS = [str(day.date()) for day in QUOTES.index]
EVE, DAY, NEXT = DAYS[279:282]
ONE_DAY = "model = 'ensemble' AND horizon = 1 AND confidence = 0.99"


def halved(volume):
    table = QUOTES.copy()
    table.loc[DAY:, PRICES] /= 2
    table.loc[DAY, "volume"] *= volume
    return table


def closing_at(price):
    return QUOTES[["close"]].mask((QUOTES.index == DAY)[:, None], price)


def project_of(folder, table, keys='analyses = ["risk"]\n', kind="price"):
    folder.mkdir(exist_ok=True)
    project = Project(folder).add("a", None, keys, kind)
    table.to_csv(folder / "a.csv")
    return project


def backfilled(folder, table):
    project = project_of(folder, table)
    assert backfill(project, DAYS[270], DAYS[-1]).ok
    return project


def losses(project):
    sql = "SELECT origin, horizon, loss, breach FROM risk_outcomes WHERE side = 'long' AND confidence = 0.99"
    return project.store.frame(f"{sql} AND model = 'ensemble' ORDER BY ALL").set_index(["origin", "horizon"])


def loss_alerts(project):
    return [str(day) for (day,) in project.rows("SELECT date FROM alerts WHERE rule = 'risk_loss'")]


def test_a_split_is_no_loss_in_any_models_forecast_nor_in_the_outcomes_or_the_alerts(tmp_path):
    split, plain = backfilled(tmp_path / "split", halved(2)), backfilled(tmp_path / "plain", QUOTES)
    figures = "SELECT value_at_risk FROM risk ORDER BY origin, model, horizon, confidence"
    np.testing.assert_allclose(split.rows(figures), plain.rows(figures), rtol=1e-5)
    pd.testing.assert_frame_equal(losses(split), losses(plain))
    assert loss_alerts(split) == loss_alerts(plain) == []


def test_a_crash_of_the_same_size_is_a_breach_and_an_alert(tmp_path):
    project = backfilled(tmp_path, halved(30))
    assert losses(project).loc[EVE, 1].tolist() == [pytest.approx(50, abs=2), True]
    assert loss_alerts(project) == [DAY]


def test_filled_weekends_are_left_out_of_the_outcomes(tmp_path):
    filled, plain = backfilled(tmp_path / "a", QUOTES.asfreq("D").ffill()), backfilled(tmp_path / "b", QUOTES)
    pd.testing.assert_frame_equal(losses(filled), losses(plain))


@pytest.mark.parametrize("price", [-37.63, 0.0])
def test_a_fall_to_zero_or_below_is_a_breach_and_an_alert_that_evening(tmp_path, price):
    table = closing_at(price)
    project = project_of(tmp_path, table[:EVE], "", "commodity")
    monitor(project, EVE)
    table[:DAY].to_csv(tmp_path / "a.csv")
    monitor(project, DAY)
    loss = 100 * (1 - price / table["close"][EVE])
    assert losses(project).loc[EVE, 1].tolist() == [pytest.approx(loss), True]
    assert loss_alerts(project) == [DAY]
    assert Risk().fit(table).backtest()["loss"][EVE] == pytest.approx(loss)


def test_the_days_after_a_negative_price_have_a_jump_and_scores(tmp_path):
    project = backfilled(tmp_path, closing_at(-37.63))
    assert [
        str(day) for (day,) in project.rows(f"SELECT origin FROM risk WHERE {ONE_DAY} AND jump IS NULL")
    ] == [DAY]
    scores = project.rows(f"SELECT qlike_loss FROM risk_outcomes WHERE {ONE_DAY} AND origin > '{DAY}'")
    assert np.isfinite(np.array(scores, float)).tolist() == [[True]] * 36


def test_a_negative_price_that_is_corrected_leaves_no_breach(tmp_path):
    project = backfilled(tmp_path, closing_at(-37.63))
    QUOTES[["close"]].to_csv(tmp_path / "a.csv")
    monitor(project, DAYS[-1])
    assert abs(losses(project).loc[(EVE, 1), "loss"]) < 3


def turned_false(table):
    return table.assign(close=table["close"].where(table.index < DAYS[265], table["open"]))


def turned_weekly(table):
    return (
        table[["close"]].where(((table.index < DAYS[250]) | (table.index.day_of_week == 4))[:, None]).ffill()
    )


@pytest.mark.parametrize(
    "table",
    [
        halved(2),
        closing_at(-37.63),
        turned_false(QUOTES),
        turned_weekly(QUOTES),
        pd.concat([QUOTES[:EVE], QUOTES[DAY:].asfreq("D").ffill()]),
    ],
    ids=["split", "negative price", "false closes", "weekly price", "filled weekends"],
)
def test_a_backfill_equals_runs_that_see_no_later_row(tmp_path, table):
    table = table.round(6)
    project, settings = backfilled(tmp_path, table), settings_of("price", analyses=["risk"])
    columns = "value_at_risk, jump, note, message"
    stored = project.rows(
        f"SELECT as_of, {columns} FROM risk JOIN analysis_status USING (as_of) WHERE {ONE_DAY} ORDER BY 1"
    )
    assert len(stored) == 30
    for day, *expected in stored:
        seen = table[: str(day)]
        rows = [row for _, row in analyse(seen["close"], settings, day, bars=seen.drop(columns="close"))]
        alone = next(row for row in rows if row["confidence"] == 0.99) | rows[-1]
        assert [alone[name] for name in columns.split(", ")] == expected


def fingerprint(table):
    settings = settings_of("price", analyses=["risk"])
    rows = analyse(table["close"], settings, table.index[-1].date(), bars=table.drop(columns="close"))
    return rows[-1][1]["fingerprint"]


def test_the_volume_counts_in_the_fingerprint_only_where_it_decides_a_split():
    assert fingerprint(QUOTES) == fingerprint(QUOTES[PRICES])
    assert fingerprint(halved(2)) == fingerprint(halved(3)) != fingerprint(halved(30))


@pytest.mark.parametrize(("keys", "doubts"), [("", [("warning",)]), ('input = "decimal"\n', [])])
def test_decimals_that_a_project_reads_as_percent_are_a_warning_of_data_quality(tmp_path, keys, doubts):
    returns = QUOTES["close"].pct_change().dropna().to_frame("value")
    project = project_of(tmp_path, returns, f'analyses = ["risk"]\n{keys}', "return")
    monitor(project, DAYS[-1])
    assert project.rows("SELECT severity FROM data_quality WHERE rule = 'doubtful_unit'") == doubts
