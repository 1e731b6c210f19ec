"""What the report asks of the store. Each query serves all series at once, and gives series_id.

SUMMARY is read for every series, so its queries aggregate in DuckDB and return a few rows each. `$since` is
the date of the run before the last. DETAIL is read for the series that get figures, `$chosen`, whose risk is
shown at `$confidences`.
"""

from ..analyses.risk.backtests import RISK_BACKTESTS, YEAR
from ..analyses.risk.tables import RISK_OUTCOMES, SCORED
from ..registry.forecasters import shown_first_sql
from ..storage.tables.scores import current_scores
from ..storage.tables.state import CURRENT_LOSSES, STATE
from .wording import FIRST_UNSEEN

#: Points in the watchlist's small picture of a series.
SPARKLINE_POINTS = 48
#: The newest alerts that a series' section lists.
ALERTS_LISTED = 12
#: The newest outcomes that are drawn beside their forecasts.
OUTCOMES_DRAWN = 60

# Unlike a subquery, a list of literals lets DuckDB leave the other series out before it computes a view.
_CHOSEN = "series_id IN $chosen"
_NEXT_DAY = "model = 'ensemble' AND horizon = 1"
_IS_SEEN = f"origin < DATE '{FIRST_UNSEEN}'"

#: The monitor's date before the newest, or in a store that has none, any earlier date.
SINCE = """
    WITH newest AS (SELECT max(as_of) AS as_of FROM analysis_status)
    SELECT coalesce(
        (SELECT max(as_of) FROM runs
            WHERE flow = 'monitor' AND status IN ('ok', 'partial') AND as_of < (FROM newest)),
        (SELECT max(as_of) FROM analysis_status WHERE as_of < (FROM newest))
    ) AS since
"""

SUMMARY = {
    "status": "SELECT * FROM latest_analysis_status ORDER BY analysis",
    "series": "SELECT * FROM series",
    "overview": "SELECT * FROM overview",
    "verdicts": "SELECT * FROM latest_verdicts ORDER BY question",
    "components": "SELECT * FROM latest_components",
    "forecasts": f"""SELECT * EXCLUDE (quantiles) FROM latest_forecasts AS made
        QUALIFY model = 'marst' OR 1 = dense_rank()
            OVER (PARTITION BY series_id, target ORDER BY {shown_first_sql("made")})
        ORDER BY {shown_first_sql("made")}, horizon""",
    "fitted": "SELECT * FROM latest_fits WHERE mode_rank = 1",
    "coverage": f"""SELECT series_id, model, target, horizon, measure, count(*) AS n,
            avg((pit BETWEEN 0.05 AND 0.95)::INTEGER) AS held, count_if({_IS_SEEN})::INTEGER AS seen,
            max(origin) AS last_origin
        FROM forecast_scores WHERE crps IS NOT NULL GROUP BY ALL ORDER BY last_origin DESC""",
    "risk": "SELECT * FROM latest_risk WHERE model = 'ensemble' ORDER BY horizon, confidence DESC",
    "risk_unseen": f"""SELECT series_id, count(*) AS days FROM outcomes
        WHERE sample = 'daily' AND target = 'return' AND horizon = 1 AND NOT {_IS_SEEN} GROUP BY ALL""",
    "new_breaches": f"""SELECT series_id, confidence, outcome_date, -gain AS loss, value_at_risk
        FROM ({SCORED}) WHERE {_NEXT_DAY} AND known_on > $since AND loss > value_at_risk
        ORDER BY outcome_date DESC""",
    "crash": "SELECT * FROM latest_crash_watch WHERE model = 'ensemble'",
    "crash_record": f"""SELECT series_id, {_IS_SEEN} AS seen, count(*) AS n, sum(probability) AS expected,
            count(*) FILTER (fell) AS fell, count(*) FILTER (level = 'high') AS high,
            count(*) FILTER (crash_outcomes.fell AND level = 'high') AS high_fell
        FROM crash_outcomes WHERE model = 'ensemble' GROUP BY ALL ORDER BY seen""",
    "quality": "SELECT * FROM latest_data_quality ORDER BY date DESC, rule",
    "alerts": f"""SELECT * FROM alerts
        QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY as_of DESC, rule) <= {ALERTS_LISTED}
        ORDER BY as_of DESC, rule""",
    "losses": CURRENT_LOSSES,
    "earlier_status": """SELECT series_id, analysis, status, last_date FROM analysis_status SEMI JOIN (
            SELECT series_id, max(as_of) AS as_of FROM analysis_status WHERE as_of <= $since GROUP BY ALL
        ) USING (series_id, as_of)""",
    "earlier_verdicts": """SELECT series_id, question, max_by(verdict, as_of) AS verdict
        FROM verdicts WHERE as_of <= $since GROUP BY ALL""",
    "earlier_crash": """SELECT series_id, max_by(level, as_of) AS level
        FROM crash_watch WHERE model = 'ensemble' AND as_of <= $since GROUP BY ALL""",
    "earlier_quality": "SELECT DISTINCT series_id, rule FROM data_quality WHERE as_of = $since",
}

_SCORES = f"({current_scores(_CHOSEN)})"
DETAIL = {
    "fits": f"SELECT * FROM latest_fits WHERE {_CHOSEN} ORDER BY model, mode_rank",
    "parameters": f"SELECT * FROM latest_parameters WHERE {_CHOSEN} ORDER BY model, mode_rank, name",
    "tests": f"SELECT * FROM latest_tests WHERE {_CHOSEN} ORDER BY model, test, lag",
    "autocorrelations": f"SELECT * FROM latest_autocorrelations WHERE {_CHOSEN} ORDER BY lag",
    "roots": f"SELECT * FROM latest_roots WHERE {_CHOSEN} AND real + imag + modulus IS NOT NULL",
    "quantiles": f"SELECT * FROM latest_forecasts WHERE {_CHOSEN}",
    "densities": f"SELECT * FROM forecast_densities WHERE {_CHOSEN}",
    "calendar": f"SELECT * FROM latest_calendar_effects WHERE {_CHOSEN} ORDER BY abs(effect) DESC",
    "episodes": f"SELECT * FROM bubble_episodes WHERE {_CHOSEN}",
    "decomposition": f"""SELECT series_id, as_of, analysis, list(date ORDER BY date) AS dates,
            list(value ORDER BY date) AS value, list(trend ORDER BY date) AS trend,
            list(cycle ORDER BY date) AS cycle
        FROM decomposition WHERE {_CHOSEN} GROUP BY ALL""",
    "readings": f"""SELECT series_id, date, max_by(trend, as_of) AS trend, max_by(value, as_of) AS value
        FROM components WHERE {_CHOSEN} GROUP BY ALL ORDER BY date""",
    # Every series has a sparkline, but `seen` is too costly to read twice.
    "observations": f"""WITH {STATE}
        SELECT series_id, list_reverse(max_by(value, date, {SPARKLINE_POINTS})) AS last_values,
            list(date ORDER BY date) FILTER ({_CHOSEN}) AS dates,
            list(value ORDER BY date) FILTER ({_CHOSEN}) AS value
        FROM seen GROUP BY series_id""",
    "risk_shares": f"SELECT * FROM latest_risk_shares WHERE {_CHOSEN} ORDER BY abs(share) DESC, holding",
    "risk_history": f"""SELECT series_id, horizon, confidence, list(origin ORDER BY as_of) AS origins,
            list(value_at_risk ORDER BY as_of) AS limits
        FROM risk WHERE {_CHOSEN} AND model = 'ensemble' AND percentile IS NOT NULL GROUP BY ALL""",
    "risk_year": f"""SELECT series_id, confidence, list_reverse(max_by(
            {{'date': outcome_date, 'gain': gain, 'limit': value_at_risk}}, origin, {YEAR})) AS days
        FROM ({SCORED}) WHERE {_CHOSEN} AND {_NEXT_DAY} GROUP BY ALL""",
    # A filter on the view itself would reach only one side of its join, and all series would be scored.
    "backtests": f"""WITH risk_outcomes AS (
            FROM ({RISK_OUTCOMES.sql})
            WHERE {_CHOSEN} AND horizon = 1 AND side = 'long' AND confidence IN $confidences
        ) FROM ({RISK_BACKTESTS.sql}) ORDER BY model <> 'ensemble', quantile_loss""",
    "crash_history": f"""SELECT series_id, origin, price, given.probability, given.level, fell
        FROM crash_watch AS given LEFT JOIN crash_outcomes USING (series_id, model, origin)
        WHERE {_CHOSEN} AND model = 'ensemble' AND given.probability IS NOT NULL
        QUALIFY row_number() OVER (PARTITION BY series_id, origin ORDER BY as_of DESC) = 1 ORDER BY origin""",
    "falls": f"""SELECT series_id, model, horizon, fall, list(origin ORDER BY origin) AS origins,
        list(p_fall ORDER BY origin) AS p_fall, list(fell ORDER BY origin) AS fell
        FROM ({current_scores(f"fell IS NOT NULL AND {_CHOSEN}")}) GROUP BY ALL""",
    "league": f"SELECT * FROM forecast_league WHERE {_CHOSEN} ORDER BY horizon, crps_rank, model",
    "comparisons": f"SELECT * FROM latest_forecast_comparisons WHERE {_CHOSEN}",
    "outcomes": f"""SELECT series_id, model, target, horizon, list(pit) AS pits, list_reverse(max_by(
            {{'date': target_date, 'low': q05, 'high': q95, 'value': outcome, 'scale': scale}},
            origin, {OUTCOMES_DRAWN})) AS newest
        FROM {_SCORES} GROUP BY ALL""",
}

#: These need much memory for a long history, and so are read for some series at a time.
BULKY = ("overview", "risk", "observations")
#: The summaries that show of which date an analysis' newest results are.
DATING = ("verdicts", "components", "forecasts", "fitted", "crash", "risk")
#: One `latest_` view may reach further back than another; of these, only the newest results are shown.
OF_ONE_DATE = {
    *DATING,
    "fits",
    "parameters",
    "tests",
    "autocorrelations",
    "roots",
    "quantiles",
    "densities",
    "risk_shares",
    "calendar",
    "episodes",
    "decomposition",
}
