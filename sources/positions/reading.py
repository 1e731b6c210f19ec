"""The lines of a file of positions."""

import json
import re
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...calendars.periods import to_day
from ...config.books import CASH
from ...config.sources import PositionsSource
from ..errors import SourceError
from ..reader.cells.numbers import Values
from ..reader.cells.shapes import Mask
from ..reading import Finding, counted, remark
from .layout import find_layout
from .repeats import merge_repeats
from .sheet import Sheet

#: A line of a list. `value_currency` is NULL where the file leaves it open.
LINES = pa.schema(
    {
        "date": pa.date32(),
        "symbol": pa.string(),
        "quantity": pa.float64(),
        "value": pa.float64(),
        "value_currency": pa.string(),
        "price": pa.float64(),
        "currency": pa.string(),
        "labels": pa.string(),
    }
)

_TOTAL = r"(?i)^((account|grand|portfolio|sub) ?)?(totals?|summe|gesamt|totaal):?$"
_CASH = r"(?i)^\$?cash( *$| *[&(] *| and | balance)"
_ACTION = re.compile(
    "action|side|type|buysell|bs|transaction(type|code)?|trans(type|code)|activity|direction"
)
_TRADED = r"(?i)\b(buy|sell|bought|sold|kauf|verkauf|koop|verkoop|achat|vente)\b|^[bs]$"
_OF_TRADES = re.compile("commission|commfee|proceeds")
# A value is in the currency of the price if it is within this share of the price times the quantity.
_ROUNDING = 0.01


@dataclass(frozen=True)
class Positions:
    #: One row for each date, symbol and currency. The dates are NULL if `date = "latest"` is to give them.
    lines: pa.Table
    findings: tuple[Finding, ...] = ()


def read_positions(content: bytes, source: PositionsSource) -> Positions:
    """Read a file of any format that the reader knows, or raise SourceError."""
    whole = Sheet.of(find_layout(content, source), source)
    _refuse_trades(whole)
    sheet, findings = _positions_among(whole.chosen())
    quantities, values = _sizes(sheet)
    currencies = sheet.currencies("currency")
    lines = pa.table(
        {
            "date": _dates(sheet, source),
            "symbol": _symbols(sheet, currencies),
            "quantity": pa.array(quantities, from_pandas=True),
            "value": pa.array(values, from_pandas=True),
            "value_currency": _value_currencies(sheet, quantities, values),
            "price": pa.array(_prices(sheet), from_pandas=True),
            "currency": currencies,
            "labels": _labels(sheet),
        }
    )
    lines, repeats = merge_repeats(lines.cast(LINES), sheet, source.duplicates)
    return Positions(lines, (*findings, *repeats))


def _refuse_trades(sheet: Sheet) -> None:
    keys = list(enumerate(sheet.keys))
    signs = [place for place, name in keys if _ACTION.fullmatch(name) and sheet.matches(place, _TRADED).any()]
    signs += [place for place, name in keys if _OF_TRADES.fullmatch(name)]
    if signs:
        raise SourceError(
            f"this is a list of trades, as its column {sheet.layout.names[signs[0]]!r} shows; "
            "export the positions, with the whole book for each date"
        )


def _positions_among(sheet: Sheet) -> tuple[Sheet, list[Finding]]:
    """Leave out totals, repeated headers and the text below the table."""
    layout, symbol = sheet.layout, sheet.layout.columns["symbol"]
    unnamed = ~sheet.filled(symbol)
    is_total = sheet.matches(symbol, _TOTAL) | sheet.matches(0, _TOTAL)
    is_total[unnamed] |= sheet[unnamed].any_matches(r"(?i)\btotals?\b") | ~sheet[unnamed].any_matches(r"\pL")
    is_header = sheet.matches(symbol, f"^{re.escape(layout.names[symbol])}$")
    is_sized = sheet.has_figure("quantity") | sheet.has_figure("value")
    last = int(np.flatnonzero(is_sized).max(initial=-1))
    is_text = (np.arange(len(sheet)) > last) & (layout.grid.widths[sheet.rows] == 1) | (unnamed & ~is_sized)
    sheet = sheet[~(is_total | is_header | is_text)]
    sheet.check_widths()
    is_sized = ~(np.isnan(sheet.numbers("quantity")) & np.isnan(sheet.numbers("value")))
    if not is_sized.any():
        raise SourceError("no line has a quantity or a value")
    if is_sized.all():
        return sheet, []
    names = ", ".join(pc.unique(sheet[~is_sized].texts(symbol)).to_pylist()[:10])
    detail = f"Left out {counted(int((~is_sized).sum()), 'line')} without a quantity or a value: {names}."
    return sheet[is_sized], [remark(detail, "warning")]


def _sizes(sheet: Sheet) -> tuple[Values, Values]:
    """Return the quantities and the values. If either is negative, or the side is short, both are."""
    quantities, values = sheet.numbers("quantity"), sheet.numbers("value")
    is_short = (quantities < 0) | ((values < 0) & ~(sheet.numbers("price", lenient=True) < 0))
    if (side := sheet.layout.columns.get("side")) is not None:
        is_short |= sheet.matches(side, "(?i)^short$")
    signs = np.where(is_short, -1, 1)
    return signs * np.abs(quantities), np.where(is_short, -np.abs(values), values)


def _prices(sheet: Sheet) -> Values:
    multipliers = sheet.numbers("multiplier", lenient=True)
    return sheet.numbers("price", lenient=True) * np.nan_to_num(multipliers, nan=1)


def _dates(sheet: Sheet, source: PositionsSource) -> pa.Array:
    layout = sheet.layout
    if "date" in layout.columns:
        if source.date:
            name = layout.names[layout.columns["date"]]
            raise SourceError(f"the file has its own dates, in the column {name!r}; leave out date")
        return pa.array(sheet.days().astype("M8[D]"))
    if source.date == "latest":
        return pa.nulls(len(sheet), pa.date32())
    day = source.date if isinstance(source.date, date) else layout.title_date(source)
    if day is None:
        raise SourceError(
            'the file has no dates; set date_column, or date to the day of the list, or date = "latest" '
            "for a file that is replaced every day"
        )
    return pa.array(np.full(len(sheet), to_day(day)).astype("M8[D]"))


def _symbols(sheet: Sheet, currencies: pa.Array) -> pa.Array:
    """A line without a symbol goes by its first text. Brokers have many names for cash."""
    symbols = sheet.texts(sheet.layout.columns["symbol"])
    if (unnamed := ~sheet.filled(sheet.layout.columns["symbol"])).all() and len(sheet) > 1:
        raise SourceError("the column of symbols is empty; set symbol_column to another")
    if unnamed.any():
        symbols = pc.replace_with_mask(symbols, unnamed, sheet[unnamed].first_texts())
    is_cash: Mask = np.array(pc.match_substring_regex(symbols, _CASH))
    # A currency's code can be a fund's symbol too.
    is_code = np.array(pc.equal(symbols, currencies).fill_null(False))
    is_cash[is_code] = sheet[is_code].any_matches(r"(?i)\bcash\b")
    return pc.if_else(is_cash, CASH, symbols)


def _value_currencies(sheet: Sheet, quantities: Values, values: Values) -> pa.Array:
    if stated := sheet.layout.currency_of_values:
        return pa.repeat(stated, len(sheet))
    is_local = np.abs(quantities * _prices(sheet) - values) <= _ROUNDING * np.abs(values)
    return pc.if_else(is_local, sheet.currencies("value_currency"), None)


def _labels(sheet: Sheet) -> pa.Array:
    """Write each line's further columns as JSON, once for each set of them that occurs."""
    columns = {sheet.layout.names[position]: sheet.texts(position) for position in sheet.label_columns()}
    if not columns:
        return pa.nulls(len(sheet), pa.string())
    joined = pc.binary_join_element_wise(*columns.values(), pa.scalar("\0", pa.large_string()))
    coded = joined.dictionary_encode()
    sets = (zip(columns, texts.split("\0"), strict=True) for texts in coded.dictionary.to_pylist())
    written = [json.dumps({name: text for name, text in one if text}, ensure_ascii=False) for one in sets]
    return pa.array(written, pa.string()).take(coded.indices)
