"""A file that has been parsed once, from which any number of columns are read."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from ...calendars.periods import Days, days_of, to_date
from ...config.sources import ReaderOptions, Where
from ..errors import SourceError
from ..reading import Finding, Reading, counted, remark
from .cells.numbers import Values, sentinels
from .cells.shapes import Mask, Rows
from .cells.words import ADJUSTED_WORDS, CLOSE_WORDS, SYNONYMS, TICK_WORDS, VOLUME_WORDS, key
from .choice import ambiguous, listing, matching, position, unknown
from .dialects import PLAIN, Dialect
from .formats.replies import SPLITS_COLUMN
from .formats.text import doubting
from .layouts.headers import Column
from .layouts.labels import Labels
from .layouts.months import months_across
from .layouts.several import check_one_series, several_rows
from .layouts.table import Table
from .payouts import find_payouts
from .quotes import Quote, find_quotes, is_adjusted, only_close, read_bars, unnamed_bars
from .series import partial_days, partial_period, period_dates, to_bars, to_series
from .split_signs import read_signs, sign_columns
from .turnover import shares_behind

_CLOSES = ADJUSTED_WORDS + CLOSE_WORDS
_PRICE_KINDS = ("price", "commodity")


class NoValuesError(SourceError):
    """A series has dates, and a missing value on each."""


class SeveralColumnsError(SourceError):
    """No column was named, and none stands out."""


@dataclass(frozen=True)
class Choice:
    """The observations that `where` or `split_by` chose from a table."""

    labels: Labels
    observations: Rows
    #: The columns that they were chosen by.
    columns: tuple[Column, ...] = ()


@dataclass(frozen=True)
class Document:
    table: Table
    options: ReaderOptions
    findings: list[Finding] = field(default_factory=list)
    dialect: Dialect = PLAIN
    published: date | None = None
    vintages: pd.DataFrame | None = None
    #: The text's encoding, if it had to be guessed.
    guessed: str | None = None
    choice: Choice | None = None
    #: Dates that the file seems to give a value, and that have none.
    void: tuple[date, ...] = ()

    @cached_property
    def names(self) -> list[str]:
        """The columns that hold numbers."""
        return [
            column.name
            for column in self.table.columns
            if column.has_numbers and column not in self._chosen.columns
        ]

    def select(self, where: Where | None) -> "Document":
        """Keep the rows that have these labels."""
        if not where:
            return self
        labels = self._chosen.labels
        with doubting(self.guessed):
            wanted = {
                labels.find(name, "where"): [v] if isinstance(v, str) else v for name, v in where.items()
            }
            observations, findings = labels.select(wanted)
        return self._part(observations, wanted, findings)

    def split(self, by: Sequence[str]) -> dict[str, "Document"]:
        """Return a document for each label in a column, or for each combination of labels in several."""
        labels = self._chosen.labels
        with doubting(self.guessed):
            columns = [labels.find(name, "split_by") for name in by]
        parts = {}
        for name, observations in labels.split(columns, self._chosen.observations):
            if name in parts:
                raise SourceError(f"split_by gives two series the name {name!r}; split by other columns")
            parts[name] = self._part(observations, columns)
        return parts

    def read(self, wanted: str | int | None = None, kind: str | None = None) -> Reading:
        """Read a column, given by name, by position from 1, or as a sum such as "Mkt-RF + RF"."""
        if wanted is None and (stacked := months_across(self.table)):
            labels = Labels(stacked)
            choice = Choice(labels, np.arange(len(stacked.rows)), self._chosen.columns)
            return replace(self, table=stacked, choice=choice).read()
        with doubting(self.guessed):
            return self._read(wanted or self.dialect.defaults.get("column"), kind)

    def _read(self, wanted: str | int | None, kind: str | None) -> Reading:
        if self.table.wide and self.table.rows[0] != self.table.rows[-1]:
            raise SourceError(several_rows(self._chosen.labels, self._chosen.observations))
        columns, values, findings = self._values(wanted, kind)
        name = " + ".join(column.name for column in columns) if len(columns) else "missions"
        present = ~np.isnan(values)
        if not present.any():
            raise NoValuesError(
                "the row has no values" if self.table.wide else f"the column {name!r} has no values"
            )
        if columns and not self.table.wide:
            findings += self._check_one_series(columns[0], values, present)
        if absent := int((~present).sum()) + len(self.table.bare_rows):
            noun = "row" if self.table.across is None else "period"
            findings.append(remark(f"Left out {counted(absent, noun)} whose value is missing."))
        partial = partial_days(self._days[present], self.options.duplicates)
        partial += partial_period(self.table.days[present], self._days[present])
        unfinished = [finding.date for finding in partial if finding.date]
        present &= ~np.isin(self._days, days_of(unfinished))
        factors, notes = self._payout_factors(columns, values, is_named=wanted is not None)
        findings += notes
        lines = self.table.grid.lines[self.table.rows[present]]
        series, repeats = to_series(
            self._days[present], (values * factors)[present], lines, self.options.duplicates
        )
        bars = None
        if len(columns) == 1 and (close := self._close_of(columns[0], kind)):
            rows, notes = read_bars(self.table, self.options, self._quotes[close], close, values)
            rows = rows * factors[:, None]
            bars = to_bars(self._days[present], rows[present], series.index, self.options.duplicates)
            findings += notes
        elif len(columns) == 1 and kind in _PRICE_KINDS and not self._quotes:
            findings += unnamed_bars(self.table, self.options, columns[0], values)
        signs = sign_columns(self.table, self._quotes, columns[0]) if len(columns) == 1 else {}
        if (factors != 1).any():
            signs.setdefault("close", columns[0])
        return Reading(
            values=series,
            column=name,
            findings=(*self.findings, *self.table.findings, *findings, *partial, *repeats),
            dated=self.table.dated,
            published=self.published,
            vintages=self.vintages,
            splits=self._splits,
            bars=bars,
            split_signs=read_signs(self.table, self.options, signs, self._days, present, series.index),
            in_percent=any(map(self.table.is_in_percent, columns)),
            reaches=to_date(self.table.last_day),
            # Of intraday data, a first day that is not whole may have been whole in an earlier file.
            void=(*self.void, *(day for day in unfinished if day > series.index[-1].date())),
        )

    def _payout_factors(
        self, columns: Sequence[Column], closes: Values, is_named: bool
    ) -> tuple[Values, list[Finding]]:
        """Return what takes the payouts out of a close. One that is asked for by name stays as it is."""
        is_close = len(columns) == 1 and (columns[0] in self._quotes or key(columns[0].name) in _CLOSES)
        if not (is_close and (payouts := find_payouts(self.table, self.options, self._days, closes))):
            return np.ones(len(closes)), []
        adjusts = not is_named or is_adjusted(columns[0])
        return payouts.factors if adjusts else np.ones(len(closes)), [payouts.finding(adjusts)]

    def _close_of(self, column: Column, kind: str | None) -> Column | None:
        """Return the close whose bars go with a column. A volume needs them to show a split."""
        if column in self._quotes:
            return column
        quotes = reversed(self._quotes.values()) if kind == "volume" else ()
        return next((quote.close for quote in quotes if column in quote.volumes), None)

    def _check_one_series(self, column: Column, values: Values, present: Mask) -> list[Finding]:
        chosen = self._chosen
        among = chosen.observations[present]
        blends = self.options.duplicates is not None
        return check_one_series(chosen.labels, among, column, values[present], chosen.columns, blends)

    @cached_property
    def _chosen(self) -> Choice:
        return self.choice or Choice(Labels(self.table), np.arange(len(self.table.rows)))

    def _part(
        self, observations: Rows, columns: Collection[Column], findings: Iterable[Finding] = ()
    ) -> "Document":
        labels = self._chosen.labels
        findings = [*findings, *(note for column in columns for note in labels.respelt(column, observations))]
        choice = Choice(labels, observations, (*self._chosen.columns, *columns))
        return replace(
            self, table=labels.table.take(observations), findings=[*self.findings, *findings], choice=choice
        )

    @cached_property
    def _days(self) -> Days:
        return period_dates(self.table.days)

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.table.columns}

    @cached_property
    def _quotes(self) -> dict[Column, Quote]:
        return find_quotes(self.table.columns)

    @cached_property
    def _splits(self) -> tuple[date, ...]:
        if not (column := self._by_name.get(SPLITS_COLUMN)):
            return ()
        return tuple(map(to_date, self._days[self.table.values(column, self.options)[0] > 0]))

    def _values(
        self, wanted: str | int | None, kind: str | None
    ) -> tuple[list[Column], Values, list[Finding]]:
        if wanted is None and self.dialect.relay:
            detail = (
                "Each mission takes over from its first observation; the older one's rows count as missing."
            )
            return [], self._relay(), [remark(detail)]
        wanted, findings = (wanted, []) if wanted else self._default(kind)
        terms = self._terms(wanted)
        columns = [self._find(term) for term in terms]
        findings += [
            remark(f"Took the column {column.name!r} for {term!r}.")
            for term, column in zip(terms, columns, strict=True)
            if not matching(term, [column.name, *column.labels]) and position(term) != column.position
        ]
        total = np.zeros(len(self.table.rows))
        for column in columns:
            findings += self._check_measured(column)
            values, flags = self.table.values(column, self.options)
            findings += flags
            if codes := sentinels(values):
                values[np.isin(values, codes)] = np.nan
                findings.append(remark(f"Took {codes[0]:g} as the mark of a missing value.", "warning"))
            total += values
        return columns, total, findings

    def _check_measured(self, column: Column) -> list[Finding]:
        number, dialect = column.position + 1, self.dialect
        advice = f"set column to {dialect.defaults.get('column')}"
        if number in dialect.smoothed:
            problem = f"{column.name} is smoothed, so each of its values contains the future"
            if dialect.strict:
                raise SourceError(f"column {problem}; {advice}")
            return [remark(f"Column {problem}.", "warning")]
        if dialect.measured and number not in dialect.measured:
            raise SourceError(f"column {column.name} of this file is not the sea level; {advice}")
        return []

    def _relay(self) -> Values:
        """Join overlapping missions without mixing them, which would double the rate of observations."""
        missions = [self.table.values(self._by_name[name], self.options)[0] for name in self.names]
        joined = np.full(len(self._days), np.nan)
        starts = [self._days[~np.isnan(values)].min(initial=self._days.max() + 1) for values in missions]
        for index in np.argsort(starts, kind="stable"):
            joined = np.where(self._days >= starts[index], missions[index], joined)
        return joined

    def _default(self, kind: str | None) -> tuple[str, list[Finding]]:
        names = [name for name in self.names if not self._by_name[name].is_label] or self.names
        # SDMX, the format of the statistical offices, calls its values so, and has other numbers beside them.
        names = [name for name in names if key(name) == "obsvalue"] or names
        if len(names) == 1:
            return names[0], []
        if not self.names:
            raise SourceError("no column holds numbers")
        if found := self._volume() if kind == "volume" else only_close(self._quotes) or self._close(names):
            detail = f"Took the column {found.name!r}; column chooses another."
            return found.name, [] if key(found.name) == kind else [remark(detail)]
        raise SeveralColumnsError(f"there are several columns; set column to one of {listing(names)}")

    def _close(self, names: Sequence[str]) -> Column | None:
        """Return the adjusted close, else the close, of a table that has nothing else but a volume."""
        prices = {key(name): self._by_name[name] for name in names if key(name) not in VOLUME_WORDS}
        closes = [prices[word] for word in _CLOSES if word in prices]
        return closes[0] if closes and len(closes) == len(prices) else None

    def _volume(self) -> Column | None:
        """Return the column of volumes, passing over one that is empty or zero throughout."""
        found = self._candidates("volume")
        if found and (close := self._traded_at()):
            found = list(dict.fromkeys(shares_behind(self.table, self.options, c, close) for c in found))
        if len(found) > 1:
            raise ambiguous("volume", [column.name for column in found], "column")
        if only_close(self._quotes):
            found += [column for quote in self._quotes.values() for column in quote.volumes]
        found += [column for column in self.table.columns if key(column.name) in TICK_WORDS]
        if len(set(found)) > 1:
            filled = (c for c in found if (self.table.values(c, self.options, lenient=True)[0] > 0).any())
            return next(filled, found[0])
        return next(iter(found), None)

    def _traded_at(self) -> Column | None:
        """Return the close of a table of one instrument, as it was before any adjustment."""
        if self._quotes:
            return only_close(self._quotes) and list(self._quotes.values())[-1].close
        return next((column for column in self.table.columns if key(column.name) in CLOSE_WORDS), None)

    def _terms(self, wanted: str | int) -> list[str | int]:
        # A name that holds a plus sign itself comes before a sum.
        if "+" not in str(wanted) or str(wanted).casefold() in map(str.casefold, self.names):
            return [wanted]
        return [term.strip() for term in str(wanted).split("+")]

    def _find(self, wanted: str | int) -> Column:
        if not (found := self._candidates(wanted)):
            if self.table.wide:
                raise SourceError(
                    "the dates run across the table, so where chooses a series; leave out column"
                )
            raise unknown(wanted, self.names, "column")
        if len(found) > 1:
            raise ambiguous(wanted, [column.name for column in found], "column")
        return found[0]

    def _candidates(self, wanted: str | int) -> list[Column]:
        if wanted in self._by_name:
            return [self._by_name[str(wanted)]]
        columns = self.table.columns
        labels = [(label, column) for column in columns for label in column.labels]
        found = (
            [columns[index] for index in matching(wanted, list(self._by_name))]
            or [labels[index][1] for index in matching(wanted, [label for label, _ in labels])]
            or self._synonyms(key(str(wanted)))
            or [column for column in columns if column.position == position(wanted)]
        )
        return list(dict.fromkeys(found))

    def _synonyms(self, wanted: str) -> list[Column]:
        """Find Close or Volume under another name, but only in an export of quotes, which has both."""
        found = {
            name: [column for column in self.table.columns if key(column.name) in words]
            for name, words in SYNONYMS.items()
        }
        return found.get(wanted, []) if all(found.values()) else []
