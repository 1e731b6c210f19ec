"""Wide tables: dates across the header, and a row for each series."""

import re
from dataclasses import dataclass

import numpy as np

from ....config.sources import ReaderOptions
from ...errors import SourceError
from ...reading import Finding, remark
from ..cells.dates import parse_dates
from ..cells.flags import without_flags
from ..cells.grid import SPACES, WIDE_SPACES, Grid, quoted, spread
from ..cells.numbers import is_number, without_marks
from ..cells.shapes import Cells, Mask, Rows, shape_of, text_array
from ..cells.spellings import is_plain_date, spelling
from ..cells.words import TIME_NAMES, is_missing, key
from ..choice import choose_table, listing
from .blocks import lines_left_out
from .dating import is_comment
from .headers import label_columns
from .months import months_down
from .table import ACROSS, Table

#: The header is among so many first rows, and below at most a few titles that hold a number.
HEAD_ROWS = 60
_TITLES_WITH_NUMBERS = 3
# The World Bank's DataBank writes "2005 [YR2005]", and R and Stata put letters before a number.
_DECORATED = re.compile(r"(?i)(?:x|y|yr|f)?(\d{4}(?:[mq]\d\d?)?)(?: \[\w+\])?")
_NUMERIC_PERIOD = re.compile(r"(1[6-9]|2[01])\d\d(\.\d\d?|\d\d|\d{4})?")


@dataclass(frozen=True)
class Header:
    row: int
    cells: list[str]
    #: Where the dates stand among the cells.
    positions: Rows

    @property
    def dates(self) -> list[str]:
        return [self.cells[position] for position in self.positions]


def find_header(grid: Grid) -> Header | None:
    """Return the row of dates above the values, or None if the dates do not run across."""
    numbers_above: list[int] = []
    for row in range(min(len(grid) - 1, HEAD_ROWS)):
        header = _as_header(grid, row)
        if (
            header
            and 2 * max(numbers_above, default=0) < len(header.positions)
            and _heads_values(grid, header)
        ):
            return header
        cells = grid.row(row)
        if not is_comment(cells[0]) and (numbers := sum(is_number(shape_of(cell)) for cell in cells)):
            numbers_above.append(numbers)
        if len(numbers_above) > _TITLES_WITH_NUMBERS:
            break
    return None


def _as_header(grid: Grid, row: int) -> Header | None:
    """Take a row for a header if it holds dates, and no number that could not be one."""
    cells = [match[1] if (match := _DECORATED.fullmatch(cell)) else cell for cell in grid.row(row)]
    positions, numeric = [], []
    for position, cell in enumerate(cells):
        if is_plain_date(shape := shape_of(cell)):
            positions.append(position)
        elif _NUMERIC_PERIOD.fullmatch(cell):
            positions.append(position)
            numeric.append(float(cell))
        elif is_number(shape):
            return None
    steps = np.diff(numeric)
    in_sequence = not len(steps) or (steps.any() and ((steps >= 0).all() or (steps <= 0).all()))
    if len(positions) < 2 or not in_sequence or max(numeric, default=0) > 2 * min(numeric, default=0):
        return None
    if positions[0] == 0 and np.median(grid.widths[row + 1 :][:HEAD_ROWS]) == len(cells) + 1:
        # R writes no cell above the names of its rows.
        return Header(row, ["", *cells], np.array(positions) + 1)
    return Header(row, cells, np.array(positions))


def _heads_values(grid: Grid, header: Header) -> bool:
    """Tell whether values stand below the dates, in rows that have no dates of their own."""
    rows = header.row + 1 + spread(len(grid) - header.row - 1)
    cells, _ = without_flags(grid.block(rows, header.positions), b_is_flag=True)
    numbers, dates = (cells.where(test).reshape(len(rows), -1) for test in (is_number, is_plain_date))
    if not numbers.any() or dates[np.argmax(numbers.any(axis=1))].any():
        return False
    if _may_be_observation(grid, header):
        return False
    for position in range(header.positions[0]):
        name, labels = key(header.cells[position]), grid.column(position, rows)
        is_time = name in TIME_NAMES or (position == 0 and not name)
        if labels.where(spelling if is_time else is_plain_date).mean() > 0.5 and (is_time or position == 0):
            return False
    return True


def _may_be_observation(grid: Grid, header: Header) -> bool:
    """Tell a row such as `tin,1990,2015` from a header: by the names above it, or the same label below."""
    if header.positions[0] and header.cells[0] and header.cells[0] == grid.row(header.row + 1)[0]:
        return True
    if not header.row or not all(map(_NUMERIC_PERIOD.fullmatch, header.dates)):
        return False
    is_named = grid.block(np.array([header.row - 1]), header.positions).where(bool).all()
    return bool(is_named) and not (len(header.dates) > 2 and _is_run_of_years(header.dates))


def wide_table(grid: Grid, first: Header, options: ReaderOptions) -> Table:
    headers = _all_headers(grid, first)
    ends = [*(header.row for header in headers[1:]), len(grid)]
    titles = [" ".join(filter(None, grid.row(h.row - 1))) if h.row else "" for h in headers]
    chosen, findings = choose_table(options.table, titles, int(grid.lines[ends[0] - 1]))
    header = headers[chosen]
    if not (below := np.arange(header.row + 1, ends[chosen])).size:
        raise grid.error(header.row, "there are two rows of dates; delete one")
    cells, _ = without_flags(without_marks(grid.block(below, header.positions), options.missing), True)
    is_series = _series_rows(grid, header, below, cells)
    if not (rows := below[is_series]).size:
        raise grid.error(header.row, "no row below these dates holds a number")
    _check_widths(grid, header, rows)
    findings += lines_left_out(grid, below[~is_series].tolist(), "without values")
    columns = label_columns(header.cells, header.positions)
    findings += _columns_left_out(grid, header, rows)

    dates = Cells(text_array(header.dates))
    numbers = cells.where(is_number).reshape(len(below), -1)[is_series]
    own, mixed = _own_periods(grid, header, dates, numbers, options)
    in_rows, in_header = np.nonzero(own)
    table = Table(
        grid,
        rows[in_rows],
        dates.texts,
        in_header,
        [*columns, ACROSS],
        (*findings, *mixed),
        options.date_order,
        across=header.positions[in_header],
        wide=True,
    )
    return months_down(table)


def _all_headers(grid: Grid, first: Header) -> list[Header]:
    """Find the headers of further tables: rows of dates under the first one's corner or after a title."""
    below = np.arange(first.row + 1, len(grid))
    start = grid.column(int(first.positions[0]), below)
    found = [first]
    for row in below[start.where(lambda shape: spelling(shape) or _DECORATED.fullmatch(shape))].tolist():
        header = _as_header(grid, row) if row < len(grid) - 1 else None
        if not header or (grid.row(row) == grid.row(found[-1].row) and not _follows_title(grid, row)):
            continue
        is_plain = any(is_plain_date(shape_of(date)) for date in header.dates)
        same_corner = first.positions[0] > 0 and header.cells[0] == first.cells[0]
        if is_plain or same_corner or (_follows_title(grid, row) and _is_run_of_years(header.dates)):
            found.append(header)
    return found


def _follows_title(grid: Grid, row: int) -> bool:
    return sum(map(bool, grid.row(row - 1))) == 1


def _is_run_of_years(dates: list[str]) -> bool:
    return bool((np.abs(np.diff(np.array(dates, dtype=float))) == 1).all())


def _series_rows(grid: Grid, header: Header, below: Rows, cells: Cells) -> Mask:
    """Tell series, even empty ones, from remarks, comments and repeats of the header."""
    numbers, missing, with_digits = (
        cells.where(test).reshape(len(below), -1) for test in (is_number, is_missing, lambda s: "0" in s)
    )
    is_series: Mask = numbers.any(axis=1) | (with_digits.sum(axis=1) > 1)
    for index in np.flatnonzero(~is_series & missing.all(axis=1)):
        is_series[index] = sum(map(bool, grid.row(below[index]))) > 1
    corners = grid.column(0, below)
    is_series &= ~corners.where(is_comment)
    own = grid.row(header.row)
    for index in np.flatnonzero(corners.where(shape_of(own[0]).__eq__)):
        is_series[index] &= grid.row(below[index]) != own
    return is_series


def _check_widths(grid: Grid, header: Header, rows: Rows) -> None:
    """Refuse a row whose values may have slid under other dates."""
    widths, expected = grid.widths[rows], len(header.cells)
    if grid.delimiter in {SPACES, WIDE_SPACES}:
        wrong = widths != expected
        advice = "with spaces between columns, every row needs a value or a mark such as NA in each"
    else:
        beyond = grid.block(rows, np.arange(expected, max(widths.max(), expected + 1)))
        wrong = beyond.where(bool).reshape(len(rows), -1).any(axis=1)
        if grid.delimiter:
            wrong |= widths > max(expected, widths.min())
        advice = "put quotes around names and numbers that hold the delimiter"
    if wrong.any():
        row = rows[np.argmax(wrong)]
        raise grid.error(row, f"there are {grid.widths[row]} cells for {expected} columns; {advice}")
    if grid.delimiter and len(rows) > 1 and widths[-1] <= header.positions[-1] < widths[:-1].min():
        raise grid.error(rows[-1], "the last row ends before its last date; the file looks cut off")


def _columns_left_out(grid: Grid, header: Header, rows: Rows) -> list[Finding]:
    """Name the columns of numbers that have no date, and refuse one whose date is broken."""
    names = []
    for position in np.setdiff1d(np.arange(len(header.cells)), header.positions).tolist():
        name, among = header.cells[position], position > header.positions[0]
        if not (among or name[:1].isdigit()) or not grid.column(position, rows).where(is_number).any():
            continue
        if re.search(r"\d\d", name) if position < header.positions[-1] else re.fullmatch(r"\d\S*", name):
            raise grid.error(header.row, f"{quoted(name)} is not a date; correct it or delete the column")
        if not name:
            raise grid.error(header.row, f"column {position + 1} has values but no date; add the date")
        names.append(name)
    return [remark(f"Left out the columns without a date: {listing(names)}.", "warning")] if names else []


def _own_periods(
    grid: Grid, header: Header, dates: Cells, numbers: Mask, options: ReaderOptions
) -> tuple[Mask, list[Finding]]:
    """Where a header mixes years, quarters and months, mark for each row the kind that it has most of."""

    def blame(_: int, problem: str) -> SourceError:
        return grid.error(header.row, problem)

    forms = [spelling(shape_of(date)) for date in header.dates]
    precisions = np.array([form.precision for form in forms if form])
    kinds = precisions == np.unique(precisions)[:, None]
    for kind in kinds:
        parse_dates(Cells(dates.texts.filter(kind)), options.date_order, blame)
    own = kinds[np.argmax(numbers @ kinds.T.astype(np.int64), axis=1)]
    detail = "The header mixes periods of several lengths; each row is read for the kind that it has most of."
    return own, [remark(detail, "warning")] if (numbers & ~own).any() else []
