"""The open, high and low that stand beside a close, in a table of quotes."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...config.sources import ReaderOptions
from ..errors import SourceError
from ..reading import Finding, remark
from .cells.numbers import Values, sentinels
from .cells.words import (
    ADJUSTED_WORDS,
    CLOSE_WORDS,
    HIGH_WORDS,
    LOW_WORDS,
    OPEN_WORDS,
    SHARES_WORDS,
    TICK_WORDS,
    VOLUME_WORDS,
    key,
)
from .layouts.headers import Column, other_spelling
from .layouts.table import Table

#: Words that some of a bar's names have and others lack, as in `Day High` beside `Closing Price`.
_FILLER = re.compile("^(?:days?|daily|tages|px)|(?:price|prc|px|kurs)$")
# A high or a low equals the close now and then, which an ask or a band around the price does not.
_TOUCHES, _FEWEST_ROWS = 0.01, 20
# A table with more columns beside a price is one of many series.
_MOST_BESIDE = 12
_ADJUSTED = re.compile("adjusted|adj")


@dataclass(frozen=True)
class Quote:
    """The columns of one instrument's bars. `close` is the one on the scale of the other three."""

    open: Column | None
    high: Column
    low: Column
    close: Column
    #: The columns that may hold its volume, the likeliest first.
    volumes: tuple[Column, ...]
    #: What the names share, such as the ticker in MSFT.High.
    instrument: str


def find_quotes(columns: Sequence[Column]) -> dict[Column, Quote]:
    """Return each column that is a close, with its quote. Adjusted closes come first."""
    named = {key(other_spelling(c.name) or c.name): c for c in reversed(columns) if c.has_numbers}
    return _quotes({_FILLER.sub("", name) or name: c for name, c in named.items()}) or _quotes(named)


def _quotes(named: Mapping[str, Column]) -> dict[Column, Quote]:
    adjusted: dict[Column, Quote] = {}
    plain: dict[Column, Quote] = {}
    for name, high in named.items():
        for before, after in _around_high(name):
            opens, lows, closes, adjusted_closes = (
                _called(named, before, words, after)
                for words in (OPEN_WORDS, LOW_WORDS, CLOSE_WORDS, ADJUSTED_WORDS)
            )
            if not (lows and closes):
                continue
            instrument = _ADJUSTED.sub("", before + after)
            volumes = tuple(_called(named, before, SHARES_WORDS + VOLUME_WORDS + TICK_WORDS, after))
            quote = Quote(next(iter(opens), None), high, lows[0], closes[0], volumes, instrument)
            if instrument != before + after:
                adjusted |= dict.fromkeys(closes, quote)
            else:
                adjusted = dict.fromkeys(adjusted_closes, quote) | adjusted
                plain |= dict.fromkeys(closes, quote)
    return adjusted | plain


def _around_high(name: str) -> list[tuple[str, str]]:
    """Return what stands before and after each word for a high in a name."""
    matches = (match for word in HIGH_WORDS if word in name for match in re.finditer(word, name))
    return [(name[: match.start()], name[match.end() :]) for match in matches]


def _called(named: Mapping[str, Column], before: str, words: Iterable[str], after: str) -> list[Column]:
    return [named[name] for word in words if (name := before + word + after) in named]


def only_close(quotes: Mapping[Column, Quote]) -> Column | None:
    """Return the adjusted close, else the close, of a table that quotes one instrument."""
    return next(iter(quotes)) if len({quote.instrument for quote in quotes.values()}) == 1 else None


def read_bars(
    table: Table, options: ReaderOptions, quote: Quote, column: Column, closes: Values
) -> tuple[Values, list[Finding]]:
    """Return each row's open, high and low, on the scale of `closes`, which were read from `column`."""
    findings: list[Finding] = []

    def read(part: Column | None) -> Values:
        # The close does not depend on these columns, so a fault in them must not stop the series.
        try:
            values, notes = table.values(part, options, lenient=True) if part else (closes * np.nan, [])
        except SourceError as error:
            assert part is not None
            values, notes = (
                closes * np.nan,
                [remark(f"Left out the column {part.name!r}: {error}.", "warning")],
            )
        findings.extend(note for note in notes if note.severity != "info")
        return np.where(np.isin(values, sentinels(values)), np.nan, values)

    bars = np.column_stack([read(part) for part in (quote.open, quote.high, quote.low)])
    if column != quote.close and is_adjusted(column):
        # Dividing first keeps a high that equals the close equal to it.
        with np.errstate(all="ignore"):
            bars = bars / read(quote.close)[:, None] * closes[:, None]
    return np.where(np.isfinite(bars), bars, np.nan), findings


def is_adjusted(column: Column) -> bool:
    return bool(_ADJUSTED.search(key(column.name)))


def unnamed_bars(table: Table, options: ReaderOptions, column: Column, closes: Values) -> list[Finding]:
    """Tell of two columns that enclose a price as a high and a low do, under names that are not known."""
    others = [c for c in table.columns if c.has_numbers and c != column]
    if not 2 <= len(others) <= _MOST_BESIDE or np.count_nonzero(closes > 0) < _FEWEST_ROWS:
        return []
    gaps = {other.name: (table.aside(other, options) - closes)[closes > 0] for other in others}
    touching = {name: gap for name, gap in gaps.items() if _TOUCHES <= np.mean(gap == 0) < 1 / 2}
    high = next((name for name, gap in touching.items() if (gap >= 0).all()), None)
    low = next((name for name, gap in touching.items() if (gap <= 0).all()), None)
    if not (high and low):
        return []
    advice = "name the columns Open, High, Low and Close"
    return [
        remark(f"The columns {high!r} and {low!r} look like a high and a low; to have them used, {advice}.")
    ]
