"""The dates that rules judge, each with what makes it poor evidence."""

from datetime import date

from ...analyses.risk.tables import DAILY_BREACHES
from ...storage import Snapshot
from .unit_slip import QUIET_OBSERVATIONS

#: Modes whose log-likelihoods are closer than this are nearly equal.
NEARLY_EQUAL = 2.0

# A fit has switched when a nearly equal mode lies closer than the best one to the previous date's best.
_DATES = f"""
    WITH ours AS (SELECT unnest($1::VARCHAR[]) AS series_id), statuses AS (
        SELECT series_id, as_of, if(sample IS NULL, NULL, analysis) AS analysis, sample,
            max(last_date) AS date, max(results_as_of) AS results_as_of, max(transform) AS transform,
            max(last_slip) AS last_slip, min(since_slip) AS since_slip
        FROM analysis_status SEMI JOIN ours USING (series_id) WHERE as_of BETWEEN $2 AND $3 GROUP BY ALL
    ), steps AS (
        SELECT series_id, as_of, lag(as_of) OVER (PARTITION BY series_id ORDER BY as_of) AS previous
        FROM fits SEMI JOIN ours USING (series_id) GROUP BY series_id, as_of
    ), contenders AS (
        SELECT series_id, as_of, model, mode_rank FROM fits
        SEMI JOIN (SELECT series_id, results_as_of AS as_of FROM statuses) USING (series_id, as_of)
        QUALIFY max(loglik) OVER (PARTITION BY series_id, as_of, model) - loglik < {NEARLY_EQUAL}
    ), distances AS (
        SELECT c.*, avg((now.estimate - was.estimate) ** 2) AS distance
        FROM contenders AS c JOIN steps USING (series_id, as_of)
        JOIN parameters AS now USING (series_id, as_of, model, mode_rank)
        JOIN parameters AS was ON was.series_id = c.series_id AND was.as_of = steps.previous
            AND was.model = c.model AND was.mode_rank = 1 AND was.name = now.name
        WHERE regexp_full_match(now.name, 'alpha|(a|b|phi|psi|eta|theta|vartheta)[0-9]+') GROUP BY ALL
    ), switches AS (
        SELECT DISTINCT series_id, as_of AS results_as_of, true AS switched FROM distances
        GROUP BY series_id, as_of, model HAVING arg_min(mode_rank, distance) > 1
    )
    SELECT statuses.*, coalesce(switched, false) AS switched
    FROM statuses LEFT JOIN switches USING (series_id, results_as_of)
"""
# A series is described by its configured sample, unless no analysis of it uses that.
_OF_SERIES = """
    SELECT series_id, as_of, max(date) AS date, max(results_as_of) AS results_as_of,
        max(transform) AS transform, max(last_slip) AS last_slip, min(since_slip) AS since_slip,
        bool_or(switched) AS switched
    FROM (
        FROM analysis_dates QUALIFY coalesce(sample = min(sample) OVER (PARTITION BY series_id), true)
    ) GROUP BY series_id, as_of
"""
_BREACHES = f"FROM ({DAILY_BREACHES}) WHERE series_id IN (SELECT unnest(?::VARCHAR[]))"
_UNDISTORTED = f"FROM {{}} WHERE since_slip IS NULL OR since_slip >= {QUIET_OBSERVATIONS}"


def register_dates(snapshot: Snapshot, series_ids: list[str], first: date, last: date) -> None:
    """Let the snapshot's queries read `dates`, `market_dates`, `market_results` and `daily_breaches`."""
    snapshot.register("analysis_dates", snapshot.arrow(_DATES, [series_ids, first, last]))
    snapshot.register("dates", snapshot.arrow(_OF_SERIES))
    snapshot.register("market_dates", snapshot.arrow(_UNDISTORTED.format("dates")))
    snapshot.register("market_results", snapshot.arrow(_UNDISTORTED.format("analysis_dates")))
    snapshot.register("daily_breaches", snapshot.arrow(_BREACHES, [series_ids]))
