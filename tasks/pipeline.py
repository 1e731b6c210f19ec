"""The monitor and the backfill, each as the list of its steps. A runner says how they are executed."""

from collections.abc import Collection
from datetime import date
from pathlib import Path

from ..config import load_config
from ..config.calls import check_backfill_call, check_monitor_call
from .alerts import deliver_alerts, raise_alerts, replay_alerts
from .execute.runner import Runner
from .plan.answers import plan_answers
from .plan.backfill import describe_plan, plan_backfill
from .plan.missed import load_watches, plan_missed
from .publish.copies import check_targets
from .run.context import ingest_series, open_run
from .run.publishing import publish_run
from .run.reporting import update_report
from .run.results import commit_results, point_to_older_results
from .run.retirement import refuse_retired
from .run.settled import commit_scores
from .run.summary import Summary, summarise_backfill, summarise_monitor


def monitor(
    runner: Runner,
    config: str | Path,
    as_of: date | None = None,
    series: Collection[str] = (),
    as_known: bool = False,
    overwrite: bool = False,
) -> Summary:
    """Fetch every series, analyse those that changed, store the results and send alerts."""
    settings = load_config(config)
    check_monitor_call(settings, series, as_of)
    check_targets(settings)
    refuse_retired(settings, series)
    day = as_of or settings.day_of(runner.scheduled_for)
    step, workers = runner.step, runner.workers(settings.compute)
    with open_run(settings, "monitor", day, as_known, runner.flow_run_id, overwrite) as context:
        step("Fetching", ingest_series)(context, series)
        watches, answers = load_watches(context.store), plan_answers(context)
        with workers:
            analysed = workers.run(answers.jobs, f"Analysing as of {day}")
            commit_results(context, answers.with_outcomes(analysed))
            commit_results(context, workers.run(plan_missed(context, watches), "Making up for missed dates"))
        step("Scoring", commit_scores)(context)
        step("Checking alert rules", raise_alerts)(context)
        step("Sending alerts", deliver_alerts)(context, runner.emit)
        step("Writing the report", update_report)(context)
        summary = summarise_monitor(context)
    if settings.publish:
        step("Publishing", publish_run)(context, summary)
    return summary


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
    check_targets(settings)
    refuse_retired(settings, series)
    last = min(end, settings.day_of())
    step, workers = runner.step, runner.workers(settings.compute)
    with open_run(settings, "backfill", last, as_known, runner.flow_run_id, overwrite) as context:
        step("Fetching", ingest_series)(context, series)
        plan = plan_backfill(context, start, every, analyses)
        runner.say(describe_plan(context, plan))
        with workers:
            commit_results(context, workers.run(plan.jobs, "Analysing dates"))
        point_to_older_results(context)
        step("Scoring", commit_scores)(context)
        step("Checking alert rules", replay_alerts)(context, start)
        if report:
            step("Writing the report", update_report)(context)
        summary = summarise_backfill(context)
    if settings.publish:
        step("Publishing", publish_run)(context, summary)
    return summary
