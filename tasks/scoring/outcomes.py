"""Keep `outcomes` in step with the tables that await them and the newest observations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from itertools import accumulate, groupby
from operator import itemgetter
from typing import Any

import numpy as np
import pyarrow as pa

from ...calendars.periods import to_day
from ...storage import TABLES, Batch, Run, Snapshot
from ...storage.tables.outcomes import OUTCOMES
from .definitions import known_as_forecast
from .eras import ERA, Scorable
from .held import Held
from .known import KNOWN_TYPES, ROUNDING, Columns, stacked

#: The outcomes of so many results take about 200 MB to work out.
RESULTS_AT_ONCE = 150_000

_KEY = ", ".join(OUTCOMES.key)
_TYPES = dict.fromkeys(("series_id", "sample", "target"), pa.string()) | KNOWN_TYPES
_TYPES |= {"rescaled_until": pa.date32(), "rounding": pa.float64()}
_CHOSEN = pa.schema({"series_id": pa.string(), "since": pa.date32(), "newest": pa.date32()})

_SIZES = """
    SELECT series_id, since, max(as_of) AS newest, count(*) FILTER (as_of >= since) AS results
    FROM analysis_status JOIN asked USING (series_id) GROUP BY ALL ORDER BY series_id
"""
# The parameters, the first and last series and the earliest origin, let DuckDB pass by most of each file.
_IN_REACH = "series_id BETWEEN $1 AND $2 AND {day} >= $3 AND {day} >= since"
_STORED = f"(FROM outcomes JOIN chosen USING (series_id) WHERE {_IN_REACH.format(day='origin')})"
# As with the scores, an outcome stays if the observations no longer give one, or only round it anew.
_CHANGED = f"""
    SELECT {_KEY}, known_on AS as_of, known.target_date, known.outcome, known.total_loss
    FROM known LEFT JOIN {_STORED} AS was USING ({_KEY})
    WHERE (known_on, known.target_date) IS DISTINCT FROM (was.as_of, was.target_date)
        OR known.total_loss IS DISTINCT FROM was.total_loss
        OR abs(known.outcome - was.outcome)
            > CASE WHEN was.target_date < rescaled_until THEN rounding ELSE 0 END
    ORDER BY {_KEY}
"""
_UNWANTED = f"SELECT {_KEY} FROM {_STORED} ANTI JOIN awaited USING ({_KEY})"

# Of several forecasts from one origin, the first counts that was live and on time, as in the views. This is
# ORDER BY NOT live, late, as_of as one number, which needs no sorting.
_PLACE = """(
    2000000 * (flow IS DISTINCT FROM 'monitor')::INTEGER + 1000000 * late::INTEGER
    + (made.as_of - DATE '0001-01-01')
)"""
# One row for each horizon of the forecasts that were made in the same way.
_WANTED = f"""
    WITH together AS (
        SELECT series_id, run_id, as_known, settings, hash(settings) AS call FROM run_settings
        WHERE series_id BETWEEN $1 AND $2 AND run_id IN (SELECT run_id FROM awaited)
    ), alone AS (
        SELECT series_id, as_of, as_known, settings, hash(settings) AS call
        FROM result_settings JOIN chosen USING (series_id) WHERE {_IN_REACH.format(day="as_of")}
    ), made AS (
        SELECT awaited.*, made_at, coalesce(together.call, alone.call) AS call,
            coalesce(together.settings, alone.settings) AS settings,
            coalesce(together.as_known, alone.as_known) AS as_known
        FROM awaited LEFT JOIN together USING (series_id, run_id) LEFT JOIN alone USING (series_id, as_of)
        LEFT JOIN (SELECT run_id, started_at AS made_at FROM runs) USING (run_id)
    )
    SELECT series_id, sample, target, era, call, horizon, newest, any_value(settings) AS settings,
        NULL AS frequency, min(origin) AS first_origin, max(origin) AS last_origin,
        list(origin - DATE '1970-01-01') AS origins
    FROM (SELECT *, {ERA} AS era FROM made) JOIN chosen USING (series_id)
    GROUP BY ALL ORDER BY series_id, sample, target, era, call, horizon
"""
_WEIGHTS = """
    SELECT DISTINCT origin - DATE '1970-01-01' AS origin, symbol, weight
    FROM {} SEMI JOIN (FROM awaited WHERE sample = $2 AND target = $3)
        USING (series_id, origin, as_of, run_id)
    WHERE series_id = $1
"""
_MADE_ALIKE = itemgetter("series_id", "sample", "target", "era", "call")
_OF_TARGET = itemgetter("series_id", "sample", "target", "newest")


@dataclass
class Progress:
    """How far a series is scored."""

    #: Earlier origins have all the outcomes that they will get, unless their past is revised or redone.
    open_from: date = date.max
    #: Whether a later as_of would bring more, even without a new observation.
    awaits_a_date: bool = False


def record_outcomes(
    snapshot: Snapshot, run: Run, series: Mapping[str, Scorable], since: Mapping[str, date]
) -> dict[str, Progress]:
    """Commit the outcomes that are new or revised. Those of origins before a series' `since` are not read."""
    progress = {name: Progress() for name in series}
    if not any(table.awaits for table in TABLES.values()):
        return progress
    for chosen in _portions(snapshot, {name: since.get(name, date.min) for name in series}):
        snapshot.register("chosen", pa.Table.from_pylist(chosen, _CHOSEN))
        bounds = [chosen[0]["series_id"], chosen[-1]["series_id"], min(one["since"] for one in chosen)]
        snapshot.register("awaited", snapshot.arrow(_awaited(), bounds))
        found: list[Columns] = []
        held_by = cache(partial(_held, snapshot, series))
        for _, alike in groupby(_wanted(snapshot, bounds), _MADE_ALIKE):
            horizons = list(alike)
            name = horizons[0]["series_id"]
            found += _read(series[name], horizons, progress[name], held_by(*_OF_TARGET(horizons[0])))
        snapshot.register("known", stacked(found, _TYPES, "origin"))
        batch = Batch()
        batch.put(OUTCOMES.name, snapshot.arrow(_CHANGED, bounds))
        for key in snapshot.rows(_UNWANTED, bounds):
            batch.delete(OUTCOMES.name, **key)
        run.commit(batch)
    return progress


def _portions(snapshot: Snapshot, since: Mapping[str, date]) -> Iterator[list[dict[str, Any]]]:
    """Yield the series, with `since` and their newest as_of, in portions that fit in memory."""
    asked = [{"series_id": name, "since": day} for name, day in since.items()]
    snapshot.register("asked", pa.Table.from_pylist(asked, _CHOSEN))
    sizes = snapshot.rows(_SIZES)
    before = accumulate((one["results"] for one in sizes), initial=0)
    for _, portion in groupby(zip(sizes, before, strict=False), lambda pair: pair[1] // RESULTS_AT_ONCE):
        yield [one for one, _ in portion]


def _awaited() -> str:
    """Select the key of each outcome that the chosen series await, with the forecast that counts for it."""
    selects = (
        f"""SELECT series_id, '{one.sample}' AS sample, {one.target_sql} AS target, origin,
            {one.horizon} AS horizon, as_of, late, run_id
        FROM {name} JOIN chosen USING (series_id) WHERE {_IN_REACH.format(day="origin")} AND {one.among}"""
        for name, table in TABLES.items()
        if (one := table.awaits)
    )
    return f"""
        SELECT {_KEY}, arg_min(made.as_of, {_PLACE}) AS as_of, arg_min(run_id, {_PLACE}) AS run_id
        FROM ({" UNION ALL ".join(selects)}) AS made LEFT JOIN runs USING (run_id)
        GROUP BY {_KEY}
    """


def _wanted(snapshot: Snapshot, bounds: list[object]) -> Iterator[dict[str, Any]]:
    rows = snapshot.arrow(_WANTED, bounds)
    for row, origins in zip(rows.drop_columns("origins").to_pylist(), rows["origins"], strict=True):
        yield row | {"origins": origins.values.to_numpy()}


def _held(
    snapshot: Snapshot, series: Mapping[str, Scorable], name: str, sample: str, target: str, newest: date
) -> Held | None:
    """Return the reader of a book's outcomes, if the forecasts of this target were made for its positions."""
    awaited = (one for table in TABLES.values() if (one := table.awaits) and one.weights)
    table = next((one.weights for one in awaited if (one.sample, one.target) == (sample, target)), None)
    if table is None or series[name].settings.kind != "book":
        return None
    last_day = min(to_day(newest) - series[name].settings.lag_days, int(series[name].vintages.days[-1]))
    return Held(
        series[name].holdings, snapshot.arrow(_WEIGHTS.format(table), [name, sample, target]), last_day
    )


def _read(
    series: Scorable, horizons: list[dict[str, Any]], progress: Progress, held: Held | None
) -> Iterator[Columns]:
    """Yield the outcomes of forecasts that were made alike, and note what is still to come."""
    made = horizons[0]
    known, era = known_as_forecast(series, made), series.eras[made["era"]]
    labels = {name: made[name] for name in ("series_id", "sample", "target")}
    labels["rescaled_until"] = era.history.rescaled_until
    for one in horizons:
        if found := (held or known).outcomes(one["target"], one["horizon"], one["origins"]):
            yield labels | found | {"rounding": _rounding(found)}
    if not era.is_over:
        first_open = known.first_open_origin(made["target"], horizons[-1]["horizon"], made["first_origin"])
        progress.open_from = min(progress.open_from, first_open)
        progress.awaits_a_date |= known.grows_later()


def _rounding(found: Columns) -> float:
    changes = np.abs(found["outcome"] - found["at_origin"])
    changes = changes[~np.isnan(changes)]
    return ROUNDING * float(changes.mean()) if len(changes) else 0.0
