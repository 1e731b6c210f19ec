"""What Yahoo's chart service is known to do."""

import json
from datetime import UTC, date, datetime

import pandas as pd
import pytest

from foreshock.config.sources import ReaderOptions
from foreshock.sources.reader import parse
from support import provider_files as files

VOLUME = pd.Series(100.0, pd.bdate_range("2024-01-08", periods=10))


def changed(chart, **parts):
    answer = json.loads(chart)
    answer["chart"]["result"][0] |= parts
    return json.dumps(answer)


@pytest.mark.parametrize(
    ("asked_at", "last"), [("18:00", 18), ("21:10", 18), ("21:30", 19), ("23:59", 19), (None, 18)]
)
def test_a_bar_whose_last_trade_came_early_is_whole_once_the_session_has_ended(asked_at, last):
    moment = asked_at and datetime.fromisoformat(f"2024-01-19 {asked_at}").replace(tzinfo=UTC)
    document = parse(files.yahoo_chart(VOLUME, finished=False).encode(), ReaderOptions(), "yahoo", moment)
    assert document.read().values.index[-1].day == last


def test_bars_stamped_at_23_belong_to_the_next_day(read):
    stamps = (VOLUME.index - pd.Timedelta(hours=1)).tz_localize("America/Sao_Paulo")
    chart = files.yahoo_chart(VOLUME, zone="America/Sao_Paulo")
    reading = read(changed(chart, timestamp=[int(stamp.timestamp()) for stamp in stamps]))
    assert list(reading.values.index) == list(VOLUME.index)
    assert reading.void == (date(2024, 1, 7), date(2024, 1, 14))


def test_a_last_trade_at_23_keeps_its_day(read):
    result = json.loads(chart := files.yahoo_chart(VOLUME))["chart"]["result"][0]
    late = result["timestamp"][-1] + 13 * 3600
    meta = result["meta"] | {"regularMarketTime": late}
    reading = read(changed(chart, meta=meta, timestamp=[*result["timestamp"][:-1], late]))
    assert list(reading.values.index) == list(VOLUME.index)


def test_a_funds_capital_gains_are_taken_out_of_its_adjusted_close(read):
    chart = files.yahoo_chart(VOLUME, prices=[50, 50.1] * 4 + [45.09, 45.09])
    moment = json.loads(chart)["chart"]["result"][0]["timestamp"][8]
    events = {"capitalGains": {str(moment): {"date": moment, "amount": 5.01}}}
    assert read(changed(chart, events=events), column="Adj Close").values.iloc[7] == pytest.approx(45.09)


def test_a_blank_live_quote_does_not_replace_its_days_bar(read):
    result = json.loads(chart := files.yahoo_chart(VOLUME))["chart"]["result"][0]
    quote = {name: [*cells, None] for name, cells in result["indicators"]["quote"][0].items()}
    stamps = [*result["timestamp"], result["meta"]["regularMarketTime"]]
    reading = read(changed(chart, timestamp=stamps, indicators={"quote": [quote]}))
    assert list(reading.values.index) == list(VOLUME.index)
