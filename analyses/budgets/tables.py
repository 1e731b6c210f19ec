"""The forecasts of budgets."""

from ...storage.schema import Awaited, Column, result_table
from ...storage.tables.forecasts import Q05, Q25, Q50, Q75, Q95
from ...storage.tables.overview import Block
from ...storage.tables.state import current

NAME = Column("name", "VARCHAR", "The budget's name.")
MODEL = Column("model", "VARCHAR", "ensemble, the one to use, or a rival: last_price or curve.")
#: What the budget was when the row was made. An edit leaves earlier rows as they are.
TERMS = (
    Column("from_date", "DATE", "The first day of its span."),
    Column("to_date", "DATE", "The last day of its span."),
    Column("price", "DOUBLE", "The average price that was planned."),
)
SHARE_REALISED = Column("share_realised", "DOUBLE", "The share of the span's observations that are known.")
MEAN = Column("mean", "DOUBLE", "The expected average over the whole span; once that is over, the actual.")
P_ABOVE = Column(
    "p_above", "DOUBLE", "The chance that the average ends above `price`: 0.005 to 0.995, then 0 or 1."
)

BUDGETS = result_table(
    "budgets",
    "One row per budget and model: the average of the observations in its span, as it is expected.",
    NAME,
    MODEL,
    *TERMS,
    Column("realised", "DOUBLE", "The average of the span so far; NULL before it starts."),
    SHARE_REALISED,
    MEAN,
    Q05,
    Q25,
    Q50,
    Q75,
    Q95,
    Column("quantiles", "DOUBLE[]", "The quantiles at 1, 2, ..., 99 %; NULL once the span is over."),
    P_ABOVE,
    Column("break_even", "DOUBLE", "What the rest of the span must average for the whole to meet `price`."),
    Column("note", "VARCHAR", "Why there are no figures, or what to keep in mind."),
    awaits=Awaited("daily", "average", horizon="0", among="q50 IS NOT NULL", span=("from_date", "to_date")),
    per=("name", "model"),
)

IN_OVERVIEW = Block(
    "budgeted",
    f"""
    SELECT series_id, name AS budget, price AS budget_price, mean AS budget_mean, q05 AS budget_q05,
        q95 AS budget_q95, p_above AS budget_p_above, note AS budget_note
    FROM {current("budgets")} WHERE model = 'ensemble'
    QUALIFY 1 = row_number() OVER (
        PARTITION BY series_id ORDER BY q50 IS NULL, mean IS NULL, abs(to_date - origin), name
    )
    """,
    (
        Column(
            "budget", "VARCHAR", "Of the budgets that are open, the first to end. latest_budgets has all."
        ),
        Column("budget_price", "DOUBLE", "The average price that it plans."),
        Column("budget_mean", "DOUBLE", "The average that is expected."),
        Column("budget_q05", "DOUBLE", "That average's 5 % quantile."),
        Column("budget_q95", "DOUBLE", "Its 95 % quantile."),
        Column("budget_p_above", "DOUBLE", "The chance that it ends above the planned price."),
        Column("budget_note", "VARCHAR", "Why these are NULL, or what to keep in mind."),
    ),
)
