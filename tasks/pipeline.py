"""The monitor and the backfill, each as the list of its steps. A runner says how they are executed."""

from collections.abc import Collection
from datetime import date
from pathlib import Path

from ..config import load_config
from ..config.calls import check_backfill_call, check_monitor_call
from .alerts import deliver_alerts, raise_alerts, replay_alerts
from .execute.progress import announce
from .execute.runner import Runner
from .run.context import ingest_series, open_run
from .run.plan import last_monitored, missed_days, plan_day
from .run.plan_range import describe_plan, plan_range
from .run.publish import publish_report, publish_results, publish_scores, publish_unchanged
from .run.retirement import refuse_retired
from .run.summary import Summary, summarise_backfill, summarise_monitor


def monitor(
    runner: Runner,
    config: str | Path,
    as_of: date | None = None,
    series: Collection[str] = (),
    as_known: bool = False,
    overwrite: bool = False,
) -> Summary:
    """Fetch every series, analyse those that changed, publish the results and send alerts."""
    settings = load_config(config)
    check_monitor_call(settings, series, as_of)
    refuse_retired(settings, series)
    day = as_of or settings.day_of(runner.scheduled_for)
    step, workers = runner.step, runner.workers(settings.compute)
    announce("Waiting for the store")
    with open_run(settings, "monitor", day, as_known, runner.flow_run_id, overwrite) as context:
        step("Fetching", ingest_series)(context, series)
        last_seen = last_monitored(context)
        days = ({} if as_of else missed_days(context, last_seen)) | {day: context.series}
        with workers:
            for due, members in days.items():
                jobs, unchanged = plan_day(context, members, due)
                publish_unchanged(context, unchanged)
                publish_results(context, workers.run(jobs, f"Analysing as of {due}"))
        step("Scoring", publish_scores)(context)
        step("Checking alert rules", raise_alerts)(context, min(days), last_seen)
        step("Sending alerts", deliver_alerts)(context, runner.emit)
        step("Writing the report", publish_report)(context)
        return summarise_monitor(context)


def backfill(
    runner: Runner,
    config: str | Path,
    start: date,
    end: date,
    series: Collection[str] = (),
    every: int = 1,
    as_known: bool = False,
    report: bool = True,
    overwrite: bool = False,
    analyses: Collection[str] = (),
) -> Summary:
    """Replay history. Dates whose results are stored are not analysed again, and no alert is sent."""
    settings = load_config(config)
    check_backfill_call(settings, series, start, end, every, analyses)
    refuse_retired(settings, series)
    last = min(end, settings.day_of())
    step, workers = runner.step, runner.workers(settings.compute)
    announce("Waiting for the store")
    with open_run(settings, "backfill", last, as_known, runner.flow_run_id, overwrite) as context:
        step("Fetching", ingest_series)(context, series)
        jobs = plan_range(context, start, every, analyses)
        runner.say(describe_plan(context))
        with workers:
            publish_results(context, workers.run(jobs, "Analysing dates"))
        step("Scoring", publish_scores)(context)
        step("Checking alert rules", replay_alerts)(context, start)
        if report:
            step("Writing the report", publish_report)(context)
        return summarise_backfill(context)
