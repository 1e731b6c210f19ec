"""Where a file has its positions: the header, the columns, the rows, and the date in its title."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow.compute as pc

from ...calendars.periods import to_date
from ...config.sources import PositionsSource
from ..errors import SourceError
from ..reader.cells.dates import parse_dates
from ..reader.cells.grid import WIDE_SPACES, Grid, quoted
from ..reader.cells.shapes import Cells, Rows, shape_of, text_array
from ..reader.cells.spellings import spelling
from ..reader.cells.words import DATE_NAMES, key
from ..reader.choice import choose, listing, matching
from ..reader.formats.containers import is_workbook, sheets, unpack
from ..reader.formats.parquet import PARQUET, parquet_grid
from ..reader.formats.records import json_tables, load_json
from ..reader.formats.splitting import split_cells
from ..reader.formats.text import decode

#: What exports call each column, the likeliest first.
_WORDS = {
    "symbol": "symbol ticker tickersymbol symbolisin symboolisin instrument isin cusip sedol ric code "
    "securityid identifier holding security asset",
    "quantity": "quantity qty qtyquantity shares sharesheld noofshares units position contracts "
    "nominal sharesparvalue aantal anzahl stuck stuckzahl menge quantite cantidad quantita",
    "value": "marketvalue mktvalmarketvalue mktval mktvalue currentvalue positionvalue value mv "
    "marktwert kurswert wert waarde valeur valor",
    "currency": "marketcurrency currency ccy currencyprimary wahrung valuta devise divisa",
    "value_currency": "currency ccy currencyprimary",
    "price": "price closeprice lastprice markprice marketprice close slotkoers kurs schlusskurs cours",
    "multiplier": "mult multiplier",
    "side": "side longshort direction",
    "date": f"date asof asofdate positiondate reportdate valuationdate {' '.join(sorted(DATE_NAMES))}",
}
# Such as "Market Value (USD)" and "Waarde in EUR".
_VALUE_IN = re.compile(rf"(?i:{'|'.join(_WORDS['value'].split())})(?i:in)?(?P<currency>[A-Z]{{3}})")
_CURRENCY = re.compile("[A-Z]{3}|GBp")
_DELIMITERS = ("\t", ";", "|", ",", WIDE_SPACES)
#: A statement has many sections before that of its positions.
_HEAD_ROWS = 2000
_SECTION = "openpositions"
_DATE_IN_TEXT = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}"
    r"|[^\W\d]{3,9}\.? \d\d?,? \d{4}|\d\d?[-. ]+[^\W\d]{3,9}[-., ]+\d{4}"
)
_STATES_THE_DATE = re.compile(r"(?i)\b(as[ -]?(of|at)|period|stand|stichtag|per|date|datum)\b")
_OTHER_DATE = re.compile(r"(?i)inception|generated|download|print|launch|opened")


@dataclass(frozen=True)
class Layout:
    grid: Grid
    header: int
    names: list[str]
    #: The position of each column of _WORDS that the file has.
    columns: Mapping[str, int]
    #: The rows that may be positions.
    rows: Rows
    #: The columns that only mark the sections of a statement.
    marks: int = 0

    @property
    def currency_of_values(self) -> str | None:
        """The currency that the name of the column of values states."""
        return _currency_in(self.names[self.columns["value"]]) if "value" in self.columns else None

    def title_date(self, source: PositionsSource) -> date | None:
        """Return the date that the lines above the header give. That of a period is its last."""
        lines = [" ".join(self.grid.row(row)) for row in range(self.header)]
        dated = [(line, days) for line in lines if (days := _dates_in(line)) and not _OTHER_DATE.search(line)]
        stating = [days for line, days in dated if _STATES_THE_DATE.search(line)]
        if not stating and len(dated) != 1:
            return None
        cells = Cells(text_array((stating[0] if stating else dated[0][1])[-1:]))
        found = parse_dates(cells, source.date_order, lambda _, problem: SourceError(f"the title: {problem}"))
        return to_date(found[0])


def find_layout(content: bytes, source: PositionsSource) -> Layout:
    """Take the first table that has a symbol, and a quantity or a value."""
    widest: list[str] = []
    for grid in _grids(unpack(content, source.member), source):
        heads = [grid.row(row) for row in range(min(len(grid), _HEAD_ROWS))]
        headers = [row for row, names in enumerate(heads) if _is_header(names, source)]
        if headers:
            header = next((row for row in headers if key(heads[row][0]) == _SECTION), headers[0])
            return _layout(grid, header, source)
        widest = max([widest, *heads[:20]], key=len)
    if not widest:
        raise SourceError("the file is empty")
    raise SourceError(
        "no row names a column of symbols and one of quantities or values; set symbol_column, and "
        f"quantity_column or value_column, to one of {listing([name[:40] for name in widest])}"
    )


def _grids(content: bytes, source: PositionsSource) -> Iterator[Grid]:
    if is_workbook(content):
        yield from sheets(content, source.sheet)[1]
    elif content.startswith(PARQUET):
        yield parquet_grid(content, source.timezone)
    elif re.match(r"\s*(\{|\[\s*[{\[\]])", text := decode(content, source.encoding)[0]):
        yield from (grid for _, grid in json_tables(load_json(text)))
    else:
        # Without dates, only the header shows which delimiter is meant.
        head = "\n".join(text.split("\n", _HEAD_ROWS)[:_HEAD_ROWS])
        for delimiter in sorted((mark for mark in _DELIMITERS if mark in head), key=head.count, reverse=True):
            yield split_cells(text, delimiter)


def _is_header(names: list[str], source: PositionsSource) -> bool:
    def has(role: str) -> bool:
        if (wanted := getattr(source, f"{role}_column")) is None:
            return _by_word(role, names) is not None
        return bool(matching(wanted, names)) if isinstance(wanted, str) else 0 < wanted <= len(names)

    return len(names) > 1 and has("symbol") and (has("quantity") or has("value"))


def _by_word(role: str, names: list[str]) -> int | None:
    keys = [key(name) for name in names]
    found = (keys.index(word) for word in _WORDS[role].split() if word in keys)
    in_currency = (place for place, name in enumerate(names) if role == "value" and _currency_in(name))
    return next(found, next(in_currency, None))


def _currency_in(name: str) -> str | None:
    found = _VALUE_IN.fullmatch(re.sub(r"[\W_]+", "", name))
    return found["currency"] if found else None


def _layout(grid: Grid, header: int, source: PositionsSource) -> Layout:
    names, rows = grid.row(header), np.arange(header + 1, len(grid))
    columns = {}
    for role in _WORDS:
        wanted = getattr(source, f"{role}_column", None)
        found = _by_word(role, names) if wanted is None else choose(wanted, names, f"{role}_column")
        if found is not None:
            columns[role] = found
    marks = 0
    if key(names[1]) == "header":
        rows, marks = _section(grid, header, names), 3 if key(names[2]) == "datadiscriminator" else 2
    if "currency" not in columns and (found := _unnamed_currencies(grid, rows, names)) is not None:
        columns["currency"] = found
    return Layout(grid, header, names, columns, rows, marks)


def _section(grid: Grid, header: int, names: list[str]) -> Rows:
    """Return the rows of a statement's section, without its totals and the lots that repeat a position."""

    def marked(position: int, word: str) -> Rows:
        return np.flatnonzero(pc.equal(grid.column(position).texts, word).to_numpy(zero_copy_only=False))

    if key(names[0]) != _SECTION:
        raise SourceError(f"the statement has no section Open Positions, only such as {quoted(names[0])}")
    section = marked(0, names[0])
    for row in np.intersect1d(section, marked(1, names[1])):
        if grid.row(row) != names:
            raise grid.error(row, f"this header differs from that in line {grid.lines[header]}")
    rows = np.intersect1d(section, marked(1, "Data"))
    return np.setdiff1d(rows, marked(2, "Lot"))


def _unnamed_currencies(grid: Grid, rows: Rows, names: list[str]) -> int | None:
    """Find a column without a name of its own, as beside an amount, that holds only codes of currencies."""
    for position in range(len(names) - 1):
        if not (names[position] and names[position + 1]):
            codes = set(pc.unique(grid.texts(rows, position)).to_pylist()) - {""}
            if codes and all(map(_CURRENCY.fullmatch, codes)):
                return position
    return None


def _dates_in(line: str) -> list[str]:
    return [text for text in _DATE_IN_TEXT.findall(line) if spelling(shape_of(text))]
