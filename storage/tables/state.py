"""SQL for the newest state of each series: what its last run saw, which results stand, and what is lost."""

from ..schema import SERIES_ID, Column, View
from .ledger import provenance

_OF_NEWEST_RESULTS = "(FROM analysis_status SEMI JOIN statuses USING (series_id, results_as_of))"

_VISIBLE = """(
    FROM observation_vintages JOIN reach USING (series_id)
    WHERE date <= seen_to AND (recorded_at > finished_at OR known_from > known_by) IS NOT TRUE
)"""


def _newest(vintages: str) -> str:
    return f"""
        SELECT series_id, date, value FROM (
            SELECT series_id, date, value FROM {vintages}
            QUALIFY 1 = row_number()
                OVER (PARTITION BY series_id, date ORDER BY known_from DESC, recorded_at DESC)
        ) WHERE value IS NOT NULL
    """


#: The start of a WITH clause, for the queries below. `statuses` has the newest rows of analysis_status.
#: `standing` leaves out each analysis whose data were revised before another one last ran. `seen` has the
#: observations as the last run saw them, since a backfill may have fetched other values by now.
#: `seen_lately` has at least the last four months of them, and is much quicker for long daily series.
STATE = f"""
    statuses AS MATERIALIZED (
        SELECT status.*, coalesce(finished_at, 'infinity') AS finished_at,
            max(coalesce(finished_at, 'infinity')) OVER (PARTITION BY series_id) AS last_finished_at
        FROM latest_analysis_status AS status LEFT JOIN runs USING (run_id)
    ), standing AS MATERIALIZED (
        SELECT series_id, analysis, coalesce(results_as_of, as_of) AS as_of, frequency FROM statuses AS one
        ANTI JOIN observation_vintages AS later ON later.series_id = one.series_id AND date <= last_date
            AND recorded_at > finished_at AND recorded_at <= last_finished_at
    ), reach AS MATERIALIZED (
        SELECT series_id, seen_to, finished_at, known_by FROM (
            SELECT series_id, coalesce(max(last_date), max(as_of)) AS seen_to,
                max(finished_at) AS finished_at, max(results_as_of) AS results_as_of
            FROM statuses GROUP BY series_id
        ) LEFT JOIN (
            SELECT series_id, as_of AS results_as_of, as_of AS known_by
            FROM ({provenance(_OF_NEWEST_RESULTS)}) WHERE as_known
        ) USING (series_id, results_as_of)
    ), lately AS (
        SELECT series_id,
            CASE WHEN count(value) = count(*) AND any_value(frequency) = 'daily' THEN max(date) - 125
                ELSE min(date) END
                AS seen_from
        FROM {_VISIBLE} LEFT JOIN (SELECT series_id, frequency FROM series) USING (series_id)
        GROUP BY series_id
    ), seen AS ({_newest(_VISIBLE)}),
    seen_lately AS ({_newest(f"(FROM {_VISIBLE} JOIN lately USING (series_id) WHERE date >= seen_from)")})
"""


def current(table: str) -> str:
    """Select the rows of an analysed table that belong to their series' newest state. Needs STATE."""
    return f"""(
        FROM {table} AS made SEMI JOIN standing ON made.series_id = standing.series_id
            AND made.as_of = standing.as_of AND coalesce(made.analysis = standing.analysis, true)
        WHERE NOT made.late
    )"""


LOSSES = View(
    "losses",
    "One row per series, as_of and thing that it once had and then lacked: history, or an analysis' results.",
    """
    SELECT series_id, as_of, 'history' AS lost, severity, detail FROM data_quality WHERE rule = 'lost_history'
    UNION ALL
    SELECT series_id, as_of, analysis, 'error',
        concat(analysis, ' no longer gives results: ', rtrim(message, '.'), '.')
    FROM analysis_status JOIN (
        SELECT series_id, analysis, min(as_of) AS first_had FROM analysis_status
        WHERE status = 'ok' GROUP BY ALL
    ) USING (series_id, analysis)
    WHERE status IN ('skipped', 'failed') AND as_of > first_had AND analysis <> 'source' AND NOT late
    """,
    (
        SERIES_ID,
        Column("as_of", "DATE", "The date on which it was lacking."),
        Column("lost", "VARCHAR", "history, or the name of the analysis."),
        Column("severity", "VARCHAR", "error, which fails `status`, or warning."),
        Column("detail", "VARCHAR", "What is lost and why, in a sentence."),
    ),
    identity=("series_id", "as_of", "lost"),
)

#: One row per series in use that fails for what it has lost, with the sentence `loss`.
CURRENT_LOSSES = """
    SELECT series_id, min_by(detail, concat(lost <> 'history', lost)) AS loss
    FROM losses SEMI JOIN latest_analysis_status USING (series_id, as_of)
    WHERE severity = 'error' GROUP BY series_id
"""

#: The rules of data_quality whose warnings mean that a book's figures lack something.
LACKING = ("late_price", "unpriced", "holding_slip", "holding_jump")
#: One row per series whose figures lack something though nothing has failed, with the sentences `lack`.
CURRENT_LACKS = f"""
    SELECT series_id, string_agg(detail, ' ' ORDER BY detail) AS lack FROM latest_data_quality
    WHERE rule IN {LACKING} AND severity = 'warning'
    GROUP BY series_id
"""
