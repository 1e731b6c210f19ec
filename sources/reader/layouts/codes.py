"""Telling codes from measurements, in a column of numbers that is called ID or KEY. Tickers are so called.

The name proves nothing. Codes do one of two jobs, which their cells show: they group rows, or number them.
"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..cells.grid import Grid
from ..cells.shapes import Rows

_SIGNED_OR_FRACTION = r"^[-−(]|[.,](\d?[1-9]|[1-9]0|\d{3,}[1-9]\d*)\D*$"
_DIGITS = r"^\d{1,15}(\.0+)?$"
# A table holds several series if this share of its rows repeats a date.
_MANY_REPEATS = 0.2
# Prices seldom change by this share from one row to the next; the codes of unrelated records do.
_PRICE_STEP = 0.15
# A measurement rises, and falls, on at least this share of its changes.
_EACH_WAY = 0.1


def holds_codes(grid: Grid, rows: Rows, position: int, date_positions: tuple[int, ...], alone: bool) -> bool:
    """Judge a column. It is `alone` if no other holds whole numbers, as others do in a table of volumes."""
    rows = rows[grid.filled(position)[rows]]
    cells = grid.texts(rows, position)
    distinct = len(cells.unique())
    recur = 2 * distinct <= len(cells)
    whole = not pc.any(pc.match_substring_regex(cells, _SIGNED_OR_FRACTION)).as_py()
    if _repeated_dates(grid, rows, date_positions) > _MANY_REPEATS * len(rows):
        return recur or whole
    numbers = cells.filter(pc.match_substring_regex(cells, _DIGITS)).cast(pa.float64()).to_numpy()
    if not whole or len(numbers) < len(cells) / 2:
        return False
    steps = np.diff(numbers)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    each_in_one_run = rises + falls < distinct
    if numbers.min(initial=1) == 0 and not (each_in_one_run and numbers.max() < distinct):
        # Zero is a code only where codes count from it. Otherwise it is a day without trades.
        return False
    if (recur and each_in_one_run) or min(rises, falls) <= _EACH_WAY * (rises + falls):
        return True
    # Volumes scatter as the numbers of records do, but they come in company.
    return alone and bool(np.median(np.abs(np.diff(np.log1p(numbers)))) >= _PRICE_STEP)


def _repeated_dates(grid: Grid, rows: Rows, positions: tuple[int, ...]) -> int:
    if not positions:
        return 0
    parts = (grid.texts(rows, position) for position in positions)
    return len(rows) - len(pc.binary_join_element_wise(*parts, pa.scalar("-", pa.large_string())).unique())
