"""Runs without Prefect, on a project's files or on results that a test makes up."""

from datetime import date

from foreshock.config import Config, load_config
from foreshock.storage import Batch
from foreshock.tasks.alerts import raise_alerts, replay_alerts
from foreshock.tasks.ingest.fetch import Ingested
from foreshock.tasks.ingest.vintages import Vintages
from foreshock.tasks.run.context import ingest_series, open_run
from foreshock.tasks.run.plan import last_monitored, plan_day
from foreshock.tasks.run.plan_range import plan_range
from foreshock.tasks.run.publish import publish_results, publish_scores, publish_unchanged
from foreshock.tasks.run.summary import summarise_backfill, summarise_monitor


def day(number):
    return date(2020, 1, number)


def configure(folder, ids=("oil",), **tables):
    series = [{"id": name, "kind": "commodity", "source": {"type": "file", "path": "a"}} for name in ids]
    return Config.model_validate({"store": folder / "store", "series": series, **tables})


def monitor(project, as_of, **options):
    with open_run(load_config(project.path), "monitor", date.fromisoformat(as_of), **options) as context:
        ingest_series(context, ())
        last_seen = last_monitored(context)
        jobs, unchanged = plan_day(context, context.series, context.as_of)
        publish_unchanged(context, unchanged)
        publish_results(context, (job.run() for job in jobs))
        publish_scores(context)
        raise_alerts(context, context.as_of, last_seen)
        return summarise_monitor(context)


def backfill(project, start, end, meanwhile=tuple, **options):
    """`meanwhile` is called between the planning and the first commit."""
    with open_run(load_config(project.path), "backfill", date.fromisoformat(end), **options) as context:
        ingest_series(context, ())
        jobs = plan_range(context, date.fromisoformat(start), 1)
        meanwhile()
        publish_results(context, (job.run() for job in jobs))
        publish_scores(context)
        replay_alerts(context, date.fromisoformat(start))
        return summarise_backfill(context)


def within_run(config, as_of, action, flow="monitor"):
    with open_run(config, flow, as_of) as context:
        context.series = [Ingested(series, series.id, Vintages()) for series in config.series]
        action(context)
    return context


def store_results(context, dates, series_id="oil"):
    """Commit one list of rows for each of the first days. A status row among them adds to the usual one."""
    batch = Batch()
    for number, rows in enumerate(dates, 1):
        status = {"analysis": "marst", "status": "ok", "results_as_of": day(number), "last_date": day(number)}
        status |= dict(rows).get("analysis_status", {})
        others = [row for row in rows if row[0] != "analysis_status"]
        batch.results(series_id, day(number), [*others, ("analysis_status", status)])
    context.run.commit(batch)
