"""Cutting text into cells. The work is done on all bytes at once, so a million rows take a second."""

import re

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..cells.grid import SPACES, WIDE_SPACES, TextGrid, check_size
from ..cells.shapes import Mask, Rows, shape_of
from ..cells.spellings import is_plain_date, spelling

Bytes = NDArray[np.uint8]

_LINE_FEED, _QUOTE, _SPACE, _TAB = b'\n" \t'
_MOST_LINES_IN_A_CELL = 20
_DATE_IN_WORDS = re.compile(r"(?m)^( *)((?:\d\d?\.? )?[^\W\d]\w+\.? (?:\d\d?,? )?\d{4}|\d{4} [MQ]\d\d?)\b")


def split_cells(text: str, delimiter: str) -> TextGrid:
    """Split lines at a delimiter that is not within quotation marks."""
    by_spaces = delimiter in {SPACES, WIDE_SPACES}
    text = _keep_together(text) if by_spaces else text
    content = np.frombuffer(bytearray(f"{text}\n", "utf-8"), np.uint8)
    line_ends = np.flatnonzero(content == _LINE_FEED)
    breaks = _ends_of_runs(content, delimiter) if by_spaces else content == ord(delimiter)
    breaks[line_ends] = True
    if '"' in text:
        breaks &= ~_within_quotes(content, line_ends, delimiter)
    rows = np.flatnonzero(breaks[line_ends])
    check_size(len(rows), int(np.count_nonzero(breaks)))

    # Each cell keeps the delimiter after it as a space, which the grid trims.
    cell_ends = np.flatnonzero(breaks)
    widths = np.diff(np.flatnonzero(content[cell_ends] == _LINE_FEED), prepend=-1)
    content[cell_ends] = _SPACE
    offsets = np.concatenate([[0], cell_ends + 1])
    cells = pa.LargeStringArray.from_buffers(len(cell_ends), pa.py_buffer(offsets), pa.py_buffer(content))
    return TextGrid.of(cells, widths, np.concatenate([[1], rows[:-1] + 2]), delimiter)


def _keep_together(text: str) -> str:
    """Tie a comment's mark to the word after it, and the words of a date and its time to each other."""

    def tie(match: re.Match[str]) -> str:
        return match[1] + match[2].replace(" ", "\u00a0") if is_plain_date(shape_of(match[2])) else match[0]

    text = _DATE_IN_WORDS.sub(tie, re.sub(r"#[ \t]+", "#", text))
    return re.sub(r" (?<=\d )(?=\d\d?:\d\d)", "T", text) if ":" in text else text


def _ends_of_runs(content: Bytes, delimiter: str) -> Mask:
    """Mark the last blank of each run that lies between two cells."""
    blank = (content == _SPACE) | (content == _TAB)
    firsts, afters = np.flatnonzero(np.diff(blank, prepend=False)).reshape(-1, 2).T
    # Before the first byte comes the last, which is a line feed too.
    between = (content[firsts - 1] != _LINE_FEED) & (content[afters] != _LINE_FEED)
    wide = (afters - firsts >= len(delimiter)) | (content[firsts] == _TAB)
    breaks = np.zeros(len(content), dtype=bool)
    breaks[afters[between & wide] - 1] = True
    return breaks


def _within_quotes(content: Bytes, line_ends: Rows, delimiter: str) -> Mask:
    """Mark what is quoted. A mark without a partner counts as text, so that it cannot swallow rows."""
    quotes = content == _QUOTE
    within = np.logical_xor.accumulate(quotes)
    odd_lines = np.flatnonzero(np.diff(within[line_ends], prepend=False)).tolist()
    if not odd_lines:
        return within
    starts = np.concatenate([[0], line_ends + 1])
    while odd_lines:
        line = odd_lines.pop()
        opening = odd_lines[-1] if odd_lines else None
        if opening is not None and line - opening < _MOST_LINES_IN_A_CELL:
            lines = content[starts[opening] : line_ends[line]].tobytes().decode().split("\n")
            if _is_one_cell(lines, delimiter):
                odd_lines.pop()
                continue
        quotes[starts[line] : line_ends[line]] = False
    return np.logical_xor.accumulate(quotes)


def _is_one_cell(lines: list[str], delimiter: str) -> bool:
    """Tell whether a cell opens on the first of these lines and runs on through no row of data."""
    if not (lines[0].startswith('"') or f'{delimiter}"' in lines[0]):
        return False
    end_of_cell, closed, _ = lines[-1].partition(f'"{delimiter}')
    # The row's own date may follow the cell, if none came before it.
    before_date = bool(closed) and not _hold_date([*lines[:-1], end_of_cell], delimiter)
    return before_date or not _hold_date(lines[1:], delimiter)


def _hold_date(lines: list[str], delimiter: str) -> bool:
    cells = (shape_of(cell.strip('" ')) for line in lines for cell in line.split(delimiter))
    return any(is_plain_date(cell) or (len(cell) > len("0000") and spelling(cell)) for cell in cells)
