"""A table with its dates read and its columns named. Values are read a column at a time, when asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...config.sources import ReaderOptions
from ..errors import SourceError
from ..periods import Days, to_day
from ..reading import Finding, remark
from .blocks import Layout
from .choice import choose
from .dates import parse_dates
from .dating import find_dating
from .grid import Grid, quoted, spread
from .headers import Column, find_columns
from .numbers import Values, decimal_mark, is_number, parse_numbers, shown_marks, without_marks
from .shapes import Cells, Rows, shape_of
from .spellings import spelling
from .words import TIME_NAMES, is_missing, key

#: Rows without dates are numbered as days from here, which leaves room for 45,000 of them in the past.
FIRST_UNDATED_DAY = np.datetime64("1900-01-01").item()


@dataclass(frozen=True)
class Table:
    grid: Grid
    rows: Rows
    days: Days
    columns: list[Column]
    findings: tuple[Finding, ...]
    #: Rows with a date and nothing else.
    bare_rows: int = 0
    dated: bool = True
    #: Dates such as 31.01.2020 come with decimal commas.
    dotted_dates: bool = False

    def values(self, column: Column, options: ReaderOptions) -> Values:
        """Read a column, with NaN where a value is missing."""

        def blame(row: int, problem: str) -> SourceError:
            return self.grid.error(self.rows[row], problem)

        cells = without_marks(self.grid.column(column.position, self.rows), options.missing)
        points_are_usual = self.grid.delimiter != ";" and not self.dotted_dates
        mark = options.decimal or decimal_mark(cells, lambda: self._usual_mark, points_are_usual, blame)
        values = parse_numbers(cells, mark, blame)
        values[np.isin(values, _numbers_among(options.missing))] = np.nan
        return values

    @cached_property
    def _usual_mark(self) -> str | None:
        shown = shown_marks(self.grid.block(self.rows[spread(len(self.rows))], np.arange(self.grid.width)))
        return min(shown) if len(shown) == 1 else None


def _numbers_among(marks: tuple[str | float, ...]) -> list[float]:
    """Return the marks that are numbers, so that "-1" also stands for -1.00."""
    return [
        float(m)
        for m in marks
        if not isinstance(m, str) or shape_of(m).lstrip("-").replace(".", "", 1).isdigit()
    ]


def find_table(grid: Grid, options: ReaderOptions) -> Table:
    if not len(grid):
        raise SourceError("the file is empty")
    if not (dating := find_dating(grid, options.date_column)):
        return _undated_table(grid)
    layout = Layout(grid, dating)
    blocks = layout.blocks()
    titles = [layout.title(block) or f"table {number}" for number, block in enumerate(blocks, 1)]
    block = blocks[choose(options.table or 1, titles, "table")]
    findings = layout.account_for_skipped(block)
    if len(blocks) > 1 and options.table is None:
        end = grid.lines[block.rows[-1]]
        detail = f"Read the first of {len(blocks)} tables, which ends at line {end}; table chooses another."
        findings.append(remark(detail))

    rows = block.rows
    cells = Cells(dating.cells.texts.take(rows))
    columns = find_columns(grid, block.head, rows, dating.positions)
    days = parse_dates(cells, options.date_order, lambda row, problem: grid.error(rows[row], problem))
    dotted = any((form := spelling(shape)) and form.dotted for shape in cells.shapes)
    return Table(grid, rows, days, columns, tuple(findings), block.bare, dotted_dates=dotted)


def _undated_table(grid: Grid) -> Table:
    """Accept plain columns of numbers, such as a simulation's, but not dates in an unknown spelling."""
    first_cells = grid.column(0)
    numeric = first_cells.where(is_number)
    top = int(np.argmax(numeric))
    strays = np.flatnonzero(~numeric & ~first_cells.where(is_missing))
    names_time = any(key(cell) in TIME_NAMES for row in range(top) for cell in grid.row(row))
    if names_time or not numeric.any() or (strays > top).any():
        if len(grid) == 1:
            raise SourceError(
                f"the file has one line and no observations: {quoted(' '.join(grid.row(0)), 80)}"
            )
        row = int(strays[strays > top][0]) if numeric.any() and (strays > top).any() else len(grid) // 2
        advice = "write dates such as 2020-01-31, or set date_column"
        raise grid.error(row, f"found no dates in {quoted(' '.join(grid.row(row)))}; {advice}")
    rows = np.arange(top, len(grid))
    days = to_day(FIRST_UNDATED_DAY) + np.arange(len(rows))
    finding = remark(
        f"The file has no dates, so its rows are numbered as days from {FIRST_UNDATED_DAY}.", "warning"
    )
    return Table(grid, rows, days, find_columns(grid, list(range(top)), rows, ()), (finding,), dated=False)
