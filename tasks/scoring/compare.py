"""Fill `forecast_comparisons`: on each date that brings scores, every pair of models over all so far."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...core.forecasting.long_run import bartlett_lags
from ...core.forecasting.scores import NEVER_VARIES, Array, diebold_mariano_so_far, fewest_compared
from ...registry.forecasters import place_sql
from ...storage import Batch, Run, Snapshot, Store
from .known import Columns

DATES_PER_COMMIT = 1000

# Each model is compared with all that follow it in the registry, on the series' first scale.
_PAIRS = f"""
    WITH scored AS (
        SELECT *, ({place_sql()}, model) AS place
        FROM forecast_scores WHERE series_id = ANY(?) AND crps IS NOT NULL
    ), pairs AS (
        SELECT series_id, target, measure, horizon, origin, ours.forecast_as_of, ours.scale,
            ours.model, theirs.model AS baseline, greatest(ours.as_of, theirs.as_of) AS as_of,
            ours.brier, theirs.brier AS baseline_brier,
            ours.crps / ours.scale AS crps, theirs.crps / theirs.scale AS baseline_crps
        FROM scored AS ours JOIN scored AS theirs USING (series_id, target, measure, horizon, origin)
        WHERE ours.place < theirs.place
    )
"""

# A date's comparisons of a target have one measure and scale: those of the newest forecast scored by then.
# Those without `lags` are from a release whose p-values were too small, and are made anew.
_MISSING = f"""
    {_PAIRS}, newest AS (
        SELECT series_id, target, as_of, max(max((forecast_as_of, measure, scale)))
            OVER (PARTITION BY series_id, target ORDER BY as_of) AS newest
        FROM pairs GROUP BY series_id, target, as_of
    )
    SELECT series_id, as_of, list({{'target': target, 'measure': newest[2], 'scale': newest[3]}}) AS targets
    FROM (
        SELECT DISTINCT series_id, as_of FROM newest
        ANTI JOIN (FROM forecast_comparisons WHERE lags IS NOT NULL) USING (series_id, as_of)
    ) JOIN (SELECT DISTINCT series_id, target FROM newest) USING (series_id)
    ASOF JOIN newest USING (series_id, target, as_of)
    GROUP BY series_id, as_of ORDER BY series_id, as_of
"""

_HISTORIES = f"""
    {_PAIRS}
    SELECT series_id, target, measure, model, baseline, horizon, list(as_of - DATE '1970-01-01') AS days,
        list(origin - DATE '1970-01-01') AS origins,
        list(brier) AS brier, list(baseline_brier) AS baseline_brier,
        list(crps) AS crps, list(baseline_crps) AS baseline_crps
    FROM pairs GROUP BY ALL ORDER BY series_id, target, measure, model, baseline, horizon
"""

#: By series, target and measure: the dates to compare on, each with its scale.
_Dates = dict[tuple[str, str, str], dict[date, float]]


def compare(store: Store, run: Run, series_ids: list[str]) -> None:
    """Commit the comparisons of every date that has scores of two models and no comparison yet."""
    with store.snapshot() as snapshot:
        for page in pages(snapshot, _MISSING, [series_ids]):
            dates: _Dates = defaultdict(dict)
            for key in page:
                for one in key["targets"]:
                    dates[key["series_id"], one["target"], one["measure"]][key["as_of"]] = one["scale"]
            histories = snapshot.frame(_HISTORIES, [list({key[0] for key in dates})]).to_dict("records")
            batch = Batch()
            batch.put("forecast_comparisons", _comparisons(histories, dates))
            run.commit(batch)


def pages(snapshot: Snapshot, sql: str, parameters: Sequence[object] = ()) -> Iterator[list[dict[str, Any]]]:
    """Yield a query's rows a commit's worth at a time; meanwhile other queries read them as `page`."""
    found = snapshot.arrow(sql, parameters)
    for first in range(0, len(found), DATES_PER_COMMIT):
        page = found.slice(first, DATES_PER_COMMIT)
        snapshot.register("page", page)
        yield page.to_pylist()


def _comparisons(histories: list[dict[Any, Any]], dates: _Dates) -> pa.Table:
    """Work by column: a long backfill compares each of many pairs on each of many dates."""
    wanted = {key: (np.array([*days], "M8[D]"), np.array([*days.values()])) for key, days in dates.items()}
    parts = [
        part
        for pair in histories
        if (key := (pair["series_id"], pair["target"], pair["measure"])) in wanted
        for part in _of_pair(pair, *wanted[key])
    ]
    if not parts:
        return pa.table({})
    of_row = np.repeat(np.arange(len(parts)), [len(figures["n"]) for _, figures in parts])
    columns = {name: pa.array([names[name] for names, _ in parts]).take(of_row) for name in parts[0][0]}
    columns |= {name: pa.array(np.concatenate([one[name] for _, one in parts])) for name in parts[0][1]}
    return pa.table(columns)


def _of_pair(
    pair: dict[Any, Any], dates: NDArray[np.datetime64], scales: Array
) -> Iterator[tuple[Columns, Columns]]:
    """Yield for each score what names its rows, and their figures."""
    order = np.lexsort((pair["origins"], pair["days"]))
    counts = np.searchsorted(pair["days"][order], dates.astype(np.int64), side="right")
    names = {name: pair[name] for name in ("series_id", "target", "measure", "model", "baseline", "horizon")}
    dates, scales, counts = dates[counts > 0], scales[counts > 0], counts[counts > 0]
    for score in ("brier", "crps"):
        tests = _tests(pair[score][order], pair[f"baseline_{score}"][order], counts, pair["horizon"])
        if score == "crps":
            tests |= {mean: scales * tests[mean] for mean in ("model_mean", "baseline_mean")}
        yield names | {"score": score}, tests | {"as_of": dates}


def _tests(ours: Array, theirs: Array, counts: NDArray[np.int64], horizon: int) -> Columns:
    """Return the figures on the first n scores, for each n in `counts`."""
    needed = fewest_compared(horizon)
    statistics, p_values = diebold_mariano_so_far(ours, theirs, counts, horizon)
    few, notes = counts < needed, np.full(len(counts), None, dtype=object)
    notes[np.isnan(statistics)] = f"No test: {NEVER_VARIES}."
    notes[few] = f"The test needs {needed} scored forecasts at this horizon."
    return {
        "n": counts,
        "model_mean": np.cumsum(ours)[counts - 1] / counts,
        "baseline_mean": np.cumsum(theirs)[counts - 1] / counts,
        "dm_statistic": np.where(few, np.nan, statistics),
        "p_value": np.where(few, np.nan, p_values),
        "lags": bartlett_lags(counts, horizon),
        "note": notes,
    }
