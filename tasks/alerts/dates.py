"""The dates that rules judge, each with what makes it poor evidence. `Rule` describes the tables."""

from collections.abc import Sequence
from datetime import date

import pyarrow as pa

from ...config import SeriesConfig
from ...config.sources import PortfolioSource, PositionsSource
from ...storage import Snapshot
from .unit_slip import QUIET_OBSERVATIONS

#: Modes whose log-likelihoods are closer than this are nearly equal.
NEARLY_EQUAL = 2.0
#: A loss of a book or a portfolio may show only once a late price has come, so it is looked for this long.
LATE_PRICE_DAYS = 14

_STATUSES = """
    SELECT series_id, status.as_of, late, analysis, sample, coalesce(origin, last_date) AS origin, last_date,
        results_as_of, transform, last_slip, since_slip, coalesce(flow = 'monitor', false) AS live,
        runs.status IN ('ok', 'partial') AS finished, started_at, status.status <> 'failed' AS has_worked
    FROM analysis_status AS status SEMI JOIN configured USING (series_id) LEFT JOIN runs USING (run_id)
"""
# The rules have seen all that the last finished run of a series stored. What has come since is the run's
# own date, what runs made that were cut short, and newer origins that a backfill made first. A late origin
# may also lie before those that were judged; the dates after it are then looked at again.
# An origin whose analysis failed has not been judged.
_SINCE_LAST_RUN = f"""
    WITH statuses AS NOT MATERIALIZED ({_STATUSES} WHERE status.as_of <= $1), judged AS (
        SELECT series_id, analysis, max_by(origin, as_of) FILTER (has_worked) AS judged_origin,
            max_by(max_by(started_at, as_of), max(as_of)) OVER (PARTITION BY series_id) AS judged_at
        FROM statuses WHERE live AND finished AND NOT late GROUP BY series_id, analysis
    ), marked AS NOT MATERIALIZED (
        SELECT statuses.*, as_of = $1 AND NOT late AS is_present, origin > judged_origin AS is_newer,
            live AND NOT finished AND (started_at < judged_at) IS NOT TRUE AS is_unseen,
            live AND carries_prices AND origin > judged_origin - {LATE_PRICE_DAYS} AS is_open
        FROM statuses JOIN configured USING (series_id) LEFT JOIN judged USING (series_id, analysis)
    ), starts AS (
        SELECT series_id, analysis, min(origin) AS start FROM (
            SELECT * FROM marked WHERE is_present OR is_newer OR is_unseen AND (late OR is_newer IS NULL)
            QUALIFY bool_or(is_present OR is_unseen) OVER (PARTITION BY series_id, analysis)
                AND (live OR dense_rank() OVER (PARTITION BY series_id, analysis ORDER BY origin DESC) <= $2)
        ) GROUP BY series_id, analysis
    )
    SELECT marked.*, is_present OR coalesce(is_newer, is_unseen) AS is_fresh
    FROM marked JOIN starts USING (series_id, analysis) WHERE is_present OR origin >= start OR is_open
"""
# A filled hole also brings the first forecast of the observation after it.
_IN_RANGE = f"""
    SELECT *, false AS is_present,
        bool_or(late AND NOT live) OVER (
            PARTITION BY series_id, analysis ORDER BY origin, as_of ROWS 1 PRECEDING
        ) AS is_fresh
    FROM ({_STATUSES} WHERE status.as_of BETWEEN $1 AND $2)
    WHERE NOT (live AND results_as_of IS DISTINCT FROM as_of AND origin IS NOT NULL)
"""
_FACTS = """
    max(coalesce(origin, as_of)) AS origin, max(results_as_of) AS results_as_of, max(transform) AS transform,
    max(last_slip) AS last_slip, min(since_slip) AS since_slip,
    bool_or(is_present) AS is_present, bool_or(is_fresh) AS is_fresh
"""
# A fit has switched when a nearly equal mode lies closer than the best one to the previous origin's best.
_OF_ANALYSES = f"""
    WITH grouped AS (
        SELECT series_id, as_of, late, if(sample IS NULL, NULL, analysis) AS analysis, sample,
            max(last_date) AS date, {_FACTS}
        FROM chosen GROUP BY ALL
    ), steps AS (
        SELECT series_id, as_of, late, lag((as_of, late))
            OVER (PARTITION BY series_id ORDER BY max(coalesce(origin, as_of)), as_of) AS previous
        FROM fits SEMI JOIN configured USING (series_id) GROUP BY series_id, as_of, late
    ), contenders AS (
        SELECT series_id, as_of, late, model, mode_rank FROM fits
        SEMI JOIN (SELECT series_id, results_as_of AS as_of, late FROM grouped) USING (series_id, as_of, late)
        QUALIFY max(loglik) OVER (PARTITION BY series_id, as_of, late, model) - loglik < {NEARLY_EQUAL}
    ), distances AS (
        SELECT c.*, avg((now.estimate - was.estimate) ** 2) AS distance
        FROM contenders AS c JOIN steps USING (series_id, as_of, late)
        JOIN parameters AS now USING (series_id, as_of, late, model, mode_rank)
        JOIN parameters AS was ON was.series_id = c.series_id AND was.as_of = steps.previous[1]
            AND was.late = steps.previous[2] AND was.model = c.model AND was.mode_rank = 1
            AND was.name = now.name
        WHERE regexp_full_match(now.name, 'alpha|(a|b|phi|psi|eta|theta|vartheta)[0-9]+') GROUP BY ALL
    ), switches AS (
        SELECT DISTINCT series_id, as_of AS results_as_of, late, true AS switched FROM distances
        GROUP BY series_id, as_of, late, model HAVING arg_min(mode_rank, distance) > 1
    )
    SELECT grouped.*, coalesce(switched, false) AS switched
    FROM grouped LEFT JOIN switches USING (series_id, results_as_of, late)
"""
# A series is described by its configured sample, unless no analysis of it uses that.
_OF_SERIES = f"""
    SELECT series_id, as_of, late, max(date) AS date, {_FACTS}, bool_or(switched) AS switched FROM (
        SELECT * REPLACE (max(origin) OVER (PARTITION BY series_id, as_of, late) AS origin)
        FROM analysis_dates QUALIFY coalesce(sample = min(sample) OVER (PARTITION BY series_id), true)
    ) GROUP BY series_id, as_of, late
"""
_UNDISTORTED = f"FROM {{}} WHERE since_slip IS NULL OR since_slip >= {QUIET_OBSERVATIONS}"


def register_news(snapshot: Snapshot, series: Sequence[SeriesConfig], as_of: date, catch_up: int) -> None:
    """Let the rules read what the monitor has not judged yet, and its own date."""
    _register(snapshot, series, _SINCE_LAST_RUN, [as_of, catch_up + 1])


def register_range(snapshot: Snapshot, series: Sequence[SeriesConfig], first: date, last: date) -> None:
    """Let the rules read all dates of a range. Only those about a filled hole are fresh."""
    _register(snapshot, series, _IN_RANGE, [first, last])


def _register(snapshot: Snapshot, series: Sequence[SeriesConfig], sql: str, values: list[object]) -> None:
    configured = {"series_id": [one.id for one in series], "verdicts": [one.verdicts for one in series]}
    columns = {name: pa.array(it, pa.string()) for name, it in configured.items()}
    carries = pa.array(
        [isinstance(one.source, PositionsSource | PortfolioSource) for one in series], pa.bool_()
    )
    snapshot.register("configured", pa.table(columns | {"carries_prices": carries}))
    snapshot.register("chosen", snapshot.arrow(sql, values))
    snapshot.register("analysis_dates", snapshot.arrow(_OF_ANALYSES))
    snapshot.register("dates", snapshot.arrow(_OF_SERIES))
    snapshot.register("market_dates", snapshot.arrow(_UNDISTORTED.format("dates")))
    snapshot.register("market_results", snapshot.arrow(_UNDISTORTED.format("analysis_dates")))
