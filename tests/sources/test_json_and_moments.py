"""JSON, epoch times, time zones and East Asian text."""

import json

import pandas as pd
import pytest

from foreshock.sources import SourceError

PRICES = {"2024-01-15": 1.234, "2024-01-16": 987.0, "2024-01-17": 2.5}
FRAME = pd.DataFrame({"close": PRICES.values()}, pd.DatetimeIndex(list(PRICES), name="date"))
RECORDS = [{"date": day, "close": price} for day, price in PRICES.items()]
MILLISECONDS = [[pd.Timestamp(day).value // 10**6, price] for day, price in PRICES.items()]

LAYOUTS = {
    "records": RECORDS,
    "wrapped": {"status": "ok", "tags": [{"name": "a"}], "result": {"values": RECORDS}},
    "keyed by date": PRICES,
    "rates": {"base": "EUR", "rates": {day: {"USD": price} for day, price in PRICES.items()}},
    "after a page of facts": [{"page": 1}, [row | {"country": {"id": "A"}} for row in RECORDS]],
    "observations": {"observations": [{"d": day, "FX": {"v": str(price)}} for day, price in PRICES.items()]},
    "rows": MILLISECONDS,
    "columns": {"s": "ok", "t": [row[0] for row in MILLISECONDS], "c": list(PRICES.values())},
    "named rows": {"dataset": {"column_names": ["Date", "Value"], "data": list(PRICES.items())}},
    "with a null": [*RECORDS, {"date": "2024-01-18", "close": None}],
    "lines": "".join(json.dumps(record) + "\n" for record in RECORDS),
    **{
        f"pandas' {o}": FRAME.to_json(orient=o, date_format="iso")
        for o in ("columns", "index", "split", "table")
    },
    "pandas' numbered rows": FRAME.reset_index().to_json(date_format="iso"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_of_json_gives_the_same_series(pairs, name):
    assert pairs(LAYOUTS[name] if isinstance(LAYOUTS[name], str) else json.dumps(LAYOUTS[name])) == PRICES


def test_one_of_several_tables_must_be_named(pairs):
    text = json.dumps({"caps": [[t, 1] for t, _ in MILLISECONDS], "prices": MILLISECONDS})
    with pytest.raises(SourceError, match="set table to one of 'caps', 'prices'"):
        pairs(text)
    assert pairs(text, table="prices") == PRICES


def test_a_providers_complaint_is_not_repeated_since_it_may_hold_a_key(read):
    with pytest.raises(SourceError, match=r"no table of dates and numbers \(its keys are 'Note'\)$"):
        read('{"Note": "The key hush has made too many calls."}')


def epochs(days, factors, zone="UTC"):
    seconds = [int(pd.Timestamp(day, tz=zone).timestamp()) for day in days]
    return "time,v\n" + "".join(f"{s * factor},1.5\n" for s, factor in zip(seconds, factors, strict=True))


@pytest.mark.parametrize("factors", [*([10**n] * 3 for n in (0, 3, 6, 9)), [1000, 10**6, 1], [1.0] * 3])
@pytest.mark.parametrize("header", ["time,v\n", "t,v\n", ""])
def test_epoch_times_in_any_unit(pairs, factors, header):
    assert list(pairs(epochs(PRICES, factors).replace("time,v\n", header))) == list(PRICES)


@pytest.mark.parametrize("factor", [1, 1000, 10**9])
def test_epoch_times_from_before_1973(pairs, factor):
    days = list(pd.date_range("1968-01-31", "1990-12-31", freq="ME").strftime("%F"))
    assert list(pairs(epochs(days, [factor] * len(days)))) == days


def test_a_time_zone_dates_epoch_times_utc_times_and_parquet(read, pairs):
    utc = FRAME.tz_localize("Asia/Kolkata").tz_convert("UTC")
    texts = [epochs(PRICES, [1] * 3, "Asia/Kolkata"), utc.to_csv(date_format="%FT%TZ"), utc.to_csv()]
    for content in (*texts, utc.to_parquet()):
        assert list(pairs(content, timezone="Asia/Kolkata")) == list(PRICES)
    for text in texts:
        assert "at 18:30 UTC" in read(text).findings[0].detail


@pytest.mark.parametrize(
    ("encoding", "header", "pattern"),
    [
        ("gbk", "日期,收盘价", "%Y-%m-%d"),
        ("big5", "日期,收盤價", "%Y/%m/%d"),
        ("shift_jis", "日付,終値", "%Y年%m月%d日"),
        ("euc_jp", "日付,終値", "%Y/%m/%d"),
        ("cp949", "날짜,종가", "%Y년 %m월 %d일"),
    ],
)
def test_east_asian_encodings(pairs, encoding, header, pattern):
    text = f"{header}\n" + FRAME.to_csv(header=False, date_format=pattern)
    assert pairs(text.encode(encoding), column=header.split(",")[1], decimal=".") == PRICES


def test_a_refusal_that_may_be_garbled_names_encoding(pairs):
    content = "date,銅,錫\n2024-01-15,1,2\n".encode("big5")
    with pytest.raises(SourceError, match="set encoding"):
        pairs(content, column="錫")
    assert pairs(content, column="錫", encoding="big5") == {"2024-01-15": 2}
