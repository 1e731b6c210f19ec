"""Columns whose names say one thing, and whose numbers another."""

import numpy as np
import pandas as pd
import pytest

from foreshock.sources import SourceError
from support import provider_files as files

DAYS = pd.bdate_range("2024-01-08", periods=120, name="date")
TICKERS = [
    "KEY",
    "ID",
    "CODE",
    "NAME",
    "TYPE",
    "DATE",
    "DATA",
    "OPEN",
    "LOW",
    "ALL",
    "ON",
    "NA",
    "YEAR",
    "2330",
]
NUMBERS = {
    "volumes": lambda random: (random.lognormal(13, 0.4, 120) // 1000 * 1000).astype(int),
    "thin volumes": lambda random: 100 * random.poisson(1.5, 120),
    "volumes after zeros": lambda random: (np.arange(120) > 70) * random.integers(10**5, 10**6, 120),
    "volumes like day numbers": lambda random: random.integers(30_000, 50_000, 120),
    "whole prices": lambda random: 2000 + random.integers(-3, 4, 120).cumsum(),
    "basis points": lambda random: random.integers(-40, 40, 120),
}


def told(reading):
    return " ".join(finding.detail for finding in reading.findings)


def bars(seed=0):
    random = np.random.default_rng(seed)
    close = pd.Series(50 * np.exp(random.normal(0, 0.01, 120).cumsum()), DAYS).round(2)
    up, down = random.poisson(1.5, (2, 120)) / 10
    shares = random.integers(10**5, 10**6, 120)
    return pd.DataFrame(
        {
            "Open": close + (up - down) / 2,
            "High": close + up,
            "Low": close - down,
            "Close": close,
            "Volume": shares,
        }
    ).round(2)


@pytest.mark.parametrize("numbers", NUMBERS)
@pytest.mark.parametrize("ticker", TICKERS)
def test_a_tickers_name_changes_nothing(read, numbers, ticker):
    random = np.random.default_rng(0)
    table = pd.DataFrame({name: NUMBERS[numbers](random) for name in (ticker, "AAA")}, DAYS)
    for name in table:
        reading = read(table.to_csv(), column=name)
        assert (reading.values.to_dict(), reading.findings) == (table[name].to_dict(), ())
    with pytest.raises(SourceError, match="several columns; set column"):
        read(table.to_csv())


@pytest.mark.parametrize("codes", [(17, 18), (0, 1), (10107, 14593)])
@pytest.mark.parametrize("days", [DAYS, DAYS[:60].append(DAYS[:60])])
def test_codes_beside_volumes_still_name_series(read, codes, days):
    with pytest.raises(SourceError, match="several series, named in the column 'KEY'"):
        read(
            pd.DataFrame({"KEY": np.repeat(codes, 60), "volume": bars()["Volume"].to_numpy()}, days).to_csv()
        )


@pytest.mark.parametrize(
    "names",
    [
        "openPrice,highestPrice,lowestPrice,closePrice,turnoverVol",
        "Open,Day High,Day Low,Closing Price,Shares Traded",
        "PX_OPEN,PX_HIGH,PX_LOW,PX_LAST,PX_VOLUME",
        "Eröffnungskurs,Tageshoch,Tagestief,Schlusskurs,Stück",
    ],
)
def test_bars_and_volume_are_found_under_other_names(read, names):
    text = bars().set_axis(names.split(","), axis=1).to_csv()
    np.testing.assert_array_equal(read(text).bars, bars()[["Open", "High", "Low"]])
    np.testing.assert_array_equal(read(text, kind="volume").values, bars()["Volume"])


def test_bars_under_unknown_names_are_pointed_out(read):
    reading = read(bars().set_axis(list("abcde"), axis=1).to_csv(), column="d", kind="price")
    assert "'b' and 'c' look like a high and a low" in told(reading)


def test_a_bid_and_an_ask_are_no_high_and_low(read):
    mid = bars()["Close"]
    table = pd.DataFrame({"bid": mid - 0.5, "ask": mid + 0.5, "mid": mid})
    assert read(table.to_csv(), column="mid", kind="price").findings == ()


@pytest.mark.parametrize(("shares", "money"), [("Anzahl", "Volumen"), ("Vol", "Volume"), ("Volume", "Value")])
def test_the_shares_are_told_from_their_worth_by_the_price(read, shares, money):
    table = bars().rename(columns={"Volume": shares})
    table[money] = (table[shares] * (table["High"] + table["Low"]) / 2).round()
    assert read(table.to_csv(), kind="volume").column == shares


def with_payout(column, falls):
    table = bars().assign(Dividends=0.0, **{"Capital Gains": 0.0})
    table.loc[DAYS[90], column] = 0.1 * table["Close"].iloc[89]
    table.iloc[90:, :4] *= 0.9 if falls else 1
    return table


@pytest.mark.parametrize("column", ["Dividends", "Capital Gains", ["Dividends", "Capital Gains"]])
@pytest.mark.parametrize("order", [1, -1])
def test_a_payout_is_taken_out_of_the_close_and_its_bars(read, column, order):
    reading = read(with_payout(column, falls=True)[::order].to_csv())
    np.testing.assert_allclose(reading.values, 0.9 * bars()["Close"])
    np.testing.assert_allclose(reading.bars["high"], 0.9 * bars()["High"])
    assert "1 payout" in told(reading)


def test_a_close_that_allows_for_a_payout_is_not_adjusted_again(read):
    np.testing.assert_array_equal(
        read(with_payout("Dividends", falls=False).to_csv()).values, bars()["Close"]
    )


def test_a_close_that_is_asked_for_by_name_stays_with_a_warning(read):
    table = with_payout("Capital Gains", falls=True)
    reading = read(table.to_csv(), column="Close")
    np.testing.assert_allclose(reading.values, table["Close"])
    assert [finding.severity for finding in reading.findings] == ["warning"]


@pytest.mark.parametrize(
    ("first", "second", "calendar"),
    [
        ("2567-02-28", "2567-02-29", "Buddhist"),
        ("2567-01", "2567-02", "Buddhist"),
        ("1403/02/30", "1403/02/31", "Persian"),
        ("113/01/02", "113/01/03", "Minguo"),
        ("H31.4.26", "R1.5.7", "Japanese"),
        ("令和元年5月7日", "令和元年5月8日", "Japanese"),
    ],
)
def test_other_calendars_are_named(read, first, second, calendar):
    with pytest.raises(SourceError, match=f"line 2: '{first}' has a year of .*{calendar}"):
        read(f"date,close\n{first},1.5\n{second},2.5\n")


def test_an_unknown_spelling_is_blamed_on_its_first_line(read):
    with pytest.raises(SourceError, match="line 2: found no date"):
        read("date,close\n" + "".join(f"day #{day},1.5\n" for day in range(20)))


def test_a_percent_sign_is_noticed(read):
    returns = files.walk(30).diff().dropna()
    assert read(returns.map("{:.2f}%".format).to_csv()).in_percent
    assert not read(returns.to_csv()).in_percent
