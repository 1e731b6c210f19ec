"""What the page asks of the store about any series. Each presentation adds its own queries."""

from ..storage.tables.state import CURRENT_LOSSES, STATE
from .late import made_late
from .presentation import CHOSEN, EARLIER, Query

#: Points in the watchlist's small picture of a series.
SPARKLINE_POINTS = 48
#: The newest alerts that a series' section lists.
ALERTS_LISTED = 12

#: The monitor's date before the newest, or in a store that has none, any earlier date.
SINCE = """
    WITH dates AS (SELECT as_of FROM analysis_status WHERE NOT late), newest AS (SELECT max(as_of) FROM dates)
    SELECT coalesce(
        (SELECT max(as_of) FROM runs
            WHERE flow = 'monitor' AND status IN ('ok', 'partial') AND as_of < (FROM newest)),
        (SELECT max(as_of) FROM dates WHERE as_of < (FROM newest))
    ) AS since
"""

_ALERTS = f"""
    FROM alerts
    QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY as_of DESC, rule) <= {ALERTS_LISTED}
    ORDER BY as_of DESC, rule
"""
_EARLIER_STATUS = f"""
    SELECT series_id, analysis, status, last_date FROM analysis_status SEMI JOIN (
        SELECT series_id, max(as_of) AS as_of FROM analysis_status WHERE {EARLIER} GROUP BY ALL
    ) USING (series_id, as_of) WHERE NOT late
"""
# A late result is stored under an old date, so only its run shows that it is news.
_BY_A_LATER_RUN = """run_id NOT IN (
    SELECT run_id FROM runs
    WHERE started_at <= (SELECT min(started_at) FROM runs WHERE flow = 'monitor' AND as_of = $since)
)"""
_OBSERVATIONS = f"""
    WITH {STATE}
    FROM (
        SELECT series_id, list_reverse(max_by(value, date, {SPARKLINE_POINTS})) AS last_values,
            max(date, 2) AS last_dates
        FROM seen_lately GROUP BY series_id
    ) LEFT JOIN (
        SELECT series_id, list(date ORDER BY date) AS dates, list(value ORDER BY date) AS value
        FROM seen WHERE {CHOSEN} GROUP BY series_id
    ) USING (series_id)
"""

# A series that is only stored, or is analysed by the month, has new observations that no status tells of.
_REACH = """
    SELECT series_id, max(date) AS now, max(date) FILTER (date <= $since AND (recorded_at > (
        SELECT max(finished_at) FROM runs WHERE flow = 'monitor' AND as_of = $since
    )) IS NOT TRUE) AS before
    FROM observation_vintages JOIN (
        SELECT series_id, max(as_of) AS as_of FROM latest_analysis_status GROUP BY ALL
    ) USING (series_id)
    WHERE date <= as_of AND value IS NOT NULL GROUP BY series_id
"""

SUMMARY = {
    "reach": Query(_REACH),
    "status": Query("FROM latest_analysis_status ORDER BY analysis"),
    "series": Query("FROM series"),
    "overview": Query("FROM overview", is_bulky=True),
    "fitted": Query("FROM latest_fits WHERE mode_rank = 1", is_newest=True),
    "quality": Query("FROM latest_data_quality ORDER BY date DESC, rule"),
    "alerts": Query(_ALERTS),
    "losses": Query(CURRENT_LOSSES),
    "late": Query(made_late(_BY_A_LATER_RUN)),
    "earlier_status": Query(_EARLIER_STATUS),
    "earlier_quality": Query("SELECT DISTINCT series_id, rule FROM data_quality WHERE as_of = $since"),
}


def newest_of(table: str, order: str) -> Query:
    """Return the detail that has a table's newest rows."""
    return Query(f"FROM latest_{table} WHERE {CHOSEN} ORDER BY {order}", is_newest=True)


DETAILS = {
    "fits": newest_of("fits", "model, mode_rank"),
    "parameters": newest_of("parameters", "model, mode_rank, name"),
    "tests": newest_of("tests", "model, test, lag"),
    "autocorrelations": newest_of("autocorrelations", "lag"),
    "observations": Query(_OBSERVATIONS, is_bulky=True),
}
