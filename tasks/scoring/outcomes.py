"""Keep `outcomes` in step with the tables that await them and the newest observations."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from ...calendars.periods import Days
from ...config import SeriesConfig
from ...storage import TABLES, Batch, Run, Snapshot, Store
from ...storage.schema import Awaited
from ...storage.tables.outcomes import OUTCOMES
from ..ingest.rescalings import History
from ..ingest.vintages import Vintages
from ..prepare.quotes import split_steps
from ..prepare.samples import viewed
from .known import KNOWN_TYPES, ROUNDING, Columns, Known, stacked

Series = tuple[SeriesConfig, History, Vintages]

_KEY = ", ".join(OUTCOMES.key)
_TYPES = dict.fromkeys(("series_id", "sample", "target"), pa.string()) | KNOWN_TYPES
_TYPES |= {"rescaled_until": pa.date32(), "rounding": pa.float64(), "total_loss": pa.float64()}

_WANTED = """
    SELECT series_id, sample, target, horizon, newest, list(origin - DATE '1970-01-01') AS origins
    FROM awaited JOIN (SELECT series_id, max(as_of) AS newest FROM analysis_status GROUP BY series_id)
        USING (series_id)
    GROUP BY ALL
"""
# As with the scores, an outcome stays if the observations no longer give one, or only round it anew.
_CHANGED = f"""
    SELECT {_KEY}, known_on AS as_of, known.target_date, known.outcome, known.total_loss
    FROM known LEFT JOIN (FROM outcomes SEMI JOIN chosen USING (series_id)) AS was USING ({_KEY})
    WHERE (known_on, known.target_date) IS DISTINCT FROM (was.as_of, was.target_date)
        OR known.total_loss IS DISTINCT FROM was.total_loss
        OR abs(known.outcome - was.outcome)
            > CASE WHEN was.target_date < rescaled_until THEN rounding ELSE 0 END
    ORDER BY {_KEY}
"""
_UNWANTED = f"SELECT {_KEY} FROM outcomes SEMI JOIN chosen USING (series_id) ANTI JOIN awaited USING ({_KEY})"


def _awaiting() -> dict[str, Awaited]:
    return {name: table.awaits for name, table in TABLES.items() if table.awaits}


def awaiting_series(store: Store) -> set[str]:
    """Return the series that have outcomes, or rows that await some."""
    tables = (OUTCOMES.name, *(f"{table} WHERE {one.among}" for table, one in _awaiting().items()))
    sql = " UNION ".join(f"SELECT DISTINCT series_id FROM {table}" for table in tables)
    return {row["series_id"] for row in store.rows(sql)}


def record_outcomes(store: Store, run: Run, series: Sequence[Series]) -> set[str]:
    """Commit the outcomes that are new or revised. Return the series for which a later as_of brings more."""
    if not series:
        return set()
    by_id = {one[0].id: one for one in series}
    with store.snapshot() as snapshot:
        return set().union(*(_record(part, run, by_id) for part in snapshot.by_series(by_id)))


def _record(snapshot: Snapshot, run: Run, by_id: Mapping[str, Series]) -> set[str]:
    batch, found, waiting = Batch(), [], set()
    snapshot.register("chosen", pa.table({"series_id": list(by_id)}))
    snapshot.register("awaited", snapshot.arrow(_awaited()))
    for (name, sample, target, newest), origins in _wanted(snapshot).items():
        settings, history, vintages = by_id[name]
        settings, splits = viewed(settings, sample), None
        if sample == "daily" and (beside := vintages.bars()) is not None:
            # What the forecast takes for a split is no loss in its outcome either.
            splits = partial(split_steps, vintages.newest(), beside, settings)
        known = Known(history.observations, settings, newest, splits)
        labels = {"series_id": name, "sample": sample, "target": target}
        labels["rescaled_until"] = history.rescaled_until
        found += [labels | one | _rounding(one) for one in known.outcomes(target, origins)]
        waiting |= {name} if known.grows_later() else set()
    snapshot.register("known", stacked(found, _TYPES, "origin"))
    batch.put(OUTCOMES.name, snapshot.arrow(_CHANGED))
    for key in snapshot.rows(_UNWANTED):
        batch.delete(OUTCOMES.name, **key)
    run.commit(batch)
    return waiting


def _awaited() -> str:
    """Select the keys of the outcomes that the chosen series await."""
    selects = (
        f"SELECT series_id, '{one.sample}', '{one.target}', origin, {one.horizon} FROM {table} "
        f"SEMI JOIN chosen USING (series_id) WHERE origin IS NOT NULL AND {one.among}"
        for table, one in _awaiting().items()
    )
    return " UNION ".join([f"SELECT {_KEY} FROM outcomes WHERE false", *selects])


def _wanted(snapshot: Snapshot) -> dict[tuple[Any, ...], dict[int, Days]]:
    """Return each horizon's origins, by series, sample, target and the series' newest as_of."""
    rows = snapshot.arrow(_WANTED)
    wanted: dict[tuple[Any, ...], dict[int, Days]] = defaultdict(dict)
    for row, origins in zip(rows.drop_columns("origins").to_pylist(), rows["origins"], strict=True):
        key = row["series_id"], row["sample"], row["target"], row["newest"]
        wanted[key][row["horizon"]] = origins.values.to_numpy()
    return wanted


def _rounding(found: Columns) -> Columns:
    changes = np.abs(found["outcome"] - found["at_origin"])
    changes = changes[~np.isnan(changes)]
    return {"rounding": ROUNDING * float(changes.mean()) if len(changes) else 0.0}
