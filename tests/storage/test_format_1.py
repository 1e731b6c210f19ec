"""Every release must open the stores that the first one wrote. Never rewrite format_1 to make this pass."""

import hashlib
import json
import shutil
from datetime import timedelta
from pathlib import Path

import pytest

from foreshock.storage import Store
from support.frozen_store import MADE_UP
from support.store import DAY, analysis, client_query, publish

FROZEN = Path(__file__).with_name("format_1")


@pytest.fixture
def store(tmp_path):
    return Store.open(shutil.copytree(FROZEN, tmp_path / "store"))


def test_every_table_and_column_reads_as_it_was_written(store):
    with store.snapshot() as snapshot:
        for table, columns in json.loads((FROZEN / "schema.json").read_text()).items():
            [row] = snapshot.rows(f"SELECT * FROM {table}")
            assert {name: row[name] for name in columns} == {
                name: MADE_UP[kind] for name, kind in columns.items()
            }
    assert client_query(store.root, "SELECT series_id, value FROM observations") == [("é", 0.1)]
    assert store.load_raw(hashlib.sha256(b"date,value\n").hexdigest()) == b"date,value\n"


def test_its_rows_are_replaced_and_merged_like_new_ones(store):
    with store.run("monitor"):
        publish(store, "é", DAY, analysis(2))
        publish(store, "é", MADE_UP["DATE"], analysis(1))
    store.compact(timedelta(0))
    assert client_query(store.root, "SELECT loglik FROM fits ORDER BY as_of") == [(1,), (2,)]
    assert client_query(store.root, "SELECT count(*) FROM parameters") == [(0,)]
    assert client_query(store.root, "SELECT status FROM runs ORDER BY started_at") == [("é",), ("ok",)]
