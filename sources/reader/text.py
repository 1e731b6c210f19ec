"""From the bytes of a text file to a grid: its encoding and its delimiter."""

import codecs
import csv
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow.compute as pc

from ..errors import SourceError
from ..reading import Finding, remark
from .grid import Grid, check_size, spread
from .numbers import is_number
from .shapes import Cells, shape_of, text_array
from .spellings import is_plain_date, spelling
from .words import is_missing

#: Columns set apart by runs of spaces: of two or more, so that a cell may hold one, or of any length.
WIDE_SPACES, SPACES = "  ", " "
_RUNS = {WIDE_SPACES: r"[ \t]{2,}|\t", SPACES: r"[ \t]+"}
# Unlike commas and spaces, these are never part of a date or a number.
_SURE_DELIMITERS = ("\t", ";", "|")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
_HEAD_BYTES = 4096
_LAST_LINES = 20


def decode(content: bytes, encoding: str | None) -> tuple[str, list[Finding]]:
    """Decode a file, and end its lines with a line feed whatever they ended with."""
    findings = []
    encoding = encoding or _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise SourceError(f"the file is cut off, or is not {encoding} text; set encoding") from None
        encoding = _code_page(content)
        text = content.decode(encoding, errors="replace")
        findings.append(remark(f"The file is not UTF-8 and was read as {encoding}; encoding sets another."))
    if "\0" in text.rstrip("\0"):
        raise SourceError("the file is not text, a spreadsheet or Parquet")
    return text.strip("\ufeff\0\x1a").replace("\r\n", "\n").replace("\r", "\n"), findings


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:_HEAD_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(content: bytes) -> str:
    """Guess a Windows code page. A few accents are too little for statistics; whole words are not."""
    head = content[:_HEAD_BYTES]
    if words := re.findall(rb"[\x80-\xff]{4,}", head):
        from charset_normalizer import from_bytes

        if guess := from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS).best():
            return guess.encoding
    return "cp1252"


def text_grid(text: str, decimal: str | None) -> Grid:
    check_size(text.count("\n"), max(map(text.count, (*_SURE_DELIMITERS, ","))))
    lines = text.split("\n")
    sample = [lines[row] for row in spread(len(lines))]
    delimiter = _delimiter(sample)
    if delimiter is None and any(re.fullmatch(r'"[^,;\t]*[,;\t].*"', line) for line in sample):
        # A spreadsheet that had each whole line in one cell saved it in quotes.
        unwrapped = [
            line[1:-1].replace('""', '"') if line[:1] == '"' == line[-1:] else line for line in lines
        ]
        if delimiter := _delimiter([unwrapped[row] for row in spread(len(lines))]):
            lines = unwrapped
    if delimiter is None:
        present = (mark for mark in _SURE_DELIMITERS if mark in text)
        delimiter = next(present, ";" if decimal == "," else ",")
    grid = _split(lines, delimiter, '"' in text)
    _check_last_line(grid, lines)
    return grid


def _delimiter(sample: Sequence[str]) -> str | None:
    """Choose the delimiter under which most lines hold a date and a number."""
    joined = "\n".join(sample)
    enough = sum(bool(re.search(r"\d", line)) for line in sample) / 2
    scores = {}
    for delimiter in (*_SURE_DELIMITERS, ",", WIDE_SPACES, SPACES):
        if delimiter in joined:
            dated, *quality = _score(sample, delimiter)
            if dated > enough and delimiter in _SURE_DELIMITERS:
                return delimiter
            if dated:
                scores[delimiter] = quality
    return max(scores, key=scores.__getitem__, default=None)


def _score(sample: Sequence[str], delimiter: str) -> tuple[int, float, int]:
    """Count the dated lines, then those weighted by their share of understood cells, then the even lines."""
    if delimiter in _RUNS or not any('"' in line for line in sample):
        grid = _split(sample, delimiter, has_quotes=False)
    else:
        # Line by line, since the sample's lines are not neighbours in the file.
        grid = Grid.from_rows(row for line in sample for row in _quoted_rows([line], delimiter))
    if not len(grid):
        return 0, 0.0, 0
    cells = Cells(grid.cells)
    dates, numbers = cells.where(spelling), cells.where(is_number)

    def per_row(mask: np.ndarray) -> np.ndarray:
        totals = np.concatenate([[0], np.cumsum(mask)])
        return np.asarray(totals[grid.starts + grid.widths] - totals[grid.starts])

    dated = (per_row(dates) > 0) & (per_row(numbers) > 0) & (per_row(dates | numbers) > 1)
    understood = per_row(dates | numbers | cells.where(is_missing)) / grid.widths
    return int(dated.sum()), round(float(understood[dated].sum()), 6), int(np.bincount(grid.widths).max())


def _split(lines: Sequence[str], delimiter: str, has_quotes: bool) -> Grid:
    if has_quotes and delimiter not in _RUNS:
        return Grid.from_rows(_quoted_rows(lines, delimiter), delimiter)
    texts = text_array(lines)
    if has_quotes:
        trimmed = [line.strip() for line in lines]
        return Grid.from_rows(_quoted_rows(trimmed, SPACES), SPACES)
    if delimiter in _RUNS:
        texts = pc.utf8_trim(pc.replace_substring_regex(texts, r"^\s*#\s+", "#"), " \t")
        # A clock time belongs to the date before it.
        texts = pc.replace_substring_regex(texts, r"(\d) (\d\d?:\d\d)", r"\1T\2")
        rows = pc.split_pattern_regex(texts, _RUNS[delimiter])
    else:
        rows = pc.split_pattern(texts, delimiter)
    widths = np.diff(rows.offsets.to_numpy()).astype(np.int64)
    return Grid.of(rows.values, widths, np.arange(1, len(lines) + 1), delimiter)


def _quoted_rows(lines: Sequence[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and _holds_dated_line(lines[line : reader.line_num], delimiter):
                raise csv.Error
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise SourceError(f"line {line}: a quotation mark opens and is not closed") from None


def _holds_dated_line(lines: Sequence[str], delimiter: str) -> bool:
    starts = (shape_of(line.split(delimiter)[0].strip('" ')) for line in lines if delimiter in line)
    return any(is_plain_date(start) or (len(start) > 4 and spelling(start)) for start in starts)


def _check_last_line(grid: Grid, lines: Sequence[str]) -> None:
    """Refuse a file that stops in the middle of a row."""
    last = lines[-1].strip()
    if len(grid) < 3 or not re.match(r'"?\d', last) or re.search(r"[^\W\d_]{3}", last):
        return
    if last.count('"') % 2 or grid.widths[-1] < grid.widths[-_LAST_LINES:-1].min():
        raise grid.error(-1, "the file ends in the middle of a row; it looks cut off")


def ends_abruptly(content: bytes) -> bool:
    """Tell whether the last line lacks its line end and is shorter than all the lines just before it."""
    *earlier, last = content[-_HEAD_BYTES:].split(b"\n")[-_LAST_LINES:]
    return bool(re.match(rb"\s*\d", last)) and len(last) < min((len(e.rstrip()) for e in earlier), default=0)
