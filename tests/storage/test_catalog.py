import errno
import gzip
import json
import shutil
import stat
from datetime import timedelta

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from foreshock.storage import Batch, QueryError, Store, StoreError, catalog
from foreshock.storage.manifest import read_manifest
from foreshock.storage.views import all_views
from support.store import DAY, analysis, client_query, day, publish


@pytest.fixture
def store(tmp_path):
    store = Store.create(tmp_path / "store")
    publish(store, "a", DAY, analysis(1))
    return store


def test_every_view_has_its_declared_columns_types_and_comments(store):
    found = client_query(
        store.root,
        "SELECT table_name, column_name, replace(data_type, 'TIMESTAMP WITH TIME ZONE', 'TIMESTAMPTZ'), "
        "comment FROM duckdb_columns() WHERE NOT internal ORDER BY table_name, column_index",
    )
    views = sorted(all_views().items())
    assert found == [(name, c.name, c.type, c.comment) for name, view in views for c in view.columns]
    comments = client_query(store.root, "SELECT view_name, comment FROM duckdb_views() WHERE NOT internal")
    assert dict(comments) == {name: view.comment for name, view in views}


def test_the_catalog_is_read_only_and_in_the_format_of_duckdb_1(store):
    assert not store.catalog_path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH)
    [(tags,)] = client_query(store.root, "SELECT tags FROM duckdb_databases() WHERE path IS NOT NULL")
    assert tags["storage_version"].startswith("v1.0.0")


def test_a_client_that_holds_the_catalog_open_blocks_no_commit(store):
    with duckdb.connect() as client:
        client.execute(f"ATTACH '{store.catalog_path}' AS other (READ_ONLY)")
        publish(store, "a", DAY, analysis(2))
        assert client.execute("SELECT loglik FROM other.latest_fits").fetchall() == [(1,)]
    assert client_query(store.root, "SELECT loglik FROM latest_fits") == [(2,)]


def test_a_store_moves_to_a_folder_with_any_name(store, tmp_path):
    moved = store.root.rename(tmp_path / "it's [new] * series_id=x? é")
    publish(Store.open(moved), "b", DAY, analysis(2))
    assert client_query(moved, "SELECT series_id FROM fits ORDER BY 1") == [("a",), ("b",)]


def test_a_copy_goes_its_own_way(store, tmp_path):
    copy = Store.open(shutil.copytree(store.root, tmp_path / "copy"))
    publish(store, "a", DAY, analysis(2))
    store.compact(timedelta(0))
    assert client_query(copy.root, "SELECT loglik FROM fits") == [(1,)]


@pytest.mark.parametrize("name", ["foreshock.duckdb", "foreshock.duckdb.wal"])
def test_a_damaged_catalog_is_rebuilt(store, name):
    (store.root / name).unlink(missing_ok=True)
    (store.root / name).write_text("not a database")
    Store.open(store.root)
    assert client_query(store.root, "SELECT loglik FROM fits") == [(1,)]


def test_a_store_that_is_not_writable_still_answers(store, tmp_path, monkeypatch):
    moved = store.root.rename(tmp_path / "archive")
    before = (moved / "foreshock.duckdb").read_bytes()
    monkeypatch.setattr("os.access", lambda *_: False)
    assert Store.open(moved).rows("SELECT loglik FROM fits") == [{"loglik": 1}]
    assert (moved / "foreshock.duckdb").read_bytes() == before


def test_a_catalog_that_cannot_be_mended_is_reported_and_the_store_still_answers(store, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    store.catalog_path.unlink()
    monkeypatch.setattr("foreshock.storage.catalog.build", full)
    assert Store.open(store.root).rows("SELECT loglik FROM fits") == [{"loglik": 1}]
    assert "foreshock.duckdb is out of date" in caplog.text


def test_an_error_late_in_a_streamed_answer_is_explained(store):
    late = "SELECT CASE WHEN range < 3000000 THEN range ELSE error('too far') END FROM range(4000000)"
    with store.snapshot() as snapshot:
        pages = snapshot.stream(late)
        with pytest.raises(QueryError, match="too far"):
            list(pages)


def test_a_newer_format_is_refused_and_left_alone(store):
    (store.root / "manifest.json").write_text('{"format_version": 2}')
    for attempt in (Store.open, Store.create, lambda _: publish(store, "a", DAY, analysis(2))):
        with pytest.raises(StoreError, match=r"has format 2.*upgrade Foreshock"):
            attempt(store.root)
    assert len(list(store.root.glob("parquet/*/*"))) == 3


def test_a_lost_or_damaged_manifest_is_never_replaced_by_an_empty_one(store):
    (store.root / "manifest.json").write_text('{"format_ver')
    with pytest.raises(StoreError, match="damaged"):
        Store.create(store.root)
    (store.root / "manifest.json").unlink()
    with pytest.raises(StoreError, match="holds Parquet files but no manifest"):
        Store.create(store.root)


def test_a_missing_store_and_a_missing_file_are_named(store, tmp_path):
    with pytest.raises(StoreError, match="there is no store at"):
        Store.open(tmp_path / "elsewhere")
    assert not (tmp_path / "elsewhere").exists()
    (store.root / read_manifest(store.root).parts("fits")[0].path).unlink()
    store.catalog_path.unlink()
    opened = Store.open(store.root)
    assert len(opened.rows("FROM forecasts")) == 2
    with pytest.raises(StoreError, match=r"missing or damaged.*fits-"):
        opened.rows("FROM fits")


def test_tables_and_columns_of_other_releases_survive_a_rewrite(store):
    """A file of another release lacks some of today's columns, and has others."""
    path = store.root / read_manifest(store.root).parts("fits")[0].path
    path.unlink()
    pq.write_table(pa.table({"series_id": ["a"], "as_of": [DAY], "loglik": [1.0], "future": [7]}), path)
    manifest = json.loads((store.root / "manifest.json").read_text())
    manifest["tables"]["future_table"] = manifest["tables"].pop("forecasts")
    (store.root / "manifest.json").write_text(json.dumps(manifest))
    assert store.rows("SELECT loglik, model FROM fits") == [{"loglik": 1, "model": None}]

    batch = Batch()
    batch.delete("fits", model="mar")
    batch.results("a", day(1), analysis(2))
    store.commit(batch)
    store.compact(timedelta(0))

    after = read_manifest(store.root)
    assert pq.read_table(store.root / after.parts("fits")[0].path)["future"].to_pylist() == [7, None]
    assert (store.root / after.parts("future_table")[0].path).exists()


def test_raw_files_are_kept_by_checksum(store):
    checksum = store.save_raw(b"abc")
    assert checksum == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    assert store.load_raw(checksum) == b"abc"
    (store.root / "raw" / f"{checksum}.gz").write_bytes(b"\x1f\x8b cut")
    assert store.load_raw(checksum) is None
    assert store.load_raw(store.save_raw(b"abc")) == b"abc"


def test_a_note_may_have_any_key(store):
    assert store.load_note("../../x") is None
    store.save_note("../../x", {"etag": "1"})
    assert store.load_note("../../x") == {"etag": "1"}
    assert len(list((store.root / "notes").glob("*.json"))) == 1


@pytest.mark.parametrize("harm", ["none", "lost", "cut", "of another release"])
def test_the_kept_empty_catalog_is_used_only_while_it_is_sound(tmp_path, monkeypatch, harm):
    store, made = Store.create(tmp_path / "kept"), []
    file, make = store.root / catalog.EMPTY_CATALOG, catalog._empty_catalog
    if harm == "lost":
        file.unlink()
    elif harm == "cut":
        file.unlink()
        file.write_bytes(gzip.compress(make())[:-20])
    elif harm == "of another release":
        monkeypatch.setattr(catalog, "_views_hash", lambda: "other")
    monkeypatch.setattr(catalog, "_empty_catalog", lambda: made.append(1) or make())

    with store.run("import"):
        pass

    assert len(made) == (harm != "none")
    with duckdb.connect(store.catalog_path, read_only=True) as client:
        assert client.sql("SELECT status FROM runs").fetchall() == [("ok",)]
