"""A store that a client finds at another path, and may only read."""

import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock

from foreshock.storage import Store
from foreshock.storage.runs import is_locked
from support.data import ROOT
from support.store import DAY, analysis, publish

VERSIONS = Path(__file__).with_name("old_clients.txt").read_text().split()
CLIENT = """
import duckdb, json, os, sys
moved, other = (os.path.join(folder, "foreshock.duckdb") for folder in sys.argv[1:])
found = {"version": duckdb.__version__}

def attach(client, catalog):
    client.execute("ATTACH '{}' AS attached (READ_ONLY); USE attached".format(catalog.replace("'", "''")))

def tell(client):
    client.execute("CREATE TEMP MACRO foreshock_folder() AS '{}'".format(sys.argv[1].replace("'", "''")))

def read(client):
    return client.execute("SELECT loglik FROM latest_fits").fetchone()[0]

with duckdb.connect(moved, read_only=True) as client:
    tell(client)
    found["opened"] = read(client)
with duckdb.connect() as client:
    attach(client, moved)
    tell(client)
    found["attached"] = read(client)
with duckdb.connect(moved, read_only=True) as client:
    attach(client, other)
    found["other"] = read(client)
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """Two stores whose files have the same names. The first has moved since its catalog was built."""
    folder = tmp_path_factory.mktemp("mounts")
    for value in (1, 2):
        publish(Store.create(folder / str(value)), "a", DAY, analysis(value))
    return (folder / "1").rename(folder / "it's [mounted] * é"), folder / "2"


@pytest.fixture(scope="module", params=["today", *VERSIONS])
def found(request, folders):
    library = ROOT / ".venv" / f"duckdb-{request.param}"
    if request.param != "today" and not library.is_dir():
        pytest.skip(f"a moved store was not read with DuckDB {request.param}, which .ci/run installs")
    command = [sys.executable, "-P", "-c", CLIENT, *folders]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(library)}, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    found = json.loads(done.stdout)
    assert request.param in ("today", found["version"])
    return found


def test_a_client_can_say_where_the_store_is(found):
    assert found["opened"] == found["attached"] == 1


def test_an_attached_catalog_never_reads_the_files_of_the_opened_one(found):
    assert found["other"] == 2


def test_locks_are_seen_where_nothing_can_be_written(tmp_path, monkeypatch):
    def read_only(path, flags, *rest, real=os.open):
        if flags & (os.O_RDWR | os.O_WRONLY):
            raise OSError(errno.EROFS, "Read-only file system")
        return real(path, flags, *rest)

    held, free = tmp_path / "held", tmp_path / "free"
    free.touch()
    with FileLock(held), monkeypatch.context() as patch:
        patch.setattr(os, "open", read_only)
        assert (is_locked(held), is_locked(free)) == (True, False)
