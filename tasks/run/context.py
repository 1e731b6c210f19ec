"""A run in progress: what its steps share, and what it has to tell at the end."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial
from typing import Any

from ...config import Config, SeriesConfig
from ...config.calls import choose, covers
from ...registry.analyses import Method
from ...storage import Batch, Run, Store
from ..execute.turns import run_in_turn, turn_to_fetch
from ..ingest.definitions import in_force
from ..ingest.fetch import Ingested, add_to_batch, ingest
from ..ingest.versions import under_definition, versions
from ..leaders.groups import Group, Leaders, leading_entries
from .methods import input_ids
from .record import Key, closed_on, monitors_dates
from .retention import prune_raw
from .retirement import active_entries, retired_ids, retired_leaders
from .subject import Subject

#: A date counts under the first of these that any of its analyses has. The monitor's dates are `kept`.
STATUSES = ("failed", "ok", "skipped", "unchanged", "kept")


class Tally:
    """Each series' dates by status, and its newest failure."""

    def __init__(self) -> None:
        self._statuses: dict[str, dict[date, str]] = defaultdict(dict)
        self.failures: dict[str, str] = {}
        self.has_tracebacks = False

    def count(self, series_id: str, status: str, dates: Iterable[date]) -> None:
        known, later = self._statuses[series_id], STATUSES[STATUSES.index(status) :]
        known.update({day: status for day in dates if known.get(day, status) in later})

    def dates(self, series_id: str) -> Counter[str]:
        return Counter(self._statuses[series_id].values())

    def total(self, status: str) -> int:
        return sum(self.dates(series_id)[status] for series_id in self._statuses)

    def add(self, statuses: Iterable[Mapping[str, Any]]) -> None:
        for row in statuses:
            self.count(row["series_id"], row["status"], [row["as_of"]])
            if row["status"] == "failed":
                self.failures[row["series_id"]] = f"{row['analysis']} as of {row['as_of']}: {row['message']}"
                self.has_tracebacks |= bool(row.get("traceback"))


class RunContext:
    """Not a dataclass, so that Prefect hands it to a task without searching it for futures."""

    def __init__(
        self, config: Config, store: Store, run: Run, flow: str, as_of: date, as_known: bool, overwrite: bool
    ) -> None:
        self.config, self.store, self.run, self.flow = config, store, run, flow
        self.as_of, self.as_known, self.overwrite = as_of, as_known, overwrite
        #: The series for which the monitor has recorded `as_of`, and which this run leaves so.
        self.closed: set[str] = set()
        #: The dates whose stored results stayed, since the new analysis failed or was skipped.
        self.spared: set[Key] = set()
        #: The methods that the plan found each series to have.
        self.analyses: dict[str, tuple[Method, ...]] = {}
        self.series: list[Ingested] = []
        #: These, and those that were fetched only because they are read.
        self.fetched: dict[str, Ingested] = {}
        self.leaders = Leaders()
        self.tally = Tally()
        self.warnings: list[str] = []
        #: Failures of the run that belong to no series, such as an undelivered alert.
        self.problems: list[str] = []

    @property
    def series_ids(self) -> list[str]:
        return [series.settings.id for series in self.series]

    def subject(self, series: Ingested) -> Subject:
        """Return the series as the run's own date sees it."""
        return self._subject(
            under_definition(series, in_force(series.definitions, self.as_of), self.as_known)
        )

    def subjects(self, series: Ingested, dates: Iterable[date]) -> Iterator[tuple[Subject, set[date]]]:
        """Yield the series as earlier dates see it, with the dates that share its weights and its scale."""
        for version, stretch in versions(series, sorted(dates), self.as_known):
            yield self._subject(version), set(stretch)

    def _subject(self, series: Ingested) -> Subject:
        found = (self.fetched[name] for name in input_ids(series.settings) if name in self.fetched)
        others = tuple(
            Subject(one.settings, one.vintages, self.as_known) for one in found if len(one.vintages)
        )
        return Subject(
            series.settings,
            series.vintages,
            self.as_known,
            holdings=series.holdings,
            others=others,
            source_error=series.error,
        )

    def leaders_of(self, series: Ingested) -> Callable[[date], tuple[Group, ...]]:
        return partial(self.leaders.of, series)


@contextmanager
def open_run(
    config: Config,
    flow: str,
    as_of: date,
    as_known: bool = False,
    prefect_run_id: str | None = None,
    overwrite: bool = False,
) -> Iterator[RunContext]:
    """Wait for the store's earlier run of this flow, then enter one in the ledger."""
    store = Store.create(config.store)
    with run_in_turn(store, flow, as_of, prefect_run_id) as run:
        yield RunContext(config, store, run, flow, as_of, as_known, overwrite)


def ingest_series(context: RunContext, only: Collection[str]) -> None:
    """Fetch the sources of the series in use, and commit what is new."""
    config, store = context.config, context.store
    # Two flows that each merged a download with the same stored rows would both store its revisions.
    with turn_to_fetch(store, context.run):
        retired = retired_ids(store)
        entries = active_entries(config, store, retired)
        as_of = context.as_of if context.flow == "monitor" else None
        resting = [entry for entry in config.series if entry not in entries] if retired else []
        fetched = ingest(entries, store, config.day_of(), [*only, *_also_read(entries, only)], as_of, resting)
        in_use = [series for series in fetched if series.settings.id not in retired]
        context.fetched = {series.settings.id: series for series in in_use}
        context.series = [series for series in in_use if not only or any(map(series.answers_to, only))]
        context.leaders = Leaders([*in_use, *retired_leaders(config, store, retired)], context.as_known)
        context.leaders.check(context.series, retired)
        context.problems += [
            f"the leader {leader.settings.id} failed: {leader.error}"
            for leader in context.leaders.beside(context.series)
            if leader.error
        ]
        context.closed = _closed(context)
        batch = Batch()
        add_to_batch(batch, in_use, context.as_of, context.closed)
        context.run.commit(batch)
        if config.retention.raw_files:
            prune_raw(store, config.retention.raw_files)


def _also_read(entries: Sequence[SeriesConfig], only: Collection[str]) -> list[str]:
    """Return the entries that have to be fetched beside `only`: their leaders, and their methods' inputs."""
    names = {name for entry in choose(entries, only) for name in input_ids(entry)} if only else ()
    inputs = (entry.id for entry in entries if any(covers(entry, name) for name in names))
    return [*leading_entries(entries, only), *inputs]


def _closed(context: RunContext) -> set[str]:
    if context.flow == "monitor":
        return set() if context.overwrite else closed_on(context.store, context.as_of)
    # Also under `overwrite`: a backfill's findings about the sources are of today, not of its last date.
    return {name for name, _ in monitors_dates(context.store, context.as_of, context.as_of)}
