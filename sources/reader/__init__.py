"""The one file reader: bytes, then a grid of cells, then a table, then the series in a column."""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ...config.sources import ReaderOptions
from ...registry.addresses import address_problem
from ..errors import MAX_FILE_BYTES, MAX_PARQUET_BYTES, SourceError, check_limit
from ..reading import Reading, remark
from .cells.grid import quoted
from .choice import choose, listing
from .dialects import recognise, stated_vintage
from .document import Document, NoValuesError, SeveralColumnsError
from .formats.containers import is_workbook, sheets, unpack
from .formats.netcdf import NETCDF, netcdf_grid
from .formats.parquet import PARQUET, parquet_grid
from .formats.records import json_tables, load_json
from .formats.replies import read_reply
from .formats.text import decode, doubting, ends_abruptly, text_grid
from .layouts.find import find_table
from .layouts.table import Table

__all__ = ["Document", "NoValuesError", "SeveralColumnsError", "parse", "read_bytes", "read_series"]

_HEAD_CHARACTERS = 8192


def read_series(
    path: Path | str, column: str | int | None = None, kind: str | None = None, **options: Any
) -> Reading:
    """Read one series from a file of any supported format and layout.

    Args:
        path: The file: text, JSON, xls, xlsx, Parquet or netCDF, plain or in a gz or zip.
        column: The values, by name, by position from 1, or as a sum such as "Mkt-RF + RF".
            Needed only if several columns hold numbers. Of a table of quotes, the adjusted close
            is read, or else the close.
        kind: With "volume" and no `column`, the volume column is read.
        **options: The reader's keys of a `file` source, such as `where`, `date_order` or `timezone`.

    Returns:
        The values on rising dates, with findings on what was left out or chosen.

    Raises:
        SourceError: The file cannot be read, or could be read in more than one way.

    Example:
        >>> import pathlib, tempfile
        >>> from foreshock.sources import read_series
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "metals.csv")
        ...     _ = path.write_text("metal,2023,2024\\ntin,25.9,30.1\\nzinc,2.6,2.8\\n")
        ...     read_series(path, where={"metal": "tin"}).values.tolist()
        [25.9, 30.1]
    """
    if problem := address_problem(path):
        raise SourceError(f"the file {problem}")
    settings = ReaderOptions(**options)
    try:
        return parse(read_bytes(Path(path)), settings).select(settings.where).read(column, kind)
    except SourceError as error:
        raise type(error)(f"{path}: {error}") from None


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            limit = MAX_PARQUET_BYTES if file.peek().startswith(PARQUET) else MAX_FILE_BYTES
            check_limit(path.stat().st_size, limit, "the file", "bytes")
            # A pipe has no size to check beforehand.
            content = path.read_bytes() if path.is_file() else file.read(limit + 1)
    except FileNotFoundError:
        raise SourceError("the file does not exist") from None
    except OSError as error:
        raise SourceError(f"the file cannot be read: {error.strerror}") from None
    check_limit(len(content), limit, "the file", "bytes")
    return content


def parse(
    content: bytes, options: ReaderOptions, provider: str | None = None, asked_at: datetime | None = None
) -> Document:
    """Find the table in a file of any supported format. A download says when it was `asked_at`."""
    content = unpack(content, options.member)
    if is_workbook(content):
        return _parse_workbook(content, options)
    if content.startswith(PARQUET):
        return Document(find_table(parquet_grid(content, options.timezone), options), options)
    if content.startswith(NETCDF):
        options = options.model_copy(update={"decimal": "."})
        return Document(find_table(netcdf_grid(content), options), options)
    text, guess = decode(content, options.encoding)
    with doubting(guess):
        _refuse_markup(text[:_HEAD_CHARACTERS])
        if re.match(r"\s*(\{|\[\s*[{\[\]])", text[:_HEAD_CHARACTERS]):
            document = _parse_json(text, options, asked_at)
        else:
            document = _parse_text(text, content, options, provider)
    if guess is None:
        return document
    note = remark(f"The file is not UTF-8 and was read as {guess}; encoding sets another.")
    return replace(document, findings=[note, *document.findings], guessed=guess)


def _parse_json(text: str, options: ReaderOptions, asked_at: datetime | None) -> Document:
    """Read a provider's answer, or else the one dated table that the JSON holds."""
    answer = load_json(text)
    wanted = options.table
    options = options.model_copy(update={"decimal": options.decimal or ".", "table": None})
    if known := read_reply(answer, asked_at):
        table = find_table(known.grid, options)
        return Document(table, options, known.findings, vintages=known.vintages, void=known.void)
    tables: dict[str, Table] = {}
    # Only the keys are shown, since a provider's complaint may repeat the user's secret.
    keys = f" (its keys are {listing(list(answer))})" if isinstance(answer, dict) and answer else ""
    refused_rows, refusal = 1, SourceError(f"the JSON holds no table of dates and numbers{keys}")
    for path, grid in json_tables(answer):
        try:
            if (table := find_table(grid, options)).dated:
                tables[path] = table
        except SourceError as error:
            if len(grid) > refused_rows:
                refused_rows, refusal = len(grid), SourceError(f"{path or 'the JSON'}, as a table: {error}")
    names = list(tables)
    if not tables or (not wanted and refused_rows > max(len(table.grid) for table in tables.values())):
        raise refusal
    if len(tables) > 1 and not wanted:
        raise SourceError(f"the JSON holds several tables; set table to one of {listing(names)}")
    return Document(tables[names[choose(wanted or 1, names, "table", in_part=True)]], options)


def _parse_text(text: str, content: bytes, options: ReaderOptions, provider: str | None) -> Document:
    head, findings = text[:_HEAD_CHARACTERS], []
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
