"""Committing results: a few commits, none of which replaces what the record protects."""

import time
from collections.abc import Iterable, Sequence
from datetime import date
from functools import partial
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from ...config import SeriesConfig
from ...storage import Batch
from ..execute.signals import uninterrupted
from .analyse import STATUS
from .context import RunContext
from .jobs import Outcome
from .record import Slot, slot_of, taken_meanwhile, would_lose_results
from .statuses import Status, carried_over, marking_failed_source, with_failed_rerun

# A commit costs a fraction of a second, and a killed run loses what it had not committed.
SECONDS_PER_COMMIT = 10.0
ROWS_PER_COMMIT, BYTES_PER_COMMIT = 50_000, 128 * 2**20
#: Whoever commits results or scores holds it. Earlier releases know it by this name.
RESULTS_LOCK = "publish"

# The monitor writes a row for every analysis itself.
_BEHIND = """
    WITH newest AS (
        SELECT series_id, analysis, late, max(as_of) AS as_of,
            max(max(as_of)) OVER (PARTITION BY series_id) AS last
        FROM analysis_status WHERE series_id IN (SELECT unnest(?::VARCHAR[])) AND as_of <= ? AND NOT late
        GROUP BY series_id, analysis, late
    )
    SELECT * EXCLUDE (run_id) FROM analysis_status JOIN newest USING (series_id, analysis, late, as_of)
    WHERE as_of < last AND sample IS NOT NULL AND (series_id, last) NOT IN (
        SELECT (series_id, as_of) FROM analysis_status
        SEMI JOIN (FROM runs WHERE flow = 'monitor') USING (run_id)
    )
"""


def commit_results(context: RunContext, arriving: Iterable[Sequence[Outcome]]) -> None:
    """Commit each job's outcomes in batches as they arrive. Those before an interruption are kept."""
    waiting: list[Outcome] = []
    committed, rows, size = time.monotonic(), 0, 0
    try:
        for outcomes in arriving:
            waiting += outcomes
            rows += sum(len(one.rows) for one in outcomes)
            size += sum(table.nbytes for one in outcomes for _, table in one.tables)
            is_full = rows >= ROWS_PER_COMMIT or size >= BYTES_PER_COMMIT
            if is_full or time.monotonic() - committed > SECONDS_PER_COMMIT:
                full, waiting = waiting, []
                uninterrupted(partial(_commit, context, full))
                committed, rows, size = time.monotonic(), 0, 0
    finally:
        uninterrupted(partial(_commit, context, waiting))
    # Or Arrow would hold on to the batches' memory while DuckDB takes its own to score them.
    pa.default_memory_pool().release_unused()


def point_to_older_results(context: RunContext) -> None:
    """On each series' last date, let the analyses that a backfill did not find due say where theirs are."""
    with context.store.lock(RESULTS_LOCK):
        rows = context.store.rows(_BEHIND, [context.series_ids, context.as_of])
        pointers = [
            carried_over(row, row.pop("last"))
            for row in rows
            if any(method.name == row["analysis"] for method in context.analyses.get(row["series_id"], ()))
        ]
        batch = Batch()
        batch.columns(STATUS, pointers)
        context.run.commit(batch)


def _commit(context: RunContext, outcomes: list[Outcome]) -> None:
    if not outcomes:
        return
    # The other flow may have committed since this one planned, and must not between the look and the commit.
    with context.store.lock(RESULTS_LOCK):
        edit = _Edit(context, _taken(context, outcomes), would_lose_results(context.store, outcomes))
        for outcome in outcomes:
            (edit.add_run if outcome.tables else edit.add_date)(outcome)
        context.run.commit(edit.finished())


def _taken(context: RunContext, outcomes: Sequence[Outcome]) -> set[Slot]:
    if context.flow == "monitor" or context.overwrite:
        return set()
    first = min(outcome.dates[0] for outcome in outcomes)
    return taken_meanwhile(context.store, context.run.id, first, context.as_of)


class _Edit:
    """One commit's results, with a note of the call that made them."""

    def __init__(self, context: RunContext, taken: set[Slot], losing: dict[Slot, list[Status]]) -> None:
        self._context, self._taken, self._losing = context, taken, losing
        self._batch = Batch()
        #: All status rows of the monitor's own date, which stand in place of the stored ones.
        self._statuses: list[Status] = []
        #: The series with rows that point to `run_settings`.
        self._made_by_run: set[str] = set()
        #: A fingerprint of each series and date that `result_settings` describes.
        self._made_alone: dict[tuple[str, date], str] = {}

    def add_date(self, outcome: Outcome) -> None:
        context, place, slot = self._context, outcome.place, slot_of(outcome)
        name, day, late = slot
        if slot in self._taken:
            context.tally.count(name, "kept", [day])
            return
        statuses = marking_failed_source(outcome.statuses)
        context.tally.add(statuses)
        is_answer = context.flow == "monitor" and not late
        if slot in self._losing:
            context.spared.add((name, day))
            self._statuses += with_failed_rerun(self._losing[slot], statuses) if is_answer else []
            return
        rows = [(table, row) for table, row in outcome.rows if table != STATUS]
        if late:
            self._made_by_run.add(name)
            statuses = [row | {"made_by": context.run.id} for row in statuses]
        elif made := [row["fingerprint"] for table, row in outcome.rows if row.get("results_as_of")]:
            self._made_alone[name, day] = made[0]
        self._batch.results(name, day, [*rows, *((STATUS, row) for row in statuses)], place.replaces, late)
        self._statuses += statuses if is_answer else []
        if context.flow == "backfill" and place.replaces is None:
            self._batch.results(name, day, [], late=True)

    def add_run(self, outcome: Outcome) -> None:
        context, name, late = self._context, outcome.series_id, outcome.place.late
        kept = [day for day in outcome.dates if (name, day, late) in self._taken] if self._taken else []
        context.tally.count(name, "kept", kept)
        context.tally.count(name, "ok", set(outcome.dates).difference(kept))
        self._made_by_run.add(name)
        for table, rows in outcome.tables:
            if table == STATUS:
                rows = rows.append_column("made_by", pa.repeat(context.run.id, len(rows)))
            if late:
                rows = rows.append_column("late", pa.repeat(True, len(rows)))
            if kept:
                rows = rows.filter(pc.invert(pc.is_in(rows["as_of"], pa.array(kept, pa.date32()))))
            self._batch.columns(table, rows)

    def finished(self) -> Batch:
        context = self._context
        wanted = {*self._made_by_run, *(name for name, _ in self._made_alone)}
        calls = {
            one.settings.id: _call(context, one.settings)
            for one in context.series
            if one.settings.id in wanted
        }
        # What the monitor makes late rests on what was known on the run's date, not on the result's.
        of_run = {"run_id": context.run.id, "as_known": context.as_known and context.flow == "backfill"}
        self._batch.put("run_settings", [calls[name] | of_run for name in self._made_by_run])
        self._batch.put(
            "result_settings",
            [
                calls[name] | {"as_of": day, "fingerprint": one}
                for (name, day), one in self._made_alone.items()
            ],
        )
        self._batch.put(STATUS, self._statuses)
        return self._batch


def _call(context: RunContext, settings: SeriesConfig) -> dict[str, Any]:
    # The source's address may hold a secret, and so may the options of a user's forecaster.
    hidden: Any = {"id": True, "source": True, "forecast": {"forecasters": {"__all__": {"options"}}}}
    return {
        "series_id": settings.id,
        "flow": context.flow,
        "as_known": context.as_known,
        "settings": settings.model_dump_json(exclude=hidden),
    }
