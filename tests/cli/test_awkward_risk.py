"""Files that would give a wrong risk or volume if they were taken as they stand."""

import json

import pandas as pd
import pytest

from support.cli import foreshock
from support.data import data_file
from support.provider_files import AWKWARD

FILES = AWKWARD / "risk"
RISK, VOLUME = ("--analysis", "risk"), ("--kind", "volume", "--analysis", "ensemble")


def tables(file, *flags):
    result = foreshock("analyze", FILES / file, *flags, "--format", "json")
    assert result.status == 0, result.stderr
    return json.loads(result.stdout)


def headline(file, *flags):
    rows = tables(file, *RISK, *flags)["risk"]
    return next(r for r in rows if (r["model"], r["horizon"], r["confidence"]) == ("ensemble", 1, 0.99))


def at_risk(file, *flags):
    return headline(file, *flags)["value_at_risk"]


def said(file, *flags):
    return foreshock("analyze", FILES / file, *flags).stdout


def changed(folder, file, change):
    change(pd.read_csv(FILES / file, index_col=0, parse_dates=True)).to_csv(folder / file)
    return folder / file


def test_the_clean_reference_has_no_note():
    assert at_risk("plain_bars.csv") == pytest.approx(3.60, abs=0.005)
    assert [row["message"] for row in tables("plain_bars.csv", *RISK)["analysis_status"]] == [None]


def test_decimals_that_are_read_as_percent_get_a_warning_that_names_input():
    assert 'set input = "decimal"' in said("decimal_returns.csv", *RISK, "--kind", "return")


@pytest.mark.parametrize("flags", [(), ("--kind", "return", "--input", "decimal")])
def test_decimals_that_are_read_as_such_give_the_risk_of_their_prices(flags):
    assert at_risk("decimal_returns.csv", *flags) == pytest.approx(3.44, abs=0.005)
    assert "look like" not in said("decimal_returns.csv", *RISK, *flags)


def test_a_gap_down_on_heavy_volume_is_a_crash_and_the_deeper_one_is_the_riskier():
    assert at_risk("smaller_gap_down.csv") == pytest.approx(5.52, abs=0.005)
    assert at_risk("real_gap_down.csv") > 5.52
    assert "split" not in said("real_gap_down.csv", *RISK)


def with_split(table):
    table = table.astype(float)
    table.iloc[-1] *= [1 / 7] * 4 + [7]
    return table


def test_a_split_leaves_the_risk_alone_and_its_row_says_so(tmp_path):
    row = headline(changed(tmp_path, "plain_bars.csv", with_split))
    assert row["value_at_risk"] == pytest.approx(at_risk("plain_bars.csv"))
    assert row["note"] == "The day's move is taken for a split, 7 for 1."


@pytest.mark.parametrize("flags", [RISK, VOLUME])
def test_a_split_is_named_on_the_terminal_for_the_price_and_the_volume_alike(tmp_path, flags):
    file = changed(tmp_path, "plain_bars.csv", with_split)
    assert "The move on 2026-12-18 is taken for a split, 7 for 1." in said(file, *flags)


def test_a_split_that_the_file_lists_is_taken_out_even_on_a_day_of_panic(tmp_path):
    def listed(table):
        return table.assign(**{"Stock Splits": [0] * (len(table) - 1) + [10 / 7]})

    row = headline(changed(tmp_path, "real_gap_down.csv", listed))
    assert row["value_at_risk"] == pytest.approx(3.60, abs=0.02)
    assert row["note"] == "The day's move is taken for a split, 10 for 7."


def test_the_crash_of_netflix_raises_its_value_at_risk(tmp_path):
    rows = pd.read_parquet(data_file("daily/us_stocks.parquet")).query("symbol == 'NFLX'")
    rows.drop(columns="symbol").to_csv(file := tmp_path / "nflx.csv", index=False)
    before, after = (at_risk(file, "--end", day) for day in ("2011-10-24", "2011-10-25"))
    assert after > before == pytest.approx(13.4, abs=0.05)


@pytest.mark.parametrize(
    ("file", "right"), [("weekend_filled_close.csv", 3.44), ("weekend_filled_bars.csv", 3.60)]
)
def test_filled_weekends_are_left_out_with_a_note(file, right):
    row = headline(file)
    assert (row["origin"], row["value_at_risk"]) == ("2026-12-18", pytest.approx(right, abs=0.005))
    assert "Left out the weekend rows" in said(file, *RISK)


def test_filled_weekends_are_left_out_of_a_volume_too():
    filled, plain = (
        tables(f, *VOLUME)["forecasts"][0] for f in ("weekend_filled_bars.csv", "plain_bars.csv")
    )
    assert (filled["target_date"], filled["q50"]) == ("2026-12-21", plain["q50"])


def test_a_coins_weekends_stay(tmp_path):
    days = pd.date_range(end="2026-12-20", periods=300)
    file = changed(tmp_path, "plain_bars.csv", lambda table: table.set_axis(days))
    assert headline(file)["origin"] == "2026-12-20"
    assert "weekend" not in said(file, *RISK)


@pytest.mark.parametrize("how_often", ["monthly", "weekly"])
def test_a_price_that_was_filled_to_days_gets_a_reason_from_every_model(how_often):
    rows = tables(f"{how_often}_nav_filled.csv", *RISK)["risk"]
    assert {row["value_at_risk"] for row in rows} == {None}
    assert all(f"the price changes only {how_often}" in row["note"] for row in rows)


def test_the_same_price_with_all_its_days_gets_a_figure():
    rows = tables("monthly_nav_truth.csv", *RISK)["risk"]
    row = next(r for r in rows if (r["model"], r["horizon"], r["confidence"]) == ("ensemble", 20, 0.99))
    assert row["value_at_risk"] == pytest.approx(15.7, abs=0.05)


def test_bars_whose_close_is_their_open_give_the_figure_of_the_closes_with_a_note(tmp_path):
    closes = changed(tmp_path, "close_is_open.csv", lambda table: table[["Close"]])
    assert at_risk("close_is_open.csv") == at_risk(closes)
    assert "the close nearly always equals the open" in said("close_is_open.csv", *RISK)


def test_a_volume_that_goes_from_lots_to_shares_is_a_unit_slip():
    assert "2026-12-14 holds a likely unit slip" in said("volume_lots_to_shares.csv", *VOLUME)


def test_the_day_after_new_years_eve_is_2_january():
    nearest = [row for row in tables("new_years_eve.csv", *VOLUME)["forecasts"] if row["horizon"] == 1]
    assert {row["target_date"] for row in nearest} == {"2025-01-02"}


def test_oil_keeps_its_defaults_years_after_its_negative_price():
    file = data_file("fred/2026-03/DCOILWTICO.csv")
    result = foreshock("analyze", file, "--kind", "commodity")
    assert result.status == 0
    assert "forecast: Average price in March 2026: 9" in result.stdout.splitlines()[1]
    in_days = foreshock("analyze", file, "--kind", "commodity", "--frequency", "native")
    assert "forecast: Closing price on 10 Mar 2026: 94." in in_days.stdout
    assert "Left out the price of -36.98 on 2020-04-20" in in_days.stdout
