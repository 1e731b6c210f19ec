"""A file as rows of text cells, whichever format it came in."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ...errors import MAX_CELLS, MAX_ROWS, SourceError, check_limit
from .shapes import Cells, Mask, Rows, text_array

#: Columns set apart by runs of spaces: of two or more, so that a cell may hold one, or of any length.
WIDE_SPACES, SPACES = "  ", " "
# Spaces of every width, and the marks that spreadsheets put around a cell to keep it text.
_PADDING = " \t\r\n\u00a0\u202f\u2009\u200b\u200e\u200f\ufeff\x1a'\"="
_SAMPLE_ROWS = 60


class Grid(ABC):
    """The rows of a file that are not blank, and the text of any of their cells."""

    #: Each row's number of cells, and its line in the file.
    widths: Rows
    lines: Rows
    #: None for a spreadsheet and other formats that have cells of their own.
    delimiter: str | None = None

    @abstractmethod
    def texts(self, rows: Rows, positions: Rows | int) -> pa.Array:
        """Return the cell of each row at its own position, or at one position."""

    @abstractmethod
    def row(self, row: int | np.integer) -> list[str]: ...

    @abstractmethod
    def filled(self, position: int) -> Mask:
        """Mark the rows whose cell at a position is not empty."""

    @abstractmethod
    def holds_only(self, positions: Sequence[int]) -> Mask:
        """Mark the rows whose other cells are all empty."""

    @abstractmethod
    def as_text(self) -> "TextGrid": ...

    def holds_numbers(self, position: int) -> bool:
        """Tell whether the file has a column as numbers, not as text."""
        return False

    def numbers(self, rows: Rows, position: int) -> NDArray[np.float64] | None:
        """Return what some cells' text would be read as, if the file holds them as numbers already."""
        return None

    def __len__(self) -> int:
        return len(self.lines)

    @cached_property
    def width(self) -> int:
        return int(self.widths.max(initial=0))

    def column(self, position: int, rows: Rows | slice = slice(None)) -> Cells:
        return Cells(self.texts(np.arange(len(self))[rows] if isinstance(rows, slice) else rows, position))

    def where(self, position: int, test: Callable[[str], object]) -> Mask:
        """Mark the rows whose cell at a position has a shape that passes the test."""
        return self.column(position).where(test)

    def block(self, rows: Rows, positions: Rows) -> Cells:
        """Return the cells at these rows and positions, row by row."""
        return Cells(self.texts(rows[:, None], positions))

    def error(self, row: int | np.integer, problem: str) -> SourceError:
        return SourceError(f"line {self.lines[row]}: {problem}")


@dataclass(frozen=True)
class TextGrid(Grid):
    """All cells as text. Row i has `widths[i]` cells, from `cells[starts[i]]` on."""

    cells: pa.Array
    starts: Rows
    widths: Rows
    lines: Rows
    #: The bytes in each row's cells.
    sizes: Rows
    delimiter: str | None = None

    @classmethod
    def of(cls, cells: pa.Array, widths: Rows, lines: Rows, delimiter: str | None = None) -> "TextGrid":
        # An empty cell at the end stands in for each one that a short row lacks.
        cells = pa.concat_arrays([trimmed(cells), text_array([""])])
        ends = np.cumsum(widths)
        offsets = _offsets(cells)
        sizes = offsets[ends] - offsets[ends - widths]
        used = sizes > 0
        return cls(cells, (ends - widths)[used], widths[used], lines[used], sizes[used], delimiter)

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[str]]) -> "TextGrid":
        widths = np.array([len(row) for row in rows], dtype=np.int64)
        return cls.of(text_array([cell for row in rows for cell in row]), widths, np.arange(len(rows)) + 1)

    @classmethod
    def from_columns(cls, names: Sequence[str], columns: Sequence[pa.Array]) -> "TextGrid":
        """Put the names, as line 0, above columns of large strings."""
        width, rows = len(columns), len(columns[0]) + 1 if columns else 1
        headed = [
            part for name, cells in zip(names, columns, strict=True) for part in (text_array([name]), cells)
        ]
        row_by_row = np.arange(rows * width).reshape(width, rows).T.ravel()
        cells = pa.concat_arrays([text_array([]), *headed]).take(row_by_row)
        return cls.of(cells, np.full(rows, width), np.arange(rows))

    def texts(self, rows: Rows, positions: Rows | int) -> pa.Array:
        indices = np.where(positions < self.widths[rows], self.starts[rows] + positions, len(self.cells) - 1)
        return self.cells.take(indices.ravel())

    def row(self, row: int | np.integer) -> list[str]:
        return list(self.cells.slice(self.starts[row], self.widths[row]).to_pylist())

    def filled(self, position: int) -> Mask:
        return self._lengths(position) > 0

    def holds_only(self, positions: Sequence[int]) -> Mask:
        return np.asarray(self.sizes == sum(map(self._lengths, positions)))

    def as_text(self) -> "TextGrid":
        return self

    def _lengths(self, position: int) -> Rows:
        """Return the bytes in each row's cell at a position."""
        offsets, cells = _offsets(self.cells), self.starts + np.minimum(position, self.widths)
        return np.where(position < self.widths, offsets[cells + 1] - offsets[cells], 0)


def trimmed(cells: pa.Array) -> pa.Array:
    return pc.utf8_trim(cells, _PADDING)


def _offsets(cells: pa.Array) -> Rows:
    return np.frombuffer(cells.buffers()[1], np.int64)


def check_size(rows: int, cells: int) -> None:
    check_limit(rows, MAX_ROWS, "the table", "rows")
    check_limit(cells, MAX_CELLS, "the table", "cells")


def spread(count: int) -> Rows:
    """Choose rows to judge a table by: its first ones, and others evenly up to its last."""
    if count <= 2 * _SAMPLE_ROWS:
        return np.arange(count)
    first = np.arange(_SAMPLE_ROWS)
    return np.concatenate([first, _SAMPLE_ROWS - 1 + (first + 1) * (count - _SAMPLE_ROWS) // _SAMPLE_ROWS])


def quoted(text: str, longest: int = 40) -> str:
    return repr(text if len(text) <= longest else text[:longest] + "...")
