"""Finding the table in a grid: with its dates down a column, across a header, or absent."""

import numpy as np

from ....config.sources import ReaderOptions
from ...errors import SourceError
from ..cells.eras import foreign_shape
from ..cells.grid import Grid, quoted, spread
from ..cells.moments import as_dates
from ..choice import choose_table
from .blocks import Layout
from .dating import Dating, find_dating
from .headers import find_columns
from .table import Table
from .undated import first_undated_row
from .wide import find_header, wide_table


def find_table(grid: Grid, options: ReaderOptions) -> Table:
    if not len(grid):
        raise SourceError("the file is empty")
    if options.date_column is None and (header := find_header(grid)):
        # Each series then runs through all columns, which only text is quick to serve.
        return wide_table(grid.as_text(), header, options)
    if not (dating := find_dating(grid, options.date_column)):
        _refuse_eras(grid)
        top, finding = first_undated_row(grid)
        rows = np.arange(top, len(grid))
        return Table(grid, rows, None, rows, find_columns(grid, list(range(top)), rows, ()), (finding,))
    table = _dated_table(grid, dating, options)
    if not any(column.is_label for column in table.columns):
        # A bad date is the whole file's fault, unless the file may hold several series.
        _ = table.days
    return table


def _refuse_eras(grid: Grid) -> None:
    rows = spread(len(grid))
    cells = grid.block(rows, np.arange(grid.width))
    for shape, places in cells.groups():
        if problem := foreign_shape(shape):
            raise grid.error(rows[places[0] // grid.width], f"{quoted(cells[places[0]])} {problem}")


def _dated_table(grid: Grid, dating: Dating, options: ReaderOptions) -> Table:
    dates, zone_findings = as_dates(dating.cells, options.timezone)
    layout = Layout(grid, Dating(dates, dating.positions))
    blocks = layout.blocks()
    first_end = int(grid.lines[blocks[0].runs[-1][-1]])
    chosen, choice_findings = choose_table(
        options.table, [layout.title(block) for block in blocks], first_end
    )
    block = blocks[chosen]
    findings = (*layout.account_for_skipped(block), *choice_findings, *zone_findings)
    rows = block.rows
    columns = find_columns(grid, block.head, rows, dating.positions)
    return Table(grid, rows, dates.texts, rows, columns, findings, options.date_order, tuple(block.bare))
