"""The backfill flow: the monitor's analyses, as of each observation date in a range."""

from datetime import date

from prefect import State, flow
from prefect.logging import get_run_logger
from prefect.runtime import flow_run

from ..config import load_config
from ..config.calls import check_backfill_call
from ..tasks.alerts import replay_alerts
from ..tasks.run.context import ingest_series, open_run
from ..tasks.run.plan_range import describe_plan, plan_range
from ..tasks.run.publish import publish_report, publish_results, publish_scores
from ..tasks.run.retirement import refuse_retired
from ..tasks.run.summary import Summary, summarise_backfill
from . import BACKFILL
from .compute import Workers
from .progress import announce, tell
from .steps import conclude, step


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
        overwrite: Replace the dates that the monitor has published too.
        analyses: Only these of each series' analyses and own forecasters.
    """
    settings = load_config(config)
    check_backfill_call(settings, series or (), start, end, every, analyses or ())
    refuse_retired(settings, series or ())
    last = min(end, settings.day_of())
    announce("Waiting for the store")
    with open_run(settings, "backfill", last, as_known, flow_run.get_id(), overwrite) as context:
        step("Fetching", ingest_series)(context, series or ())
        jobs = plan_range(context, start, every, analyses or ())
        plan = describe_plan(context)
        get_run_logger().info(plan)
        tell(plan)
        with Workers(settings.compute) as workers:
            publish_results(context, workers.run(jobs, "Analysing dates"))
        step("Scoring", publish_scores)(context)
        step("Checking alert rules", replay_alerts)(context, start)
        if report:
            step("Writing the report", publish_report)(context)
        summary = summarise_backfill(context)
    return conclude(summary, "backfill")
