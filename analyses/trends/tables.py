"""The table of trends, and its columns in `overview`."""

from ...storage.schema import Column, result_table
from ...storage.tables.overview import Block
from ...storage.tables.state import current

TRENDS = result_table(
    "trends",
    "One row per series and as_of: its average change per year, without any annual cycle.",
    Column("since", "DATE", "The first observation of the span, which ends at the origin."),
    Column("per_year", "DOUBLE", "The median of the change per year, in the series' unit."),
    Column("low", "DOUBLE", "The lower end of its 90 % range, which allows for departures that last."),
    Column("high", "DOUBLE", "The upper end."),
    Column("in_percent", "BOOLEAN", "Whether the three are 100 times changes of the log: transform = log."),
)

IN_OVERVIEW = Block(
    "trending",
    f"""
    SELECT series_id, per_year AS trend_per_year, low AS trend_low, high AS trend_high
    FROM {current("trends")}
    """,
    (
        Column("trend_per_year", "DOUBLE", "The average change per year, as in the table trends."),
        Column("trend_low", "DOUBLE", "The lower end of its 90 % range."),
        Column("trend_high", "DOUBLE", "The upper end."),
    ),
)
