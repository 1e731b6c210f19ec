"""Scoring in a run, which passes by the series and the origins to which nothing can have happened."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pyarrow as pa

from ...storage import Store
from ..ingest.fetch import Ingested
from ..ingest.versions import under_each_definition
from ..scoring.eras import Scorable
from ..scoring.score import score
from .context import RunContext
from .fingerprint import digest
from .memo import Memo
from .results import RESULTS_LOCK

# Any run that rewrites one of these rows stamps it with its own id. The tables that await outcomes are
# long, so their status rows stand for them. A forecast turns live when a monitor's status row points to it.
_STATES = """
    WITH parts AS (
        SELECT series_id, last_date AS origin, hash(as_of, late, analysis, run_id) AS part
        FROM analysis_status WHERE as_of = results_as_of
        UNION ALL SELECT series_id, NULL, hash(1, as_of, run_id) FROM forecasts
        UNION ALL SELECT series_id, NULL, hash(2, as_of, run_id) FROM forecast_scores
        UNION ALL SELECT series_id, NULL, hash(3, as_of, run_id) FROM forecast_comparisons
        UNION ALL SELECT series_id, NULL, hash(4, as_of, run_id) FROM renewed_scores
        UNION ALL SELECT DISTINCT series_id, NULL, hash(results_as_of, late, fingerprint) FROM analysis_status
        WHERE series_id IN (SELECT series_id FROM forecasts) AND results_as_of IS NOT NULL
            AND run_id IN (SELECT run_id FROM runs WHERE flow = 'monitor')
    )
    SELECT series_id, count(part) || '-' || coalesce(sum(part), 0) AS whole,
        coalesce(sum(part) FILTER (origin < open_from), 0)::VARCHAR AS closed
    FROM asked LEFT JOIN parts USING (series_id) GROUP BY series_id
"""
_ASKED = pa.schema({"series_id": pa.string(), "open_from": pa.date32()})


def commit_scores(context: RunContext) -> None:
    """Score the series whose observations, settings, forecasts or scores changed, or that await a date."""
    store, series = context.store, {one.settings.id: one for one in context.series if len(one.vintages)}
    # No forecast is committed meanwhile, or the memory would cover one that was not scored.
    with store.lock(RESULTS_LOCK):
        memo, keys = Memo(store, "scored"), {name: _key(one) for name, one in series.items()}
        marks = {name: mark for name, key in keys.items() if (mark := memo.recall(name, key))}
        open_from = {name: date.fromisoformat(mark["open_from"]) for name, mark in marks.items()}
        states = _states(store, dict.fromkeys(series, date.min) | open_from)
        unrevised = {name for name, mark in marks.items() if _is_unrevised(series[name], mark, states[name])}
        idle = {name for name in unrevised if _has_nothing_new(series[name], marks[name], states[name])}
        if not (due := [_scorable(one) for name, one in series.items() if name not in idle]):
            return
        progress = score(store, context.run, due, {name: open_from[name] for name in unrevised})
        states = _states(store, {name: one.open_from for name, one in progress.items()})
        for name, one in progress.items():
            vintages = series[name].vintages
            mark = states[name] | {"rows": len(vintages), "vintages": digest(vintages)}
            mark |= {"open_from": one.open_from.isoformat(), "awaits_a_date": one.awaits_a_date}
            memo.remember(name, keys[name], mark)
        memo.save()


def _key(series: Ingested) -> str:
    """The outcomes of an earlier definition rest on inputs that need not show in the stored series."""
    parts = [one.vintages for one in series.parts.values()]
    return digest(
        [series.settings, len(series.definitions), parts] if series.is_redefined else series.settings
    )


def _scorable(series: Ingested) -> Scorable:
    return Scorable(series.settings, series.vintages, under_each_definition(series), series.book)


def _states(store: Store, open_from: Mapping[str, date]) -> dict[str, dict[str, Any]]:
    """Return a hash of each series' results: of the `whole`, and of those `closed` before its date."""
    asked = [{"series_id": name, "open_from": day} for name, day in open_from.items()]
    with store.snapshot() as snapshot:
        snapshot.register("asked", pa.Table.from_pylist(asked, _ASKED))
        return {row.pop("series_id"): row for row in snapshot.rows(_STATES)}


def _is_unrevised(series: Ingested, mark: dict[str, Any], state: dict[str, Any]) -> bool:
    """Tell whether the observations have only gained later days, and the closed results are as they were."""
    vintages, rows = series.vintages, mark["rows"]
    last_is_revised = len(vintages) > rows and vintages.days[rows] == vintages.days[rows - 1]
    if last_is_revised or state["closed"] != mark["closed"]:
        return False
    return bool(digest(vintages[:rows]) == mark["vintages"])


def _has_nothing_new(series: Ingested, mark: dict[str, Any], state: dict[str, Any]) -> bool:
    is_same = (len(series.vintages), state["whole"]) == (mark["rows"], mark["whole"])
    return is_same and not mark["awaits_a_date"]
