"""Bringing one copy up to the store's newest commit."""

import secrets
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import pyarrow as pa

from ...storage import Store, StoreError
from ...storage.arrow import ARROW_TYPES
from ...storage.changes import Change, SnapshotOfFiles, Version, change_of
from ...storage.manifest import Manifest, read_manifest
from ...storage.schema import View
from ...storage.views import all_views
from .destination import CONTENTS, Destination, PublishError
from .memory import Memory


@dataclass
class Sent:
    commit: int
    tables: int = 0
    rows: int = 0


def send(store: Store, label: str, destination: Destination, names: list[str], afresh: bool) -> Sent:
    """Send what each table lacks, and then the table of contents."""
    now, manifest = datetime.now(UTC), read_manifest(store.root)
    runs = _run_ids(store, manifest)
    # Nothing is written until every table is known to be ours.
    marks = {name: destination.mark_of(name) for name in (*names, CONTENTS.name)}
    if marks[CONTENTS.name] is not None and not afresh and destination.last_run_id() not in {None, *runs}:
        raise PublishError(
            "it was made from another store, or from a later state of this one; "
            f"`foreshock publish {label} --afresh` replaces it"
        )

    memory, new_mark = Memory.load(store, label), secrets.randbits(62)
    keys = [Memory.key(name, marks[name]) for name in names]
    known = {} if afresh else {key: memory.versions[key] for key in keys if key in memory.versions}
    wanted = {name: Version.of(name, manifest) for name in names}
    # If this attempt is cut short, the next one may find either mark on a table.
    coming = {Memory.key(name, new_mark): version for name, version in wanted.items()}
    replace(memory, versions=known | coming).save(store, label)

    sent = Sent(manifest.commit)
    for name, new in wanted.items():
        view, old = all_views()[name], known.get(Memory.key(name, marks[name]))
        if marks[name] is not None and (old is None or old.definition != new.definition):
            destination.declare(view)
        with change_of(store.root, name, old, new) as change:
            if change:
                sent.rows += _write(destination, view, change, new_mark)
                sent.tables += 1
                marks[name] = new_mark
    stamp = {"store_commit": manifest.commit, "last_run_id": max(runs, default=None), "published_at": now}
    destination.write(CONTENTS, _contents(destination, names, stamp), new_mark)
    destination.commit()

    versions = {Memory.key(name, marks[name]): version for name, version in wanted.items()}
    Memory(versions, manifest.commit, now).save(store, label)
    return sent


def _write(destination: Destination, view: View, change: Change, mark: int) -> int:
    """Return the number of rows that were sent."""
    sizes: list[int] = []
    raised: list[BaseException] = []

    def batches() -> Iterator[pa.RecordBatch]:
        try:
            for batch in change.rows:
                sizes.append(len(batch))
                yield batch
        except (StoreError, KeyboardInterrupt) as error:
            raised.append(error)
            raise

    rows = pa.RecordBatchReader.from_batches(change.rows.schema, batches())
    try:
        destination.write(view, replace(change, rows=rows), mark)
    finally:
        # The library that pulls the rows would pass a signal or a damaged file off as its own failure.
        if raised:
            raise raised[0]
    return sum(sizes)


def _run_ids(store: Store, manifest: Manifest) -> list[str]:
    with SnapshotOfFiles(store.root, Version.of("runs", manifest).files) as snapshot:
        return [row["run_id"] for row in snapshot.rows("SELECT run_id FROM runs")]


def _contents(destination: Destination, names: list[str], stamp: Mapping[str, object]) -> Change:
    rows = [
        {
            "table_name": name,
            "identity": ",".join(all_views()[name].identity),
            "delta_version": destination.version_of(name),
            **stamp,
        }
        for name in names
    ]
    schema = pa.schema((column.name, ARROW_TYPES[column.type]) for column in CONTENTS.columns)
    return Change(pa.Table.from_pylist(rows, schema).to_reader())
