from datetime import date
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from foreshock.config import ConfigError, series_config
from foreshock.core.errors import DataError
from foreshock.sources import delivery, read_series
from foreshock.storage import Batch, Store
from foreshock.tasks.ingest.fetch import add_to_batch, findings_as_of, ingest
from foreshock.tasks.ingest.vintages import load_vintages
from support import provider_files as files
from support.data import data_file

JANUARY, FEBRUARY, MARCH = (date(2025, month, 15) for month in (1, 2, 3))
PRICES = files.walk(60)


@pytest.fixture
def store(tmp_path):
    return Store.create(tmp_path / "store")


@pytest.fixture
def load(store, tmp_path):
    """Ingest and commit a series, a text or a path, as the one entry `tin`."""

    def load_file(content, today=JANUARY, only=(), kind="commodity", **source):
        path = content
        if isinstance(content, pd.Series | str):
            path = tmp_path / "tin.csv"
            path.write_text(content if isinstance(content, str) else files.plain_csv(content))
        entry = series_config(id="tin", kind=kind, source={"type": "file", "path": path} | source)
        ingested = ingest([entry], store, today, only)
        batch = Batch()
        add_to_batch(batch, ingested, today)
        store.commit(batch)
        return ingested if entry.source.expands else ingested[0]

    return load_file


def stored(store):
    return {row["date"]: row["value"] for row in store.rows("SELECT date, value FROM observations")}


def by_date(series):
    return {day.date(): value for day, value in series.items()}


def findings(store):
    return {row["rule"]: row["detail"] for row in store.rows("SELECT * FROM latest_data_quality")}


def test_a_rerun_adds_nothing(load, store):
    load(PRICES)
    assert len(load(PRICES, FEBRUARY).added) == 0
    assert stored(store) == by_date(PRICES)
    assert findings(store) == {}
    (row,) = store.rows("SELECT frequency, last_date, error FROM series")
    assert row == {"frequency": "monthly", "last_date": date(2024, 12, 31), "error": None}


def test_an_unchanged_file_is_parsed_again_only_if_the_settings_or_the_store_differ(load, store, monkeypatch):
    text = files.plain_csv(PRICES) + f"2024-12-31,{PRICES.iloc[-1]}\n"
    parsed = mock.Mock(wraps=delivery.parse)
    monkeypatch.setattr(delivery, "parse", parsed)
    first, second = load(text), load(text)
    assert (parsed.call_count, second.findings) == (1, first.findings)
    assert [finding.rule for finding in second.findings] == ["duplicate_date"]
    # As after a crash, what this ingest found is never committed.
    entry = first.settings.model_copy(
        update={"source": first.settings.source.model_copy(update={"duplicates": "sum"})}
    )
    for _ in range(2):
        assert len(ingest([entry], store, JANUARY)[0].added) == 1


def test_revisions_are_stored_reported_and_replayed(load, store):
    revised = PRICES.copy()
    revised.iloc[-2:] += [0.01, 30]
    load(PRICES)
    load(revised, FEBRUARY)
    load(revised, FEBRUARY)
    assert stored(store) == by_date(revised)
    assert "revised 2 values" in findings(store)["revision"]
    assert findings(store)["large_revision"].startswith(
        "The source revised its past: the value of 2024-12-31"
    )
    vintages = load_vintages(store, ["tin"])["tin"]
    assert list(vintages.known_at(date(2025, 2, 14))) == list(PRICES)
    assert list(vintages.known_at(FEBRUARY)) == list(revised)
    with pytest.raises(
        DataError, match="nothing was known on 2025-01-14: the first vintage is of 2025-01-15"
    ):
        vintages.known_at(date(2025, 1, 14))


def test_jitter_in_the_seventh_digit_is_no_revision_but_its_drift_is(load, store):
    adjusted = PRICES * 0.987654321
    first = load(adjusted)
    noise = np.random.default_rng(0).uniform(-1e-6, 1e-6, len(PRICES))
    again = load(adjusted * (1 + noise), FEBRUARY)
    assert (len(again.added), findings(store)) == (0, {})
    assert again.observations.equals(first.observations)
    assert [len(load(adjusted * (1 + 2e-6 * step), MARCH).added) for step in (1, 2, 3)] == [0, 0, 60]


@pytest.mark.parametrize(("old", "new"), [(29349.924, 29349.925), (25123400, 25123401), (0, 1e-9)])
def test_the_smallest_change_in_a_published_figure_is_a_revision(load, old, new):
    load(monthly([1, 2, old]))
    assert list(load(monthly([1, 2, new]), FEBRUARY).added.values) == [new]


def test_a_day_of_zero_volume_is_stored_and_reported(load, store):
    load(files.AWKWARD / "zero_volume.csv", date(2024, 2, 27), kind="volume")
    assert stored(store)[date(2024, 1, 30)] == 0
    assert findings(store) == {"zero_volume": "The volume of 2024-01-30 is zero; the analyses leave it out."}


def test_a_value_that_changes_and_changes_back_on_one_day(load, store):
    for series in (PRICES, PRICES + 0.01, PRICES):
        load(series)
    assert stored(store) == by_date(PRICES) == by_date(load_vintages(store, ["tin"])["tin"].newest())


def test_archived_files_are_dated_by_known_from_but_never_behind_a_stored_one(load):
    load(PRICES[:-6], known_from=date(2024, 7, 1))
    load(PRICES)
    series = load(PRICES + 0.01, FEBRUARY, known_from=date(2024, 8, 1))
    assert list(series.vintages.known_at(date(2024, 12, 1))) == list(PRICES[:-6])
    assert list(series.observations) == list(PRICES + 0.01)


def test_history_that_the_source_drops_is_kept_unless_told_otherwise(load, store):
    load(PRICES[:-1])
    load(PRICES[24:], FEBRUARY)
    assert stored(store) == by_date(PRICES)
    assert findings(store)["dropped_history"].startswith("Kept 24 stored values")
    load(PRICES[24:], MARCH, keep_history=False)
    assert stored(store) == by_date(PRICES[24:])


@pytest.mark.parametrize(
    ("rescaled", "kind"), [(PRICES * 3, "level"), (PRICES + 8, "commodity")], ids=["new unit", "new datum"]
)
def test_history_on_a_scale_that_no_split_explains_is_withdrawn_not_spliced(load, store, rescaled, kind):
    load(PRICES, kind=kind)
    series = load(rescaled[24:], FEBRUARY, kind=kind)
    assert stored(store) == by_date(rescaled[24:])
    assert "withdrew 24 values" in findings(store)["withdrawn"]
    assert list(series.vintages.known_at(JANUARY)) == list(PRICES)


def test_a_listed_split_withdraws_history_even_without_a_shared_date(load, store):
    volume = files.walk(40, freq="B")
    load(files.yahoo_chart(volume[:20]), kind="volume")
    load(files.yahoo_chart(volume[20:] * 3, splits=["2024-12-20"]), kind="volume")
    assert stored(store) == by_date(volume[20:] * 3)


def test_a_mistyped_date_in_the_future_goes_once_it_is_corrected(load, store):
    load(files.plain_csv(PRICES).replace("2024-12-31", "2204-12-31"))
    assert load(PRICES).error is None
    assert stored(store) == by_date(PRICES)


def test_dates_that_a_new_release_moves_do_not_count_twice(load):
    load(files.colorado(PRICES))
    assert len(load(files.colorado(PRICES, first=2011.005), FEBRUARY).observations) == len(PRICES)


WHOLE = files.plain_csv(PRICES)


@pytest.mark.parametrize(
    "broken", ["", "<html>Sorry</html>", WHOLE[: len(WHOLE) // 2], files.plain_csv(PRICES[:30])], ids=len
)
def test_a_broken_file_leaves_the_stored_data_whole(load, store, broken):
    good = load(PRICES)
    series = load(broken, FEBRUARY)
    assert "tin.csv" in series.error
    assert stored(store) == by_date(PRICES) == by_date(series.observations)
    assert "The stored data, up to 2024-12-31, are used" in findings(store)["source_failed"]
    assert store.rows("SELECT error, checksum FROM series") == [
        {"error": series.error, "checksum": good.checksum}
    ]


def test_a_missing_file_fails_alone(store, tmp_path):
    absent = series_config(id="a", kind="commodity", source={"type": "file", "path": tmp_path / "no.csv"})
    market = series_config(id="b", kind="return", source={"type": "sample", "name": "frenchdata"})
    first, second = ingest([absent, market], store, JANUARY)
    assert (first.observations, first.error) == (None, f"{tmp_path / 'no.csv'}: the file does not exist")
    assert second.observations["1926-07-31"] == pytest.approx(2.96 + 0.22)


def test_an_entry_expands_to_its_columns_also_while_its_source_is_down(load):
    table = "date,Lo 10,Hi 10\n2024-11-30,1,2\n2024-12-31,3,4\n"
    assert [series.settings.id for series in load("", columns="all")] == ["tin"]
    assert [series.settings.id for series in load(table, columns="all")] == ["tin.Lo 10", "tin.Hi 10"]
    (series,) = load("", columns="all", only=["tin.Hi 10"])
    assert (list(series.observations), series.entry_id) == ([2, 4], "tin")
    assert "empty" in series.error
    with pytest.raises(ConfigError, match=r"no series 'tin\.Hi 1'; the nearest is 'tin\.Hi 10'"):
        load(table, columns="all", only=["tin.Hi 1"])
    kept, gone = load("date,Lo 10\n2024-11-30,1\n2024-12-31,3\n", columns="all")
    assert kept.error is None
    assert "'Hi 10' is gone" in gone.error


LONG = "geo,item,date,v\n" + "".join(
    f"{geo},{item},2024-{month},{value}\n"
    for geo, item, values in [("a", "x", "12"), ("a", "y.z", "34"), ("b", "x", "5!"), ("c", "x", "..")]
    for month, value in zip((11, 12), values, strict=True)
)


def test_split_by_makes_a_series_of_each_label_and_a_bad_one_fails_alone(load, store):
    first, second, bad = load(LONG, split_by=["geo", "item"])
    assert [series.settings.id for series in (first, second, bad)] == ["tin.a.x", "tin.a.y.z", "tin.b.x"]
    assert (list(first.observations), list(second.observations)) == ([1, 2], [3, 4])
    assert "line 7: '!' is not a number" in bad.error
    assert store.rows("SELECT source FROM series ORDER BY series_id")[0]["source"].endswith("geo.item = a.x")
    (down,) = load("", split_by=["geo", "item"], only=["tin.a.y.z"])
    assert (list(down.observations), "empty" in down.error) == ([3, 4], True)


def test_split_by_follows_where_and_misses_a_series_that_is_gone(load):
    keys = {"split_by": "item", "where": {"geo": "a"}}
    assert [series.settings.id for series in load(LONG, **keys)] == ["tin.x", "tin.y.z"]
    kept, gone = load(LONG.replace("a,y.z", "d,y.z"), **keys)
    assert (kept.error, "the series 'y.z' is gone" in gone.error) == (None, True)


def test_split_by_that_leaves_series_blended_is_refused(load):
    blended, _ = load(LONG.replace("!", "6"), split_by="geo")
    assert "named in the column 'item' ('x', 'y.z')" in blended.error


def test_entries_that_pick_from_one_table_share_its_parse(store, tmp_path, monkeypatch):
    (path := tmp_path / "wide.csv").write_text("metal,2023,2024\ntin,1,2\nzinc,3,4\n")
    monkeypatch.setattr(delivery, "parse", parsed := mock.Mock(wraps=delivery.parse))
    entries = [
        series_config(
            id=name, kind="commodity", source={"type": "file", "path": path, "where": {"metal": name}}
        )
        for name in ("tin", "lead", "zinc")
    ]
    tin, lead, zinc = ingest(entries, store, JANUARY)
    assert (list(tin.observations), list(zinc.observations), parsed.call_count) == ([1, 2], [3, 4], 1)
    assert "no row has 'lead'" in lead.error
    assert len(set(entries)) == 3


@pytest.mark.parametrize("columns", ["all", ["Dec 2"]])
def test_frenchs_deciles_keep_their_ids_when_excel_has_made_dates_of_them(load, columns):
    load("date,Dec 2\n202411,1\n", columns=columns)
    (series,) = load("date,2-Dec\n202411,1\n202412,2\n", columns=columns)
    assert (series.settings.id, list(series.observations)) == ("tin.Dec 2", [1, 2])


def test_a_nasa_source_reads_either_file_and_only_its_sea_level(load):
    text = (files.AWKWARD / "nasa_ssh_indicator.txt").read_text().replace("-0.374840", "9.96921E36")
    assert len(load(text, type="nasa", kind="sea_level").observations) == 35
    assert "is not the sea level; set column to 6" in load(files.NASA, type="nasa", column=2).error


def monthly(values):
    return pd.Series(values, pd.date_range(end="2024-12-31", periods=len(values), freq="ME"), dtype=float)


def test_a_unit_slip_is_reported_and_left_as_it_is(load, store):
    load(monthly([489, 492, 48754, 504]))
    assert sorted(stored(store).values()) == [489, 492, 504, 48754]
    assert store.rows("SELECT rule, date FROM data_quality") == [
        {"rule": "unit_slip", "date": date(2024, 11, 30)}
    ]


def test_a_real_spike_is_accepted(load, store):
    load(monthly([43, 65, 77, 148, 348, 194]))
    assert findings(store) == {}


def test_gaps_and_staleness_are_judged_as_of_a_date(load):
    series = load(PRICES.drop(PRICES.index[-4:-2]))
    assert findings_as_of(series, date(2024, 10, 1)) == []
    stale, gap = findings_as_of(series, date(2025, 6, 1))
    assert (stale.rule, stale.date) == ("stale", date(2024, 12, 31))
    assert gap.detail == "There is a gap of 2 observations between 2024-08-31 and 2024-11-30."


def test_frenchs_revisions_between_two_vintages(load, store):
    old, new = (data_file(f"french/{v}/F-F_Research_Data_Factors_CSV.zip") for v in (202412, 202512))
    for path in (old, new):
        series = load(path, date(2026, 6, 1), kind="return", type="french", column="Mkt-RF")
    assert "revised 724 values" in findings(store)["revision"]
    assert len(series.added) == 724 + 12
    assert by_date(series.vintages.known_at(date(2025, 6, 30))) == by_date(read_series(old, "Mkt-RF").values)
    assert stored(store) == by_date(read_series(new, "Mkt-RF").values)


def test_freds_nickel_keeps_the_years_that_it_dropped(load):
    load(data_file("fred/2020-03/PNICKUSDM.csv"))
    nickel = load(data_file("fred/2026-07/PNICKUSDM.csv"), date(2026, 7, 1)).observations
    assert (len(nickel), nickel["1990-01-31"]) == (413 + 24, 7056)


def test_wal_marts_split_leaves_one_scale(load, store):
    before = load(data_file("ohlcv/yahoo_WMT.csv"), kind="volume").observations
    after = data_file("ohlcv/yfinance_history_WMT.csv")
    load(after, FEBRUARY, kind="volume")
    assert stored(store) == by_date(3 * before) | by_date(read_series(after, "Volume").values)
    assert "by a factor of 3," in findings(store)["rescaled"]


def test_gdp_as_first_published(load):
    path = data_file("fred/api/GDP_all_vintages.json")
    series = load(path)
    assert series.vintages.known_at(date(2024, 11, 26))["2024-09-30"] == 29349.924
    assert series.vintages.known_at(date(2024, 10, 29)).index[-1] == pd.Timestamp("2024-06-30")
    assert len(series.observations) == 311
    assert len(load(path, FEBRUARY).added) == 0


@pytest.mark.parametrize("last_row", ["", "b,2024-12,broken\n"], ids=["gone", "unreadable"])
def test_one_failing_series_does_not_have_an_unchanged_file_parsed_again(load, monkeypatch, last_row):
    table = "geo,date,v\na,2024-11,1\na,2024-12,2\n"
    load(table + "b,2024-11,3\nb,2024-12,4\n", split_by="geo")
    first = load(table + last_row, split_by="geo")
    monkeypatch.setattr(delivery, "parse", None)
    again = load(table + last_row, split_by="geo")
    assert [(one.error, one.findings) for one in again] == [(one.error, one.findings) for one in first]
    assert [bool(one.error) for one in again] == [False, True]
