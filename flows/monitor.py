"""The monitor flow: ingest, analyse, commit, alert, publish."""

from datetime import date

from prefect import State, flow

from ..tasks import pipeline
from ..tasks.run.summary import Summary
from . import MONITOR
from .runner import PrefectRunner, conclude


@flow(name=MONITOR, persist_result=False)
def monitor(
    config: str,
    as_of: date | None = None,
    series: list[str] | None = None,
    as_known: bool = False,
    overwrite: bool = False,
) -> "State[Summary]":  # Quoted, since older pydantic makes a class that Dask workers cannot unpickle.
    """Fetch every series, analyse those that changed, store the results and send alerts.

    Args:
        config: The path of foreshock.toml.
        as_of: The date to run for. Without it the run takes its scheduled date, and first catches up.
        series: Only these ids.
        as_known: Use the values that were known on the date, not the newest vintage.
        overwrite: Replace the date's results also if they are part of the record by now.
    """
    with PrefectRunner() as runner:
        summary = pipeline.monitor(runner, config, as_of, series or (), as_known, overwrite)
    return conclude(summary, "monitor")
