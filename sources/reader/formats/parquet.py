"""Parquet: a grid that keeps its numbers, and writes as text only the cells that are asked for."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import MAX_PARQUET_BYTES, MAX_PARQUET_CELLS, MAX_PARQUET_ROWS, SourceError, check_limit
from ..cells.grid import Grid, TextGrid, check_size, trimmed
from ..cells.numbers import Values
from ..cells.shapes import Cells, Mask, Rows, text_array
from ..cells.single_precision import as_written

PARQUET = b"PAR1"


def parquet_grid(content: bytes, zone: str | None) -> Grid:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        rows, width = file.metadata.num_rows, file.metadata.num_columns
        check_limit(rows, MAX_PARQUET_ROWS, "the table", "rows")
        check_limit(rows * width, MAX_PARQUET_CELLS, "the table", "cells")
        size = sum(file.metadata.row_group(i).total_byte_size for i in range(file.num_row_groups))
        check_limit(size, MAX_PARQUET_BYTES, "the unpacked file", "bytes")
        table = file.read()
    except (pa.ArrowException, OSError) as error:
        raise SourceError(f"the Parquet file is cut off or damaged ({error})") from None
    flat = [index for index, kind in enumerate(table.schema.types) if not pa.types.is_nested(kind)]
    names, chunked = [table.column_names[index] for index in flat], [table.column(index) for index in flat]
    # Each column is let go as soon as it has been converted.
    del table
    columns = [_compact(chunked.pop(0), zone) for _ in names]
    if rows and trimmed(text_array(names)).to_pylist().count("") < len(names):
        return TypedGrid(names, columns)
    return TextGrid.from_columns(names, [_text(column) for column in columns])


class TypedGrid(Grid):
    """Row 0 holds the names. A column is of numbers, or else a dictionary of texts."""

    def __init__(self, names: Sequence[str], columns: Sequence[pa.Array]) -> None:
        self._names: list[str] = trimmed(text_array(names)).to_pylist()
        used = reduce(np.logical_or, map(_filled, columns))
        self._columns = columns if used.all() else [column.filter(used) for column in columns]
        self.lines = np.flatnonzero(np.append(True, used))
        self.widths = np.broadcast_to(len(columns), len(self.lines))

    def texts(self, rows: Rows, positions: Rows | int) -> pa.Array:
        if isinstance(positions, int):
            return self._texts(rows.ravel(), positions)
        rows, positions = (one.ravel() for one in np.broadcast_arrays(rows, positions))
        order = np.argsort(positions, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(positions[order])) + 1)
        pieces = [self._texts(rows[group], positions[group[0]]) for group in groups if len(group)]
        return pa.concat_arrays([text_array([]), *pieces]).take(np.argsort(order))

    def row(self, row: int | np.integer) -> list[str]:
        return (
            [_text(column.slice(row - 1, 1))[0].as_py() for column in self._columns]
            if row
            else [*self._names]
        )

    def filled(self, position: int) -> Mask:
        return np.append(bool(self._names[position]), _filled(self._columns[position]))

    def holds_only(self, positions: Sequence[int]) -> Mask:
        others = (self.filled(position) for position in range(self.width) if position not in positions)
        return ~reduce(np.logical_or, others, np.zeros(len(self), dtype=bool))

    def as_text(self) -> TextGrid:
        check_size(len(self) - 1, (len(self) - 1) * self.width)
        cells = self.texts(np.arange(len(self))[:, None], np.arange(self.width))
        return TextGrid.of(cells, self.widths, self.lines)

    def where(self, position: int, test: Callable[[str], object]) -> Mask:
        if self.holds_numbers(position):
            return super().where(position, test)
        column, name = self._columns[position], text_array([self._names[position]])
        return np.append(Cells(name).where(test), Cells(column.dictionary).where(test)[column.indices])

    def holds_numbers(self, position: int) -> bool:
        return not pa.types.is_dictionary(self._columns[position].type)

    def numbers(self, rows: Rows, position: int) -> Values | None:
        if not (self.holds_numbers(position) and rows.all()):
            return None
        held = self._columns[position].take(rows - 1).to_numpy(zero_copy_only=False)
        values = as_written(held) if held.dtype == np.float32 else held.astype(np.float64)
        # Their text has the error that names the line.
        return None if np.isinf(values).any() else values

    def _texts(self, rows: Rows, position: int) -> pa.Array:
        is_name = rows == 0
        if is_name.all():
            return text_array([self._names[position]] * len(rows))
        texts = _text(self._columns[position].take(np.maximum(rows - 1, 0)))
        if is_name.any():
            return pc.if_else(is_name, pa.scalar(self._names[position], pa.large_string()), texts)
        return texts


def _compact(column: pa.ChunkedArray, zone: str | None) -> pa.Array:
    """Keep numbers as they are. Dates and labels repeat, so each is written as text once."""
    kind = column.type
    if pa.types.is_integer(kind) or kind in (pa.float32(), pa.float64()):
        return column.combine_chunks()
    if pa.types.is_timestamp(kind):
        if zone and kind.tz:
            column = column.cast(pa.timestamp(kind.unit, zone))
        column = (pc.local_timestamp(column) if kind.tz else column).cast(pa.date32(), safe=False)
    if not (pa.types.is_date(column.type) or pa.types.is_string(kind)):
        column = column.cast(pa.large_string(), safe=False)
    coded = column.dictionary_encode(null_encoding="encode").combine_chunks()
    return pa.DictionaryArray.from_arrays(coded.indices, trimmed(_text(coded.dictionary)))


def _text(column: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        return column.dictionary.take(column.indices)
    return column.cast(pa.large_string(), safe=False).fill_null("")


def _filled(column: pa.Array) -> Mask:
    is_text = pa.types.is_dictionary(column.type)
    filled = pc.not_equal(column.dictionary, "").take(column.indices) if is_text else column.is_valid()
    return np.asarray(filled.to_numpy(zero_copy_only=False))
