"""A memory of what each file gave, so that a file that has not changed is not parsed again."""

import hashlib
from collections.abc import Callable, Collection, Mapping
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from ...config import SeriesConfig
from ...sources import Finding
from ...sources.raw import Cache
from ...sources.reading import OPEN_SESSION
from .vintages import Vintages


class ColumnResult(NamedTuple):
    """What a column left behind: the series' vintages, its findings, whether it had dates, and its error."""

    vintages: Vintages
    findings: tuple[Finding, ...]
    dated: bool
    error: str | None = None


#: Raise it when some file is read differently, so that files which have not changed are read again.
READER_VERSION = 3
_NOTE = "readings"


class ReadingMemo:
    """What each entry's file gave when it was last parsed.

    An entry's memo holds only while the file, the settings, the reader's version and the stored values all
    stay the same. So it may be saved before the commit that it describes, or be lost, without harm.
    """

    def __init__(self, cache: Cache, entry_ids: Collection[str]) -> None:
        self._cache, self._entry_ids = cache, entry_ids
        self._saved = cache.load_note(_NOTE) or {}
        self._entries = dict(self._saved)

    def recall(
        self, entry: SeriesConfig, checksum: str, stored: Callable[[str | None], Vintages]
    ) -> dict[str | None, ColumnResult] | None:
        """Return the entry's columns as they are stored, or None if the file has to be read."""
        memo = self._entries.get(entry.id)
        if not memo or memo["key"] != self._key(entry, checksum):
            return None
        if any(_digest(stored(column)) != digest for column, digest, *_ in memo["columns"]):
            return None
        return {
            column: ColumnResult(stored(column), tuple(map(_finding, findings)), dated, error)
            for column, _, findings, dated, error in memo["columns"]
        }

    def remember(
        self, entry: SeriesConfig, checksum: str, outcomes: Mapping[str | None, ColumnResult]
    ) -> None:
        if any(f.rule == OPEN_SESSION for outcome in outcomes.values() for f in outcome.findings):
            # If no one trades until the close, the same bytes will come again, and the bar is then whole.
            return
        columns = [
            [column, _digest(vintages), [_plain(finding) for finding in findings], dated, error]
            for column, (vintages, findings, dated, error) in outcomes.items()
        ]
        self._entries[entry.id] = {"key": self._key(entry, checksum), "columns": columns}

    def save(self) -> None:
        if self._entries != self._saved:
            self._cache.save_note(_NOTE, self._entries)

    def _key(self, entry: SeriesConfig, checksum: str) -> str:
        # A column that has an entry of its own is left to that.
        apart = (
            [name for name in self._entry_ids if name.startswith(f"{entry.id}.")]
            if entry.source.expands
            else []
        )
        parts = (
            checksum,
            entry.kind,
            entry.input,
            entry.source.model_dump_json(),
            sorted(apart),
            READER_VERSION,
        )
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def _digest(vintages: Vintages) -> str:
    """A bar is only ever revised by a new row or filled in, so it is enough to count them."""
    absent = 0 if vintages.bar_values is None else np.count_nonzero(np.isnan(vintages.bar_values))
    current = vintages.current()
    values = hashlib.sha256(current.days.tobytes() + current.values.tobytes()).hexdigest()
    return f"{len(vintages)} {absent} {values}"


def _plain(finding: Finding) -> dict[str, Any]:
    return vars(finding) | {"date": finding.date and finding.date.isoformat()}


def _finding(plain: dict[str, Any]) -> Finding:
    day = date.fromisoformat(plain["date"]) if plain["date"] else None
    return Finding(plain["rule"], plain["severity"], plain["detail"], day)
