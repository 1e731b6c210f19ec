"""The store: a folder of Parquet files that many processes and threads may read and write at once."""

import gzip
import hashlib
import json
import logging
import os
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

import pyarrow as pa
from filelock import FileLock, Timeout

from ..registry.addresses import address_problem
from . import catalog
from .batch import Batch
from .commit import GRACE, commit, mend_catalog, sweep
from .errors import StoreError, writing_to
from .files import write_atomically
from .manifest import MANIFEST, PARQUET, Manifest, read_manifest, write_manifest
from .rewrite import apply_edits, merge_small_parts
from .runs import Run, is_alive, mark_dead_runs, recorded_run
from .snapshot import Snapshot
from .unrecorded import forget_failure, noting_failure

if TYPE_CHECKING:
    import pandas as pd

LOCK_POLL_SECONDS = 0.01
_COMPRESSED = (b"PAR1", b"PK\x03\x04", b"\x1f\x8b")
SHORT_WAIT_SECONDS = 0.5

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Compaction:
    files_before: int
    files_after: int
    files_deleted: int
    dead_runs: int


class Store:
    """The tables, and the downloads that they came from. Get one from `Store.create` or `Store.open`.

    Args:
        path: The store's folder.

    Example:
        >>> from foreshock.storage import Store
        >>> Store.create("store").rows("SELECT count(*) AS n FROM forecasts WHERE horizon = ?", [1])
        [{'n': 0}]
    """

    def __init__(self, path: str | Path) -> None:
        if problem := address_problem(path):
            raise StoreError(f"the store {problem}")
        self.root = Path(path).resolve()
        # Each thread takes the lock for itself, and may take it again while it holds it.
        self._commit_lock = FileLock(self.lock_path("commit"))

    def __reduce__(self) -> tuple[type[Self], tuple[Path]]:
        return type(self), (self.root,)

    @classmethod
    def create(cls, path: str | Path) -> Self:
        """Return the store in a folder, and create it if there is none.

        Args:
            path: The store's folder.
        """
        store = cls(path)
        if not (store.root / MANIFEST).exists():
            with store._writing():
                store._initialise()
        return cls.open(path)

    @classmethod
    def open(cls, path: str | Path) -> Self:
        """Return an existing store, and bring its catalog up to date if the store can be written.

        Args:
            path: The store's folder.
        """
        store = cls(path)
        if not catalog.is_current(store.root, read_manifest(store.root)) and os.access(store.root, os.W_OK):
            try:
                with store._writing():
                    mend_catalog(store.root)
            except StoreError as error:
                # Foreshock reads through the manifest, so a full disk must not stop it.
                _log.warning("%s is out of date for other clients: %s", catalog.CATALOG, error)
        return store

    @property
    def catalog_path(self) -> Path:
        """The file that any DuckDB client can open read-only."""
        return self.root / catalog.CATALOG

    def commit(self, batch: Batch, run_id: str | None = None) -> None:
        """Apply the whole batch, or none of it.

        Args:
            batch: The rows.
            run_id: Goes on the rows that name no run.
        """
        if not batch:
            return
        edits = batch.edits(run_id)
        with self._writing():
            commit(self.root, partial(apply_edits, self.root, edits))

    @contextmanager
    def run(self, flow: str, as_of: date | None = None, prefect_run_id: str | None = None) -> Iterator[Run]:
        """Return a context that records a run in `runs`, after clearing up what earlier ones left.

        Args:
            flow: What kind of run it is.
            as_of: The date that it is for.
            prefect_run_id: The flow run's id in Prefect, if there is one.
        """
        with noting_failure(self.root, flow):
            with self._writing():
                sweep(self.root, GRACE)
                mark_dead_runs(self)
            with recorded_run(self, flow, as_of, prefect_run_id) as run:
                forget_failure(self.root, flow)
                yield run

    def is_alive(self, run_id: str) -> bool:
        """Return whether a run's process is still at work; `runs` learns of a death only at the next run.

        Args:
            run_id: The run's id.
        """
        return is_alive(self, run_id)

    def compact(self, grace: timedelta = GRACE) -> Compaction:
        """Merge all small files, and delete replaced ones.

        Args:
            grace: Files that were replaced less than this long ago stay, for readers.

        Returns:
            The numbers of files before and after, of deleted files, and of runs that were found dead.
        """
        with self._writing():
            deleted = sweep(self.root, grace)
            dead_runs = mark_dead_runs(self)
            before = len(read_manifest(self.root).paths)
            commit(self.root, partial(merge_small_parts, self.root))
            deleted += sweep(self.root, grace)
            return Compaction(before, len(read_manifest(self.root).paths), deleted, dead_runs)

    @contextmanager
    def lock(self, name: str, waiting: Callable[[], object] | None = None) -> Iterator[None]:
        """Return a context that waits for a lock and holds it. The death of the process frees it.

        Args:
            name: All users of this store who give this name take turns.
            waiting: It is called once if the lock is not to be had within half a second.
        """
        lock = FileLock(self.lock_path(f"named-{name}"))
        with writing_to(self.root), suppress(Timeout):
            lock.acquire(timeout=SHORT_WAIT_SECONDS)
        if not lock.is_locked:
            if waiting:
                waiting()
            with writing_to(self.root):
                lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def lock_path(self, name: str) -> Path:
        """Return the file behind a lock.

        Args:
            name: The file's name, without its ending.
        """
        return self.root / "locks" / f"{quote(name, safe='')}.lock"

    def snapshot(self, as_of: date | None = None) -> Snapshot:
        """Return the store as it is now, for several queries that must agree.

        Args:
            as_of: Results and observations that are dated later are hidden.
        """
        return Snapshot(self.root, as_of)

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[dict[str, Any]]:
        """Return the answer to a query as one dict per row.

        Args:
            sql: A query in DuckDB's SQL.
            parameters: The values of its placeholders.
        """
        with self.snapshot() as snapshot:
            return snapshot.rows(sql, parameters)

    def frame(self, sql: str, parameters: Sequence[object] = ()) -> "pd.DataFrame":
        """Return the answer to a query as a DataFrame.

        Args:
            sql: A query in DuckDB's SQL.
            parameters: The values of its placeholders.
        """
        with self.snapshot() as snapshot:
            return snapshot.frame(sql, parameters)

    def arrow(self, sql: str, parameters: Sequence[object] = ()) -> pa.Table:
        """Return the answer to a query as an Arrow table.

        Args:
            sql: A query in DuckDB's SQL.
            parameters: The values of its placeholders.
        """
        with self.snapshot() as snapshot:
            return snapshot.arrow(sql, parameters)

    def save_raw(self, data: bytes) -> str:
        """Return the checksum under which a download is now kept.

        Args:
            data: The download as it came.
        """
        checksum = hashlib.sha256(data).hexdigest()
        if self.load_raw(checksum) is None:
            # Parquet and archives are compressed already, and compressing takes seconds on a long file.
            level = 0 if data.startswith(_COMPRESSED) else 1
            self._save(self._raw_path(checksum), gzip.compress(data, compresslevel=level, mtime=0))
        return checksum

    def load_raw(self, checksum: str) -> bytes | None:
        """Return a kept download, or None if it was deleted or no longer has its checksum.

        Args:
            checksum: What `save_raw` returned, as in `observation_vintages.checksum`.
        """
        try:
            data = gzip.decompress(self._raw_path(checksum).read_bytes())
        except (OSError, EOFError, zlib.error):
            return None
        return data if hashlib.sha256(data).hexdigest() == checksum else None

    def raw_checksums(self) -> set[str]:
        """Return the checksums of the downloads that are kept."""
        return {path.stem for path in (self.root / "raw").glob("[!.]*.gz")}

    def delete_raw(self, checksum: str) -> None:
        """Delete a kept download. No table changes.

        Args:
            checksum: What `save_raw` returned.
        """
        with writing_to(self.root):
            self._raw_path(checksum).unlink(missing_ok=True)

    def save_note(self, key: str, value: Mapping[str, Any]) -> None:
        """Keep something that can be lost without harm, such as a download's ETag.

        Args:
            key: The note's name.
            value: Anything that JSON can hold.
        """
        self._save(self._note_path(key), json.dumps(value).encode())

    def load_note(self, key: str) -> dict[str, Any] | None:
        """Return a note, or None if it is lost.

        Args:
            key: The name under which it was saved.
        """
        try:
            return dict(json.loads(self._note_path(key).read_bytes()))
        except (OSError, ValueError):
            return None

    def _raw_path(self, checksum: str) -> Path:
        return self.root / "raw" / f"{quote(checksum, safe='')}.gz"

    def _note_path(self, key: str) -> Path:
        return self.root / "notes" / f"{hashlib.sha256(key.encode()).hexdigest()}.json"

    def _save(self, path: Path, data: bytes) -> None:
        with writing_to(self.root):
            path.parent.mkdir(exist_ok=True)
            write_atomically(path, data)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with writing_to(self.root), self._commit_lock.acquire(poll_interval=LOCK_POLL_SECONDS):
            yield

    def _initialise(self) -> None:
        if (self.root / MANIFEST).exists():
            return
        if any(self.root.glob(f"{PARQUET}/*")):
            raise StoreError(
                f"{self.root} holds Parquet files but no {MANIFEST}; restore it from a copy, "
                "or choose another folder for the store"
            )
        write_manifest(self.root, Manifest())
