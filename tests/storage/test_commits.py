import tempfile
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.storage import TABLES, Batch, Store, parts, rewrite
from foreshock.storage.manifest import Part, read_manifest
from support.store import DAY, analysis, client_query, day, publish, put

# Ranges of keys are compared in Python and computed in Arrow, so the two must order any text alike.
SERIES = st.sampled_from(["a", "B", "a'; --", "é", "\U0001f4c8", "\uffee"])
RERUN = st.tuples(SERIES, st.integers(0, 3), st.lists(st.integers(0, 99), max_size=3))


@pytest.fixture
def store(tmp_path):
    return Store.create(tmp_path / "store")


@settings(max_examples=8)
@given(st.lists(st.lists(RERUN, min_size=1, max_size=5), min_size=3, max_size=8))
def test_the_store_holds_what_a_dictionary_would(commits):
    expected = {}
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        # Limits this small make a few rows split and merge files.
        patch.setattr(parts, "MAX_PART_SIZE", 400)
        patch.setattr(parts, "FULL_PART_SIZE", 200)
        patch.setattr(rewrite, "FULL_PART_SIZE", 200)
        patch.setattr(parts, "MAX_SMALL_PARTS", 2)
        patch.setattr(rewrite, "_MANY_ROWS", 1)
        store = Store.create(folder)
        for reruns in commits:
            batch = Batch()
            for series, offset, values in reruns:
                batch.results(series, day(offset), [("fits", {"nobs": value}) for value in values])
                expected[series, day(offset)] = values
            store.commit(batch)
        stored = client_query(store.root, "SELECT series_id, as_of, nobs FROM fits")
    assert sorted(stored) == sorted((*pair, value) for pair, values in expected.items() for value in values)


def test_a_rerun_clears_tables_for_which_it_has_no_rows_but_keeps_alerts(store):
    publish(store, "a", DAY, analysis(1))
    publish(store, "b", DAY, analysis(2))
    put(store, "alerts", [{"series_id": "a", "as_of": DAY, "rule": "crash"}])
    publish(store, "a", DAY, [("analysis_status", {"analysis": "marst", "status": "failed"})])
    assert client_query(store.root, "SELECT DISTINCT series_id FROM forecasts") == [("b",)]
    assert client_query(store.root, "SELECT status FROM analysis_status ORDER BY series_id") == [
        ("failed",),
        ("ok",),
    ]
    assert client_query(store.root, "SELECT rule FROM alerts") == [("crash",)]


def test_latest_views_answer_from_each_series_newest_results(store):
    publish(store, "a", day(5), analysis(5))
    publish(store, "a", day(1), analysis(1))
    publish(store, "b", day(2), analysis(2))
    put(store, "analysis_status", [{"series_id": "a", "as_of": day(9), "status": "unchanged"}])
    sql = "SELECT series_id, loglik FROM latest_fits ORDER BY 1"
    assert client_query(store.root, sql) == [("a", 5), ("b", 2)]
    with store.snapshot(as_of=day(4)) as snapshot:
        assert [row["loglik"] for row in snapshot.rows(sql)] == [1, 2]


def test_a_finding_leaves_the_latest_view_once_a_run_no_longer_makes_it(store):
    put(store, "data_quality", [{"series_id": "a", "as_of": DAY, "rule": "stale"}])
    publish(store, "a", DAY, analysis(1))
    assert len(store.rows("FROM latest_data_quality")) == 1
    publish(store, "a", day(1), analysis(1))
    assert store.rows("FROM latest_data_quality") == []
    assert len(store.rows("FROM data_quality")) == 1


def test_a_backfill_does_not_displace_the_newest_decomposition(store):
    for series, offset in [("a", 3), ("b", 1), ("a", 5), ("a", 4)]:
        publish(store, series, day(offset), [("decomposition", {"value": offset})])
    assert client_query(store.root, "SELECT series_id, value FROM decomposition ORDER BY 1") == [
        ("a", 5),
        ("b", 1),
    ]


def test_a_newer_verdict_without_episodes_clears_them_for_good(store):
    with_episode = [("verdicts", {"question": "bubble"}), ("bubble_episodes", {"ongoing": True})]
    publish(store, "a", day(1), with_episode)
    assert len(store.rows("FROM bubble_episodes")) == 1
    publish(store, "a", day(3), with_episode[:1])
    publish(store, "a", day(2), with_episode)
    assert store.rows("FROM bubble_episodes") == []


def test_observations_are_the_newest_vintage_that_was_not_withdrawn(store):
    def deliver(values, known_from, checksum):
        dates = pd.date_range("2020-01-31", periods=len(values), freq="ME")
        rows = {"series_id": "a", "date": dates, "value": values, "known_from": known_from}
        put(store, "observation_vintages", pd.DataFrame({**rows, "checksum": checksum}))

    deliver([1.0, 2.0, 3.0], day(0), "first")
    deliver([5.0, np.nan], day(1), "second")
    deliver([6.0], day(1), "same day")
    deliver([6.0], day(1), "same day")
    assert client_query(store.root, "SELECT value FROM observations ORDER BY date") == [(6,), (3,)]
    assert len(store.rows("FROM observation_vintages")) == 6


def test_the_last_put_of_a_key_wins_and_deletes_come_first(store):
    put(store, "series", [{"series_id": name, "kind": "old"} for name in "abc"])
    batch = Batch()
    batch.put("series", [{"series_id": "a", "kind": "first"}, {"series_id": "d", "kind": "first"}])
    batch.put("series", [{"series_id": "a", "kind": "second"}])
    batch.delete("series", series_id="a")
    batch.delete("series", series_id="b", kind="old")
    batch.delete("series", series_id="c", kind="other")
    store.commit(batch)
    assert client_query(store.root, "SELECT series_id, kind FROM series ORDER BY 1") == [
        ("a", "second"),
        ("c", "old"),
        ("d", "first"),
    ]


def test_figures_that_are_not_finite_are_stored_as_null(store):
    row = {"q05": np.nan, "q25": -np.inf, "q50": np.float64(2), "quantiles": np.array([1.0, 2.0])}
    publish(store, "a", DAY, [("forecasts", row)])
    assert client_query(store.root, "SELECT q05, q25, q50, quantiles FROM forecasts") == [
        (None, None, 2, [1, 2])
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("fit", {}), "no table fit"),
        (("fits", {"log_lik": 1}), "no column log_lik"),
        (("fits", {"loglik": "high"}), "fits.loglik needs DOUBLE"),
        (("alerts", {}), "not written by analyses"),
    ],
)
def test_a_wrong_row_is_refused_with_the_whole_batch(store, row, message):
    with pytest.raises(ValueError, match=message):
        publish(store, "a", DAY, [*analysis(1), row])
    assert store.rows("FROM analysis_status") == []


def test_a_snapshot_keeps_its_commit_while_others_replace_and_compact(store):
    publish(store, "a", DAY, analysis(1))
    with store.snapshot() as snapshot:
        publish(store, "a", DAY, analysis(2))
        store.compact()
        assert snapshot.rows("SELECT loglik FROM fits") == [{"loglik": 1}]


def test_threads_commit_at_once_without_losing_rows(store):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda number: publish(store, "a", day(number % 6), analysis(number % 6)), range(8)))
    assert client_query(store.root, "SELECT loglik FROM fits ORDER BY 1") == [(value,) for value in range(6)]


def test_commits_keep_files_few_and_compact_leaves_one_per_table(store):
    for offset in range(14):
        publish(store, "a", day(offset), analysis(offset))
    assert 1 < len(read_manifest(store.root).parts("fits")) <= parts.MAX_SMALL_PARTS
    assert store.compact().files_deleted == 0
    assert store.compact(timedelta(0)).files_after == len(list(store.root.glob("parquet/*/*"))) == 3
    assert client_query(store.root, "SELECT count(*), sum(loglik) FROM fits") == [(14, 91)]


def test_merging_rewrites_a_row_only_a_few_times_however_long_the_backfill():
    files, written, commits = [], 0, 5000
    for number in range(commits):
        absorbed = parts.parts_to_absorb(files, 1000)
        size = 1000 + sum(part.size for part in absorbed)
        files = [part for part in files if part not in absorbed] + [Part(str(number), 1, size, {})]
        written += size
        assert len(files) <= parts.MAX_SMALL_PARTS
    assert written / (1000 * commits) < 2 * np.log2(commits)


def test_every_key_is_made_of_declared_columns():
    for table in TABLES.values():
        assert set(table.key) <= table.column_names
        assert len(table.column_names) == len(table.columns)


def test_a_row_of_arrays_is_stored_as_a_row_per_element(tmp_path):
    store, days = Store.create(tmp_path), np.array([day(-1), DAY], "M8[D]")
    publish(
        store, "a", DAY, [("decomposition", {"date": days, "value": np.array([1, np.nan]), "trend": 3.0})]
    )
    assert store.rows("SELECT date, value, trend FROM decomposition ORDER BY date") == [
        {"date": day(-1), "value": 1, "trend": 3},
        {"date": DAY, "value": None, "trend": 3},
    ]


def test_snapshots_that_are_open_at_once_each_see_their_own_store_and_commit(tmp_path):
    one, other = Store.create(tmp_path / "one"), Store.create(tmp_path / "other")
    publish(one, "a", DAY, analysis(1))
    publish(other, "a", DAY, analysis(2))
    with one.snapshot() as earlier:
        assert earlier.rows("SELECT loglik FROM fits") == [{"loglik": 1}]
        publish(one, "a", DAY, analysis(3))
        with one.snapshot() as later, other.snapshot() as elsewhere:
            answers = [snapshot.rows("SELECT loglik FROM fits") for snapshot in (later, elsewhere, earlier)]
    assert answers == [[{"loglik": 3}], [{"loglik": 2}], [{"loglik": 1}]]
