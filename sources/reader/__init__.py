"""The one file reader: bytes, then a grid of cells, then a table, then the series in a column."""

import re
from pathlib import Path
from typing import Any

from ...config.sources import ReaderOptions
from ..errors import MAX_FILE_BYTES, SourceError, check_limit
from ..reading import Reading, remark
from .cells.grid import quoted
from .choice import listing
from .dialects import recognise, stated_vintage
from .document import Document
from .formats.answers import read_answer
from .formats.containers import PARQUET, is_workbook, parquet_grid, sheets, unpack
from .formats.text import decode, ends_abruptly, text_grid
from .layouts.table import find_table

__all__ = ["Document", "parse", "read_bytes", "read_series"]

_HEAD_CHARACTERS = 8192


def read_series(
    path: Path | str, column: str | int | None = None, kind: str | None = None, **options: Any
) -> Reading:
    """Read one series from a file. `options` are the reader's keys of a `file` source.

    With `kind="volume"` and no `column`, the volume column is read.
    """
    try:
        return parse(read_bytes(Path(path)), ReaderOptions(**options)).read(column, kind)
    except SourceError as error:
        raise SourceError(f"{path}: {error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        check_limit(path.stat().st_size, MAX_FILE_BYTES, "the file", "bytes")
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            content = file.read() if path.is_file() else file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise SourceError("the file does not exist") from None
    except OSError as error:
        raise SourceError(f"the file cannot be read: {error.strerror}") from None
    check_limit(len(content), MAX_FILE_BYTES, "the file", "bytes")
    return content


def parse(content: bytes, options: ReaderOptions, provider: str | None = None) -> Document:
    """Find the table in a file of any supported format."""
    content = unpack(content, options.member)
    if is_workbook(content):
        return _parse_workbook(content, options)
    if content.startswith(PARQUET):
        return Document(find_table(parquet_grid(content), options), options)
    text, findings = decode(content, options.encoding)
    head = text[:_HEAD_CHARACTERS]
    _refuse_markup(head)
    if re.match(r"\s*(\{|\[\s*[{\[])", head):
        grid, left_out, vintages = read_answer(text)
        return Document(find_table(grid, options), options, left_out, vintages=vintages)
    if ends_abruptly(content):
        findings.append(
            remark("The last line is short and has no line end; the file may be cut off.", "warning")
        )
    dialect = recognise(head, provider)
    unset = {name: value for name, value in dialect.defaults.items() if getattr(options, name) is None}
    options = options.model_copy(update=unset | {"missing": options.missing + dialect.missing})
    table = find_table(text_grid(text, options.decimal), options)
    return Document(table, options, findings, dialect, stated_vintage(head))


def _refuse_markup(head: str) -> None:
    if re.match(r"(?i)\s*<(!|\?xml|(html|head|body|table|div|script|meta|title|h1|p)\b)", head):
        title = re.search(r"(?is)<title>(.*?)</title>", head)
        named = f" ({quoted(title[1].strip(), 80)})" if title else ""
        raise SourceError(f"this is an HTML page{named}, not data")


def _parse_workbook(content: bytes, options: ReaderOptions) -> Document:
    """Read the first sheet that holds a dated table, or else the first that holds numbers.

    A larger sheet that cannot be read is likelier to be the one meant, so its error comes first.
    """
    names, grids = sheets(content, options.sheet)
    refused_rows, refusal = -1, "the spreadsheet has no visible sheet"
    undated: list[Document] = []
    for name, grid in zip(names, grids, strict=True):
        try:
            table = find_table(grid, options)
        except SourceError as error:
            if len(grid) > refused_rows:
                refused_rows, refusal = len(grid), f"sheet {name!r}: {error}"
            continue
        if len(grid) < refused_rows:
            break
        others = [other for other in names if other != name]
        findings = [remark(f"Read the sheet {name!r}; sheet chooses another of {listing(others)}.")]
        document = Document(table, options, findings if others else [])
        if table.dated:
            return document
        undated.append(document)
    if undated and len(undated[0].table.grid) >= refused_rows:
        return undated[0]
    raise SourceError(refusal)
