"""Which column of a grid holds the dates."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...errors import SourceError
from ..cells.dates import parse_dates
from ..cells.grid import Grid, spread
from ..cells.numbers import is_number
from ..cells.shapes import Cells, Mask, text_array
from ..cells.spellings import is_plain_date, spelling
from ..cells.words import (
    DATE_NAMES,
    DAY_NAMES,
    MONTH_NAMES,
    QUARTER_NAMES,
    TIME_NAMES,
    YEAR_NAMES,
    is_code_name,
    key,
)
from ..choice import ambiguous, listing, matching, position, unknown

_COLUMNS_SEARCHED = 64
# Numbers pass for dates only if this share of their steps runs one way.
_IN_SEQUENCE = 0.9
# A price rises, and falls, in more than this share of its steps.
_EACH_WAY = 0.25
# Epoch times in seconds stay below this until 2286.
_MOST_SECONDS = 1e10
_PERIOD_CODE = r"^(M(0[1-9]|1[0-2])|Q0?[1-4])$"
_COMPACT_DATE = r"(1[89]|20)\d\d(0[1-9]|1[0-2])([0-2]\d|3[01])?(\.0)?"
_MONTHS = {"month": 1, "quarter": 3, "half year": 6, "year": 12}


@dataclass(frozen=True)
class Dating:
    """The date cell of every row, and the columns that it was made from."""

    cells: Cells
    positions: tuple[int, ...]


@dataclass(frozen=True)
class _Evidence:
    """What a sample of one column shows."""

    position: int
    words: list[str]
    dates: list[str]
    plain_dates: int
    filled: int
    #: Whether its numbers have fractions, and both rise and fall as prices do.
    wanders: bool

    def is_named(self, names: frozenset[str]) -> bool:
        return any(key(word) in names for word in self.words)

    @property
    def is_plain(self) -> bool:
        return self.plain_dates > len(self.dates) / 2

    @property
    def spells_days(self) -> bool:
        """Whether every number is a date such as 20240131, as measurements are not by chance."""
        return len(self.dates) == self.filled and all(re.fullmatch(_COMPACT_DATE, day) for day in self.dates)

    @property
    def is_in_sequence(self) -> bool:
        numbers = [date.replace(",", ".") for date in self.dates if re.fullmatch(r"\d+([.,]\d+)?", date)]
        # A table of years may follow one of months, so only numbers of one size are compared.
        steps = np.array([b - a for a, b in pairwise(map(_in_one_unit, numbers)) if a / 2 < b < a * 2])
        one_way = max((steps >= 0).sum(), (steps <= 0).sum())
        return len(numbers) == 1 or bool(steps.any() and one_way >= _IN_SEQUENCE * len(steps))


def _in_one_unit(text: str) -> float:
    """Read a number, and an epoch time of any unit as seconds."""
    number = float(text)
    while number >= _MOST_SECONDS:
        number /= 1000
    return number


def find_dating(grid: Grid, wanted: str | int | None) -> Dating | None:
    """Find the dates: where `date_column` says, under a header that names them, or by their look."""
    columns = _survey(grid)
    if wanted is not None:
        return _dating(grid, _chosen(columns, wanted))
    # A date in a title must not outvote the table.
    most = max(column.filled for column in columns)
    dated = [c for c in columns if len(c.dates) > max(c.filled / 2, most / 4)]
    if sum(column.filled > 0 for column in columns) < 2 and not any(c.is_plain for c in dated):
        return None
    # A date that is the same in every row, such as that of the last update, dates no observation.
    varied = [c for c in dated if len(set(c.dates)) > 1 and (c.is_plain or c.is_named(TIME_NAMES))]
    dated = [c for c in dated if len(set(c.dates)) > 1 or c.is_named(DATE_NAMES)] if varied else dated
    plain = [column for column in dated if column.is_plain]
    # Prices such as 1990.25 pass for dates, and DATA and TIME are tickers too.
    dated = [c for c in dated if c.is_plain or not c.wanders] or dated
    named = [column for column in dated if column.is_named(DATE_NAMES)]
    if any(c.is_plain or c.is_in_sequence for c in (*named, *plain)):
        # Volumes, and prices in whole yen, pass for dates as well.
        named = [c for c in named if c.is_plain or c.is_in_sequence or c.spells_days]
    if not plain and not named and (composed := _composed(grid, columns)):
        return composed
    found = named or [c for c in plain if c.is_named(TIME_NAMES)] or plain
    if len({tuple(column.dates) for column in found}) > 1:
        found = [_finest(found)]
    found = found or [c for c in dated if c.is_named(TIME_NAMES)]
    # Codes such as CRSP's PERMNO rise as Excel's day numbers do.
    found = found or [c for c in dated if c.is_in_sequence and not any(map(is_code_name, c.words[-1:]))]
    return _dating(grid, found[0].position) if found else None


def _finest(columns: list[_Evidence]) -> _Evidence:
    """Return the most precise of several columns of dates if they agree, as 2021-01-31 and 2021Jan do."""
    names = listing([f"{column.position + 1}" for column in columns])
    refusal = SourceError(f"several columns hold dates; set date_column to one of the positions {names}")
    count = min(len(column.dates) for column in columns)
    samples = [Cells(text_array(column.dates[-count:])) for column in columns]
    days = [parse_dates(cells, None, lambda *_: refusal) for cells in samples]
    lengths = [_MONTHS.get(form.precision, 0) for cells in samples if (form := spelling(cells.shapes[0]))]
    if months := max(lengths):
        days = [
            own.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64) // months for own in days
        ]
    if not all(np.array_equal(days[0], own) for own in days):
        raise refusal
    return columns[int(np.argmin(lengths))]


def _survey(grid: Grid) -> list[_Evidence]:
    width = min(grid.width, _COLUMNS_SEARCHED)
    rows = spread(len(grid))
    cells = grid.block(rows, np.arange(width))
    texts = np.array(cells.texts.to_pylist(), dtype=object).reshape(-1, width)
    dates, plain, numbers = (
        cells.where(test).reshape(-1, width) for test in (spelling, is_plain_date, is_number)
    )
    filled = dates | numbers
    words = ~filled & (texts != "")
    data: Mask = np.array([not is_comment(text) for text in texts[:, 0]])
    return [
        _Evidence(
            position=column,
            words=list(texts[words[:, column], column]),
            dates=list(texts[dates[:, column] & data, column]),
            plain_dates=int(plain[data, column].sum()),
            filled=int(filled[data, column].sum()),
            wanders=_wanders(texts[numbers[:, column] & data, column]),
        )
        for column in range(width)
    ]


def _wanders(cells: Iterable[str]) -> bool:
    numbers = np.array([float(cell.replace(",", ".")) for cell in cells if re.fullmatch(r"\d+[.,]\d+", cell)])
    steps = np.diff(numbers)
    return bool((numbers % 1).any() and min((steps > 0).sum(), (steps < 0).sum()) > _EACH_WAY * len(steps))


def is_comment(first_cell: str) -> bool:
    return first_cell.startswith(("#", "HDR", "//")) and not first_cell.startswith("#N/A")


def _chosen(columns: list[_Evidence], wanted: str | int) -> int:
    found = [column.position for column in columns if matching(wanted, column.words)]
    if len(found) > 1:
        raise ambiguous(wanted, [str(index + 1) for index in found], "date_column")
    index = found[0] if found else position(wanted)
    if index is None or index >= len(columns):
        names = [column.words[-1] if column.words else str(column.position + 1) for column in columns]
        raise unknown(wanted, names, "date_column")
    return index


def _dating(grid: Grid, column: int) -> Dating:
    return Dating(grid.column(column), (column,))


def _composed(grid: Grid, columns: list[_Evidence]) -> Dating | None:
    """Join columns named year, month and day, or year and quarter."""
    year, month, day, quarter = (
        next((column.position for column in columns if column.is_named(names) and not column.wanders), None)
        for names in (YEAR_NAMES, MONTH_NAMES, DAY_NAMES, QUARTER_NAMES)
    )
    if year is None:
        return None
    if month is None and quarter is None:
        return _with_period_codes(grid, columns, year)
    positions = tuple(p for p in ((year, quarter) if month is None else (year, month, day)) if p is not None)
    parts = [grid.column(index).texts for index in positions]
    if month is None:
        parts[1] = pc.replace_substring_regex(parts[1], r"^(\d)$", r"Q\1")
    joined = pc.binary_join_element_wise(*parts, pa.scalar("-", pa.large_string()))
    # Lines other than observations keep their first cell, by which a header is known.
    return Dating(Cells(pc.if_else(pc.utf8_is_digit(parts[0]), joined, parts[0])), positions)


def _with_period_codes(grid: Grid, columns: list[_Evidence], year: int) -> Dating | None:
    """Join the year with a period such as M01 or Q01, as the US Bureau of Labor Statistics writes it."""
    for column in columns:
        codes = {word for word in column.words if re.match(_PERIOD_CODE, word)}
        if len(codes) > 1 and column.is_named(TIME_NAMES):
            years, periods = grid.column(year).texts, grid.column(column.position).texts
            joined = pc.binary_join_element_wise(years, periods, pa.scalar("-", pa.large_string()))
            # Other codes, such as M13 for the year's average, stay no date, and their lines are reported.
            dates = pc.if_else(pc.match_substring_regex(periods, _PERIOD_CODE), joined, periods)
            return Dating(Cells(dates), (year, column.position))
    return None
