"""Every view of the catalog, read by real DuckDB 1.x clients. `.ci/run` installs them."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from foreshock.storage import TABLES, Batch, Store
from foreshock.storage.views import all_views
from support import old_client
from support.data import ROOT
from support.frozen_store import MADE_UP
from support.identity import repeated
from support.report import MONTHS, NEWEST, add_risk, crash_rows, fill, status

VERSIONS = Path(__file__).with_name("old_clients.txt").read_text().split()


def add_risk_record(batch):
    """Enough forecasts and breaches, of varying size, for every test of a backtest to have a figure."""
    random, days = np.random.default_rng(0), list(pd.bdate_range(end=NEWEST, periods=500).date)
    even = Batch()
    add_risk(even, "stock", days, random.choice(days, 25))
    for name, edit in even.edits(None).items():
        if len(rows := edit.rows.to_pandas()):
            for column in {"value_at_risk", "outcome"} & set(rows):
                rows[column] *= random.uniform(0.9, 1.1, len(rows))
            batch.put(name, rows)
    limit = {"series_id": "stock", "as_of": days[-1], "origin": days[-1], "analysis": "risk"}
    limit |= {"level": 2.0, "horizon": 1, "confidence": 0.99}
    multiple = {"name": "relative", "measure": "value_at_risk_multiple", "reference": "stock"}
    batch.put("limits", [limit | {"name": "daily", "measure": "value_at_risk"}, limit | multiple])


def add_live_scores(batch):
    batch.put("runs", [{"run_id": "live", "flow": "monitor", "status": "ok"}])
    for month, day in enumerate(MONTHS[1:]):
        stamp = {"series_id": "tin", "as_of": MONTHS[month], "run_id": "live"}
        checked = {"analysis": "ensemble", "status": "ok", "results_as_of": MONTHS[month], "fingerprint": "f"}
        batch.put("analysis_status", [stamp | checked, stamp | checked | {"analysis": "baselines"}])
        scored = {"series_id": "tin", "as_of": day, "forecast_as_of": MONTHS[month], "origin": MONTHS[month]}
        scored |= {"horizon": 1, "target_date": day, "brier": 0.1, "pit": month % 10 / 10, "live": True}
        scores = {"ensemble": 1 + month % 3, "random_walk": 2 + month % 2}
        batch.put("forecast_scores", [scored | {"model": name, "crps": scores[name]} for name in scores])
        renewed = scored | {"share_left": month % 9 / 9 + 0.1}
        pair = zip(("ensemble", "last_price"), scores.values(), strict=True)
        batch.put("renewed_scores", [renewed | {"model": name, "crps": crps} for name, crps in pair])


def add_crash_record(batch):
    """The analysis fails in the end, which is a loss."""
    for month in range(30):
        batch.results("zinc", MONTHS[month], crash_rows(month, month / 80))
        came = {"series_id": "zinc", "sample": "monthly", "target": "lowest", "horizon": 24}
        came |= {"origin": MONTHS[month], "as_of": MONTHS[month + 24], "target_date": MONTHS[month + 24]}
        batch.put("outcomes", [came | {"outcome": 1 - month / 50}])
    batch.results("zinc", NEWEST, [status("crash_watch", "failed", "no prices")])


def add_budget_record(batch):
    terms = {"name": "year", "from_date": MONTHS[1], "to_date": MONTHS[12], "price": 60.0, "p_above": 0.4}
    for model, step in (("ensemble", 1.0), ("last_price", 2.0)):
        quantiles = (step * np.arange(1, 100)).tolist()
        figures = {"quantiles": quantiles, "q05": quantiles[4], "q50": quantiles[49], "q95": quantiles[94]}
        made = {"series_id": "zinc", "as_of": MONTHS[0], "origin": MONTHS[0], "model": model}
        batch.put("budgets", [made | terms | figures])
    came = {
        "series_id": "zinc",
        "sample": "daily",
        "target": f"average {MONTHS[1]} {MONTHS[12]}",
        "horizon": 0,
    }
    batch.put("outcomes", [came | {"origin": MONTHS[0], "as_of": MONTHS[12], "outcome": 70.0}])


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    store = fill(Store.create(tmp_path_factory.mktemp("store")))
    batch = Batch()
    add_risk_record(batch)
    add_live_scores(batch)
    add_crash_record(batch)
    add_budget_record(batch)
    for name, table in TABLES.items():
        row = {column.name: MADE_UP[column.type] for column in table.columns}
        # Neither a late row nor one of a retired series would be in the table's `latest_` view.
        row |= {"late": False} if "late" in row else {}
        row |= {"series_id": "retired"} if name == "retired_series" else {}
        batch.put(name, [row])
    store.commit(batch)
    return store


@pytest.fixture(scope="module")
def expected(store):
    return old_client.answers(store.catalog_path)


@pytest.fixture(scope="module", params=VERSIONS)
def answers(request, store, tmp_path_factory):
    folder = ROOT / ".venv" / f"duckdb-{request.param}"
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("FORESHOCK_OLD_CLIENTS") == "required" else pytest.skip
        stop(f"the views were not read with DuckDB {request.param}, which .ci/run installs in {folder}")
    output = tmp_path_factory.mktemp("client") / "answers"
    command = [sys.executable, "-P", old_client.__file__, store.catalog_path, output]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": str(folder)}, check=True)
    version, found = pickle.loads(output.read_bytes())
    assert version == request.param
    return found


def in_order(rows):
    """Sort by the cells that rounding can't change, and only then by the figures."""

    def key(row):
        figures = [f"{cell:.6g}" for cell in row.values() if isinstance(cell, float)]
        return [str(cell) for cell in row.values() if not isinstance(cell, float)], figures

    return sorted(rows, key=key)


def roughly(cell):
    return pytest.approx(cell, rel=1e-9, nan_ok=True) if isinstance(cell, float) else cell


def test_every_view_has_rows_to_compare(expected):
    empty = [view for view in all_views() if not expected[view] or isinstance(expected[view], str)]
    assert not empty, f"add rows to the store above for {empty}"


@pytest.mark.parametrize("view", all_views())
def test_the_declared_columns_identify_a_row(expected, view):
    declared = all_views()[view]
    assert set(declared.identity) <= {column.name for column in declared.columns}
    assert not repeated(view, expected[view]), f"declare the `identity` or `per` of {view}"


@pytest.mark.parametrize("view", all_views())
def test_an_old_client_gives_the_same_answer(answers, expected, view):
    assert not isinstance(answers[view], str), answers[view]
    for theirs, ours in zip(in_order(answers[view]), in_order(expected[view]), strict=True):
        assert theirs == {name: roughly(cell) for name, cell in ours.items()}
