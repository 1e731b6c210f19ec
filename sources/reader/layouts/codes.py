"""Telling codes from measurements, in a column of numbers that is called ID or KEY. Tickers are so called."""

import re

import numpy as np

from ..cells.grid import Grid
from ..cells.shapes import Rows

_ROWS_JUDGED = 60
# Prices seldom change by this share from one row to the next; the codes of unrelated records do.
_PRICE_STEP = 0.15
# A price rises, and falls, on at least this share of its rows.
_EACH_WAY = 0.1


def holds_codes(grid: Grid, rows: Rows, position: int, date_positions: tuple[int, ...]) -> bool:
    """Judge by the first rows that are filled. Codes are whole, or repeat, and do not wander as prices do."""
    rows = rows[grid.lengths(position)[rows] > 0][:_ROWS_JUDGED]
    cells = grid.texts(rows, position).to_pylist()
    dates = set(zip(*(grid.texts(rows, p).to_pylist() for p in date_positions), strict=True))
    dates_repeat = 0 < len(dates) < len(rows)
    if any(re.fullmatch(r"\D*\d[\d\s.,']*[.,]\d*[1-9]\d*\D*", cell) for cell in cells):
        return dates_repeat and 2 * len(set(cells)) <= len(cells)
    numbers = np.array([float(cell) for cell in cells if re.fullmatch(r"[1-9]\d{0,14}(\.0+)?", cell)])
    if dates_repeat or len(numbers) < 3:
        return True
    steps = np.diff(np.log(numbers))
    both_ways = min(np.mean(steps > 0), np.mean(steps < 0)) >= _EACH_WAY
    return not (both_ways and np.median(np.abs(steps)) < _PRICE_STEP)
