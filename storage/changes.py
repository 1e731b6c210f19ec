"""What has changed in a table or a view between two commits.

Files never change, so only those that one of the commits lacks are read. A merge moves rows from file to
file and changes none, so the rows on both sides are compared, a slice at a time. A slice is a series' rows
of one date, or in a table without dates, the rows that share the first two columns of their identity.
"""

import hashlib
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pyarrow as pa

from .declared import TABLES
from .manifest import Manifest, Part
from .schema import RESULT_KEY, View
from .snapshot import Snapshot
from .views import all_views, views_read_by

#: By table, the paths of its files.
Files = Mapping[str, list[str]]


@dataclass(frozen=True)
class Version:
    """A table or a view at one commit: enough to read it again while its files are held."""

    files: Files
    columns: list[str]
    #: A hash of its SQL and its comments, which a new release may change.
    definition: str

    @classmethod
    def of(cls, name: str, manifest: Manifest) -> Self:
        view, read = all_views()[name], views_read_by(name, None)
        files = {
            one.name: [part.path for part in manifest.parts(one.name)] for one in read if one.name in TABLES
        }
        definition = repr([view.comment, view.columns, *(one.sql for one in read)])
        columns = [column.name for column in view.columns]
        return cls(files, columns, hashlib.sha256(definition.encode()).hexdigest())

    @property
    def paths(self) -> set[str]:
        return {path for paths in self.files.values() for path in paths}


@dataclass(frozen=True)
class Change:
    """The `stale` slices go, and `rows` come. Without `stale`, all rows go."""

    rows: pa.RecordBatchReader
    stale: pa.Table | None = None


def slice_columns(name: str) -> tuple[str, ...]:
    return RESULT_KEY if name in TABLES and TABLES[name].dated else all_views()[name].identity[:2]


@contextmanager
def change_of(root: Path, name: str, old: Version | None, new: Version) -> Iterator[Change | None]:
    """Yield what turns `old` into `new`, or None if their rows are the same. Read it inside the block."""
    if old == new:
        yield None
        return
    with ExitStack() as exits:
        comparison = _Comparison(root, all_views()[name], exits)
        if old is None or not comparison.is_possible(old, new):
            yield comparison.whole(new)
        elif name in TABLES:
            yield comparison.of_table(old, new)
        else:
            yield comparison.of_view(old, new)


class SnapshotOfFiles(Snapshot):
    """A snapshot in which the tables have only the given files."""

    def __init__(self, root: Path, files: Files) -> None:
        parts = {table: [Part(path, 0, 0, {}) for path in paths] for table, paths in files.items()}
        self.as_of, self._root, self._manifest = None, root, Manifest(tables=parts)
        self._connect()


@dataclass(frozen=True)
class _Slices:
    """The slices that differ between two sets of rows."""

    #: The first set has them.
    stale: pa.Table
    #: Only the second has them.
    added: pa.Table
    #: How many do not differ.
    same: int

    @property
    def changed(self) -> pa.Table:
        return pa.concat_tables([self.stale, self.added])

    @property
    def have_null(self) -> bool:
        """A NULL equals nothing, so no join would find such a slice."""
        return any(column.null_count for column in self.changed.columns)


class _Comparison:
    def __init__(self, root: Path, view: View, exits: ExitStack) -> None:
        self._root, self._view, self._exits = root, view, exits
        self._keys = _listed(slice_columns(view.name))

    def is_possible(self, old: Version, new: Version) -> bool:
        """Whether `old` can be read again, and gives the rows that it gave then."""
        if not all((self._root / path).exists() for path in old.paths):
            return False
        if self._view.name not in TABLES:
            return old.definition == new.definition
        filled = " OR ".join(f'"{name}" IS NOT NULL' for name in new.columns if name not in old.columns)
        return not filled or not self._open(old.files).rows(f"FROM {self._view.name} WHERE {filled} LIMIT 1")

    def whole(self, new: Version) -> Change:
        return Change(self._open(new.files).stream(f"FROM {self._view.name}"))

    def of_table(self, old: Version, new: Version) -> Change | None:
        name = self._view.name
        gone, came = self._open(_only(old, new)), self._open(_only(new, old))
        slices = self._compare(gone, came, f"FROM {name}")
        if not len(slices.changed):
            return None
        if slices.have_null or not (slices.same or old.paths & new.paths):
            return self.whole(new)
        came.register("added", slices.added)
        pieces = [came.stream(f"FROM {name} SEMI JOIN added USING ({self._keys})")]
        if len(slices.stale):
            # Such a slice may have rows in files that stayed, too.
            everything = self._open(new.files)
            everything.register("stale", slices.stale)
            pieces.append(everything.stream(f"FROM {name} SEMI JOIN stale USING ({self._keys})"))
        batches = (batch for piece in pieces for batch in piece)
        return Change(pa.RecordBatchReader.from_batches(pieces[0].schema, batches), slices.stale)

    def of_view(self, old: Version, new: Version) -> Change | None:
        view = self._view
        if not any(one.type == "DATE" and one.name in slice_columns(view.name) for one in view.columns):
            # It sums up each series in a few rows, and sending those is quicker than making them twice.
            return self.whole(new)
        before, after, sql = self._open(old.files), self._open(new.files), f"FROM {view.name}"
        if view.rowwise:
            gone, came = self._open(_only(old, new)), self._open(_only(new, old))
            touched = pa.concat_tables(self._compare(gone, came, f"FROM {one}").changed for one in new.files)
            before.register("touched", touched)
            after.register("touched", touched)
            narrowed = (f"{one} AS (FROM {one} SEMI JOIN touched USING ({self._keys}))" for one in new.files)
            sql = f"WITH {', '.join(narrowed)} FROM ({view.sql})"
        slices = self._compare(before, after, sql)
        if not len(slices.changed):
            return None
        if slices.have_null:
            return self.whole(new)
        after.register("changed", slices.changed)
        return Change(after.stream(f"FROM ({sql}) SEMI JOIN changed USING ({self._keys})"), slices.stale)

    def _compare(self, before: Snapshot, after: Snapshot, sql: str) -> _Slices:
        # The outer hash mixes the last column in, which DuckDB's hash of several columns only XORs.
        digests = f"""
            SELECT {self._keys}, sum(hash(hash(*COLUMNS(*)))) AS digest FROM ({sql}) GROUP BY {self._keys}
        """
        earlier = before.arrow(digests)
        after.register("earlier", earlier)
        differing = after.arrow(f"""
            SELECT {self._keys}, earlier.digest IS NOT NULL AS is_stale
            FROM earlier FULL JOIN ({digests}) AS later USING ({self._keys})
            WHERE earlier.digest IS DISTINCT FROM later.digest
        """)
        is_stale, slices = differing["is_stale"].to_numpy(), differing.drop_columns("is_stale")
        return _Slices(slices.filter(is_stale), slices.filter(~is_stale), len(earlier) - is_stale.sum())

    def _open(self, files: Files) -> Snapshot:
        return self._exits.enter_context(SnapshotOfFiles(self._root, files))


def _only(one: Version, other: Version) -> Files:
    """Return the files that one version has and the other lacks."""
    shared = other.paths
    return {table: [path for path in paths if path not in shared] for table, paths in one.files.items()}


def _listed(names: Collection[str]) -> str:
    return ", ".join(f'"{name}"' for name in names)
