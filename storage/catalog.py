"""STORE/foreshock.duckdb: views over the manifest's files, which any DuckDB client can open.

A reader of a DuckDB file blocks its writer, so the catalog is never written in place: a new one is
built aside and renamed over it.
"""

import functools
import gzip
import hashlib
import json
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from .declared import TABLES
from .files import READ_ONLY, TEMPORARY_SUFFIX, sync, temporary_beside, write_atomically
from .manifest import Manifest
from .mounts import catalog_macros
from .views import files_macro, literal, whole_catalog

CATALOG = "foreshock.duckdb"
#: Says what the catalog was built from, so that a command can tell without opening it.
STAMP = "catalog.json"
#: The views and their comments, without any files. Each commit starts from it.
EMPTY_CATALOG = "notes/empty-catalog.gz"
SESSION = "SET TimeZone = 'UTC'; SET enable_progress_bar = false"


@contextmanager
def interruptible() -> Iterator[None]:
    """DuckDB stops a query at a signal, but raises an ordinary error in place of what the handler raised."""
    try:
        yield
    except RuntimeError as error:
        if str(error) != "Query interrupted":
            raise
        raise KeyboardInterrupt("Stopped by a signal.") from None


@interruptible()
def connect() -> duckdb.DuckDBPyConnection:
    """Open an empty database that neither fetches extensions nor spills into the working folder."""
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "python_enable_replacements": False,
            "temp_directory": "",
        }
    )
    connection.execute(SESSION)
    return connection


def is_current(root: Path, manifest: Manifest) -> bool:
    """Whether the catalog shows this commit, at this place, with this release's views, untouched."""
    try:
        return not _log_of(root / CATALOG).exists() and (root / STAMP).read_bytes() == _stamp(root, manifest)
    except OSError:
        return False


def build(root: Path, manifest: Manifest) -> Path:
    """Write the catalog of `manifest` under a temporary name."""
    aside = temporary_beside(root / CATALOG)
    macros = catalog_macros(root, manifest, TABLES.values())
    # Within the store, the next commit clears up after a crash. But DuckDB can't write under a `?`.
    workplace = None if "?" in str(root) else root
    aside.write_bytes(_database(macros, _kept_empty_catalog(root), workplace))
    # A client that could write would leave a log that breaks the next catalog.
    aside.chmod(READ_ONLY)
    sync(aside)
    return aside


def install(root: Path, manifest: Manifest, aside: Path) -> None:
    _log_of(root / CATALOG).unlink(missing_ok=True)
    aside.replace(root / CATALOG)
    write_atomically(root / STAMP, _stamp(root, manifest))


def definitions(root: Path, manifest: Manifest) -> list[str]:
    return [*(files_macro(root, manifest, table) for table in TABLES.values()), *whole_catalog()]


def _kept_empty_catalog(root: Path) -> bytes:
    """Creating the views takes six times as long as pointing them at files, so the store keeps a copy."""
    file, made_from = root / EMPTY_CATALOG, f"{duckdb.__version__} {_views_hash()}\n".encode()
    # gzip checks its own sum. A copy that is lost or can't be written costs the time, and no more.
    with suppress(OSError, EOFError, zlib.error):
        if (kept := gzip.decompress(file.read_bytes())).startswith(made_from):
            return kept.removeprefix(made_from)
    empty = _empty_catalog()
    with suppress(OSError):
        file.parent.mkdir(exist_ok=True)
        write_atomically(file, gzip.compress(made_from + empty, compresslevel=1))
    return empty


@functools.cache
def _empty_catalog() -> bytes:
    return _database(definitions(Path(), Manifest()))


@interruptible()
def _database(statements: Iterable[str], start: bytes = b"", workplace: Path | None = None) -> bytes:
    """Run the statements on the database file whose bytes are `start`, and return its new bytes."""
    with tempfile.TemporaryDirectory(TEMPORARY_SUFFIX, ".foreshock.", workplace) as folder:
        path = Path(folder, CATALOG)
        if start:
            path.write_bytes(start)
        # The old storage version is what lets DuckDB 1.x clients open the file.
        options = "STORAGE_VERSION 'v1.0.0', RECOVERY_MODE 'no_wal_writes'"
        try:
            with connect() as connection:
                connection.execute(f"ATTACH {literal(str(path))} AS foreshock ({options}); USE foreshock")
                connection.execute(";\n".join(["BEGIN", *statements, "COMMIT", "CHECKPOINT foreshock"]))
        except (duckdb.OperationalError, duckdb.FatalException, duckdb.InvalidInputException) as error:
            raise OSError(str(error).splitlines()[0]) from error
        return path.read_bytes()


def _log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def _stamp(root: Path, manifest: Manifest) -> bytes:
    file = (root / CATALOG).stat()
    built_from = {"commit": manifest.token, "store": str(root), "views": _views_hash()}
    return json.dumps({**built_from, "size": file.st_size, "modified": file.st_mtime_ns}).encode()


@functools.cache
def _views_hash() -> str:
    return hashlib.sha256("".join(whole_catalog()).encode()).hexdigest()
