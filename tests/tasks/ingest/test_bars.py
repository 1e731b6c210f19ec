from datetime import date

import numpy as np
import pandas as pd
import pytest

from foreshock.config import series_config
from foreshock.sources.reading import BAR
from foreshock.storage import Batch, Store
from foreshock.tasks.ingest.fetch import add_to_batch, ingest
from foreshock.tasks.ingest.vintages import load_vintages
from support import provider_files as files

FIRST, SECOND, THIRD = (date(2025, 1, day) for day in (2, 3, 6))
QUOTES = files.quotes(40)
BARS = QUOTES[["Open", "High", "Low"]]


@pytest.fixture
def store(tmp_path):
    return Store.create(tmp_path / "store")


@pytest.fixture
def load(store, tmp_path):
    def load_table(table, today=FIRST, kind="commodity", **source):
        table.to_csv(tmp_path / "quotes.csv")
        source = {"type": "file", "path": tmp_path / "quotes.csv"} | source
        ingested = ingest([series_config(id="abc", kind=kind, source=source)], store, today)
        batch = Batch()
        add_to_batch(batch, ingested, today)
        store.commit(batch)
        return ingested[0]

    return load_table


def stored(store, name="abc"):
    return load_vintages(store, [name])[name]


def rules(store):
    return {row["rule"] for row in store.rows("FROM latest_data_quality")} - {"reading"}


def test_bars_are_stored_beside_their_closes_and_a_rerun_adds_nothing(load, store):
    load(QUOTES)
    assert len(load(QUOTES.assign(Trades=1), SECOND).added) == 0
    bars = stored(store).bars()[["open", "high", "low"]]
    assert bars.index.equals(stored(store).newest().index)
    np.testing.assert_array_equal(bars, BARS)
    (row,) = store.rows("SELECT open, high, low, value FROM observations ORDER BY date DESC LIMIT 1")
    assert list(row.values()) == QUOTES.iloc[-1, :4].tolist()


def test_closes_alone_have_no_bars(load, store):
    assert load(QUOTES[["Close"]]).vintages.bars() is None
    assert stored(store).bars() is None


def test_a_corrected_high_is_a_vintage_and_no_revision_of_the_close(load, store):
    corrected = QUOTES.copy()
    corrected.loc[corrected.index[5], "High"] += 1
    load(QUOTES)
    assert len(load(corrected, SECOND).added) == 1
    np.testing.assert_array_equal(stored(store).known_by(FIRST).bars()[list(BAR)], BARS)
    np.testing.assert_array_equal(stored(store).bars()["high"], corrected["High"])
    assert rules(store) == set()


def test_a_store_of_closes_gains_its_bars_in_the_rows_that_it_has(load, store):
    load(QUOTES[["Close"]][:-1])
    query = "SELECT * EXCLUDE (open, high, low, volume) FROM observation_vintages ORDER BY date"
    before = store.rows(query)
    series = load(QUOTES, SECOND)
    assert store.rows(query)[:-1] == before
    np.testing.assert_array_equal(series.vintages.bars()[list(BAR)], BARS)
    np.testing.assert_array_equal(stored(store).known_by(FIRST).bars()[list(BAR)], BARS[:-1])
    assert rules(store) == set()


def test_a_close_that_is_revised_meanwhile_does_not_get_the_new_bar(load, store):
    load(QUOTES[["Close"]])
    load(QUOTES / 2, SECOND)
    assert stored(store).known_by(FIRST).bars() is None
    np.testing.assert_array_equal(stored(store).bars()[list(BAR)], BARS / 2)


def test_jitter_in_the_adjusted_close_revises_no_bar(load, store):
    adjusted = QUOTES.assign(High=QUOTES["Close"], **{"Adj Close": QUOTES["Close"] / 1.2345678})
    load(adjusted[["Adj Close"]])
    for today, jitter in ((SECOND, 1 + 1e-6), (THIRD, 1 - 1e-6)):
        assert len(load(adjusted.assign(**{"Adj Close": adjusted["Adj Close"] * jitter}), today).added) == 0
    np.testing.assert_array_equal(stored(store).bars()["high"], stored(store).newest())


def test_bars_that_are_no_longer_delivered_stay(load, store):
    load(QUOTES)
    load(QUOTES.assign(Open=np.nan), SECOND)
    load(QUOTES[["Close"]], THIRD)
    assert len(stored(store)) == len(QUOTES)
    np.testing.assert_array_equal(stored(store).bars()[list(BAR)], BARS)


def test_each_series_of_a_long_table_has_its_own_bars(load, store):
    bare = QUOTES.assign(Open=np.nan, High=np.nan, Low=np.nan, Volume=np.nan)
    parts = {"A": QUOTES, "B": QUOTES * 2, "C": bare}
    load(pd.concat(part.assign(Ticker=name) for name, part in parts.items()), split_by="Ticker")
    loaded = load_vintages(store, ["abc.A", "abc.B", "abc.C"])
    np.testing.assert_array_equal(loaded["abc.A"].bars()[list(BAR)], BARS)
    np.testing.assert_array_equal(loaded["abc.B"].bars()[list(BAR)], BARS * 2)
    assert loaded["abc.C"].bars() is None


LISTED = QUOTES.assign(**{"Stock Splits": np.where(np.arange(len(QUOTES)) == 7, 3.0, 0.0)})


@pytest.mark.parametrize("columns", [list(QUOTES), ["Close", "Volume"]])
@pytest.mark.parametrize(("kind", "beside"), [("commodity", "Volume"), ("volume", "Close")])
def test_a_price_is_stored_with_its_volume_and_a_volume_with_its_price(load, store, columns, kind, beside):
    load(QUOTES[columns], kind=kind)
    rows = store.rows("FROM observations ORDER BY date")
    assert [row[beside.lower()] for row in rows] == QUOTES[beside].tolist()
    assert {row["split"] for row in rows} == {None}


@pytest.mark.parametrize("name", ["Stock Splits", "split_coefficient", "splitFactor"])
def test_listed_splits_are_stored_with_one_on_other_days(load, store, name):
    load(LISTED.rename(columns={"Stock Splits": name}))
    assert stored(store).bars()["split"].tolist() == [1] * 7 + [3] + [1] * 32


def test_a_split_on_a_row_without_a_price_goes_to_the_next_price(load, store):
    load(LISTED.assign(Close=LISTED["Close"].mask(LISTED["Stock Splits"] > 0)))
    assert stored(store).bars()["split"].idxmax() == QUOTES.index[8]


def test_a_store_of_bars_gains_volumes_and_splits_without_a_vintage(load, store):
    load(QUOTES.drop(columns="Volume"))
    query = "SELECT * EXCLUDE (volume, split) FROM observation_vintages ORDER BY date"
    before = store.rows(query)
    assert len(load(LISTED, SECOND).added) == 0
    assert store.rows(query) == before
    np.testing.assert_array_equal(stored(store).known_by(FIRST).bars()["volume"], QUOTES["Volume"])
    assert stored(store).bars()["split"].max() == 3
    assert rules(store) == set()


def test_a_corrected_volume_is_no_revision_of_the_close(load, store):
    load(QUOTES)
    load(QUOTES.assign(Volume=QUOTES["Volume"] * 100), SECOND)
    np.testing.assert_array_equal(stored(store).bars()["volume"], QUOTES["Volume"] * 100)
    assert rules(store) == set()
