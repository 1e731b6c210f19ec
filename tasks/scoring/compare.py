"""Fill `forecast_comparisons`: on each date that brings scores, every pair of models over all so far."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.forecasting.scores import NEVER_VARIES, Array, diebold_mariano_so_far, fewest_compared
from ...registry.forecasters import place_sql
from ...storage import Batch, Run, Snapshot, Store

DATES_PER_COMMIT = 1000

# Each model is compared with all that follow it in the registry.
_PAIRS = f"""
    WITH scored AS (
        SELECT *, ({place_sql()}, model) AS place FROM forecast_scores
        WHERE series_id = ANY(?) AND crps IS NOT NULL
    ), pairs AS (
        SELECT series_id, measure, horizon, origin, ours.forecast_as_of, ours.model, theirs.model AS baseline,
            greatest(ours.as_of, theirs.as_of) AS as_of,
            ours.brier, theirs.brier AS baseline_brier, ours.crps, theirs.crps AS baseline_crps
        FROM scored AS ours JOIN scored AS theirs USING (series_id, measure, horizon, origin)
        WHERE ours.place < theirs.place
    )
"""

# A date's comparisons are of one measure: that of the newest forecast scored by then.
_MISSING = f"""
    {_PAIRS}
    SELECT series_id, as_of, newest[2] AS measure FROM (
        SELECT series_id, as_of,
            max(max((forecast_as_of, measure))) OVER (PARTITION BY series_id ORDER BY as_of) AS newest
        FROM pairs GROUP BY series_id, as_of
    ) ANTI JOIN forecast_comparisons USING (series_id, as_of) ORDER BY series_id, as_of
"""

_HISTORIES = f"""
    {_PAIRS}
    SELECT series_id, measure, model, baseline, horizon, list(as_of - DATE '1970-01-01') AS days,
        list(origin - DATE '1970-01-01') AS origins,
        list(brier) AS brier, list(baseline_brier) AS baseline_brier,
        list(crps) AS crps, list(baseline_crps) AS baseline_crps
    FROM pairs GROUP BY ALL ORDER BY series_id, measure, model, baseline, horizon
"""


def compare(store: Store, run: Run, series_ids: list[str]) -> None:
    """Commit the comparisons of every date that has scores of two models and no comparison yet."""
    with store.snapshot() as snapshot:
        for page in pages(snapshot, _MISSING, [series_ids]):
            dates = defaultdict(list)
            for key in page:
                dates[key["series_id"], key["measure"]].append(key["as_of"])
            histories = snapshot.frame(_HISTORIES, [list({name for name, _ in dates})]).to_dict("records")
            rows = [
                row
                for pair in histories
                for row in _comparisons(pair, dates[pair["series_id"], pair["measure"]])
            ]
            batch = Batch()
            batch.put("forecast_comparisons", rows)
            run.commit(batch)


def pages(snapshot: Snapshot, sql: str, parameters: Sequence[object] = ()) -> Iterator[list[dict[str, Any]]]:
    """Yield a query's rows a commit's worth at a time; meanwhile other queries read them as `page`."""
    found = snapshot.arrow(sql, parameters)
    for first in range(0, len(found), DATES_PER_COMMIT):
        page = found.slice(first, DATES_PER_COMMIT)
        snapshot.register("page", page)
        yield page.to_pylist()


def _comparisons(pair: dict[Any, Any], dates: list[date]) -> Iterator[dict[str, Any]]:
    order = np.lexsort((pair["origins"], pair["days"]))
    counts = np.searchsorted(pair["days"][order], np.array(dates, "M8[D]").astype(np.int64), side="right")
    names = {name: pair[name] for name in ("series_id", "measure", "model", "baseline", "horizon")}
    dates, counts = [as_of for as_of, n in zip(dates, counts, strict=True) if n], counts[counts > 0]
    for score in ("brier", "crps"):
        tests = _tests(pair[score][order], pair[f"baseline_{score}"][order], counts, pair["horizon"])
        for as_of, test in zip(dates, tests, strict=True):
            yield {**names, "as_of": as_of, "score": score, **test}


def _tests(ours: Array, theirs: Array, counts: NDArray[np.int64], horizon: int) -> Iterator[dict[str, Any]]:
    """Yield the figures on the first n scores, for each n in `counts`."""
    needed = fewest_compared(horizon)
    means = (np.cumsum(scores)[counts - 1] / counts for scores in (ours, theirs))
    columns = counts, *means, *diebold_mariano_so_far(ours, theirs, counts, horizon)
    for n, our_mean, their_mean, statistic, p_value in zip(*(one.tolist() for one in columns), strict=True):
        figures = {"n": n, "model_mean": our_mean, "baseline_mean": their_mean}
        if n < needed:
            yield figures | {"note": f"The test needs {needed} scored forecasts at this horizon."}
        elif math.isnan(statistic):
            yield figures | {"note": f"No test: {NEVER_VARIES}."}
        else:
            yield figures | {"dm_statistic": statistic, "p_value": p_value}
