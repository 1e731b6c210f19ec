"""Each provider's layout: in a made-up file that always runs, and in the real ones where they are at hand."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from foreshock.sources import SourceError, read_series
from support import provider_files as files
from support.data import data_file, imf, sea_level

RETURNS = pd.Series([1.5, -2.25, 3.0], pd.date_range("2024-01-31", periods=3, freq="ME"))


@pytest.mark.parametrize(
    "preamble", [(), ("One line.",), ("Low 30%, middle 40%, high 30%", "5 Quintiles, 10")]
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_french_whatever_the_preamble(pairs, preamble, line_end):
    text = files.french(RETURNS, preamble=preamble).replace("\r\n", line_end)
    expected = {"2024-01-31": 1.75, "2024-02-29": -2.0, "2024-03-31": 3.25}
    assert pairs(files.zipped({"Factors.CSV": text}), column="Mkt-RF + RF") == expected


def test_french_tables_missing_marks_and_vintage(read, pairs):
    text = files.french(RETURNS, vintage="202412")
    assert pairs(text, column="Hlth", table="annual") == {"2022-12-31": 1.5}
    assert read(text, column="RF").published == date(2025, 1, 31)
    with pytest.raises(SourceError, match="'Hlth' has no values"):
        read(text, column="Hlth")


@pytest.mark.parametrize(("header", "missing"), [("DATE", "."), ("observation_date", "")])
def test_both_of_freds_styles(pairs, header, missing):
    text = f"{header},OIL\n2020-04-16,{missing}\n2020-04-17,18.5\n2020-04-20,-36.5\n2020-04-21,{missing}\n"
    assert pairs(text) == {"2020-04-17": 18.5, "2020-04-20": -36.5}


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (2, 3, 1, 0), (1, 0, 3, 2)])
def test_imf_whatever_the_order_of_its_headers(pairs, order):
    book = files.imf(order)
    assert pairs(book, column="PTIN") == {"1990-01-31": 6100.5, "1990-02-28": 6200.25, "1990-03-31": 6300}
    assert pairs(book, column="POIL Index") == {"1990-02-28": 41.5, "1990-03-31": 42.5}
    with pytest.raises(SourceError, match="set column to one of 'POIL Index', 'POIL USD'"):
        pairs(book, column="POIL")


@pytest.mark.parametrize("titles", [0, 4])
def test_world_bank_wherever_its_header_is(pairs, titles):
    assert pairs(files.world_bank(titles), column="tin") == {"1960-03-31": 2100}


def test_nasa_gives_the_unsmoothed_column_and_warns_of_the_others(read, pairs):
    assert pairs(files.NASA) == {"1993-01-05": -31.5, "1993-01-25": -29.25}
    assert list(pairs(files.NASA, column=9).values()) == [-30.5, -29.5, -28.5]
    assert "contains the future" in read(files.NASA, column=12).findings[0].detail


def test_noaa_missions_take_over_without_doubling_the_dates(pairs):
    assert list(pairs(files.NOAA).values()) == [1, 2, 13, 14, 15]
    assert list(pairs(files.NOAA, column="TOPEX/Poseidon").values()) == [1, 2, 3, 4]


def test_psmsl(pairs):
    assert pairs(files.PSMSL) == {"1900-01-31": 7001, "1900-03-31": 7003, "1900-04-30": 7004}


def test_colorado_averages_its_repeated_time(read):
    reading = read(files.colorado([1, 2, 3]) + "2011.064      5.000\n")
    assert list(reading.values) == [1, 2, 4]
    assert [finding.rule for finding in reading.findings] == ["duplicate_date"]


def test_yahoo_days_are_the_exchanges_and_an_unfinished_bar_is_left_out(pairs):
    volume = pd.Series([100, np.nan, 300, 40], pd.bdate_range("2024-01-08", periods=4))
    # 10:00 in Auckland is the day before in UTC.
    chart = files.yahoo_chart(volume, zone="Pacific/Auckland", finished=False)
    assert pairs(chart, kind="volume") == {"2024-01-08": 100, "2024-01-10": 300}


EXPORTS = {
    "yahoo": "Date,Open,Close,Adj Close,Volume\n2024-01-12,1,null,null,null\n2024-01-16,1,20.5,19,13160000\n",
    "yfinance": "Price,Close,Volume\nTicker,ABC,ABC\nDate,,\n2024-01-16,20.5,13160000\n",
    "yfinance history": "Date,Close,Volume,Stock Splits\n2024-01-16 00:00:00-05:00,20.5,13160000,0.0\n",
    "stooq in polish": "Data,Otwarcie,Zamkniecie,Wolumen\r\n2024-01-16,1,20.5,13160000\r\n",
    "nasdaq": "Date,Close/Last,Volume,Open\n01/16/2024,$20.50,13160000,$1.00\n",
    "investing": '\ufeff"Date","Price","Open","Vol.","Change %"\n"01/16/2024","20.50","1","13.16M","-1%"',
    "investing in german": '"Datum","Zuletzt","Vol.","+/- %"\n"16.01.2024","20,50","13,16M","-0,78%"\n',
}


@pytest.mark.parametrize("name", EXPORTS)
def test_exports_answer_to_close_and_volume(pairs, name):
    assert pairs(EXPORTS[name], column="close") == {"2024-01-16": 20.5}
    assert pairs(EXPORTS[name], column="Volume") == {"2024-01-16": 13_160_000}


def test_another_name_is_taken_only_in_an_export_of_quotes_and_is_reported(read):
    assert (
        read(EXPORTS["investing"], column="close").findings[0].detail
        == "Took the column 'Price' for 'close'."
    )
    with pytest.raises(SourceError, match="there is no column 'close'"):
        read("date,price\n2024-01-16,1\n", column="close")


def test_yfinance_with_several_tickers(pairs):
    assert pairs("Price,Close,Close\nTicker,A,B\nDate,,\n2024-01-16,1,2\n", column="Close B") == {
        "2024-01-16": 2
    }


# The file, the column, the count of values, and the first and the last with their dates.
REAL_FILES = """
fred/2020-03/DCOILBRENTEU.csv||8340|1987-05-20 18.63|2020-03-23 25.06
fred/2020-03/PNICKUSDM.csv||362|1990-01-31 7056|2020-02-29 12715.55
fred/2026-03/DCOILWTICO.csv||1545|2020-01-02 61.17|2026-03-09 94.65
fred/2026-07/PCOPPUSDM.csv||413|1992-01-31 2150.57962901611|2026-05-31 13483.75153846154
fred/2026-07/PNICKUSDM.csv||413|1992-01-31 7531.13671875|2026-05-31 18879.23461538462
fred/api/GDP_all_vintages.json||311|1947-03-31 243.164|2024-09-30 29374.914
french/201910/F-F_Research_Data_Factors_CSV.zip|Mkt-RF + RF|1120|1926-07-31 3.18|2019-10-31 2.22
french/202104/10_Industry_Portfolios.CSV|Hlth|1138|1926-07-31 1.77|2021-04-30 3.21
french/202211/Portfolios_Formed_on_ME.CSV|Lo 10|1157|1926-07-31 -0.12|2022-11-30 -0.47
french/202412/F-F_Research_Data_Factors_CSV.zip|Mkt-RF + RF|1182|1926-07-31 3.18|2024-12-31 -2.8
french/202512/25_Portfolios_5x5_CSV.zip|SMALL LoBM|1194|1926-07-31 5.8276|2025-12-31 0.195
french/202512/F-F_Research_Data_Factors_CSV.zip|Mkt-RF + RF|1194|1926-07-31 3.11|2025-12-31 -0.02
imf/external-data_2025.xls|PNICK|429|1990-01-31 7056|2025-09-30 15103.183636363641
ohlcv/investing_MSFT.csv|Volume|2518|2014-12-31 21550000|2024-12-31 13250000
ohlcv/stooq_msft_us_d.csv|Close|10030|1986-03-13 0.069028|2026-01-06 476.645
ohlcv/yahoo_MSFT.csv|Adj Close|9290|1986-03-13 0.060524|2023-01-20 239.097153
ohlcv/yahoo_WMT.csv|Volume|12566|1972-08-25 2508800|2022-06-24 10611500
ohlcv/yahoo_v8_chart_MSFT.json|Volume|127|2025-04-30 36461100|2025-10-29 33295714
ohlcv/yfinance_3header_MSFT.csv|Volume|218|2025-01-02 16896500|2025-11-13 25222824
ohlcv/yfinance_history_WMT.csv|Volume|6289|2000-01-03 25109700|2024-12-31 11267700
sealevel/gmsl_2023rel2_seasons_rmvd.txt||1098|1992-12-17 -31.072|2023-09-08 80.75
sealevel/nasa_2024-02/GMSL_TPJAOS_5.1.txt||1146|1993-01-05 -37.91|2024-02-15 63.72
sealevel/nasa_2024-08/GMSL_TPJAOS_5.1.txt||1164|1993-01-05 -37.91|2024-08-12 62.08
sealevel/noaa_2022/slr_sla_gbl_keep_txj1j2_90.csv||1061|1992-12-17 -16.06|2022-08-10 69.27
sealevel/psmsl_12.rlrdata||1790|1856-01-31 6721|2020-12-31 7141
simulated/mar11.csv||400|1900-01-01 4.978169277903433|1901-02-04 4.445465057021225
worldbank/2026/CMO-Historical-Data-Monthly.xlsx|Nickel|798|1960-01-31 1631|2026-06-30 17588
"""


@pytest.mark.parametrize("line", REAL_FILES.strip().splitlines(), ids=lambda line: line.split("|")[0])
def test_real_file(line):
    name, column, count, *ends = line.split("|")
    values = read_series(data_file(name), column or None).values
    assert len(values) == int(count)
    for row, (day, value) in zip((0, -1), map(str.split, ends), strict=True):
        assert (str(values.index[row].date()), values.iloc[row]) == (
            day,
            pytest.approx(float(value), rel=1e-12),
        )


def test_real_files_agree_with_plain_readers_throughout():
    tin = read_series(data_file("imf/external-data_2025.xls"), "PTIN").values
    assert tin.to_dict() == imf()["PTIN"].dropna().to_dict()
    nasa = read_series(data_file("sealevel/nasa_2024-02/GMSL_TPJAOS_5.1.txt")).values
    assert nasa["2011":"2022"].to_dict() == sea_level().to_dict()
    oil = data_file("fred/2026-03/DCOILWTICO.csv")
    plain = pd.read_csv(oil, index_col=0, parse_dates=True).iloc[:, 0].dropna()
    assert read_series(oil).values.to_dict() == plain.to_dict()
    assert plain["2020-04-20"] == -36.98
