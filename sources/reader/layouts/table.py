"""A table with its dates read and its columns named. Values are read a column at a time, when asked for."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....config.sources import ReaderOptions
from ...errors import SourceError
from ...periods import Days, to_day
from ...reading import Finding, remark
from ..cells.dates import parse_dates
from ..cells.grid import Grid, spread
from ..cells.numbers import Values, decimal_mark, parse_numbers, shown_marks, without_marks
from ..cells.shapes import Cells, Rows
from ..cells.spellings import spelling
from ..choice import choose
from .blocks import Layout
from .dating import find_dating
from .headers import Column, find_columns
from .undated import FIRST_DAY, first_undated_row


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
    return [float(mark) for mark in marks if re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", str(mark))]


def find_table(grid: Grid, options: ReaderOptions) -> Table:
    if not len(grid):
        raise SourceError("the file is empty")
    if not (dating := find_dating(grid, options.date_column)):
        return _undated_table(grid)
    layout = Layout(grid, dating)
    blocks = layout.blocks()
    titles = [layout.title(block) or f"table {number}" for number, block in enumerate(blocks, 1)]
    chosen = choose(options.table or 1, titles, "table", in_part=True)
    block = blocks[chosen]
    findings = layout.account_for_skipped(block)
    if options.table:
        findings.append(remark(f"Read the table {titles[chosen]!r}."))
    elif len(blocks) > 1:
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
    top, finding = first_undated_row(grid)
    rows = np.arange(top, len(grid))
    days = to_day(FIRST_DAY) + np.arange(len(rows))
    return Table(grid, rows, days, find_columns(grid, list(range(top)), rows, ()), (finding,), dated=False)
