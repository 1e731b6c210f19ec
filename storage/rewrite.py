"""Applying an edit to a table's files.

Files that hold replaced rows are rewritten without them, so a reader never has duplicates to resolve.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from .arrow import key_ranges, key_text
from .batch import Edit
from .manifest import Manifest, Part
from .parts import FULL_PART_SIZE, PartWriter, groups_to_merge, parts_to_absorb, read_part
from .schema import RESULT_KEY, Table
from .tables import TABLES


def apply_edits(
    root: Path, edits: Mapping[str, Edit], manifest: Manifest, writer: PartWriter
) -> dict[str, list[Part]]:
    """Write what the edits need, and return their tables' new lists of files."""
    tables = {}
    for name, edit in edits.items():
        effective = _keep_newest(root, manifest, edits, edit) if edit.table.newest_only else edit
        tables[name] = _apply(root, manifest.parts(name), effective, writer)
    return tables


def merge_small_parts(root: Path, manifest: Manifest, writer: PartWriter) -> dict[str, list[Part]]:
    tables = {}
    for name, table in TABLES.items():
        parts = manifest.parts(name)
        for group in groups_to_merge(parts):
            merged = writer.write(table, [read_part(root, table, part) for part in group])
            parts = [part for part in parts if part not in group] + merged
        tables[name] = parts
    return tables


def _apply(root: Path, parts: Sequence[Part], edit: Edit, writer: PartWriter) -> list[Part]:
    table = edit.table
    removals = [_Removal(keys) for keys in edit.removals if len(keys)]
    kept: list[Part] = []
    written: list[Part] = []
    loose: list[pa.Table] = []
    for part in parts:
        gone = _rows_to_remove(root, table, part, removals)
        if gone is None:
            kept.append(part)
        elif gone.false_count:
            loose.append(read_part(root, table, part).filter(pc.invert(gone)))
        if sum(rows.nbytes for rows in loose) >= FULL_PART_SIZE:
            written += writer.write(table, loose)
            loose = []
    loose.append(edit.rows)
    size = sum(rows.nbytes for rows in loose if len(rows))
    absorbed = parts_to_absorb(kept, size) if size else []
    written += writer.write(table, [read_part(root, table, part) for part in absorbed] + loose)
    return [part for part in kept if part not in absorbed] + written


class _Removal:
    """Values of some columns; rows that have them are to go."""

    def __init__(self, keys: pa.Table) -> None:
        self.columns: list[str] = keys.column_names
        self.values = key_text(keys, self.columns).unique()
        self.ranges = key_ranges(keys, self.columns)


def _overlaps(part: Part, ranges: Mapping[str, list[str]]) -> bool:
    return all(
        low <= part.ranges[name][1] and part.ranges[name][0] <= high
        for name, (low, high) in ranges.items()
        if name in part.ranges
    )


def _rows_to_remove(root: Path, table: Table, part: Part, removals: Sequence[_Removal]) -> pa.Array | None:
    """Return a mask over the file's rows, or None when all of them stay."""
    possible = [removal for removal in removals if _overlaps(part, removal.ranges)]
    if not possible:
        return None
    keys = read_part(root, table, part, sorted({name for removal in possible for name in removal.columns}))
    gone = pa.repeat(False, len(keys))
    for removal in possible:
        gone = pc.or_(gone, pc.is_in(key_text(keys, removal.columns), removal.values))
    return gone if gone.true_count else None


def _keep_newest(root: Path, manifest: Manifest, edits: Mapping[str, Edit], edit: Edit) -> Edit:
    """Drop new rows that are older than their series' stored ones, and let the newest replace these."""
    names = (edit.table.name, *edit.table.follows)
    arriving = _newest_dates(edits[name].rows for name in names if name in edits)
    if not arriving:
        return edit
    rivals = {
        "series_id": [min(arriving), max(arriving)],
        "as_of": [str(min(arriving.values())), str(date.max)],
    }
    stored = _newest_dates(
        read_part(root, TABLES[name], part, RESULT_KEY)
        for name in names
        for part in manifest.parts(name)
        if _overlaps(part, rivals)
    )
    newest = {series: as_of for series, as_of in arriving.items() if as_of >= stored.get(series, as_of)}
    pairs = pa.table([list(newest), list(newest.values())], schema=edit.rows.select(RESULT_KEY).schema)
    rows = edit.rows.filter(pc.is_in(key_text(edit.rows, RESULT_KEY), key_text(pairs, RESULT_KEY)))
    return Edit(edit.table, rows, [*edit.removals, pairs.select(["series_id"])])


def _newest_dates(pieces: Iterable[pa.Table]) -> dict[str, date]:
    newest: dict[str, date] = {}
    for rows in pieces:
        for row in rows.group_by("series_id", use_threads=False).aggregate([("as_of", "max")]).to_pylist():
            newest[row["series_id"]] = max(row["as_of_max"], newest.get(row["series_id"], date.min))
    return newest
