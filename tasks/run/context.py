"""A run in progress: what its steps share, and what it has to tell at the end."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from ...config import Config
from ...storage import Batch, Run, Store
from ..analyses.base import Row
from ..ingest.fetch import Ingested, add_to_batch, ingest
from .analyse import STATUS

#: A date counts under the first of these that any of its analyses has.
STATUSES = ("failed", "ok", "skipped", "unchanged")


class Tally:
    """Each series' dates by status, and its newest failure."""

    def __init__(self) -> None:
        self.dates: dict[str, Counter[str]] = defaultdict(Counter)
        self.failures: dict[str, str] = {}

    def count(self, series_id: str, status: str) -> None:
        self.dates[series_id][status] += 1

    def add(self, rows: Iterable[Row]) -> None:
        """Count the status rows among `rows`."""
        statuses = defaultdict(set)
        for row in (row for table, row in rows if table == STATUS):
            statuses[row["series_id"], row["as_of"]].add(row["status"])
            if row["status"] == "failed":
                self.failures[row["series_id"]] = f"{row['analysis']} as of {row['as_of']}: {row['message']}"
        for (series_id, _), found in statuses.items():
            self.count(series_id, min(found, key=STATUSES.index))


class RunContext:
    """Not a dataclass, so that Prefect hands it to a task without searching it for futures."""

    def __init__(self, config: Config, store: Store, run: Run, as_of: date, as_known: bool) -> None:
        self.config, self.store, self.run = config, store, run
        self.as_of, self.as_known = as_of, as_known
        self.series: list[Ingested] = []
        self.tally = Tally()
        self.warnings: list[str] = []
        #: Failures of the run that belong to no series, such as an undelivered alert.
        self.problems: list[str] = []

    @property
    def series_ids(self) -> list[str]:
        return [series.settings.id for series in self.series]


@contextmanager
def open_run(
    config: Config, flow: str, as_of: date, as_known: bool = False, prefect_run_id: str | None = None
) -> Iterator[RunContext]:
    """Wait for the store's earlier run of this flow, then enter one in the ledger."""
    store = Store.create(config.store)
    with store.lock(flow), store.run(flow, as_of, prefect_run_id) as run:
        yield RunContext(config, store, run, as_of, as_known)


def ingest_series(context: RunContext, only: Collection[str]) -> None:
    """Fetch the sources and commit what is new."""
    # Two flows that each merged a download with the same stored rows would both store its revisions.
    with context.store.lock("ingest"):
        context.series = ingest(context.config.series, context.store, context.config.day_of(), only)
        batch = Batch()
        add_to_batch(batch, context.series, context.as_of)
        context.run.commit(batch)
