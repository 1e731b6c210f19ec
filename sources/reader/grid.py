"""A file as rows of text cells, whichever format it came in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import MAX_CELLS, MAX_ROWS, SourceError, check_limit
from .shapes import Cells, Rows, text_array

# Spaces of every width, and the marks that spreadsheets put around a cell to keep it text.
_PADDING = " \t\r\n\u00a0\u202f\u2009\u200b\u200e\u200f\ufeff\x1a'\"="
_CHUNK_CELLS = 500_000
_SAMPLE_ROWS = 60


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank. Row i has `widths[i]` cells, from `cells[starts[i]]` on."""

    cells: pa.Array
    starts: Rows
    widths: Rows
    #: Each row's line in the file, and the bytes in its cells.
    lines: Rows
    sizes: Rows
    #: None for a spreadsheet and other formats that have cells of their own.
    delimiter: str | None = None

    @classmethod
    def of(cls, cells: pa.Array, widths: Rows, lines: Rows, delimiter: str | None = None) -> "Grid":
        # An empty cell at the end stands in for each one that a short row lacks.
        cells = pa.concat_arrays([pc.utf8_trim(cells, _PADDING), text_array([""])])
        ends = np.cumsum(widths)
        offsets = np.frombuffer(cells.buffers()[1], np.int64)
        sizes = offsets[ends] - offsets[ends - widths]
        used = sizes > 0
        return cls(cells, (ends - widths)[used], widths[used], lines[used], sizes[used], delimiter)

    @classmethod
    def from_rows(cls, rows: Iterable[tuple[int, Sequence[str]]], delimiter: str | None = None) -> "Grid":
        """Build a grid from rows with their line numbers, holding few Python strings at a time."""
        chunks: list[pa.Array] = []
        pending: list[str] = []
        widths, lines = [], []
        for line, row in rows:
            pending += row
            widths.append(len(row))
            lines.append(line)
            if len(pending) > _CHUNK_CELLS:
                chunks.append(text_array(pending))
                pending = []
                check_size(len(lines), len(chunks) * _CHUNK_CELLS)
        cells = pa.concat_arrays([*chunks, text_array(pending)])
        return cls.of(cells, np.array(widths, dtype=np.int64), np.array(lines, dtype=np.int64), delimiter)

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def width(self) -> int:
        return int(self.widths.max(initial=0))

    def row(self, row: int | np.integer) -> list[str]:
        return list(self.cells.slice(self.starts[row], self.widths[row]).to_pylist())

    def column(self, position: int, rows: Rows | slice = slice(None)) -> Cells:
        return self.block(rows, np.array([position]))

    def block(self, rows: Rows | slice, positions: Rows) -> Cells:
        """Return the cells at these rows and positions, row by row."""
        present = positions < self.widths[rows, None]
        indices = np.where(present, self.starts[rows, None] + positions, len(self.cells) - 1)
        return Cells(self.cells.take(indices.ravel()))

    def error(self, row: int | np.integer, problem: str) -> SourceError:
        return SourceError(f"line {self.lines[row]}: {problem}")


def check_size(rows: int, cells: int) -> None:
    check_limit(rows, MAX_ROWS, "the table", "rows")
    check_limit(cells, MAX_CELLS, "the table", "cells")


def spread(count: int) -> Rows:
    """Choose rows to judge a table by: its first ones, and others evenly up to its last."""
    evenly = np.linspace(0, count - 1, min(count, _SAMPLE_ROWS)).astype(np.int64)
    return np.union1d(np.arange(min(count, _SAMPLE_ROWS)), evenly)


def quoted(text: str, longest: int = 40) -> str:
    return repr(text if len(text) <= longest else text[:longest] + "...")
