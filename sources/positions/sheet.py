"""Some rows of a file of positions, read by column."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...calendars.periods import Days
from ...config.sources import PositionsSource
from ..errors import SourceError
from ..reader.cells.dates import parse_dates, plain_dates
from ..reader.cells.grid import quoted, spread
from ..reader.cells.moments import as_dates
from ..reader.cells.numbers import Values, decimal_mark, is_number, parse_numbers, shown_marks, without_marks
from ..reader.cells.shapes import Cells, Mask, Rows, shape_of, text_array
from ..reader.cells.spellings import is_plain_date, spelling
from ..reader.cells.words import is_missing, key
from ..reader.choice import choose
from .layout import Layout


@dataclass(frozen=True)
class Sheet:
    layout: Layout
    source: PositionsSource
    rows: Rows

    @classmethod
    def of(cls, layout: Layout, source: PositionsSource) -> Self:
        return cls(layout, source, layout.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, kept: Mask) -> Self:
        return self if kept.all() else replace(self, rows=self.rows[kept])

    @cached_property
    def keys(self) -> list[str]:
        return [key(name) for name in self.layout.names]

    def chosen(self) -> Self:
        """Keep the rows that `where` asks for, such as those of one account."""
        sheet = self
        for name, wanted in (self.source.where or {}).items():
            texts = sheet.texts(choose(name, self.layout.names, "where"))
            labels = [wanted] if isinstance(wanted, str) else wanted
            sheet = sheet[np.array(pc.is_in(texts, text_array(labels)))]
            if not len(sheet):
                raise SourceError(f"no line has {' or '.join(map(repr, labels))} in the column {name!r}")
        return sheet

    def texts(self, position: int) -> pa.Array:
        return self.layout.grid.texts(self.rows, position)

    def filled(self, position: int) -> Mask:
        return np.array(pc.invert(pc.is_in(self.texts(position), text_array(["", "-", "--"]))))

    def matches(self, position: int, pattern: str) -> Mask:
        coded = self.texts(position).dictionary_encode()
        return np.array(pc.match_substring_regex(coded.dictionary, pattern).take(coded.indices), dtype=bool)

    def any_matches(self, pattern: str) -> Mask:
        """Mark the rows in which any cell matches."""
        return np.asarray(np.any([self.matches(place, pattern) for place in range(len(self.keys))], axis=0))

    def first_texts(self) -> pa.Array:
        """Return each row's first cell that is neither a number nor a date."""
        cells = (self.layout.grid.row(row)[self.layout.marks :] for row in self.rows)
        return text_array([next(filter(_is_text, row), "?") for row in cells])

    def has_figure(self, role: str) -> Mask:
        if (position := self.layout.columns.get(role)) is None:
            return np.zeros(len(self), dtype=bool)
        return self.layout.grid.filled(position)[self.rows]

    def numbers(self, role: str, lenient: bool = False) -> Values:
        """Read a column, with NaN where it has nothing. If `lenient`, that is also where it has text."""
        if (position := self.layout.columns.get(role)) is None or not len(self):
            return np.full(len(self), np.nan)
        if (role, lenient) not in self._numbers:
            values = self.layout.grid.numbers(self.rows, position)
            values = self._parsed(position, lenient) if values is None else values
            marked = np.isin(values, [mark for mark in self.source.missing if not isinstance(mark, str)])
            self._numbers[role, lenient] = np.where(marked, np.nan, values)
        return self._numbers[role, lenient]

    def days(self) -> Days:
        texts = self.texts(self.layout.columns["date"])
        if (days := plain_dates(texts)) is not None:
            return days
        cells, _ = as_dates(Cells(texts), self.source.timezone)
        if not (is_date := cells.where(spelling)).all():
            row = int(np.argmin(is_date))
            raise self.error(row, f"{quoted(cells[row])} is not a date")
        return parse_dates(cells, self.source.date_order, self.error)

    def currencies(self, role: str) -> pa.Array:
        """Return a column of codes, with NULL where a cell holds none."""
        if (position := self.layout.columns.get(role)) is None:
            return pa.nulls(len(self), pa.large_string())
        texts = self.texts(position)
        codes = pc.if_else(self.matches(position, "^(GBp|ZAc|USc)$"), texts, pc.utf8_upper(texts))
        return pc.if_else(self.matches(position, "^[A-Za-z]{3,5}$"), codes, None)

    def label_columns(self) -> list[int]:
        """Return the further columns: those that `labels` names, or else those that hold text."""
        layout = self.layout
        if self.source.labels is not None:
            return [choose(name, layout.names, "labels") for name in self.source.labels]
        used = {position for role, position in layout.columns.items() if "currency" not in role}
        sample = self.rows[spread(len(self))]
        return [
            position
            for position, name in enumerate(layout.names)
            if name and position >= layout.marks and position not in used
            if any(map(_is_text, layout.grid.texts(sample, position).to_pylist()))
        ]

    def check_widths(self) -> None:
        """Refuse a line whose cells have slipped, or that was cut off."""
        grid, width = self.layout.grid, len(self.keys)
        for row in np.flatnonzero(grid.widths[self.rows] > width).tolist():
            if any(grid.row(self.rows[row])[width:]):
                raise self.error(row, "it has more cells than the header; put a number with commas in quotes")
        widths = grid.widths[self.rows]
        if (
            grid.delimiter
            and len(self) > 1
            and self.rows[-1] == len(grid) - 1
            and widths[-1] < widths[:-1].min()
        ):
            raise self.error(-1, "the file ends in the middle of a row; it looks cut off")

    def error(self, row: int, problem: str) -> SourceError:
        return self.layout.grid.error(self.rows[row], problem)

    @cached_property
    def _numbers(self) -> dict[tuple[str, bool], Values]:
        return {}

    def _parsed(self, position: int, lenient: bool) -> Values:
        cells = without_marks(Cells(self.texts(position)), self.source.missing)
        if lenient:
            cells = Cells(pc.if_else(cells.where(is_number), cells.texts, ""))
        delimiter = self.layout.grid.delimiter
        mark = self.source.decimal or decimal_mark(cells, self._usual_mark, delimiter != ";", self.error)
        return parse_numbers(cells, mark, self.error)

    def _usual_mark(self) -> str | None:
        """Return the decimal mark that the other columns show, if they agree."""
        sample = self.rows[spread(len(self))]
        others = np.setdiff1d(np.arange(len(self.keys)), [self.layout.columns["symbol"]])
        shown = shown_marks(self.layout.grid.block(sample, others))
        return min(shown) if len(shown) == 1 else None


def _is_text(cell: str) -> bool:
    return not (is_missing(cell) or is_number(shape_of(cell)) or is_plain_date(shape_of(cell)))
