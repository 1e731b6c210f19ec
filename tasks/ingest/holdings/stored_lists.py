"""The table `position_lists`: what it holds of a book, and what a delivery adds to it."""

from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ....calendars.periods import Days, to_date, to_day
from ....config.sources import PositionsSource
from ....sources.positions.reading import LINES
from ....sources.reading import Finding, counted
from .lists import VERSIONS, days_in, standing

if TYPE_CHECKING:
    from ....storage import Store

_STORED = f"SELECT {', '.join(VERSIONS.names)} FROM position_lists WHERE series_id = ?"


def load_versions(store: "Store", series_id: str) -> pa.Table:
    return store.arrow(_STORED, [series_id]).cast(VERSIONS)


def new_versions(stored: pa.Table, delivered: pa.Table, source: PositionsSource, today: date) -> pa.Table:
    """Return the lists that are new or corrected, and a row for each that is withdrawn.

    A list from before or after the file's own is history, as when the file is replaced every day. One that is
    missing among them, or lies in the future, was a mistake.
    """
    was, now = _digests(standing(stored)), _digests(delivered)
    changed = [day for day, digest in now.items() if was.get(day) != digest]
    first, last = min(now), max(now)
    withdrawn = [
        day
        for day in was.keys() - now.keys()
        if first < day < last or day > to_day(today) or not source.keep_history
    ]
    rows = pa.concat_tables(
        [
            delivered.filter(np.isin(days_in(delivered["date"]), changed)),
            pa.Table.from_pylist([{"date": to_date(day)} for day in sorted(withdrawn)], LINES),
        ]
    )
    newest = int(days_in(stored["known_from"]).max(initial=to_day(date.min)))
    stated = source.known_from
    known_from = (
        stated if stated and newest < to_day(stated) <= to_day(today) else max(today, to_date(newest))
    )
    version = int(stored["version"].to_numpy().max(initial=0)) + 1
    rows = rows.append_column("version", pa.repeat(version, len(rows)))
    return rows.append_column("known_from", pa.repeat(known_from, len(rows))).cast(VERSIONS)


def changed_lists(stored: pa.Table, added: pa.Table) -> Iterator[Finding]:
    """Tell of the stored lists that a delivery corrects or withdraws."""
    days, is_line = days_in(added["date"]), pc.is_valid(added["symbol"]).to_numpy()
    if len(corrected := np.intersect1d(days[is_line], days_in(standing(stored)["date"]))):
        detail = f"The file corrects {counted(len(corrected), 'list')}, from {to_date(corrected[0])} on."
        yield Finding("revision", "info", detail, to_date(corrected[0]))
    if len(gone := days[~is_line]):
        detail = f"The file withdraws {counted(len(gone), 'list')}, from {to_date(gone[0])} on."
        yield Finding("withdrawn", "warning", f"{detail} They remain in position_lists.", to_date(gone[0]))


def dated(lines: pa.Table, day: date) -> pa.Table:
    return lines.set_column(0, "date", pa.repeat(day, len(lines)))


def repeats_newest(stored: pa.Table, lines: pa.Table) -> bool:
    """Tell whether the lines of one list are those of the newest that is stored."""
    was = _digests(standing(stored))
    return bool(was) and [was[max(was)]] == list(_digests(lines).values())


def _digests(lines: pa.Table) -> dict[int, int]:
    """Return a hash of each date's list, whatever the order of its lines."""
    if not len(lines):
        return {}
    mixed = np.zeros(len(lines), np.uint64)
    for name in LINES.names[1:]:
        mixed = pd.util.hash_array(mixed ^ _bits(lines[name]))
    days: Days
    days, place = np.unique(days_in(lines["date"]), return_inverse=True)
    sums = np.zeros(len(days), np.uint64)
    np.add.at(sums, place, mixed)
    return dict(zip(days.tolist(), sums.tolist(), strict=True))


def _bits(column: pa.ChunkedArray) -> "np.typing.NDArray[np.uint64]":
    if pa.types.is_floating(column.type):
        return np.asarray(column.fill_null(np.inf).to_numpy().view(np.uint64))
    coded = column.fill_null("").dictionary_encode().combine_chunks()
    return np.asarray(pd.util.hash_array(coded.dictionary.to_numpy(zero_copy_only=False))[coded.indices])
