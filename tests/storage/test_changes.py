"""The change between two commits turns the rows of the first into those of the second."""

import os
import tempfile
import time
from datetime import timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from foreshock.storage import Batch, Store
from foreshock.storage.changes import Version, change_of
from foreshock.storage.holds import HOLDS, LONGEST_HOLD, hold
from foreshock.storage.manifest import read_manifest
from support.copies import counted
from support.store import DAY, analysis, day, publish, put

NAMES = ("forecasts", "decomposition", "retired_series", "observations", "latest_fits")
EDITS = st.tuples(
    st.sampled_from(["results", "late", "one analysis", "clear", "observe", "withdraw", "retire", "undo"]),
    st.sampled_from("ab"),
    st.integers(0, 2).map(day),
    st.integers(0, 1),
)


def edit(store, kind, series_id, on, value):
    batch, rows = Batch(), [*analysis(value), ("decomposition", {"date": on, "value": value})]
    if kind in ("results", "late", "clear"):
        batch.results(series_id, on, [] if kind == "clear" else rows, late=kind == "late")
    elif kind == "one analysis":
        batch.results(series_id, on, [("forecasts", {"analysis": "other", "q50": value})], ["other"])
    elif kind in ("observe", "withdraw"):
        vintage = {"series_id": series_id, "date": on, "known_from": day(value)}
        batch.put("observation_vintages", [vintage | {"value": value if kind == "observe" else None}])
    elif kind == "retire":
        batch.put("retired_series", [{"series_id": series_id}])
    else:
        batch.delete("retired_series", series_id=series_id)
    store.commit(batch)


class Follower:
    """A copy of one table in a list."""

    def __init__(self, store, name):
        self.store, self.name, self.version, self.rows = store, name, None, []

    def catch_up(self):
        """Return the rows that came."""
        new, came = Version.of(self.name, read_manifest(self.store.root)), []
        with change_of(self.store.root, self.name, self.version, new) as change:
            if change:
                came = change.rows.read_all().to_pylist()
                stale = [{}] if change.stale is None else change.stale.to_pylist()
                kept = [row for row in self.rows if not any(one.items() <= row.items() for one in stale)]
                self.rows = kept + came
        self.version = new
        hold(self.store.root, self.name, new.paths)
        assert counted(self.rows) == counted(self.store.rows(f"FROM {self.name}"))
        return came


@pytest.fixture
def store(tmp_path):
    return Store.create(tmp_path)


@settings(max_examples=5)
@given(st.lists(st.tuples(st.lists(EDITS, min_size=2, max_size=3), st.booleans()), min_size=3, max_size=3))
def test_a_follower_has_the_stores_rows_after_any_edits(rounds):
    with tempfile.TemporaryDirectory() as folder:
        store = Store.create(folder)
        followers = [Follower(store, name) for name in NAMES]
        for edits, compacts in rounds:
            for one in edits:
                edit(store, *one)
            if compacts:
                store.compact(timedelta(0))
            for follower in followers:
                follower.catch_up()


def test_a_merge_of_files_is_no_change(store):
    for offset in range(3):
        publish(store, "a", day(offset), analysis(offset))
    follower = Follower(store, "forecasts")
    assert len(follower.catch_up()) == 6
    assert store.compact(timedelta(0)).files_after == 3
    assert follower.catch_up() == []


def test_values_that_change_places_are_a_change(store):
    follower = Follower(store, "forecasts")
    for kinds in ("xy", "yx"):
        rows = [("forecasts", {"horizon": place, "origin_kind": kind}) for place, kind in enumerate(kinds)]
        publish(store, "a", DAY, rows)
        assert len(follower.catch_up()) == 2


def test_a_replaced_slice_keeps_its_rows_in_files_that_stayed(store):
    edit(store, "results", "a", DAY, 1)
    edit(store, "one analysis", "a", DAY, 1)
    follower = Follower(store, "forecasts")
    follower.catch_up()
    edit(store, "one analysis", "a", DAY, 2)
    assert len(follower.catch_up()) == 3


def test_a_revision_changes_only_its_own_observation(store):
    for offset in range(3):
        edit(store, "observe", "a", day(offset), 0)
    follower = Follower(store, "observations")
    follower.catch_up()
    edit(store, "observe", "a", day(1), 1)
    edit(store, "withdraw", "a", day(2), 1)
    store.compact(timedelta(0))
    assert [(row["date"], row["value"]) for row in follower.catch_up()] == [(day(1), 1)]


def test_a_slice_with_a_null_is_not_lost(store):
    follower = Follower(store, "fits")
    publish(store, "a", DAY, analysis(1))
    for value in (1, 2):
        put(store, "fits", [{"series_id": "b", "loglik": value}])
        follower.catch_up()


def test_a_hold_keeps_replaced_files_until_it_expires(store):
    publish(store, "a", DAY, analysis(1))
    Follower(store, "fits").catch_up()
    publish(store, "a", DAY, analysis(2))
    assert store.compact(timedelta(0)).files_deleted == 2
    then = time.time() - LONGEST_HOLD.total_seconds()
    os.utime(store.root / HOLDS / "fits.txt", (then, then))
    assert store.compact(timedelta(0)).files_deleted == 1
