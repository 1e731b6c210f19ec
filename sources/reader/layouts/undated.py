"""Plain columns of numbers, such as a simulation's."""

from datetime import date

import numpy as np

from ...errors import SourceError
from ...reading import Finding, remark
from ..cells.grid import Grid, quoted, spread
from ..cells.numbers import is_number
from ..cells.words import TIME_NAMES, is_missing, key

#: Rows are numbered as days from here, which leaves room for 45,000 of them in the past.
FIRST_DAY = date(1900, 1, 1)


def first_undated_row(grid: Grid) -> tuple[int, Finding]:
    """Return where the numbers start, or refuse a file whose dates are in an unknown spelling."""
    first_cells = grid.column(0)
    numeric, missing = first_cells.where(is_number), first_cells.where(is_missing)
    if len(grid) == 1 and not numeric[0]:
        raise SourceError(f"the file has one line and no observations: {quoted(' '.join(grid.row(0)), 80)}")
    if not numeric.any():
        raise _no_dates(grid, _first_with_number(grid))
    top = int(np.argmax(numeric))
    if len(strays := np.flatnonzero(~(numeric | missing)[top:])):
        raise _no_dates(grid, top + int(strays[0]))
    while top > 1 and missing[top - 1]:
        top -= 1
    if any(key(cell) in TIME_NAMES for row in range(top) for cell in grid.row(row)):
        raise _no_dates(grid, top)
    detail = f"The file has no dates, so its rows are numbered as days from {FIRST_DAY}."
    if top > 1:
        detail += f" Its first {top} lines, up to {quoted(first_cells[top - 1])}, were taken as a header."
    return top, remark(detail, "warning")


def _first_with_number(grid: Grid) -> int:
    """Return the row that is likeliest to be the first observation."""
    rows = spread(len(grid))
    numeric = grid.block(rows, np.arange(grid.width)).where(is_number).reshape(len(rows), -1).any(axis=1)
    return int(rows[np.argmax(numeric)]) if numeric.any() else len(grid) // 2


def _no_dates(grid: Grid, row: int) -> SourceError:
    advice = "write dates such as 2020-01-31, or set date_column"
    return grid.error(row, f"found no date in {quoted(' '.join(grid.row(row)))}; {advice}")
