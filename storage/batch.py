"""What one commit will change."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import groupby
from typing import Any

import numpy as np
import pyarrow as pa

from .arrow import Rows, check_columns, fill, key_text, to_arrow
from .declared import TABLES
from .schema import ANALYSIS_KEY, DATE_KEY, Table

Record = Mapping[str, Any]


@dataclass(frozen=True)
class Edit:
    """A commit's effect on one table: stored rows that match a row of `removals` go, and `rows` come."""

    table: Table
    rows: pa.Table
    removals: list[pa.Table]


class Batch:
    """Rows for any number of tables, to be committed all or none.

    Example:
        >>> from datetime import date
        >>> from foreshock.storage import Batch, Store
        >>> batch = Batch()
        >>> batch.results("oil", date(2020, 1, 31), [("forecasts", {"model": "mine", "q50": 61.5})])
        >>> store = Store.create("store")
        >>> store.commit(batch)
        >>> store.rows("SELECT series_id, q50 FROM latest_forecasts")
        [{'series_id': 'oil', 'q50': 61.5}]
    """

    def __init__(self) -> None:
        self._results: dict[tuple[str, date, bool, tuple[str, ...] | None], dict[str, list[Record]]] = {}
        self._columns: dict[str, list[pa.Table]] = defaultdict(list)
        self._puts: dict[str, list[pa.Table]] = defaultdict(list)
        self._deletes: dict[tuple[str, tuple[str, ...]], list[Record]] = defaultdict(list)

    def __len__(self) -> int:
        analysed = sum(len(rows) for tables in self._results.values() for rows in tables.values())
        return analysed + sum(
            len(rows) for puts in (*self._puts.values(), *self._columns.values()) for rows in puts
        )

    def __bool__(self) -> bool:
        return bool(self._results or self._columns or self._puts or self._deletes)

    def results(
        self,
        series_id: str,
        as_of: date,
        rows: Iterable[tuple[str, Record]],
        analyses: Iterable[str] | None = None,
        late: bool = False,
    ) -> None:
        """Replace everything that analyses wrote for this series and date, in every table, by `rows`.

        Args:
            series_id: The series.
            as_of: The date of the analysis.
            rows: Pairs of a table's name and a row. In a table that keeps the newest as_of only, NumPy
                arrays in columns of single values make a row per element.
            analyses: Replace only the rows of these analyses.
            late: Write and replace the date's late results, and leave its others alone.
        """
        tables: dict[str, list[Record]] = defaultdict(list)
        for name, row in rows:
            tables[name].append({**row, "series_id": series_id, "as_of": as_of, "late": late})
        for name, records in tables.items():
            if not _declared(name).analysed:
                raise ValueError(f"the table {name} is not written by analyses; use put()")
            check_columns(_declared(name), set[str]().union(*records))
        self._results[series_id, as_of, late, None if analyses is None else tuple(analyses)] = tables

    def columns(self, table: str, rows: Rows) -> None:
        """Add results of many dates. Each status row replaces what its analysis wrote for its date.

        Args:
            table: The name of a table that analyses write.
            rows: Dicts, a DataFrame or an Arrow table, with series_id, as_of and analysis.
        """
        if not _declared(table).analysed:
            raise ValueError(f"the table {table} is not written by analyses; use put()")
        if len(rows):
            self._columns[table].append(to_arrow(_declared(table), rows))

    def put(self, table: str, rows: Rows) -> None:
        """Add rows in place of those, stored or put earlier, that have the same key.

        Args:
            table: The table's name.
            rows: Dicts, a DataFrame or an Arrow table. Columns that are left out are NULL.
        """
        declared = _declared(table)
        if len(rows):
            self._puts[table].append(to_arrow(declared, rows))

    def delete(self, table: str, **equal: object) -> None:
        """Remove the stored rows whose columns equal the given values.

        Args:
            table: The table's name.
            **equal: At least one column, with its value.
        """
        if not equal:
            raise ValueError("delete() needs at least one column to match")
        check_columns(_declared(table), equal)
        self._deletes[table, tuple(sorted(equal))].append(equal)

    def edits(self, run_id: str | None) -> dict[str, Edit]:
        """Return what a commit has to remove and add, by table.

        Args:
            run_id: Goes on the rows that name no run.
        """
        now = datetime.now(UTC)
        edits, replaced = {}, self._replaced()
        for table in TABLES.values():
            rows = self._rows(table)
            removals = [
                keys for keys in (*self._removals(table), *(replaced if table.analysed else ())) if len(keys)
            ]
            if removals or len(rows):
                stamped = fill(fill(rows, "run_id", run_id), "recorded_at", now)
                edits[table.name] = Edit(table, stamped, removals)
        return edits

    def _rows(self, table: Table) -> pa.Table:
        records = [row for tables in self._results.values() for row in tables.get(table.name, ())]
        if table.newest_only and (records := [row for row in records if not row["late"]]):
            # A backfill makes these bulky rows for every date; converting them all would be wasted.
            newest = {
                (row["series_id"], row.get("analysis")): row["as_of"] for row in sorted(records, key=_as_of)
            }
            wanted = [row for row in records if row["as_of"] == newest[row["series_id"], row.get("analysis")]]
            analysed = _spread(table, wanted)
        else:
            analysed = to_arrow(table, records)
        analysed = pa.concat_tables([analysed, *self._columns.get(table.name, [])])
        return _last_of_each_key([analysed, *self._puts.get(table.name, [])], table.key)

    def _removals(self, table: Table) -> list[pa.Table]:
        deleted = [
            to_arrow(table, rows).select(columns)
            for (name, columns), rows in self._deletes.items()
            if name == table.name
        ]
        return deleted + _joined(self._puts.get(table.name, []), table.key)

    def _replaced(self) -> list[pa.Table]:
        """Return the keys of the results that go from every table that analyses write."""
        status = TABLES["analysis_status"]
        whole = [
            {"series_id": name, "as_of": day, "late": late}
            for name, day, late, analyses in self._results
            if analyses is None
        ]
        partly = [
            {"series_id": name, "as_of": day, "late": late, "analysis": analysis}
            for name, day, late, analyses in self._results
            for analysis in analyses or ()
        ]
        by_analysis = [to_arrow(status, partly), *self._columns.get(status.name, [])]
        return [to_arrow(status, whole).select(DATE_KEY), *_joined(by_analysis, ANALYSIS_KEY)]


def _joined(pieces: Sequence[pa.Table], key: tuple[str, ...]) -> list[pa.Table]:
    return [pa.concat_tables([piece.select(key) for piece in pieces])] if pieces else []


def _as_of(row: Record) -> Any:
    return row["as_of"]


def _declared(name: str) -> Table:
    if name not in TABLES:
        raise ValueError(f"there is no table {name}")
    return TABLES[name]


def _spread(table: Table, records: Sequence[Record]) -> pa.Table:
    """Convert records in which an array in a column of single values stands for a row per element."""
    single = [column.name for column in table.columns if not column.type.endswith("[]")]

    def length(record: Record) -> int | None:
        return next((len(record[name]) for name in single if isinstance(record.get(name), np.ndarray)), None)

    def stretched(record: Record, size: int) -> pa.Table:
        arrays = {name: record[name] for name in single if isinstance(record.get(name), np.ndarray)}
        return pa.table({k: pa.repeat(v, size) for k, v in record.items() if k not in arrays} | arrays)

    pieces: list[Rows] = []
    for size, group in groupby(records, length):
        alike = list(group)
        pieces += [alike] if size is None else [stretched(record, size) for record in alike]
    return pa.concat_tables([to_arrow(table, piece) for piece in pieces])


def _last_of_each_key(pieces: Sequence[pa.Table], key: tuple[str, ...]) -> pa.Table:
    """Join the pieces; where several hold a key, only the last one's rows stay."""
    rows = pa.concat_tables(pieces)
    if sum(len(piece) > 0 for piece in pieces) <= 1:
        return rows
    piece_of_row = np.repeat(np.arange(len(pieces)), [len(piece) for piece in pieces])
    key_of_row = key_text(rows, key).dictionary_encode().indices.to_numpy()
    last_piece = np.zeros(len(rows), dtype=piece_of_row.dtype)
    np.maximum.at(last_piece, key_of_row, piece_of_row)
    return rows.filter(piece_of_row == last_piece[key_of_row])
