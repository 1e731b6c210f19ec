"""What a run tells at its end: on the terminal, in the ledger and as a Prefect artifact."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from ...analyses.study import Row
from ...report.declared import presentations_in
from ...report.late import made_late
from ...report.wording import some
from ...sources.reading import counted
from .context import STATUSES, RunContext

ARTIFACT_ROWS = 200

_STATUS = "FROM analysis_status WHERE as_of = $1 AND NOT late"
_FINDINGS = {
    "analysis_status": _STATUS,
    "series": f"FROM series SEMI JOIN ({_STATUS}) USING (series_id)",
    # A failed source, a gap and a unit slip are in the status rows already.
    "data_quality": """
        SELECT * FROM data_quality
        WHERE as_of = $1 AND severity <> 'info' AND rule NOT IN ('source_failed', 'gap', 'unit_slip')
        QUALIFY row_number() OVER (PARTITION BY series_id, rule ORDER BY date DESC) = 1
    """,
}
_NEW_ALERTS = "SELECT * FROM alerts WHERE run_id = ? ORDER BY as_of, series_id, rule"
_MADE_LATE = made_late("run_id = ?")


class Summary:
    """Not a dataclass, which Prefect would search value by value when the flow returns."""

    def __init__(self, context: RunContext, subject: str, findings: list[Row]) -> None:
        places = {name: place for place, name in enumerate(context.series_ids)}
        ours = (finding for finding in findings if finding[1]["series_id"] in places)
        self.run_id = context.run.id
        #: Rows of the result tables that a person should see, in the configuration's order of series.
        self.findings = sorted(ours, key=lambda finding: places[finding[1]["series_id"]])
        #: Each series' dates by status.
        self.dates = {name: context.tally.dates(name) for name in places}
        self.failures = context.tally.failures
        self.problems = context.problems
        self.warnings = context.warnings
        self._subject = subject

    @property
    def headline(self) -> str:
        totals: Counter[str] = sum(self.dates.values(), Counter())
        counts = ", ".join(f"{totals[status]} {status}" for status in STATUSES if totals[status])
        failed = [f"failures in {some(list(self.failures))}"] if self.failures else []
        return (
            "; ".join([f"{self._subject}: {counts or 'nothing to analyse'}", *failed, *self.problems]) + "."
        )

    @property
    def ok(self) -> bool:
        return not self.failures and not self.problems

    def rows(self, table: str) -> list[dict[str, Any]]:
        return [row for name, row in self.findings if name == table]

    def markdown(self) -> str:
        counts = [{"series_id": name, **{s: n[s] for s in STATUSES}} for name, n in self.dates.items()]
        failures = [{"series_id": name, "message": message} for name, message in self.failures.items()]
        return "\n".join(
            [
                *(f"{_escape(sentence)}\n" for sentence in (self.headline, *self.warnings)),
                *_table("Failures", ["series_id", "message"], failures),
                *_table("Alerts", ["series_id", "as_of", "rule", "detail"], self.rows("alerts")),
                *_table("Verdicts", ["series_id", "question", "verdict", "detail"], self.rows("verdicts")),
                *_table("Dates", ["series_id", *STATUSES], counts),
            ]
        )


def _at_results(table: str) -> str:
    """Select a table's rows that answer for the run's date, which are older where nothing changed."""
    return f"""(
        FROM {table} AS stored SEMI JOIN ({_STATUS}) AS status
            ON stored.series_id = status.series_id AND stored.as_of = status.results_as_of
            AND coalesce(stored.analysis, status.analysis) = status.analysis
        WHERE NOT stored.late
    )"""


def summarise_monitor(context: RunContext) -> Summary:
    queries = dict(_FINDINGS)
    with context.store.snapshot() as snapshot:
        for presentation in presentations_in(snapshot):
            queries |= presentation.newest(_at_results) | presentation.previous(_at_results)
        findings = [
            (name, row) for name, sql in queries.items() for row in snapshot.rows(sql, [context.as_of])
        ]
    return _close(context, f"{len(context.series)} series as of {context.as_of}", findings)


def summarise_backfill(context: RunContext) -> Summary:
    with context.store.snapshot() as snapshot:
        findings = [
            (listing.name, row)
            for part in snapshot.by_series(context.series_ids)
            for presentation in presentations_in(snapshot)
            for listing, sql in presentation.scores
            for row in part.rows(sql, [context.series_ids])
        ]
    return _close(context, f"Dates of {len(context.series)} series up to {context.as_of}", findings)


def _close(context: RunContext, subject: str, findings: list[Row]) -> Summary:
    """Build the summary, and enter its headline in the ledger."""
    alerts = [("alerts", row) for row in context.store.rows(_NEW_ALERTS, [context.run.id])]
    late = [("late", row) for row in context.store.rows(_MADE_LATE, [context.run.id])]
    context.warnings += _about_the_record(context)
    summary = Summary(context, subject, findings + alerts + late)
    context.run.finish("ok" if summary.ok else "partial", summary.headline)
    return summary


def _about_the_record(context: RunContext) -> Iterator[str]:
    if kept := context.tally.total("kept"):
        yield f"Left alone {counted(kept, 'date')} that the monitor has recorded; --overwrite replaces them."
    if context.spared:
        dates = counted(len(context.spared), "date")
        yield f"Kept the stored results of {dates} on which the new analysis failed or was skipped."
    if context.tally.has_tracebacks:
        yield (
            "An analysis met an unexpected error. The traceback is in analysis_status.traceback, "
            "and FORESHOCK_DEBUG=1 prints it."
        )


def _table(title: str, columns: Sequence[str], rows: Sequence[dict[str, Any]]) -> Iterator[str]:
    if not rows:
        return
    yield f"### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}"
    for row in rows[:ARTIFACT_ROWS]:
        yield f"| {' | '.join(_escape(str(row[name])) for name in columns)} |"
    yield f"\nand {len(rows) - ARTIFACT_ROWS} more\n" if len(rows) > ARTIFACT_ROWS else ""


def _escape(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&#~]", r"\\\g<0>", " ".join(text.split()))
