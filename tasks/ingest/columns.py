"""The series of an entry with `columns`: one for each column, with the id ENTRY.COLUMN."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...config import SeriesConfig


def column_id(entry: SeriesConfig, column: str | None) -> str:
    """Return the id of a column's series; None stands for the entry itself."""
    return entry.id if column is None else f"{entry.id}.{column}"


def column_settings(entry: SeriesConfig, column: str | None) -> SeriesConfig:
    if column is None:
        return entry
    source = entry.source.model_copy(update={"column": column, "columns": None})
    return entry.model_copy(update={"id": column_id(entry, column), "source": source})


def known_columns(entry: SeriesConfig, stored: Mapping[str, Mapping[str, Any]]) -> Sequence[str]:
    """Return the columns that an entry lists, or for "all" those among the stored rows of `series`."""
    if entry.source.columns != "all":
        return entry.source.columns or ()
    members = (name for name, row in stored.items() if row["entry_id"] == entry.id and name != entry.id)
    return [name.removeprefix(f"{entry.id}.") for name in members]
