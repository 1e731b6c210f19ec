"""What the page and the terminal read and tell of budgets."""

from ...report.presentation import CHOSEN, IS_SEEN, Listing, Presentation, Query
from .answer import ABOVE_BUDGET, answers, concerns, key_figures
from .panels import panels

_RECORD = f"""
    SELECT series_id, count(*) AS n, count(DISTINCT (from_date, to_date)) AS spans,
        avg(held::INTEGER) AS held, count(*) FILTER ({IS_SEEN}) AS seen
    FROM budget_outcomes WHERE model = 'ensemble' GROUP BY series_id
"""
_RIVALS = (
    f"SELECT * EXCLUDE (quantiles) FROM latest_budgets WHERE {CHOSEN} AND model <> 'ensemble' ORDER BY model"
)
_HISTORY = f"""
    SELECT series_id, name, from_date, to_date, list(origin ORDER BY origin) AS origins,
        list(q05 ORDER BY origin) AS lows, list(mean ORDER BY origin) AS means,
        list(q95 ORDER BY origin) AS highs
    FROM (
        FROM budgets WHERE {CHOSEN} AND model = 'ensemble' AND q50 IS NOT NULL
        QUALIFY 1 = row_number()
            OVER (PARTITION BY series_id, name, from_date, to_date, origin ORDER BY as_of DESC)
    ) GROUP BY ALL
"""
_ENDED = Listing(
    "Budgets that ended; a lower CRPS is better",
    "budget_scores",
    ("series_id", "name", "outcome", "model", "n", "held", "crps"),
)
_SCORES = """
    FROM budget_scores WHERE series_id IN (SELECT unnest(?::VARCHAR[]))
    ORDER BY series_id, to_date, name, crps
"""

PRESENTATION = Presentation(
    tables={"budgets": "SELECT * EXCLUDE (quantiles) FROM $newest WHERE model = 'ensemble'"},
    answers=answers,
    key_figures=key_figures,
    summary={"budget_record": Query(_RECORD)},
    concerns=concerns,
    columns=(ABOVE_BUDGET,),
    details={"budget_rivals": Query(_RIVALS), "budget_history": Query(_HISTORY)},
    panels=panels,
    scores=((_ENDED, _SCORES),),
    place=5,
)
