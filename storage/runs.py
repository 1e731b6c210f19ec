"""The ledger of runs. A run holds a lock for as long as it lives, so a free lock shows that it died."""

import fcntl
import importlib.metadata
import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any, Literal, Protocol

from filelock import FileLock

from .batch import Batch
from .errors import StoreError, writing_to

RunStatus = Literal["ok", "partial", "failed", "interrupted"]


class _Store(Protocol):
    """What the ledger needs of a store."""

    root: Path

    def commit(self, batch: Batch, run_id: str | None = None) -> None: ...

    def rows(self, sql: str, parameters: Sequence[object] = ()) -> list[dict[str, Any]]: ...

    def lock_path(self, name: str) -> Path: ...


#: This process' runs, with their rows, until the ledger has their ending.
_unended: dict[str, tuple[_Store, dict[str, Any]]] = {}


class Run:
    """A run in progress, whose id goes on the rows that it commits. `Store.run` makes one.

    Args:
        store: The store that it writes to.
        run_id: Its id in `runs`, kept as `id`.

    Example:
        >>> from foreshock.storage import Store
        >>> store = Store.create("store")
        >>> with store.run("import") as run:
        ...     run.finish("partial", "One file was missing.")
        >>> store.rows("SELECT flow, status FROM runs")
        [{'flow': 'import', 'status': 'partial'}]
    """

    def __init__(self, store: _Store, run_id: str) -> None:
        self.id = run_id
        self.status: RunStatus = "ok"
        self.message: str | None = None
        self._store = store

    def commit(self, batch: Batch) -> None:
        """Commit rows under this run's id.

        Args:
            batch: The rows.
        """
        self._store.commit(batch, self.id)

    def finish(self, status: RunStatus, message: str | None = None) -> None:
        """Choose what the ledger will say when the run ends.

        Args:
            status: ok, partial, failed or interrupted.
            message: What went wrong, or a summary.
        """
        self.status, self.message = status, message


@contextmanager
def recorded_run(store: _Store, flow: str, as_of: date | None, prefect_run_id: str | None) -> Iterator[Run]:
    started = datetime.now(UTC)
    run = Run(store, f"{started:%Y%m%dT%H%M%S}-{secrets.token_hex(4)}")
    row = {
        "run_id": run.id,
        "flow": flow,
        "as_of": as_of,
        "started_at": started,
        "version": _release(),
        "prefect_run_id": prefect_run_id,
    }
    with _hold_lock(store, run.id):
        try:
            _unended[run.id] = store, row
            _record(store, [{**row, "status": "running"}])
            yield run
            _record(store, [{**row, **_ending(run)}])
        except BaseException as error:
            if run.status == "ok":
                failed = isinstance(error, Exception)
                run.finish("failed" if failed else "interrupted", str(error) or type(error).__name__)
            # If the disk is full this fails too, and the next run marks this one dead.
            with suppress(StoreError):
                _record(store, [{**row, **_ending(run)}])
            raise
        finally:
            _unended.pop(run.id, None)


def mark_own_runs_interrupted(message: str) -> None:
    """End the entries of this process' runs, from any thread, when the process cannot wait for them."""
    for store, row in list(_unended.values()):
        run = Run(store, row["run_id"])
        run.finish("interrupted", message)
        _record(store, [{**row, **_ending(run)}])


def mark_dead_runs(store: _Store) -> int:
    """Mark the runs whose process is gone. The caller holds the commit lock, so none ends meanwhile."""
    running = store.rows("SELECT * FROM runs WHERE status = 'running'")
    dead = [row for row in running if not is_alive(store, row["run_id"])]
    message = "The process ended without finishing; what it had committed is kept."
    _record(store, [{**row, "status": "dead", "message": message} for row in dead])
    for row in dead:
        _lock_path(store, row["run_id"]).unlink(missing_ok=True)
    return len(dead)


def is_alive(store: _Store, run_id: str) -> bool:
    return is_locked(_lock_path(store, run_id))


def is_locked(path: Path) -> bool:
    """Tell whether a process holds a lock, without writing: the store may be mounted read-only."""
    try:
        with path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except FileNotFoundError:
        return False
    except (BlockingIOError, PermissionError):
        # Someone who may not read the lock can't tell, and must not call a live run dead.
        return True
    return False


@contextmanager
def _hold_lock(store: _Store, run_id: str) -> Iterator[None]:
    path = _lock_path(store, run_id)
    lock = FileLock(path, thread_local=False)
    with writing_to(store.root):
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
        path.unlink(missing_ok=True)


def _lock_path(store: _Store, run_id: str) -> Path:
    return store.lock_path(f"run-{run_id}")


def _ending(run: Run) -> dict[str, Any]:
    return {"status": run.status, "message": run.message, "finished_at": datetime.now(UTC)}


def _record(store: _Store, rows: list[dict[str, Any]]) -> None:
    batch = Batch()
    batch.put("runs", rows)
    store.commit(batch)


def _release() -> str | None:
    try:
        return importlib.metadata.version("foreshock")
    except importlib.metadata.PackageNotFoundError:
        return None
