"""The names of a table's columns, from however many header rows it has."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..cells.grid import SPACES, WIDE_SPACES, Grid, spread
from ..cells.numbers import is_number
from ..cells.shapes import Rows
from ..cells.spellings import CLOCK, is_plain_date
from ..cells.words import TIME_NAMES, is_code_name, is_missing, key
from .codes import holds_codes
from .dating import is_comment

# The lowest header rows name the columns. Those above them only say what else a column may be called.
_NAMING_ROWS, _HEADER_ROWS = 6, 40
# What stands in the corner of the row of names: yfinance writes Price there, and the IMF Commodity.
_CORNERS = TIME_NAMES | {"price", "commodity"}


@dataclass(frozen=True)
class Column:
    position: int
    name: str
    #: What each header row says of the column.
    labels: tuple[str, ...]
    has_numbers: bool
    #: Whether it holds words or codes, which may name series, and whether it stands before the dates.
    is_label: bool = False
    leads: bool = False
    #: Which of the keys packed into one cell it is, as in Eurostat's `M,I15,DE`.
    part: int | None = None


def find_columns(grid: Grid, head: list[int], rows: Rows, date_positions: tuple[int, ...]) -> list[Column]:
    """Name every column but the dates; one without a header is named by its position."""
    width = int(grid.widths[rows].max())
    headers = _header_rows(grid, head[-_NAMING_ROWS:], rows)
    _check_widths(grid, rows, max(map(len, headers), default=None))
    width = max([width, *map(len, headers)])
    positions = [position for position in range(width) if position not in date_positions]
    headers = [header + [""] * (width - len(header)) for header in headers]
    headers = [header for header in reversed(headers) if any(header[position] for position in positions)]
    corner = date_positions[0] if date_positions else 0
    headers.sort(
        key=lambda row: (key(row[corner]) in _CORNERS, len({row[p] for p in positions} - {""})), reverse=True
    )

    sample = grid.block(rows[spread(len(rows))], np.arange(width))
    has_numbers = sample.where(_is_value).reshape(-1, width).sum(axis=0)
    words = (
        sample.where(lambda shape: not (is_missing(shape) or _is_value(shape))).reshape(-1, width).sum(axis=0)
    )
    labels = {p: _labels([header[p] for header in headers if header[p]]) for p in positions}
    if 0 in labels and date_positions and _counts_rows(grid, rows, labels[0]):
        has_numbers[0] = 0
    names = _distinct_names(labels)
    fractions = sample.where(_has_fraction).reshape(-1, width).sum(axis=0)
    whole = {p for p in positions if has_numbers[p] > words[p] and not fractions[p]}
    for header in _header_rows(grid, head[-_HEADER_ROWS:-_NAMING_ROWS], rows):
        for p, cell in enumerate(header):
            # A number there would hide the position that it spells.
            if labels.get(p) and cell and not cell.isdecimal():
                labels[p] += _labels([cell])
    return [
        Column(
            p,
            names[p],
            labels[p],
            bool(has_numbers[p]),
            is_label=bool(words[p] > has_numbers[p])
            or (is_code_name(names[p]) and holds_codes(grid, rows, p, date_positions, alone=whole <= {p})),
            leads=p < corner,
        )
        for p in positions
        if labels[p] or has_numbers[p] or words[p]
    ]


def label_columns(header: list[str], date_positions: Rows) -> list[Column]:
    """Name the columns of a wide table that have no date, and the keys of `freq,unit,geo\\TIME_PERIOD`."""
    first = int(date_positions[0])
    others = np.setdiff1d(np.arange(len(header)), date_positions).tolist()
    labels = {p: _labels([header[p]] if header[p] else []) for p in others if header[p] or p < first}
    columns = []
    for position, name in _distinct_names(labels).items():
        keys, packed, _ = name.partition("\\")
        parts = [part.strip() for part in keys.split(",")] if packed else [name]
        columns += [
            Column(position, part, (part,), False, True, position < first, index if len(parts) > 1 else None)
            for index, part in enumerate(parts)
        ]
    return columns


def _labels(cells: list[str]) -> tuple[str, ...]:
    """Return what the header says of a column, and then its other spellings."""
    labels = [" ".join(cell.split()) for cell in cells]
    return (*labels, *filter(None, map(other_spelling, labels)))


def other_spelling(name: str) -> str | None:
    """Return `close` for Alpha Vantage's `4. close`, `2-Dec` for French's `Dec 2`, and the reverse."""
    if match := re.fullmatch(r"\d+[a-z]?\. (.+)|Dec (\d)|(\d)-Dec", name):
        return match[1] or (f"{match[2]}-Dec" if match[2] else f"Dec {match[3]}")
    return None


def _is_value(shape: str) -> bool:
    """Tell whether a cell is a number, or was meant as one."""
    if is_plain_date(shape) or re.fullmatch(CLOCK, shape, re.IGNORECASE):
        return False
    return is_number(shape) or shape.startswith(("0", "-0"))


def _has_fraction(shape: str) -> bool:
    """pandas writes whole numbers as 1200.0 in a column with a gap, and three digits may be thousands."""
    return bool(re.search(r"[.,](00|0{4,})\D*$", shape))


def _counts_rows(grid: Grid, rows: Rows, labels: tuple[str, ...]) -> bool:
    """Tell whether the first column is the row numbers that pandas and R write."""
    first = [grid.row(row)[0] for row in rows[:3]]
    return not labels and first in (["0", "1", "2"][: len(first)], ["1", "2", "3"][: len(first)])


def _header_rows(grid: Grid, head: list[int], rows: Rows) -> list[list[str]]:
    width = int(np.bincount(grid.widths[rows]).argmax())
    lines = [grid.row(row) for row in head]
    headers = [line for line in lines if not is_comment(line[0])]
    if not headers and lines and lines[-1][0].startswith("#") and len(lines[-1]) == width:
        headers = [[lines[-1][0].lstrip("# "), *lines[-1][1:]]]
    if grid.delimiter in {SPACES, WIDE_SPACES}:
        # Prose splits at spaces too. Only a line with a name for each column is a header.
        nameless_dates = [["", *line] for line in headers[-1:] if key(line[0]) not in TIME_NAMES]
        return [line for line in headers if len(line) == width] or [
            h for h in nameless_dates if len(h) == width
        ]
    return [line for line in headers if len(line) > 1 or width == 1]


def _check_widths(grid: Grid, rows: Rows, header_width: int | None) -> None:
    """Refuse rows whose cells cannot be matched with their columns."""
    widths = grid.widths[rows]
    usual = int(np.bincount(widths).argmax())
    if grid.delimiter in {SPACES, WIDE_SPACES} and (widths != usual).any():
        row = rows[np.argmax(widths != usual)]
        advice = "with spaces between columns, every row needs a value or a mark such as NA in each"
        raise grid.error(row, f"there are {grid.widths[row]} cells where most rows have {usual}; {advice}")
    expected = header_width or usual
    if grid.delimiter == "," and len(wide := rows[widths > expected]):
        extra = grid.block(wide, np.arange(expected, widths.max())).where(bool).reshape(len(wide), -1)
        if extra.any():
            row = wide[np.argmax(extra.any(axis=1))]
            advice = "put quotes around numbers that hold a comma, or save with semicolons"
            raise grid.error(row, f"there are {grid.widths[row]} cells for {expected} columns; {advice}")


def _distinct_names(labels: dict[int, tuple[str, ...]]) -> dict[int, str]:
    """Name each column by its first label, adding a second one or its position where names repeat."""
    names = {p: own[0].rstrip(" *") or own[0] if own else str(p + 1) for p, own in labels.items()}
    for name, count in Counter(names.values()).items():
        if count == 1:
            continue
        twins = [position for position in names if names[position] == name]
        shared = Counter(label for position in twins for label in set(labels[position]))
        for position in twins:
            unique = [label for label in labels[position][1:] if shared[label] == 1]
            names[position] = f"{name} {min(unique, key=len, default=position + 1)}"
    return names
