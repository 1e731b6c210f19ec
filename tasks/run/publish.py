"""Publishing: results, their scores and the report."""

import time
from collections.abc import Iterable

from ...storage import Batch
from ..analyses.base import Row
from ..scoring.score import score
from .analyse import STATUS
from .context import RunContext
from .jobs import Outcome

# A commit costs a fraction of a second, and a killed run loses what it had not committed.
SECONDS_PER_COMMIT = 10.0
OUTCOMES_PER_COMMIT = 250


def publish_results(context: RunContext, outcomes: Iterable[Outcome]) -> None:
    """Commit outcomes in batches as they arrive. Those that arrived before an interruption are kept."""
    waiting: list[Outcome] = []
    committed = time.monotonic()
    try:
        for outcome in outcomes:
            waiting.append(outcome)
            if len(waiting) >= OUTCOMES_PER_COMMIT or time.monotonic() - committed > SECONDS_PER_COMMIT:
                full, waiting = waiting, []
                _commit(context, full)
                committed = time.monotonic()
    finally:
        _commit(context, waiting)


def _commit(context: RunContext, outcomes: list[Outcome]) -> None:
    batch = Batch()
    for outcome in outcomes:
        batch.results(outcome.series_id, outcome.as_of, outcome.rows)
        context.tally.add(outcome.rows)
    context.run.commit(batch)


def publish_unchanged(context: RunContext, statuses: list[Row]) -> None:
    batch = Batch()
    batch.put(STATUS, [row for _, row in statuses])
    context.run.commit(batch)
    context.tally.add(statuses)


def publish_scores(context: RunContext) -> None:
    observed = [(one.settings, one.observations) for one in context.series if one.observations is not None]
    score(context.store, context.run, observed)


def publish_report(context: RunContext) -> None:
    """Write STORE/report.html. The results are committed by now, and no failure here may cost them."""
    from ...report import write_report

    try:
        write_report(context.store)
    except Exception as error:  # noqa: BLE001
        context.problems.append(f"the report was not written: {error}")
