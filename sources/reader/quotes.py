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
    TICK_WORDS,
    VOLUME_WORDS,
    key,
)
from .layouts.headers import Column, other_spelling
from .layouts.table import Table

_HIGH = re.compile(f"(?=({'|'.join(HIGH_WORDS)}))")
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
    adjusted: dict[Column, Quote] = {}
    plain: dict[Column, Quote] = {}
    for name, high in named.items():
        for match in _HIGH.finditer(name):
            before, after = name[: match.start(1)], name[match.end(1) :]
            opens, lows, closes, adjusted_closes = (
                _called(named, before, words, after)
                for words in (OPEN_WORDS, LOW_WORDS, CLOSE_WORDS, ADJUSTED_WORDS)
            )
            if not (lows and closes):
                continue
            instrument = _ADJUSTED.sub("", before + after)
            volumes = tuple(_called(named, before, VOLUME_WORDS + TICK_WORDS, after))
            quote = Quote(next(iter(opens), None), high, lows[0], closes[0], volumes, instrument)
            if instrument != before + after:
                adjusted |= dict.fromkeys(closes, quote)
            else:
                adjusted = dict.fromkeys(adjusted_closes, quote) | adjusted
                plain |= dict.fromkeys(closes, quote)
    return adjusted | plain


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
    if column != quote.close and _ADJUSTED.search(key(column.name)):
        # Dividing first keeps a high that equals the close equal to it.
        with np.errstate(all="ignore"):
            bars = bars / read(quote.close)[:, None] * closes[:, None]
    return np.where(np.isfinite(bars), bars, np.nan), findings
