"""A table as a list of observations. Dates and values are read when asked for, and only the chosen ones."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ....calendars.periods import Days, to_day
from ....config.sources import DateOrder, ReaderOptions
from ...errors import SourceError
from ...reading import Finding, counted, remark
from ..cells.dates import parse_dates, plain_dates
from ..cells.flags import without_flags
from ..cells.grid import Grid, quoted, spread
from ..cells.numbers import (
    Values,
    decimal_mark,
    is_number,
    parse_numbers,
    plain_decimals,
    sentinels,
    shown_marks,
    without_marks,
)
from ..cells.shapes import Cells, Rows
from ..cells.spellings import spelling
from ..cells.words import is_missing
from ..choice import listing
from .headers import Column
from .undated import FIRST_DAY

#: The one column of values in a table whose dates run across.
ACROSS = Column(-1, "value", ("value",), has_numbers=True)


@dataclass(frozen=True)
class Table:
    """Observation i stands in the grid's row `rows[i]`, and its date is `dates[date_rows[i]]`."""

    grid: Grid
    rows: Rows
    #: None for a file without dates.
    dates: pa.Array | None
    date_rows: Rows
    columns: list[Column]
    findings: tuple[Finding, ...]
    date_order: DateOrder | None = None
    #: Rows with a date and nothing else.
    bare_rows: tuple[int, ...] = ()
    #: Where dates run across: the position of each observation in its row.
    across: Rows | None = None
    #: Whether each row is a series of its own.
    wide: bool = False
    #: The table of which this one is a part.
    whole: "Table | None" = None

    @property
    def dated(self) -> bool:
        return self.dates is not None

    def take(self, observations: Rows) -> "Table":
        return replace(
            self,
            rows=self.rows[observations],
            date_rows=self.date_rows[observations],
            across=None if self.across is None else self.across[observations],
            bare_rows=(),
            whole=self.whole or self,
        )

    @cached_property
    def days(self) -> Days:
        if self.dates is None:
            return to_day(FIRST_DAY) + np.arange(len(self.rows))
        if (plain := plain_dates(self.dates.take(self.date_rows))) is not None:
            return plain
        return parse_dates(self._date_cells, self.date_order, self._blame, self._order_elsewhere)

    @cached_property
    def last_day(self) -> int:
        """The last date that has a row, with or without values."""
        if self.bare_rows and self.dates is not None:
            cells = Cells(self.dates.take(np.append(self.date_rows, self.bare_rows)))
            # A row that holds nothing else may be a footer, whose date need not fit the others.
            with suppress(SourceError):
                return int(parse_dates(cells, self.date_order, lambda _, problem: SourceError(problem)).max())
        return int(self.days.max())

    def is_in_percent(self, column: Column) -> bool:
        """Tell whether a column's numbers carry a percent sign."""
        if column is not ACROSS and self.grid.holds_numbers(column.position):
            return False
        cells = Cells(self._texts(column, spread(len(self.rows))))
        return bool(cells.where(lambda shape: "%" in shape).sum() > cells.where(is_number).sum() / 2)

    def aside(self, column: Column, options: ReaderOptions) -> Values:
        """Read a column that only helps to understand another, so that a fault in it stops no series."""
        try:
            values, _ = self.values(column, options, lenient=True)
        except SourceError:
            return np.full(len(self.rows), np.nan)
        return np.where(np.isfinite(values) & ~np.isin(values, sentinels(values)), values, np.nan)

    def values(
        self, column: Column, options: ReaderOptions, lenient: bool = False
    ) -> tuple[Values, list[Finding]]:
        """Read a column, with NaN where a value is missing, or, if `lenient`, is no number."""
        is_plain = options.decimal != "," and not options.missing
        if (
            is_plain
            and column is not ACROSS
            and (typed := self.grid.numbers(self.rows, column.position)) is not None
        ):
            return typed, []
        texts = self._texts(column)
        if is_plain and (plain := plain_decimals(texts)) is not None:
            return plain, []
        cells = without_marks(Cells(texts), options.missing)
        cells, flags = without_flags(cells, b_is_flag=self.wide)
        findings = []
        if lenient and (bad := cells.where(lambda shape: not (is_number(shape) or is_missing(shape)))).any():
            first = int(np.argmax(bad))
            detail = (
                f"Left out {counted(int(bad.sum()), 'cell')} of {column.name!r} without a number, such as "
                f"{quoted(cells[first])} on line {self.grid.lines[self.rows[first]]}."
            )
            findings.append(remark(detail, "warning"))
            cells = Cells(pc.if_else(bad, pa.scalar("", pa.large_string()), cells.texts))
        # Dates such as 31.01.2020 come with decimal commas.
        points_are_usual = self.grid.delimiter != ";" and not self._has_dotted_dates
        mark = options.decimal or decimal_mark(
            cells, lambda: (self.whole or self)._usual_mark, points_are_usual, self._blame
        )
        values = parse_numbers(cells, mark, self._blame)
        values[np.isin(values, _numbers_among(options.missing))] = np.nan
        detail = f"Some values carry a flag ({listing(flags)}); they are read like the others."
        return values, [*findings, remark(detail)] if flags else findings

    def _texts(self, column: Column, among: Rows | slice = slice(None)) -> pa.Array:
        positions = self.across[among] if column is ACROSS and self.across is not None else column.position
        return self.grid.texts(self.rows[among], positions)

    def _blame(self, observation: int, problem: str) -> SourceError:
        return self.grid.error(self.rows[observation], problem)

    @cached_property
    def _date_cells(self) -> Cells:
        assert self.dates is not None
        return Cells(self.dates.take(self.date_rows))

    @cached_property
    def _has_dotted_dates(self) -> bool:
        shapes = self._date_cells.shapes if self.dated else []
        return any((form := spelling(shape)) and form.dotted for shape in shapes)

    def _order_elsewhere(self) -> DateOrder | None:
        return self.whole._only_order if self.whole else None

    @cached_property
    def _only_order(self) -> DateOrder | None:
        """The order of day and month under which every date is one, if the other order fails."""
        possible: list[DateOrder] = []
        for order in ("dmy", "mdy"):
            try:
                parse_dates(self._date_cells, order, self._blame)
            except SourceError:
                continue
            possible.append(order)
        return possible[0] if len(possible) == 1 else None

    @cached_property
    def _usual_mark(self) -> str | None:
        rows = np.unique(self.rows)
        shown = shown_marks(self.grid.block(rows[spread(len(rows))], np.arange(self.grid.width)))
        return min(shown) if len(shown) == 1 else None


def _numbers_among(marks: tuple[str | float, ...]) -> list[float]:
    """Return the marks that are numbers, so that "-1" also stands for -1.00."""
    return [float(mark) for mark in marks if re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", str(mark))]
