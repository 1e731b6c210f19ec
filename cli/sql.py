"""foreshock sql"""

import itertools
import sys
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import Annotated

import typer
from rich import box
from rich.cells import cell_len
from rich.table import Table

from .common import DEFAULT_CONFIG, ConfigOption, ExitStatus, fail, stderr, stdout

MAX_TABLE_ROWS = 1000
MAX_LIST_ITEMS = 4
#: Text up to this wide stays on one line; longer text wraps, to no less than this.
SHORT_TEXT = 32
COLUMN_GAP = 3


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def sql(
    query: Annotated[str, typer.Argument(help='Such as "SHOW TABLES"; - reads it from standard input.')],
    output: Annotated[Format, typer.Option("--format", help="csv and json keep every digit.")] = Format.TABLE,
    config: ConfigOption = DEFAULT_CONFIG,
) -> None:
    """Answer a read-only SQL query on the results."""
    from ..config import load_config
    from ..storage import QueryError, Store
    from ..storage.text import records, write_csv, write_json
    from ..storage.user_query import user_query

    store = Store.open(load_config(config).store)
    try:
        with user_query(store.root, sys.stdin.read() if query == "-" else query) as answer:
            if output is Format.TABLE:
                _print_table(answer.schema.names, records(answer))
            else:
                write = write_csv if output is Format.CSV else write_json
                write(sys.stdout, answer.schema.names, records(answer))
    except QueryError as error:
        fail(error, ExitStatus.WRONG_CALL)


def _print_table(names: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table that cuts no figure short: if it can't fit the terminal, it is wider."""
    shown = list(itertools.islice(rows, MAX_TABLE_ROWS + 1))
    cells = [[_cell(value) for value in row] for row in shown[:MAX_TABLE_ROWS]]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    widths = _fitted([max(map(cell_len, column)) for column in zip(names, *cells, strict=True)])
    for index, (name, width) in enumerate(zip(names, widths, strict=True)):
        numeric = any(type(row[index]) in (int, float, Decimal) for row in shown)
        table.add_column(name, justify="right" if numeric else "left", width=width, overflow="fold")
    for row in cells:
        table.add_row(*row)
    table.width = sum(widths) + COLUMN_GAP * (len(names) - 1)
    stdout.print(table, crop=False)
    if len(shown) > MAX_TABLE_ROWS:
        stderr.print(f"These are the first {MAX_TABLE_ROWS:,} rows; --format csv gives all.", style="dim")
    elif not shown:
        stderr.print("No rows.", style="dim")


def _fitted(widths: Sequence[int]) -> list[int]:
    """Share what the short columns leave of the terminal among the long ones. A pipe has no edge."""
    long = sum(width > SHORT_TEXT for width in widths)
    if not long or not stdout.is_terminal:
        return list(widths)
    taken = sum(width for width in widths if width <= SHORT_TEXT) + COLUMN_GAP * (len(widths) - 1)
    return [min(width, max(SHORT_TEXT, (stdout.width - taken) // long)) for width in widths]


def _cell(value: object) -> str:
    match value:
        case None:
            return "NULL"
        case bool():
            return str(value).lower()
        case float():
            return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
        case datetime():
            return value.isoformat(" ", "seconds")
        case list() if len(value) > MAX_LIST_ITEMS and isinstance(value[0], float):
            return f"[{_cell(value[0])}, …, {_cell(value[-1])}]"
        case list():
            return f"[{', '.join(map(_cell, value))}]"
    # A control character in a series' id must not reach the terminal as a command.
    return "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in str(value))
