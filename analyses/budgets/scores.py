"""How the forecasts of budgets turned out. Each is judged by the span and the price that it was made for."""

from ...storage.schema import SERIES_ID, Column, View
from ...storage.tables.forecasts import ORIGIN, Q05, Q95
from ...storage.tables.outcomes import with_outcomes
from ...storage.tables.quantiles import crps
from .tables import BUDGETS, MEAN, MODEL, NAME, P_ABOVE, SHARE_REALISED, TERMS

_BUDGET = "series_id, name, from_date, to_date, price"

# As for other forecasts, an origin counts once: by the first figure given, and a live one if there is any.
BUDGET_OUTCOMES = View(
    "budget_outcomes",
    "One row per budget whose span is over, model and origin: what was expected, and what came.",
    f"""
    SELECT {_BUDGET}, model, origin, share_realised, mean, q05, q95, p_above, outcome,
        outcome BETWEEN q05 AND q95 AS held, {crps("quantiles", "outcome")} AS crps,
        (p_above - (outcome > price)::INTEGER) ** 2 AS brier, known_on
    FROM ({with_outcomes(BUDGETS)}) LEFT JOIN (SELECT run_id, flow FROM runs) USING (run_id)
    WHERE q50 IS NOT NULL
    QUALIFY 1 = row_number()
        OVER (PARTITION BY {_BUDGET}, model, origin ORDER BY flow IS DISTINCT FROM 'monitor', late, as_of)
    """,
    (
        SERIES_ID,
        NAME,
        *TERMS,
        MODEL,
        ORIGIN,
        SHARE_REALISED,
        MEAN,
        Q05,
        Q95,
        P_ABOVE,
        Column("outcome", "DOUBLE", "The average of the observations in the span."),
        Column("held", "BOOLEAN", "Whether it lay within the 90 % range."),
        Column("crps", "DOUBLE", "Continuous ranked probability score; lower is better."),
        Column("brier", "DOUBLE", "Squared error of p_above, from 0 (best) to 1."),
        Column("known_on", "DATE", "When the outcome became known."),
    ),
    identity=("series_id", "origin", "name", "from_date", "to_date", "price", "model"),
)

BUDGET_SCORES = View(
    "budget_scores",
    "One row per budget whose span is over, and model. Its forecasts share one outcome, and prove little.",
    f"""
    SELECT {_BUDGET}, model, any_value(outcome) AS outcome, count(*)::INTEGER AS n,
        avg(held::INTEGER) AS held, avg(crps) AS crps, avg(brier) AS brier,
        1 - sum(crps) / nullif(sum(rivals_crps), 0) AS skill
    FROM (
        SELECT *, max(crps) FILTER (model = 'last_price') OVER (PARTITION BY {_BUDGET}, origin) AS rivals_crps
        FROM budget_outcomes
    ) GROUP BY {_BUDGET}, model
    """,
    (
        SERIES_ID,
        NAME,
        *TERMS,
        MODEL,
        Column("outcome", "DOUBLE", "The average of the observations in the span."),
        Column("n", "INTEGER", "The origins at which it was forecast."),
        Column("held", "DOUBLE", "The share of them whose 90 % range held the outcome."),
        Column("crps", "DOUBLE", "Their mean CRPS; lower is better."),
        Column("brier", "DOUBLE", "The mean squared error of p_above."),
        Column("skill", "DOUBLE", "Share of last_price's CRPS saved; negative if that did better."),
    ),
    identity=("series_id", "name", "from_date", "to_date", "price", "model"),
)
