"""Applying an edit to a table's files.

Files that hold replaced rows are rewritten without them, so a reader never has duplicates to resolve.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from .arrow import key_ranges, key_text
from .batch import Edit
from .declared import TABLES
from .manifest import Manifest, Part
from .parts import FULL_PART_SIZE, PartWriter, groups_to_merge, parts_to_absorb, read_part, series_in
from .schema import ANALYSIS_KEY, Table

#: In a shorter file, reading all keys takes no longer than looking for its series first.
_MANY_ROWS = 10_000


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
        self.keys = keys
        self.columns: list[str] = keys.column_names

    # Most tables of most commits have no file that these could be in.
    @cached_property
    def ranges(self) -> dict[str, list[str]]:
        return key_ranges(self.keys, self.columns)

    @cached_property
    def values(self) -> pa.Array:
        return key_text(self.keys, self.columns).unique()

    @cached_property
    def series(self) -> pa.Array | None:
        return self.keys["series_id"].unique() if "series_id" in self.columns else None

    def may_name(self, series: pa.Array) -> bool:
        return self.series is None or self.series.null_count or pc.is_in(self.series, series).true_count > 0

    def matches(self, rows: pa.Table) -> pa.Array:
        """Building a text for each row is slow, so only rows that match in each column get one."""
        possible = pa.repeat(True, len(rows))
        for name in (name for name in self.columns if not self.keys[name].null_count):
            possible = pc.and_(possible, pc.is_in(rows[name], self.keys[name].unique()).combine_chunks())
        if not possible.true_count:
            return possible
        found = pc.is_in(key_text(rows.filter(possible), self.columns), self.values)
        return pc.replace_with_mask(possible, possible, found)


def _rows_to_remove(root: Path, table: Table, part: Part, removals: Sequence[_Removal]) -> pa.Array | None:
    """Return a mask over the file's rows, or None when all of them stay."""
    possible = [removal for removal in removals if part.overlaps(removal.ranges)]
    if possible and part.rows > _MANY_ROWS and "series_id" in part.ranges:
        # Series that are analysed at once share a file, whose range then spans others too.
        held = series_in(root, part)
        possible = [removal for removal in possible if removal.may_name(held)]
    if not possible:
        return None
    keys = read_part(root, table, part, sorted({name for removal in possible for name in removal.columns}))
    gone = pa.repeat(False, len(keys))
    for removal in possible:
        gone = pc.or_(gone, removal.matches(keys))
    return gone if gone.true_count else None


def _keep_newest(root: Path, manifest: Manifest, edits: Mapping[str, Edit], edit: Edit) -> Edit:
    """Drop new rows that are older than their analysis' stored ones, and let the newest replace these.

    Rows that name no analysis compete with all of their series. Late rows are never the newest.
    """
    names = (edit.table.name, *edit.table.follows)
    arriving = _newest_dates(edits[name].rows for name in names if name in edits)
    if not arriving:
        return edit
    rivals = {
        "series_id": [min(arriving), max(arriving)],
        "as_of": [str(min(min(dates.values()) for dates in arriving.values())), str(date.max)],
    }
    stored = _newest_dates(
        read_part(root, TABLES[name], part, ANALYSIS_KEY)
        for name in names
        for part in manifest.parts(name)
        if part.overlaps(rivals)
    )
    newest = [
        {"series_id": series, "as_of": as_of, "late": False, "analysis": analysis}
        for series, dates in arriving.items()
        for analysis, as_of in dates.items()
        if all(
            as_of >= day
            for other, day in stored[series].items()
            if None in (analysis, other) or other == analysis
        )
    ]
    keys = pa.Table.from_pylist(newest, edit.rows.select(ANALYSIS_KEY).schema)
    rows = edit.rows.filter(pc.is_in(key_text(edit.rows, ANALYSIS_KEY), key_text(keys, ANALYSIS_KEY)))
    owners = keys.select(["series_id", "analysis"])
    unnamed = owners.set_column(1, "analysis", pa.nulls(len(keys), pa.string()))
    everything = keys.filter(keys["analysis"].is_null()).select(["series_id"])
    return Edit(edit.table, rows, [*edit.removals, owners, unnamed, everything])


def _newest_dates(pieces: Iterable[pa.Table]) -> dict[str, dict[str | None, date]]:
    """Return the newest as_of by series and analysis."""
    newest: dict[str, dict[str | None, date]] = defaultdict(dict)
    for rows in pieces:
        on_time = rows.filter(pc.invert(rows["late"]))
        groups = on_time.group_by(["series_id", "analysis"], use_threads=False).aggregate([("as_of", "max")])
        for row in groups.to_pylist():
            dates = newest[row["series_id"]]
            dates[row["analysis"]] = max(row["as_of_max"], dates.get(row["analysis"], date.min))
    return newest
