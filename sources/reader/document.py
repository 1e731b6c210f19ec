"""A file that has been parsed once, from which any number of columns are read."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from ...config.sources import ReaderOptions
from ..errors import SourceError
from ..periods import Days, to_date
from ..reading import Finding, Reading, counted, remark
from .cells.numbers import Values, sentinels
from .cells.words import SYNONYMS, key
from .choice import ambiguous, listing, matching, position, unknown
from .dialects import PLAIN, Dialect
from .formats.answers import SPLITS_COLUMN
from .layouts.headers import Column
from .layouts.table import Table
from .series import period_dates, to_series


@dataclass(frozen=True)
class Document:
    table: Table
    options: ReaderOptions
    findings: list[Finding] = field(default_factory=list)
    dialect: Dialect = PLAIN
    published: date | None = None
    vintages: pd.DataFrame | None = None

    @cached_property
    def names(self) -> list[str]:
        """The columns that hold numbers."""
        return [column.name for column in self.table.columns if column.has_numbers]

    def read(self, wanted: str | int | None = None, kind: str | None = None) -> Reading:
        """Read a column, given by name, by position from 1, or as a sum such as "Mkt-RF + RF"."""
        name, values, findings = self._values(wanted or self.dialect.defaults.get("column"), kind)
        present = ~np.isnan(values)
        if not present.any():
            raise SourceError(f"the column {name!r} has no values")
        if absent := int((~present).sum()) + self.table.bare_rows:
            findings.append(remark(f"Left out {counted(absent, 'row')} whose value is missing."))
        lines = self.table.grid.lines[self.table.rows[present]]
        series, repeats = to_series(self._days[present], values[present], lines, self.options.duplicates)
        return Reading(
            values=series,
            column=name,
            findings=(*self.findings, *self.table.findings, *findings, *repeats),
            dated=self.table.dated,
            published=self.published,
            vintages=self.vintages,
            splits=self._splits,
        )

    @cached_property
    def _days(self) -> Days:
        return period_dates(self.table.days)

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.table.columns}

    @cached_property
    def _splits(self) -> tuple[date, ...]:
        if not (column := self._by_name.get(SPLITS_COLUMN)):
            return ()
        return tuple(map(to_date, self._days[self.table.values(column, self.options) > 0]))

    def _values(self, wanted: str | int | None, kind: str | None) -> tuple[str, Values, list[Finding]]:
        if wanted is None and self.dialect.relay:
            detail = (
                "Each mission takes over from its first observation; the older one's rows count as missing."
            )
            return "missions", self._relay(), [remark(detail)]
        terms = self._terms(wanted or self._default(kind))
        columns = [self._find(term) for term in terms]
        findings = [
            remark(f"Took the column {column.name!r} for {term!r}.")
            for term, column in zip(terms, columns, strict=True)
            if not matching(term, [column.name, *column.labels]) and position(term) != column.position
        ]
        total = np.zeros(len(self.table.rows))
        for column in columns:
            values = self.table.values(column, self.options)
            if codes := sentinels(values):
                values[np.isin(values, codes)] = np.nan
                findings.append(remark(f"Took {codes[0]:g} as the mark of a missing value.", "warning"))
            if column.position + 1 in self.dialect.smoothed:
                detail = f"Column {column.name} is smoothed, so each of its values contains the future."
                findings.append(remark(detail, "warning"))
            total += values
        return " + ".join(column.name for column in columns), total, findings

    def _relay(self) -> Values:
        """Join overlapping missions without mixing them, which would double the rate of observations."""
        missions = [self.table.values(self._by_name[name], self.options) for name in self.names]
        joined = np.full(len(self._days), np.nan)
        starts = [self._days[~np.isnan(values)].min(initial=self._days.max() + 1) for values in missions]
        for index in np.argsort(starts, kind="stable"):
            joined = np.where(self._days >= starts[index], missions[index], joined)
        return joined

    def _default(self, kind: str | None) -> str:
        if len(self.names) == 1:
            return self.names[0]
        if not self.names:
            raise SourceError("no column holds numbers")
        if kind == "volume" and self._candidates("volume"):
            return "volume"
        raise SourceError(f"there are several columns; set column to one of {listing(self.names)}")

    def _terms(self, wanted: str | int) -> list[str | int]:
        # A name that holds a plus sign itself comes before a sum.
        if "+" not in str(wanted) or str(wanted).casefold() in map(str.casefold, self.names):
            return [wanted]
        return [term.strip() for term in str(wanted).split("+")]

    def _find(self, wanted: str | int) -> Column:
        if not (found := self._candidates(wanted)):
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
