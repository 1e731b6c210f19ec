"""A delivery whose last row is blank, unfinished or misdated, against what is stored."""

import json
from datetime import UTC, date, datetime
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from foreshock.config import series_config
from foreshock.sources import http
from foreshock.storage import Batch, Store
from foreshock.tasks.ingest.fetch import add_to_batch, ingest
from support import provider_files as files
from support.provider_server import provider
from support.store import deliver

TODAY = date(2025, 1, 15)
VOLUME = pd.Series(100.0 + np.arange(10), pd.bdate_range("2024-01-08", periods=10))


@pytest.fixture
def store(tmp_path):
    return Store.create(tmp_path / "store")


@pytest.fixture
def download(store):
    """Ingest and commit what a server answers, as the one series `a`."""
    with provider() as server:

        def ingest_answer(body, source_type="yahoo", kind="volume", **keys):
            server.answer("/v8/finance/chart/A", body)
            place = {"symbol": "A"} if source_type == "yahoo" else {"url": f"{server.url}/v8/finance/chart/A"}
            source = {"type": source_type, "base_url": server.url} | place
            (series,) = ingest([series_config(id="a", kind=kind, source=source, **keys)], store, TODAY)
            batch = Batch()
            add_to_batch(batch, [series], TODAY)
            store.commit(batch)
            return series

        yield ingest_answer


def stored_dates(store):
    return [pd.Timestamp(row["date"]) for row in store.rows("SELECT date FROM observations ORDER BY date")]


def test_a_null_last_bar_is_no_cut_file_and_its_stored_value_stays(download, store):
    download(files.yahoo_chart(VOLUME))
    assert download(files.yahoo_chart(VOLUME.mask(VOLUME == 109))).error is None
    assert stored_dates(store) == list(VOLUME.index)


@pytest.mark.parametrize("blank", ["", "null"])
def test_so_is_a_last_date_without_a_value_in_any_file(download, blank):
    download(VOLUME.to_csv(), "url")
    assert download(VOLUME.to_csv().replace("109.0", blank), "url").error is None


def test_a_file_that_lacks_the_last_date_is_still_cut(download):
    download(files.yahoo_chart(VOLUME))
    assert "looks cut off" in download(files.yahoo_chart(VOLUME[:-1].mask(VOLUME == 108))).error


def test_the_same_answer_gives_its_last_bar_once_the_session_has_ended(download, store):
    chart = files.yahoo_chart(VOLUME, finished=False)
    with mock.patch.object(http, "datetime", wraps=datetime) as clock:
        clock.now.return_value = datetime(2024, 1, 19, 18, tzinfo=UTC)
        download(chart)
    assert stored_dates(store) == list(VOLUME.index[:-1])
    download(chart)
    assert stored_dates(store) == list(VOLUME.index)


def test_bars_that_were_stored_a_day_early_are_moved(download, store):
    stamps = (VOLUME.index - pd.Timedelta(hours=1)).tz_localize("America/Sao_Paulo")
    deliver(store, "a", VOLUME.shift(-1, freq="D"))
    chart = json.loads(files.yahoo_chart(VOLUME, zone="America/Sao_Paulo"))
    chart["chart"]["result"][0]["timestamp"] = [int(stamp.timestamp()) for stamp in stamps]
    download(json.dumps(chart))
    assert stored_dates(store) == list(VOLUME.index)


@pytest.mark.parametrize(
    ("frequency", "written", "stored_as"),
    [
        ("W-FRI", "2024-05-14", "2024-05-14"),
        ("ME", "2024-05-14", "2024-05-31"),
        ("QE", "2024-05-14", "2024-06-30"),
    ],
)
def test_a_short_period_that_was_stored_as_a_whole_one_is_withdrawn(
    download, store, frequency, written, stored_as
):
    whole = pd.Series(100.0 + np.arange(20), pd.date_range(end=written, periods=20, freq=frequency))
    deliver(store, "a", pd.concat([whole, pd.Series([50.0], [pd.Timestamp(stored_as)])]))
    assert download(f"{whole.to_csv()}{written},50.0\n", "url").error is None
    assert stored_dates(store) == list(whole.index)


def test_returns_with_a_percent_sign_are_not_taken_for_decimals(download):
    text = (VOLUME / 1000).map("{:.2f}%".format).to_csv()
    assert download(text, "url", "return").error is None
    assert 'set input = "percent"' in download(text, "url", "return", input="decimal").error
