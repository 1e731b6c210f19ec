"""A Prefect server for the tests of one process, and small projects to run on it."""

import atexit
import contextlib
import functools
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

from foreshock.storage import TABLES, Store

from .cli import foreshock

SCRIPTS = Path(sys.executable).parent
#: Settings under which one date takes a few hundredths of a second.
QUICK = 'analyses = ["marst"]\nmarst = { order = [1, 1], horizons = [1] }\n'


@functools.cache
def server_home():
    return tempfile.TemporaryDirectory(ignore_cleanup_errors=True)


@functools.cache
def _server():
    home = server_home()
    own = {
        "PREFECT_HOME": home.name,
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_UI_ENABLED": "false",
    }
    process = subprocess.Popen(
        [sys.executable, "-m", "foreshock.flows.server_process", "0", "temporary"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | own,
        text=True,
    )
    atexit.register(home.cleanup)
    atexit.register(process.communicate)
    return process.stdout.readline().strip()


@contextlib.contextmanager
def using_server():
    """Point this process and its children at a server on 127.0.0.1, as PREFECT_API_URL does for a user."""
    url = _server()
    from prefect.settings import PREFECT_API_URL, temporary_settings

    with mock.patch.dict(os.environ, PREFECT_API_URL=url), temporary_settings({PREFECT_API_URL: url}):
        yield url


@pytest.fixture
def prefect_api():
    with using_server() as url:
        yield url


def prices(months=120, seed=0, end="2010-12-31"):
    """A monthly random walk in logs with Student-t steps."""
    steps = 0.05 * np.random.default_rng(seed).standard_t(4, months)
    return pd.Series(100 * np.exp(steps.cumsum()), index=pd.date_range(end=end, periods=months, freq="ME"))


class Project:
    """A folder with a configuration, its files and its store."""

    def __init__(self, folder, head=""):
        self.folder, self.path = folder, folder / "foreshock.toml"
        folder.mkdir(parents=True, exist_ok=True)
        self.path.write_text(head + "\n")

    def add(self, name, values, settings=QUICK, kind="commodity"):
        if values is not None:
            self.write(name, values)
        source = f'{{ type = "file", path = "{name}.csv" }}'
        with self.path.open("a") as file:
            file.write(f'\n[[series]]\nid = "{name}"\nkind = "{kind}"\nsource = {source}\n{settings}')
        return self

    def write(self, name, values):
        values.rename("value").rename_axis("date").to_csv(self.folder / f"{name}.csv")

    def change(self, old, new):
        text = self.path.read_text()
        assert old in text
        self.path.write_text(text.replace(old, new))

    def dump(self, where="true", but=()):
        """Every row of the dated tables that keep a history, with its run's id."""
        names = [
            name for name, one in TABLES.items() if one.dated and not one.newest_only and name not in but
        ]
        with self.store.snapshot() as snapshot:
            return {name: snapshot.rows(f"FROM {name} WHERE {where} ORDER BY ALL") for name in names}

    def __call__(self, *arguments):
        return foreshock(*arguments, cwd=self.folder)

    @property
    def store(self):
        return Store.open(self.folder / "store")

    def rows(self, sql, *parameters):
        return [tuple(row.values()) for row in self.store.rows(sql, parameters)]

    def results(self, where="true"):
        """Every table that analyses write, in a fixed order and without the runs' ids."""
        names = [name for name, table in TABLES.items() if table.analysed and not table.newest_only]
        with self.store.snapshot() as snapshot:
            query = "SELECT COLUMNS(lambda c: c NOT IN ('run_id', 'made_by')) FROM {} WHERE {} ORDER BY ALL"
            return {name: snapshot.frame(query.format(name, where)) for name in names}


class PlainProject(Project):
    """Its runs and backfills do without Prefect, which is quicker."""

    def __call__(self, command, *arguments):
        return super().__call__(
            command, *arguments, *(["--no-prefect"] if command in ("run", "backfill") else [])
        )


def assert_same_rows(ours, theirs):
    assert len(ours["fits"])
    for name, rows in ours.items():
        pd.testing.assert_frame_equal(rows, theirs[name], rtol=1e-9, atol=0, obj=name)


def wait_for(condition, seconds=600):
    """Return the condition's first true value. The limit is only there so that a test cannot hang."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(1)
    return found
