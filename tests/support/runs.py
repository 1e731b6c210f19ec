"""Runs without Prefect, on a project's files or on results that a test makes up."""

from datetime import date

from foreshock.config import Config
from foreshock.storage import Batch
from foreshock.tasks import pipeline
from foreshock.tasks.execute.runner import Runner
from foreshock.tasks.ingest.fetch import Ingested
from foreshock.tasks.ingest.vintages import Vintages
from foreshock.tasks.run.context import open_run
from foreshock.tasks.run.reporting import update_report


class QuickRunner(Runner):
    """It writes no report, and calls `meanwhile` between the planning and the first commit."""

    def __init__(self, meanwhile=tuple):
        self.meanwhile = meanwhile

    def step(self, stage, function):
        return (lambda _: None) if function is update_report else super().step(stage, function)

    def workers(self, settings):
        workers = super().workers(settings)
        run = workers.run

        def run_later(jobs, stage):
            self.meanwhile()
            return run(jobs, stage)

        workers.run = run_later
        return workers


def day(number):
    return date(2020, 1, number)


def configure(folder, ids=("oil",), **tables):
    series = [{"id": name, "kind": "commodity", "source": {"type": "file", "path": "a"}} for name in ids]
    return Config.model_validate({"store": folder / "store", "series": series, **tables})


def monitor(project, as_of, **options):
    with QuickRunner() as runner:
        return pipeline.monitor(runner, project.path, date.fromisoformat(as_of), **options)


def backfill(project, start, end, meanwhile=tuple, **options):
    first, last = date.fromisoformat(start), date.fromisoformat(end)
    with QuickRunner(meanwhile) as runner:
        return pipeline.backfill(runner, project.path, first, last, **options)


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
