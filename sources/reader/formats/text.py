"""From the bytes of a text file to a grid: its encoding and its delimiter."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ...errors import SourceError
from ..cells.grid import SPACES, WIDE_SPACES, TextGrid, check_size, spread
from ..cells.numbers import is_number
from ..cells.shapes import Cells, Mask, Rows, shape_of
from ..cells.spellings import spelling
from ..cells.words import is_missing
from ..layouts.wide import HEAD_ROWS, find_header
from .splitting import split_cells

# Unlike commas and spaces, these are never part of a date or a number.
_SURE_DELIMITERS = ("\t", ";", "|")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
_EAST_ASIAN = ("gb18030", "cp932", "cp949", "cp950", "euc_jp")
# A header is too short for statistics, but only the right code page turns it into such words.
_EAST_ASIAN_WORDS = re.compile(
    r"\d[年月日년월일]|日期|时间|時間|收盘|收盤|开盘|開盤|价格|價格|成交|日付|年月|終値|始値|価格|出来高|날짜|일자|종가|시가|가격|거래량"
)
_HEAD_BYTES = 4096
_LAST_LINES = 20
_SAMPLE_CHARACTERS = 100_000


def decode(content: bytes, encoding: str | None) -> tuple[str, str | None]:
    """Return a file's text with plain line feeds, and its encoding if that had to be guessed."""
    guess = None
    encoding = encoding or _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise SourceError(f"the file is cut off, or is not {encoding} text; set encoding") from None
        guess = _code_page(content)
        text = content.decode(guess, errors="replace")
    if "\0" in text.rstrip("\0"):
        raise SourceError("the file is not text, a spreadsheet or Parquet")
    text = text.strip("\ufeff\0\x1a")
    return (text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text), guess


@contextmanager
def doubting(guess: str | None) -> Iterator[None]:
    """Add to a refusal that the encoding was a guess, if it quotes text that may be garbled."""
    try:
        yield
    except SourceError as error:
        if guess is None or str(error).isascii():
            raise
        advice = 'if it looks garbled, set encoding, such as "gbk", "shift_jis", "big5", "cp949" or "cp1250"'
        raise type(error)(f"{error}. The text was read as {guess}; {advice}") from None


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
    readings = {page: head.decode(page, errors="replace") for page in _EAST_ASIAN}
    known = {
        page: len(_EAST_ASIAN_WORDS.findall(text))
        for page, text in readings.items()
        if "\ufffd" not in text[:-1]
    }
    if any(known.values()):
        return max(known, key=known.__getitem__)
    if words := re.findall(rb"[\x80-\xff]{4,}", head):
        from charset_normalizer import from_bytes

        if guess := from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS).best():
            return guess.encoding
    return "cp1252"


def text_grid(text: str, decimal: str | None) -> TextGrid:
    check_size(text.count("\n"), 0)
    delimiter = _delimiter(text, decimal)
    if delimiter is None and '"' in text:
        # A spreadsheet that had each whole line in one cell saved it in quotes.
        unwrapped = re.sub(r'(?m)^"(.*)"$', r"\1", text).replace('""', '"')
        if delimiter := _delimiter(unwrapped, decimal):
            text = unwrapped
    if delimiter is None:
        present = (mark for mark in _SURE_DELIMITERS if mark in text)
        delimiter = next(present, ";" if decimal == "," else ",")
    grid = split_cells(text, delimiter)
    _check_last_line(grid, text[text.rfind("\n") + 1 :].strip())
    return grid


def _delimiter(text: str, decimal: str | None) -> str | None:
    """Choose the delimiter under which most lines of a sample hold a date and a number."""
    lines = text[: text.find("\n", _SAMPLE_CHARACTERS) + 1 or None].split("\n")
    chosen = [lines[row] for row in spread(len(lines))]
    sample = "\n".join(chosen)
    candidates = [mark for mark in (*_SURE_DELIMITERS, ",", WIDE_SPACES, SPACES) if mark in sample]
    if candidates == [","] and decimal != "," and '"' not in sample:
        return ","
    head = "\n".join(text.split("\n", 2 * HEAD_ROWS)[: 2 * HEAD_ROWS])
    if across := next((mark for mark in candidates if find_header(split_cells(head, mark))), None):
        return across
    enough = sum("0" in shape_of(line) for line in chosen) / 2
    scores = {}
    for delimiter in candidates:
        dated, *quality = _score(split_cells(sample, delimiter))
        if dated > enough and delimiter in _SURE_DELIMITERS:
            return delimiter
        if dated:
            scores[delimiter] = quality
    return max(scores, key=scores.__getitem__, default=None)


def _score(grid: TextGrid) -> tuple[int, float, int]:
    """Count the dated rows, then those weighted by their share of understood cells, then the even rows."""
    cells = Cells(grid.cells)
    dates, numbers = cells.where(spelling), cells.where(is_number)

    def per_row(mask: Mask) -> Rows:
        totals: Rows = np.concatenate([[0], np.cumsum(mask)])
        return totals.take(grid.starts + grid.widths) - totals.take(grid.starts)

    dated = (per_row(dates) > 0) & (per_row(numbers) > 0) & (per_row(dates | numbers) > 1)
    understood = per_row(dates | numbers | cells.where(is_missing)) / grid.widths
    even = np.bincount(grid.widths).max(initial=0)
    return int(dated.sum()), round(float(understood[dated].sum()), 6), int(even)


def _check_last_line(grid: TextGrid, last: str) -> None:
    """Refuse a file that stops in the middle of a row."""
    if len(grid) < 3 or not re.match(r'"?\d', last) or re.search(r"[^\W\d_]{3}", last):
        return
    if last.count('"') % 2 or grid.widths[-1] < grid.widths[-_LAST_LINES:-1].min():
        raise grid.error(-1, "the file ends in the middle of a row; it looks cut off")


def ends_abruptly(content: bytes) -> bool:
    """Tell whether the last line lacks its line end and is shorter than all the lines just before it."""
    *earlier, last = content[-_HEAD_BYTES:].split(b"\n")[-_LAST_LINES:]
    is_row = len(earlier) >= _LAST_LINES / 2 and re.fullmatch(rb"[\d\s,;./-]+", last)
    return bool(is_row) and len(last) < min(len(line.rstrip()) for line in earlier)
