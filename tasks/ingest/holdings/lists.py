"""A book's lists of positions: every version that was delivered, and those that stand."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ....analyses.book import Label
from ....calendars.periods import Days
from ....config.books import CASH
from ....sources.positions.reading import LINES
from ..vintages import Values

#: The columns of `position_lists`, but for the series and the run.
VERSIONS = LINES.append(pa.field("version", pa.int32())).append(pa.field("known_from", pa.date32()))


def days_in(column: pa.ChunkedArray) -> Days:
    return np.asarray(column.cast(pa.int32()).to_numpy(), np.int64)


def standing(versions: pa.Table) -> pa.Table:
    """Keep each date's newest list, unless that withdrew it."""
    days, place = np.unique(days_in(versions["date"]), return_inverse=True)
    newest, numbers = np.zeros(len(days), np.int64), versions["version"].to_numpy()
    np.maximum.at(newest, place, numbers)
    stands = (numbers == newest[place]) & pc.is_valid(versions["symbol"]).to_numpy()
    return versions if stands.all() else versions.filter(stands)


def _with_usual_currency(
    symbol: NDArray[np.int32], currency: NDArray[np.int32], numbers: Days, symbols: list[str | None]
) -> NDArray[np.int32]:
    """Give a line without a currency the first that its symbol has had, so that it stays one line."""
    stated = np.flatnonzero(currency >= 0)
    stated = stated[np.argsort(numbers[stated], kind="stable")]
    usual, (which, first) = np.full(len(symbols), -1, np.int32), np.unique(symbol[stated], return_index=True)
    usual[which] = currency[stated[first]]
    usual[[name == CASH for name in symbols]] = -1
    return np.where(currency >= 0, currency, usual[symbol])


@dataclass(frozen=True)
class Line:
    """One symbol in one currency, with a value for each list. NaN is what a list does not give."""

    name: str
    #: As in the file. The name has the currency too where one symbol comes in several.
    symbol: str
    currency: str | None
    present: NDArray[np.bool_]
    quantities: Values
    values: Values
    #: Whether the value is in the line's `value_currency`, and not in the book's.
    is_stated: NDArray[np.bool_]
    value_currency: str | None
    prices: Values
    #: The places of the line's further columns among the `Lists.label_sets`, or -1.
    labels: NDArray[np.int32]

    @classmethod
    def unlisted(cls, symbol: str, currency: str | None, lists: int) -> "Line":
        """Return a line that is in none of so many lists."""
        nothing, never, unlabelled = (
            np.full(lists, np.nan),
            np.zeros(lists, bool),
            np.full(lists, -1, np.int32),
        )
        return cls(symbol, symbol, currency, never, nothing, nothing, never, None, nothing, unlabelled)


@dataclass(frozen=True)
class Lists:
    """The lists that stand, as `standing` gives them."""

    rows: pa.Table

    @cached_property
    def days(self) -> Days:
        return np.unique(days_in(self.rows["date"]))

    def up_to(self, day: int) -> "Lists":
        return Lists(self.rows.filter(days_in(self.rows["date"]) <= day))

    def lines(self) -> Iterator[Line]:
        """Yield the lines in the order in which they first appear, which no later list changes."""
        numbers = np.searchsorted(self.days, days_in(self.rows["date"]))
        (symbols, symbol), (currencies, currency) = self._coded("symbol"), self._coded("currency")
        value_currencies, value_currency = self._coded("value_currency")
        figures = {name: self.rows[name].to_numpy() for name in ("quantity", "value", "price")}
        currency = _with_usual_currency(symbol, currency, numbers, symbols)
        pair = symbol.astype(np.int64) * (len(currencies) + 1) + currency + 1
        order = np.lexsort((numbers, pair))
        groups = np.split(order, np.flatnonzero(np.diff(pair[order])) + 1)
        currencies, value_currencies, named = [*currencies, None], [*value_currencies, None], set()

        def first_seen(rows: Days) -> tuple[int, str, str]:
            return int(numbers[rows[0]]), symbols[symbol[rows[0]]] or "", currencies[currency[rows[0]]] or ""

        def by_list(rows: Days, column: NDArray[Any], absent: float) -> NDArray[Any]:
            spread = np.full(len(self.days), absent, column.dtype)
            spread[numbers[rows]] = column[rows]
            return spread

        for rows in sorted(groups, key=first_seen):
            _, text, unit = first_seen(rows)
            stated = value_currency[rows][value_currency[rows] >= 0]
            yield Line(
                name=f"{text} {unit}".strip() if text in named else text,
                symbol=text,
                currency=unit or None,
                present=by_list(rows, symbol, -1) >= 0,
                quantities=by_list(rows, figures["quantity"], np.nan),
                values=by_list(rows, figures["value"], np.nan),
                is_stated=by_list(rows, value_currency, -1) >= 0,
                value_currency=value_currencies[stated[0]] if len(stated) else None,
                prices=by_list(rows, figures["price"], np.nan),
                labels=by_list(rows, self._labels[1], -1),
            )
            named.add(text)

    def labels(self, places: NDArray[np.int32]) -> Mapping[str, Label]:
        """Return the further columns, given a column of `Line.labels` for each symbol."""
        sets = [json.loads(text or "{}") for text in self._labels[0]]
        found = {}
        for name in dict.fromkeys(name for labels in sets for name in labels):
            coded = pa.array([*(labels.get(name) for labels in sets), None], pa.string()).dictionary_encode()
            found[name] = Label(coded.dictionary, coded.indices.fill_null(-1).to_numpy()[places])
        return found

    @cached_property
    def _labels(self) -> tuple[list[str | None], NDArray[np.int32]]:
        return self._coded("labels")

    def _coded(self, name: str) -> tuple[list[str | None], NDArray[np.int32]]:
        """Return a column's distinct texts, and each row's place among them or -1."""
        coded = self.rows[name].dictionary_encode().combine_chunks()
        return coded.dictionary.to_pylist(), coded.indices.fill_null(-1).to_numpy()
