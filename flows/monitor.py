"""The monitor flow: ingest, analyse, publish, alert."""

from datetime import date

from prefect import State, flow
from prefect.events import emit_event
from prefect.runtime import flow_run

from ..config import load_config
from ..config.calls import check_monitor_call
from ..tasks.alerts import Alert, deliver_alerts, raise_alerts
from ..tasks.run.context import ingest_series, open_run
from ..tasks.run.plan import last_monitored, missed_days, plan_day
from ..tasks.run.publish import publish_report, publish_results, publish_scores, publish_unchanged
from ..tasks.run.retirement import refuse_retired
from ..tasks.run.summary import Summary, summarise_monitor
from . import MONITOR
from .compute import Workers
from .progress import announce
from .steps import conclude, step


@flow(name=MONITOR, persist_result=False)
def monitor(
    config: str,
    as_of: date | None = None,
    series: list[str] | None = None,
    as_known: bool = False,
    overwrite: bool = False,
) -> "State[Summary]":  # Quoted, since older pydantic makes a class that Dask workers cannot unpickle.
    """Fetch every series, analyse those that changed, publish the results and send alerts.

    Args:
        config: The path of foreshock.toml.
        as_of: The date to run for. Without it the run takes its scheduled date, and first catches up.
        series: Only these ids.
        as_known: Use the values that were known on the date, not the newest vintage.
        overwrite: Replace the date's results also if they are part of the record by now.
    """
    settings = load_config(config)
    check_monitor_call(settings, series or (), as_of)
    refuse_retired(settings, series or ())
    day = as_of or settings.day_of(flow_run.get_scheduled_start_time())
    announce("Waiting for the store")
    with open_run(settings, "monitor", day, as_known, flow_run.get_id(), overwrite) as context:
        step("Fetching", ingest_series)(context, series or ())
        last_seen = last_monitored(context)
        days = ({} if as_of else missed_days(context, last_seen)) | {day: context.series}
        with Workers(settings.compute) as workers:
            for due, members in days.items():
                jobs, unchanged = plan_day(context, members, due)
                publish_unchanged(context, unchanged)
                publish_results(context, workers.run(jobs, f"Analysing as of {due}"))
        step("Scoring", publish_scores)(context)
        step("Checking alert rules", raise_alerts)(context, min(days), last_seen)
        step("Sending alerts", deliver_alerts)(context, _emit)
        step("Writing the report", publish_report)(context)
        summary = summarise_monitor(context)
    return conclude(summary, "monitor")


def _emit(alert: Alert) -> None:
    emit_event(
        event=f"foreshock.alert.{alert['rule']}",
        resource={
            "prefect.resource.id": f"foreshock.series.{alert['series_id']}",
            "prefect.resource.name": alert["series_id"],
        },
        payload=alert,
    )
