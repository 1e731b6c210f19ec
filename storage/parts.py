"""Reading and writing a table's Parquet files, and choosing which to merge."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from .arrow import ARROW_TYPES, key_ranges, with_defaults
from .errors import StoreError
from .files import READ_ONLY, sync
from .manifest import Part
from .schema import Table

#: Replacing one row rewrites its file, so files stay small enough to rewrite in a fraction of a second.
MAX_PART_SIZE = 32 * 2**20
#: A file at least this large is never merged again.
FULL_PART_SIZE = MAX_PART_SIZE // 2
#: Readers skip whole row groups, which lets a `latest_` view pass over nearly all of a wide table.
ROW_GROUP_SIZE = 2 * 2**20
#: Small files that a table may have before a commit merges some.
MAX_SMALL_PARTS = 6


def read_part(root: Path, table: Table, part: Part, columns: Sequence[str] | None = None) -> pa.Table:
    """Read a file. Columns newer than the file are NULL; columns newer than this release are kept."""
    with _opened(root / part.path) as file:
        rows = file.read(columns, use_threads=False)
    for column in table.columns:
        if column.name not in rows.column_names and (columns is None or column.name in columns):
            rows = rows.append_column(column.name, pa.nulls(len(rows), ARROW_TYPES[column.type]))
    return with_defaults(table, rows)


def series_in(root: Path, part: Part) -> pa.Array:
    """Return a file's series, in a small share of the time that reading their rows takes."""
    with _opened(root / part.path, dictionaries=["series_id"]) as file:
        chunks = file.read(["series_id"], use_threads=False)["series_id"].chunks
    return pa.chunked_array([chunk.dictionary for chunk in chunks], pa.string()).combine_chunks()


@contextmanager
def _opened(path: Path, dictionaries: Sequence[str] | None = None) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(path, read_dictionary=dictionaries) as file:
            yield file
    except (OSError, pa.ArrowException) as error:
        raise StoreError(f"{path} is missing or damaged; restore it from a copy") from error


class PartWriter:
    """Writes the files of one commit, which all lie in one folder."""

    def __init__(self, root: Path, folder: str) -> None:
        self._root = root
        self._folder = folder
        self._numbers = itertools.count(1)

    def write(self, table: Table, pieces: Sequence[pa.Table]) -> list[Part]:
        if not any(len(piece) for piece in pieces):
            return []
        rows = pa.concat_tables(pieces, promote_options="default")
        step = math.ceil(len(rows) / math.ceil(rows.nbytes / MAX_PART_SIZE))
        return [self._write_file(table, rows.slice(start, step)) for start in range(0, len(rows), step)]

    def _write_file(self, table: Table, rows: pa.Table) -> Part:
        path = f"{self._folder}/{table.name}-{next(self._numbers)}.parquet"
        file = self._root / path
        file.parent.mkdir(parents=True, exist_ok=True)
        # Dictionaries pay for labels and dates. Measurements never repeat, but their leading bytes do.
        labels = [column.name for column in table.columns if not column.type.startswith("DOUBLE")]
        figures = [column.name for column in table.columns if column.type == "DOUBLE"]
        figures += [f"{column.name}.list.element" for column in table.columns if column.type == "DOUBLE[]"]
        pq.write_table(
            rows,
            file,
            math.ceil(len(rows) * ROW_GROUP_SIZE / rows.nbytes),
            compression="zstd",
            use_dictionary=labels,
            use_byte_stream_split=figures,
            store_schema=False,
        )
        file.chmod(READ_ONLY)
        sync(file)
        return Part(path, len(rows), rows.nbytes, key_ranges(rows, table.key))

    def finish(self) -> None:
        folder = self._root / self._folder
        if folder.exists():
            sync(folder)
            sync(folder.parent)


def parts_to_absorb(parts: Sequence[Part], size: int) -> list[Part]:
    """Choose the files to merge with `size` bytes of new rows.

    A file joins only a merge at least half its size, so a row is rewritten a logarithmic number of times.
    """
    small = sorted((part for part in parts if part.size < FULL_PART_SIZE), key=lambda part: part.size)
    if len(small) < MAX_SMALL_PARTS:
        return []
    chosen: list[Part] = []
    for part in small:
        if len(small) - len(chosen) < MAX_SMALL_PARTS and part.size > 2 * size:
            break
        chosen.append(part)
        size += part.size
    return chosen


def groups_to_merge(parts: Sequence[Part]) -> Iterator[list[Part]]:
    """Group all small files, each group just large enough to make a full one."""
    group: list[Part] = []
    for part in parts:
        if part.size < FULL_PART_SIZE:
            group.append(part)
        if sum(member.size for member in group) >= FULL_PART_SIZE:
            yield group
            group = []
    if len(group) > 1:
        yield group
