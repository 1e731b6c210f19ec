"""What the page and the terminal read and tell of risk."""

from ...report.presentation import CHOSEN, EARLIER, IS_SEEN, Listing, Presentation, Query
from ...report.queries import newest_of
from .answer import AGAINST_PAST, VALUE_AT_RISK, answers
from .backtests import RISK_BACKTESTS, YEAR
from .news import concerns, key_figures
from .panels import panels
from .tables import HIGHEST_CONFIDENCE, RISK_OUTCOMES, SCORED_ON_OWN_SIDE, on_own_side, quantile_loss

_NEXT_DAY = "model = 'ensemble' AND horizon = 1"

_UNSEEN = f"""
    SELECT series_id, count(*) AS days FROM outcomes
    WHERE sample = 'daily' AND target = 'return' AND horizon = 1 AND NOT {IS_SEEN} GROUP BY ALL
"""
# A day is news if the run before the last had not seen it, however long ago that day was.
_NEW_BREACHES = f"""
    SELECT series_id, confidence, outcome_date, loss, value_at_risk FROM ({SCORED_ON_OWN_SIDE}) LEFT JOIN (
        SELECT series_id, max(last_date) AS seen_to FROM analysis_status
        WHERE analysis = 'risk' AND {EARLIER} GROUP BY series_id
    ) USING (series_id)
    WHERE {_NEXT_DAY} AND outcome_date > coalesce(seen_to, $since) AND loss > value_at_risk
"""
_HISTORY = f"""
    SELECT series_id, horizon, confidence, list(origin ORDER BY origin) AS origins,
        list(value_at_risk ORDER BY origin) AS limits
    FROM (
        SELECT series_id, horizon, confidence, origin, max_by(value_at_risk, as_of) AS value_at_risk
        FROM ({on_own_side("risk")})
        WHERE {CHOSEN} AND model = 'ensemble' AND percentile IS NOT NULL GROUP BY ALL
    ) GROUP BY ALL
"""
_LAST_YEAR = f"""
    SELECT series_id, confidence, list_reverse(max_by(
        {{'date': outcome_date, 'gain': gain, 'limit': value_at_risk}}, origin, {YEAR})) AS days
    FROM ({SCORED_ON_OWN_SIDE}) WHERE {CHOSEN} AND {_NEXT_DAY} GROUP BY ALL
"""
# A filter on the view itself would reach only one side of its join, and all series would be scored.
_BACKTESTS = f"""
    WITH risk_outcomes AS (
        FROM ({RISK_OUTCOMES.sql}) SEMI JOIN (FROM ({HIGHEST_CONFIDENCE}) WHERE {CHOSEN})
            USING (series_id, confidence)
        LEFT JOIN (SELECT series_id, side AS own_side FROM series) USING (series_id)
        WHERE {CHOSEN} AND horizon = 1 AND side = coalesce(own_side, 'long')
    ) FROM ({RISK_BACKTESTS.sql}) ORDER BY model <> 'ensemble', quantile_loss
"""
# The first columns of risk_backtests, whose tests take much longer than these sums.
_BREACHES = f"""
    SELECT series_id, model, horizon, confidence, count(*) AS n,
        count(*) FILTER (loss > value_at_risk) AS breaches, n * (1 - confidence) AS expected,
        avg({quantile_loss("loss")}) AS quantile_loss
    FROM ({SCORED_ON_OWN_SIDE}) SEMI JOIN ({HIGHEST_CONFIDENCE}) USING (series_id, confidence)
    WHERE horizon = 1 AND series_id IN (SELECT unnest(?::VARCHAR[]))
    GROUP BY series_id, model, horizon, confidence ORDER BY series_id, model
"""
_DAYS_BEYOND = Listing(
    "Days beyond the value at risk",
    "risk_backtests",
    ("series_id", "model", "confidence", "n", "breaches", "expected"),
)
_HEADINGS = {
    "horizon": "days",
    "confidence": "level",
    "volatility": "volatility",
    "value_at_risk": "VaR",
    "expected_shortfall": "ES",
    "short_value_at_risk": "short_VaR",
    "short_expected_shortfall": "short_ES",
}
_EVERY_MODEL = Listing(
    "Risk, in percent: value at risk (VaR) and expected shortfall (ES)",
    "risk",
    ("model", *_HEADINGS),
    _HEADINGS,
)

PRESENTATION = Presentation(
    tables={"risk": "FROM $newest WHERE model = 'ensemble'"},
    answers=answers,
    key_figures=key_figures,
    summary={"risk_unseen": Query(_UNSEEN), "new_breaches": Query(_NEW_BREACHES)},
    concerns=concerns,
    columns=(VALUE_AT_RISK, AGAINST_PAST),
    details={
        "risk_shares": newest_of("risk_shares", "abs(share) DESC, holding"),
        "risk_history": Query(_HISTORY),
        "risk_year": Query(_LAST_YEAR),
        "backtests": Query(_BACKTESTS),
    },
    panels=panels,
    scores=((_DAYS_BEYOND, _BREACHES),),
    estimates=(_EVERY_MODEL,),
    place=10,
)
