"""Tables on the terminal. One that is too wide wraps its sentences, and then goes on below."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from rich.cells import cell_len
from rich.text import Text

from .common import stdout
from .lines import words, wrapped

Record = Mapping[str, Any]

#: Of more series than this, the rest are only counted.
SERIES_SHOWN = 20
#: Text up to this wide stays on one line; longer text wraps, to no less than this.
SHORT_TEXT = 32
_GAP = "   "


class Column(NamedTuple):
    #: The heading, and then the cell of each row.
    cells: Sequence[str]
    numeric: bool
    #: The width that it needs at least, and that at which nothing wraps.
    least: int
    most: int

    @classmethod
    def of(cls, cells: Sequence[str], numeric: bool) -> "Column":
        most = max(cell_len(line) for text in cells for line in text.split("\n"))
        longest = max((cell_len(word) for text in cells for word in words(text)), default=0)
        return cls(cells, numeric, max(longest, min(most, SHORT_TEXT)), most)


def print_table(columns: Sequence[str], rows: Iterable[Record], title: str | None = None) -> None:
    """Print the named columns of some rows."""
    rows = list(rows)
    if title:
        stdout.print(title, style="bold")
    values = [[row.get(name) for row in rows] for name in columns]
    print_columns(
        [
            Column.of([name, *map(cell, own)], any(isinstance(value, int | float) for value in own))
            for name, own in zip(columns, values, strict=True)
        ],
        stdout.width,
    )


def cell(value: object) -> str:
    """Write a value for a person: four significant digits, and nothing for NULL."""
    if isinstance(value, float):
        return f"{value:,.0f}" if 9999.5 <= abs(value) < 1e12 else f"{value:.4g}"
    return "" if value is None else str(value)


def print_columns(columns: Sequence[Column], width: float) -> None:
    for number, block in enumerate(_blocks(columns, width)):
        widths = _fitted(block, width)
        heading, *rows = (_row(block, widths, row) for row in range(len(block[0].cells)))
        rule = "─" * int(min(_span(widths), width))
        text = Text.assemble("\n" * bool(number), (heading, "bold"), "\n", "\n".join([rule, *rows]))
        stdout.print(text, soft_wrap=True)


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _blocks(columns: Sequence[Column], width: float) -> Iterator[list[Column]]:
    """Part the columns into tables that fit. Each starts with the first column, if there is room."""
    first, *others = columns
    block = [first]
    for column in others:
        if _span([one.least for one in (*block, column)]) > width:
            yield block
            block = [first] if _span([first.least, column.least]) <= width else []
        block.append(column)
    yield block


def _fitted(block: Sequence[Column], width: float) -> list[int]:
    """Share the spare room among the columns that wrap."""
    widths = [column.least for column in block]
    wanting = sorted((c.most - c.least, index) for index, c in enumerate(block) if c.most > c.least)
    for done, (wanted, index) in enumerate(wanting):
        widths[index] += int(min(wanted, max(width - _span(widths), 0) / (len(wanting) - done)))
    return widths


def _row(block: Sequence[Column], widths: Sequence[int], row: int) -> str:
    cells = [wrapped(column.cells[row], width) for column, width in zip(block, widths, strict=True)]
    return "\n".join(
        _GAP.join(map(_padded, line, widths, block)).rstrip() for line in zip_longest(*cells, fillvalue="")
    )


def _padded(text: str, width: int, column: Column) -> str:
    padding = " " * (width - cell_len(text))
    return padding + text if column.numeric else text + padding
