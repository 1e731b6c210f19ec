import errno
import itertools
import os
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from foreshock.storage import Batch, Store, StoreError
from foreshock.storage.manifest import read_manifest
from support.store import DAY, analysis, client_query, publish

VALUES = "SELECT loglik AS value FROM fits UNION ALL SELECT q50 FROM forecasts"


@pytest.fixture
def store(tmp_path):
    store = Store.create(tmp_path / "store")
    publish(store, "a", DAY, analysis(1))
    return store


def files(root):
    return {path.relative_to(root) for path in root.rglob("*") if path.is_file() and path.suffix != ".lock"}


def test_a_crash_at_any_step_leaves_one_whole_commit_and_no_lasting_orphan(store, tmp_path, monkeypatch):
    crashes = []

    def copy_what_a_crash_would_leave(_):
        crashes.append(shutil.copytree(store.root, tmp_path / str(len(crashes))))
        assert client_query(store.root, VALUES) in ([(1,)] * 3, [(2,)] * 3)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", copy_what_a_crash_would_leave)
        publish(store, "a", DAY, analysis(2))

    seen = []
    for root in crashes:
        Store.open(root)
        [(value,)] = set(client_query(root, VALUES))
        seen.append(value)
        assert len(list(root.glob("parquet/*/*"))) == 3 * value
        assert not list(root.glob(".*"))
    assert seen == sorted(seen)
    assert set(seen) == {1, 2}


def test_a_disk_that_fills_at_any_step_loses_nothing_and_gets_its_space_back(store, monkeypatch):
    before = files(store.root)
    for step in itertools.count():
        calls = itertools.count()

        def fail_at_step(_, step=step, calls=calls):
            if next(calls) >= step:
                raise OSError(errno.ENOSPC, "full")

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", fail_at_step)
            with pytest.raises(StoreError, match="No space left on device"):
                publish(store, "a", DAY, analysis(2))
        if store.rows(VALUES) != [{"value": 1}] * 3:
            break
        assert files(store.root) == before
    assert step > 3
    assert client_query(Store.open(store.root).root, VALUES) == [(2,)] * 3


@pytest.mark.parametrize("limit", [500, 20_000])
def test_writes_that_the_system_cuts_short_fail_in_words(store, limit):
    """The smaller limit stops Arrow in a Parquet file, and the larger stops DuckDB in the catalog."""
    script = (
        "import sys; from foreshock.storage import Store; from support.store import *;"
        "publish(Store.open(sys.argv[1]), 'a', DAY, analysis(2))"
    )
    child = subprocess.run(
        [sys.executable, "-B", "-c", script, store.root],
        cwd=Path(__file__).parents[1],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert "StoreError: can't write to" in child.stderr.splitlines()[-1]
    assert not list(store.root.glob(".*"))
    assert client_query(Store.open(store.root).root, VALUES) == [(1,)] * 3


def test_the_ledger_says_how_each_run_ended(store):
    with store.run("monitor", DAY) as run:
        batch = Batch()
        batch.results("b", DAY, analysis(2))
        run.commit(batch)
        with store.run("backfill") as other:
            other.finish("partial", "1 of 2 series failed")
        assert store.rows("SELECT status FROM runs WHERE run_id = ?", [run.id]) == [{"status": "running"}]
        assert (store.is_alive(run.id), store.is_alive(other.id)) == (True, False)
    for error in (RuntimeError("broken"), KeyboardInterrupt()):
        with pytest.raises(type(error)), store.run("monitor"):
            raise error
    assert client_query(store.root, "SELECT status, message FROM runs ORDER BY started_at") == [
        ("ok", None),
        ("partial", "1 of 2 series failed"),
        ("failed", "broken"),
        ("interrupted", "KeyboardInterrupt"),
    ]
    assert store.rows("SELECT run_id FROM fits WHERE series_id = 'b'") == [{"run_id": run.id}]


def test_a_run_deletes_replaced_files_once_their_grace_is_over(store):
    def age_all_files():
        for path in store.root.glob("parquet/*/*"):
            os.utime(path, (time.time() - 4000,) * 2)

    first = [store.root / path for path in read_manifest(store.root).paths]
    age_all_files()
    publish(store, "a", DAY, analysis(2))
    with store.run("monitor"):
        assert all(path.exists() for path in first)
    age_all_files()
    with store.run("monitor"):
        assert not first[0].parent.exists()
    assert client_query(store.root, VALUES) == [(2,)] * 3


def test_real_kills_lose_and_duplicate_nothing_while_a_client_reads():
    benchmark = subprocess.run(
        [sys.executable, "-m", "benchmarks.crashes", "--kills", "6"],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        check=False,
    )
    assert benchmark.returncode == 0, benchmark.stdout + benchmark.stderr
