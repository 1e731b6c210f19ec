"""The backfill flow: the monitor's analyses, as of each observation date in a range."""

from datetime import date

from prefect import State, flow

from ..tasks import pipeline
from ..tasks.run.summary import Summary
from . import BACKFILL
from .runner import PrefectRunner, conclude


@flow(name=BACKFILL, persist_result=False)
def backfill(
    config: str,
    start: date,
    end: date,
    series: list[str] | None = None,
    every: int = 1,
    as_known: bool = False,
    report: bool = True,
    overwrite: bool = False,
    analyses: list[str] | None = None,
) -> "State[Summary]":  # Quoted, since older pydantic makes a class that Dask workers cannot unpickle.
    """Replay history. Dates whose results are stored are not analysed again, and no alert is sent.

    Args:
        config: The path of foreshock.toml.
        start: The first date.
        end: The last date.
        series: Only these ids.
        every: Take only every so many observation dates.
        as_known: Use the values that were known on each date, not the newest vintage.
        report: Write the report at the end.
        overwrite: Replace the dates that the monitor has recorded too.
        analyses: Only these of each series' analyses and own forecasters.
    """
    with PrefectRunner() as runner:
        summary = pipeline.backfill(
            runner, config, start, end, series or (), every, as_known, report, overwrite, analyses or ()
        )
    return conclude(summary, "backfill")
