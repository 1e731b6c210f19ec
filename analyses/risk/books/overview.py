"""The columns of a book in `overview`."""

from ....storage.schema import Column
from ....storage.tables.overview import Block
from ....storage.tables.state import current
from ..tables import AT_RISK_AMOUNT, CURRENCY, HEADLINE, SHORTFALL_AMOUNT, VALUE
from .tables import BY_MARKET, BY_TRADES

IN_MONEY = Block(
    "in_money",
    f"""
    SELECT series_id, currency, value, value_at_risk_amount, expected_shortfall_amount
    FROM {current("risk")} WHERE model = 'ensemble' AND currency IS NOT NULL QUALIFY {HEADLINE}
    """,
    (CURRENCY, VALUE, AT_RISK_AMOUNT, SHORTFALL_AMOUNT),
)

HELD = Block(
    "held",
    f"""
    SELECT series_id, sum(profit) AS profit,
        first(symbol ORDER BY contribution DESC, symbol) FILTER (contribution > 0) AS largest_risk
    FROM {current("positions")} GROUP BY series_id
    """,
    (
        Column("profit", "DOUBLE", "What a book earned on its last day."),
        Column(
            "largest_risk", "VARCHAR", "Its line with the largest contribution to the expected shortfall."
        ),
    ),
)

RISK_CHANGED = Block(
    "risk_changed",
    f"SELECT series_id, by_market, by_trades FROM {current('risk_changes')} QUALIFY {HEADLINE}",
    (BY_MARKET, BY_TRADES),
)

STRESSED = Block(
    "stressed",
    f"""
    SELECT series_id, name AS worst_stress, loss AS stress_loss, loss_amount AS stress_loss_amount
    FROM {current("stress_tests")} WHERE loss IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY series_id ORDER BY loss DESC, name) = 1
    """,
    (
        Column("worst_stress", "VARCHAR", "The stress test in which a book or a portfolio loses most."),
        Column("stress_loss", "DOUBLE", "That loss, in percent."),
        Column("stress_loss_amount", "DOUBLE", "The same in money."),
    ),
)
