import numpy as np
import pandas as pd
import pytest

from foreshock.sources import SourceError, read_series
from support import provider_files as files
from support.data import data_file

QUOTES = files.quotes(30)
BARS = QUOTES[["Open", "High", "Low"]].to_numpy()


@pytest.fixture
def read(tmp_path):
    def read_table(table, *arguments, **options):
        table.to_csv(tmp_path / "quotes.csv")
        return read_series(tmp_path / "quotes.csv", *arguments, **options)

    return read_table


@pytest.mark.parametrize(
    "names",
    [
        "Open,High,Low,Close,Volume",
        "<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>",
        "1. open,2. high,3. low,4. close,5. volume",
        "LOW.Open,LOW.High,LOW.Low,LOW.Close,LOW.Volume",
        "PX_OPEN,PX_HIGH,PX_LOW,PX_LAST,PX_VOLUME",
        "Open Price,High Price,Low Price,Close Price,Prev Close",
        "Open,High,Low,Close,Last",
        "Open,High,Low,Price,Vol.",
        "Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen",
        "开盘价,最高价,最低价,收盘价,成交量",
    ],
)
def test_a_table_of_quotes_gives_its_close_and_bars_with_no_setting(read, names):
    reading = read(QUOTES.set_axis(names.split(","), axis=1)[::-1])
    np.testing.assert_array_equal(reading.values, QUOTES["Close"])
    np.testing.assert_array_equal(reading.bars, BARS)
    assert reading.findings[0].detail == f"Took the column {names.split(',')[3]!r}; column chooses another."


@pytest.mark.parametrize("name", ["Adj Close", "adjusted_close", "adjClose", "Adjusted"])
def test_the_adjusted_close_comes_first_and_rescales_the_bar(read, name):
    factors = np.where(np.arange(30) < 10, 0.5, 1)
    table = QUOTES.assign(**{name: QUOTES["Close"] * factors})
    assert read(table).column == name
    np.testing.assert_allclose(read(table).bars, BARS * factors[:, None], rtol=1e-14)
    np.testing.assert_array_equal(read(table, "Close").bars, BARS)


def test_closes_and_a_volume_need_no_column_either(read):
    table = QUOTES[["Close", "Volume"]]
    assert (read(table).column, read(table.assign(Adjusted=1.5)).column) == ("Close", "Adjusted")
    with pytest.raises(SourceError, match="several columns"):
        read(table.assign(Bid=1.5))


def test_bars_that_are_adjusted_already_are_not_adjusted_again(read):
    reading = read(QUOTES.join((QUOTES / 4).add_prefix("adj")))
    assert reading.column == "adjClose"
    np.testing.assert_array_equal(reading.bars, BARS / 4)


def test_an_adjusted_close_without_the_close_leaves_the_scale_unknown(read):
    assert read(QUOTES.rename(columns={"Close": "Adj Close"}), "Adj Close").bars is None


def test_several_instruments_need_a_column_and_keep_their_bars_apart(read):
    table = pd.concat({"AAA": QUOTES, "BBB": QUOTES * 2}, axis=1, names=["Ticker", "Price"]).swaplevel(axis=1)
    with pytest.raises(SourceError, match="several columns"):
        read(table)
    np.testing.assert_array_equal(read(table, "Close BBB").bars, BARS * 2)


def test_only_a_close_has_bars_and_it_is_no_volume(read):
    assert [read(QUOTES, column).bars for column in ("Volume", "Open", "Close + Open")] == [None] * 3
    with pytest.raises(SourceError, match="several columns"):
        read(QUOTES.drop(columns="Volume"), kind="volume")


def test_a_volume_has_the_bars_of_its_price_as_the_file_has_them(read):
    reading = read(QUOTES.assign(**{"Adj Close": QUOTES["Close"] / 2}), kind="volume")
    np.testing.assert_array_equal(reading.values, QUOTES["Volume"])
    np.testing.assert_array_equal(reading.bars, BARS)


def test_faulty_bars_are_neither_repaired_nor_fatal(read):
    table = QUOTES.astype(object)
    table.iloc[3, 0], table.iloc[4, 1], table.iloc[5, 3] = "halted", 0.0, None
    reading = read(table)
    assert np.isnan(reading.bars["open"].iloc[3])
    assert reading.bars["high"].iloc[4] == 0
    np.testing.assert_array_equal(reading.bars["low"], np.delete(BARS[:, 2], 5))
    assert any("'halted' on line 5" in finding.detail for finding in reading.findings)


def test_the_last_close_of_each_day_gets_the_whole_days_bar(read):
    hours = QUOTES.set_axis(pd.date_range("2024-03-04", periods=30, freq="8h"))
    days = hours.resample("D").agg({"Open": "first", "High": "max", "Low": "min"})
    np.testing.assert_array_equal(read(hours, duplicates="last").bars, days)
    assert read(hours, duplicates="mean").bars is None


def test_a_corrected_row_brings_its_own_bar(read):
    reading = read(pd.concat([QUOTES, QUOTES[-1:] / 2]), duplicates="last")
    np.testing.assert_array_equal(reading.bars.iloc[-1], BARS[-1] / 2)


@pytest.mark.parametrize(
    "name",
    ["investing_MSFT.csv", "stooq_msft_us_d.csv", "yahoo_v8_chart_MSFT.json", "yfinance_3header_MSFT.csv"],
)
def test_real_exports_have_bars_around_their_closes(name):
    reading = read_series(data_file(f"ohlcv/{name}"))
    assert reading.values.between(reading.bars["low"], reading.bars["high"]).mean() > 0.99
