"""What happened after each origin, for the tables of forecasts that views score."""

from ..schema import Column, Table, result_table
from .forecasts import HORIZON, ORIGIN

OUTCOMES = result_table(
    "outcomes",
    "One row per origin and horizon of the forecasts outside `forecasts`, as of when its outcome was known.",
    Column("sample", "VARCHAR", "The observations that the horizon counts: daily, monthly or configured."),
    Column(
        "target",
        "VARCHAR",
        "level; return, 100 times the log return; lowest, the lowest value over the origin's; or average "
        "with the first and last day of a span, whose horizon is 0.",
    ),
    ORIGIN,
    HORIZON,
    Column("target_date", "DATE", "The last observation of the horizon."),
    Column("outcome", "DOUBLE", "The target's value; NULL for a return that has no log."),
    Column(
        "total_loss",
        "DOUBLE",
        "In place of a return that ends at a price of zero or below: the loss in percent, 100 or more.",
    ),
    key=("series_id", "sample", "target", "origin", "horizon"),
)


def with_outcomes(table: Table) -> str:
    """Select the rows of a table that have an outcome, with its columns, outcome_date and known_on."""
    awaited = table.awaits
    assert awaited, f"{table.name} awaits no outcomes"
    horizon = awaited.horizon if awaited.horizon.isdigit() else f"made.{awaited.horizon}"
    return f"""
        SELECT made.*, came.outcome, came.total_loss, came.target_date AS outcome_date, came.as_of AS known_on
        FROM {table.name} AS made JOIN outcomes AS came
            ON came.series_id = made.series_id AND came.origin = made.origin AND came.horizon = {horizon}
        WHERE came.sample = '{awaited.sample}' AND came.target = {awaited.target_sql}
    """
