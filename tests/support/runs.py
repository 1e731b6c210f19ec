"""Runs without Prefect, on results that a test makes up."""

from datetime import date

from foreshock.config import Config
from foreshock.storage import Batch
from foreshock.tasks.ingest.fetch import Ingested
from foreshock.tasks.ingest.vintages import Vintages
from foreshock.tasks.run.context import open_run


def day(number):
    return date(2020, 1, number)


def configure(folder, ids=("oil",), **tables):
    series = [{"id": name, "kind": "commodity", "source": {"type": "file", "path": "a"}} for name in ids]
    return Config.model_validate({"store": folder / "store", "series": series, **tables})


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
