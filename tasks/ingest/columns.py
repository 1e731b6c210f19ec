"""The series of an entry with `columns` or `split_by`, ENTRY.NAME. Both count as columns here."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...config import SeriesConfig
from ...config.sources import ReaderOptions


def column_id(entry: SeriesConfig, column: str | None) -> str:
    """Return the id of a column's series; None stands for the entry itself."""
    return entry.id if column is None else f"{entry.id}.{column}"


def column_settings(entry: SeriesConfig, column: str | None) -> SeriesConfig:
    if column is None:
        return entry
    source = entry.source
    if source.split_by:
        # A label may hold a dot itself, so the name of a combination is not taken apart again.
        where = {**(source.where or {}), ".".join(source.split_by): column}
        source = source.model_copy(update={"where": ReaderOptions(where=where).where, "split_by": None})
    else:
        source = source.model_copy(update={"column": column, "columns": None})
    return entry.model_copy(update={"id": column_id(entry, column), "source": source})


def known_columns(entry: SeriesConfig, stored: Mapping[str, Mapping[str, Any]]) -> Sequence[str]:
    """Return the columns that an entry lists, or else those among the stored rows of `series`."""
    if entry.source.columns != "all" and not entry.source.split_by:
        return entry.source.columns or ()
    members = (name for name, row in stored.items() if row["entry_id"] == entry.id and name != entry.id)
    return [name.removeprefix(f"{entry.id}.") for name in members]
