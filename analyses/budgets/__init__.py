"""Budgets: a price's average over a span of dates, and the chance that it passes what was planned."""

from ...registry.analyses import Folder, Method
from ..prices import ENSEMBLE_KEYS, READS_CURVE

#: A budget is forecast once it ends at most so many months after the origin's.
MONTHS_AHEAD = 24
#: Passing the price is likely from the first chance on, and unlikely again from the second. Between the two
#: the state stays, so that a chance that hovers near a half raises no alert.
LIKELY, UNLIKELY = 2 / 3, 1 / 3

FOLDER = Folder(
    methods=(
        Method(
            "budgets",
            "forecast",
            2,
            (*ENSEMBLE_KEYS, "budgets"),
            sample="daily",
            most_origins=520,
            with_periods=True,
            periods="in_months",
            asked_by="budgets",
            **READS_CURVE,
        ),
    ),
    tables=("tables", "scores"),
    alerts={"budget": "alert"},
    presentation="presentation",
)
