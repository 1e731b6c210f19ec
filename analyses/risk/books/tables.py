"""The positions of a book, the changes in its risk, and its stress tests."""

from ....storage.schema import Column, result_table
from ....storage.tables.forecasts import ORIGIN
from ..tables import AT_RISK_AMOUNT, CONFIDENCE, CURRENCY, HORIZON

_FIGURES = (
    CURRENCY,
    Column(
        "value", "DOUBLE", "The market value; negative if short, and 0 for a future. They sum to the book's."
    ),
    Column("exposure", "DOUBLE", "The money that moves with the price; 0 for cash, and without a price."),
    Column("weight", "DOUBLE", "The exposure over the book's `base` in `risk`."),
    Column("profit", "DOUBLE", "What it earned since the close before, with dividends and the currency."),
    Column("traded", "DOUBLE", "The exposure that was bought since the close before; negative if sold."),
    Column("horizon", "INTEGER", "That of the contribution: the shortest in `risk`."),
    Column("confidence", "DOUBLE", "That of the contribution: the highest in `risk`."),
    Column(
        "contribution",
        "DOUBLE",
        "Its part of the ensemble's expected shortfall, in money; negative for a hedge. They add up.",
    ),
    Column("share", "DOUBLE", "The contribution as a share of the whole."),
)

POSITIONS = result_table(
    "positions",
    "One row per line of a book that is held at the origin or was sold that day, and one for its cash.",
    ORIGIN,
    Column("symbol", "VARCHAR", "As in the file of positions."),
    Column("quantity", "DOUBLE", "As traded, with the splits since the list; negative if short."),
    *_FIGURES,
    Column("proxy", "VARCHAR", "What stands in for it in the scenarios on which it had no price."),
    Column("note", "VARCHAR", "Why the contribution is NULL."),
    per=("symbol",),
)

POSITION_GROUPS = result_table(
    "position_groups",
    "The sums of `positions` by each further column of the file, such as a sector.",
    ORIGIN,
    Column("attribute", "VARCHAR", "The file's column."),
    Column("label", "VARCHAR", "What it says; CASH for the cash, and NULL where it is empty."),
    Column("lines", "INTEGER", "The rows of `positions` that have this label."),
    *_FIGURES,
    per=("attribute", "label"),
)

BY_MARKET = Column(
    "by_market", "DOUBLE", "The change in the value at risk since the close before, in money, without trades."
)
BY_TRADES = Column("by_trades", "DOUBLE", "What the day's trades added to that.")

RISK_CHANGES = result_table(
    "risk_changes",
    "One row per horizon and confidence of a book: why its value at risk changed since the close before.",
    ORIGIN,
    HORIZON,
    CONFIDENCE,
    CURRENCY,
    Column("previous_date", "DATE", "The close before the origin."),
    Column("previous_amount", "DOUBLE", "The ensemble's value at risk then, in money."),
    BY_MARKET,
    BY_TRADES,
    AT_RISK_AMOUNT,
    Column("note", "VARCHAR", "Why the changes are NULL."),
    per=("horizon", "confidence"),
)

STRESS_TESTS = result_table(
    "stress_tests",
    "One row per stress test of a book or a portfolio: what the origin's positions would lose in it.",
    ORIGIN,
    Column("kind", "VARCHAR", "episode, worst day or shock."),
    Column("name", "VARCHAR", "The test's name."),
    Column("start_date", "DATE", "The close from which prices move; NULL for a shock."),
    Column("end_date", "DATE", "The close to which they move. It is never after the origin."),
    Column("loss", "DOUBLE", "In percent, like the value at risk; negative for a gain."),
    Column("loss_amount", "DOUBLE", "The same in money; NULL for a portfolio."),
    CURRENCY,
    Column("hardest_hit", "VARCHAR", "The holding that loses most."),
    Column("proxied", "VARCHAR", "The holdings whose moves rest on a proxy's, separated by commas."),
    Column("proxied_share", "DOUBLE", "Their share of the gross exposure."),
    Column("note", "VARCHAR", "Why the loss is NULL."),
    per=("kind", "name"),
)
