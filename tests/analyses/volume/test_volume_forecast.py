"""Daily volume's forecast in the pipeline."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from foreshock.config import load_config
from foreshock.core import Volume
from foreshock.storage import Store
from foreshock.tasks.plan.backfill import describe_plan, plan_backfill
from foreshock.tasks.run.analyse import analyse
from foreshock.tasks.run.context import ingest_series, open_run
from foreshock.tasks.run.methods import methods_of
from support.runs import backfill
from support.studies import settings_of
from support.volumes import log_volume

VOLUME = np.exp(log_volume("2012", "2015-12-31")).round()
VERDICTS = ["noncausality", "stable_arma", "lad"]


def tables_of(volume, /, bars=None, **keys):
    settings = settings_of("volume", **{"analyses": ["ensemble"]} | keys)
    rows = analyse(volume, settings, volume.index[-1].date(), bars=bars)
    return {name: pd.DataFrame([row for table, row in rows if table == name]) for name, _ in rows}


def project_of(folder, table, keys=""):
    table.to_csv(folder / "quotes.csv", index_label="Date")
    entry = (
        f'[[series]]\nid = "v"\nkind = "volume"\nsource = {{ type = "file", path = "quotes.csv" }}\n{keys}'
    )
    (path := folder / "foreshock.toml").write_text(entry)
    return SimpleNamespace(path=path)


def test_the_rows_hold_the_model_and_its_rivals_and_name_the_day():
    volume = VOLUME[:"2015-11-25"]
    tables = tables_of(volume, forecast={"horizons": [1, 2]})
    rows = tables["forecasts"].set_index(["model", "horizon"])
    assert rows.index.unique("model").tolist() == ["ensemble", "har", "five_day_mean"]
    row = rows.loc["ensemble", 1]
    assert row["quantiles"] == pytest.approx(np.exp(Volume().rolling(np.log(volume)).iloc[-1]).tolist())
    assert (row["target_date"], row["target_kind"]) == (date(2015, 11, 27), "half_day")
    density = tables["forecast_densities"].iloc[0]
    assert np.trapezoid(density["density"], density["value"]) == pytest.approx(0.98, abs=0.03)


@pytest.mark.parametrize(
    ("keys", "frequency", "expected"),
    [
        ({}, "daily", ["volume_forecast"]),
        ({}, "monthly", ["ensemble", "baselines"]),
        ({"frequency": "weekly"}, "daily", ["ensemble", "baselines"]),
        ({"analyses": ["ensemble", "baselines"]}, "daily", ["volume_forecast", "baselines"]),
    ],
)
def test_which_forecasts_a_volume_gets(keys, frequency, expected):
    methods = methods_of(settings_of("volume", **keys), frequency)
    assert [method.hashed_as or method.name for method in methods if method.name not in VERDICTS] == expected


def test_zero_volume_and_the_transform_change_no_forecast():
    gap = VOLUME.drop("2015-12-15")
    expected = tables_of(gap)["forecasts"]["q95"]
    for transform in ("log", "none"):
        found = tables_of(gap.reindex(VOLUME.index, fill_value=0), transform=transform)["forecasts"]["q95"]
        assert found.tolist() == pytest.approx(expected.tolist())


def test_a_listed_date_raises_the_forecast():
    plain, told = (
        tables_of(VOLUME, volume={"dates": days})["forecasts"].iloc[0] for days in ([], ["2016-01-02"])
    )
    assert told["target_kind"] == "listed"
    assert told["q50"] > 1.4 * plain["q50"]


def test_what_cannot_be_forecast_says_why():
    [status] = tables_of(VOLUME[:29])["analysis_status"].itertuples()
    assert (status.status, "at least 30" in status.message) == ("skipped", True)
    young = tables_of(VOLUME[:30], forecast={"horizons": [10]})["forecasts"].set_index("model")
    assert young["q50"].notna().tolist() == [True, False, False]
    assert "too short" in young["note"]["har"]
    stuck = tables_of(VOLUME.mask(VOLUME.index > "2015-11", 5e5))["forecasts"]
    assert stuck["q50"].isna().all()
    assert stuck["note"].str.contains("has been the same").all()


def test_the_forecast_goes_on_past_the_end_of_an_exchanges_calendar():
    end = pytest.importorskip("exchange_calendars").get_calendar("XSHG").bound_max()
    volume = np.exp(log_volume(str(end.year - 1), f"{end.year + 1}-03-01"))
    before, after = (
        tables_of(part, volume={"exchange": "XSHG"})["forecasts"].iloc[0] for part in (volume[:-70], volume)
    )
    assert pd.isna(before["note"])
    assert f"ends on {end.date()}, so the date rules stand in" in after["note"]
    assert after["q05"] < np.exp(14) < after["q95"]


def test_a_backfill_matches_single_runs_and_alerts_on_the_unexpected_alone(tmp_path):
    news, expiry, half_day, split = "2015-10-07", "2015-12-18", "2015-11-27", "2015-11-03"
    shares = np.where(VOLUME.index >= split, 10, 1)
    volume = VOLUME * shares * np.where(VOLUME.index.isin(pd.to_datetime([news, expiry, half_day])), 8, 1)
    bars = pd.DataFrame({"Open": 100 / shares, "High": 101 / shares, "Low": 99 / shares}, VOLUME.index)
    project = project_of(tmp_path, bars.assign(Close=100 / shares, Volume=volume), 'analyses = ["ensemble"]')
    backfill(project, "2014-12-20", "2015-12-31")
    store = Store.open(load_config(project.path).store)

    odd = store.rows("FROM forecast_scores WHERE model = 'ensemble' AND horizon = 1 AND abs(excess) > 0.5")
    odd, special = {str(row["target_date"]) for row in odd}, {expiry, half_day, split}
    assert {news, *special} <= odd
    alerts = store.rows("SELECT as_of FROM alerts WHERE rule = 'surprise'")
    assert {str(row["as_of"]) for row in alerts} == odd - special
    stored = store.frame("SELECT * FROM forecasts WHERE as_of = ? ORDER BY model, horizon", [split])
    alone = tables_of(volume[:split], bars[:split].rename(columns=str.lower))["forecasts"].sort_values(
        ["model", "horizon"]
    )
    for name in ("q05", "q95", "p_up", "band"):
        assert stored[name].tolist() == alone[name].tolist()
    assert "split" in stored["note"][0]
    [row] = store.rows("SELECT * FROM overview")
    assert (row["model"], row["health"], row["skill"] > 0) == ("ensemble", "ok", True)
    assert len(store.rows("SELECT * FROM forecast_densities")) == 3


@pytest.mark.parametrize(("keys", "dates"), [("", 3), ('backfill_verdicts = "all"', 53)])
def test_slow_verdicts_are_backfilled_monthly_unless_told_otherwise(tmp_path, keys, dates):
    project = project_of(tmp_path, VOLUME.to_frame("Volume"), keys)
    with open_run(load_config(project.path), "backfill", date(2015, 12, 31)) as context:
        ingest_series(context, ())
        plan = plan_backfill(context, date(2015, 10, 16))
        said = describe_plan(context, plan)
    counts = pd.Series(
        [one.name for job in plan.jobs for one in job.methods for _ in job.dates]
    ).value_counts()
    assert counts.to_dict() == {"ensemble": 53} | dict.fromkeys(VERDICTS, dates)
    assert ("(lad, noncausality, stable_arma) get one date a month" in said) == (dates == 3)
