"""Files whose names, signs or last rows mislead, through the commands that a person would type."""

import json
import shlex

import pandas as pd
import pytest

from foreshock.forecasting import cross_validate
from support.cli import foreshock
from support.provider_files import AWKWARD

FOLDER = AWKWARD / "risk"


def run(command):
    return foreshock(*shlex.split(command), cwd=FOLDER)


def answer(call):
    result = run(f"analyze {call} --format json")
    assert result.status == 0, result.stderr
    return json.loads(result.stdout)


def value_at_risk(call):
    rows = pd.DataFrame(answer(f"{call} --analysis risk")["risk"])
    return rows.query("model == 'ensemble' and horizon == 1 and confidence == 0.99")["value_at_risk"].item()


def test_a_percent_sign_decides_the_unit_of_quiet_returns():
    assert value_at_risk("percent_sign_returns.csv") == pytest.approx(0.233, rel=0.02)


def test_a_funds_distribution_is_no_loss():
    assert value_at_risk("fund_distribution.csv") == pytest.approx(value_at_risk("fund_truth.csv"), rel=0.005)


def test_bars_are_used_under_other_names():
    call = "unknown_bar_names.csv --kind price --column closePrice"
    assert value_at_risk(call) == pytest.approx(value_at_risk("plain_bars.csv"), rel=1e-9)


def test_volumes_of_a_ticker_named_key_refuse_no_table():
    lines = run("read volumes_named_key.csv --column AAA").stdout.splitlines()[1:]
    expected = pd.read_csv(FOLDER / "volumes_named_key.csv")["AAA"].tolist()
    assert [float(line.split(",")[1]) for line in lines] == expected


def test_a_volume_counts_shares_and_not_money():
    (series,) = answer("german_turnover.csv --kind volume --analysis ensemble")["series"]
    assert series["column"] == "Stuecke"


def test_read_leaves_out_a_month_that_is_cut_short():
    result = run("read month_cut_short.csv")
    assert result.stdout.splitlines()[-1] == "2026-04-30,100.45"
    assert "last month, which is not whole: it stops on 2026-05-14" in result.stderr


def test_analyze_forecasts_from_the_last_whole_month():
    forecasts = answer("month_cut_short.csv --analysis baselines")["forecasts"]
    assert {row["origin"] for row in forecasts} == {"2026-04-30"}


def test_cross_validate_scores_nothing_against_a_month_that_is_cut_short():
    prices = pd.read_csv(FOLDER / "month_cut_short.csv", index_col=0, parse_dates=True)["Close"]
    with pytest.warns(UserWarning, match="last month, which is not whole"):
        table = cross_validate(prices, "random_walk", start="2026", rivals=[])
    assert str(table.dropna(subset="outcome")["target_date"].max()).startswith("2026-04-30")


@pytest.mark.parametrize(("name", "calendar"), [("buddhist_years", "Buddhist"), ("era_years", "Japanese")])
def test_another_calendar_is_refused_by_name_at_its_first_line(name, calendar):
    result = run(f"analyze {name}.csv --analysis risk")
    assert result.status == 1
    assert "line 2: " in result.stderr
    assert f"{calendar} calendar" in result.stderr


def test_a_percent_sign_refuses_input_in_decimals():
    assert 'set input = "percent"' in run("analyze percent_sign_returns.csv --input decimal").stderr


def test_a_projection_beyond_2262_is_analysed(tmp_path):
    rows = (f"{2290 + month // 12}-{month % 12 + 1:02},{50 + month * 7 % 11}.5\n" for month in range(80))
    (tmp_path / "far.csv").write_text("date,close\n" + "".join(rows))
    forecasts = answer(f"{tmp_path / 'far.csv'} --analysis baselines")["forecasts"]
    assert {row["origin"] for row in forecasts} == {"2296-08-31"}
