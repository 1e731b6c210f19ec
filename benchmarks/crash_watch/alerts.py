"""How often the alert rule fires and flaps, beside a rule that follows the level alone."""

from collections.abc import Iterator
from unittest.mock import patch

import pandas as pd

from foreshock.analyses.crashes import crash_watch_alert as rule
from foreshock.config.operations import AlertSettings
from foreshock.core.crashes.event import HIGH
from foreshock.core.crashes.watch import watch_crash

from ..commodities import prices
from ..track_record.scored import Saved, Tables
from .limits import walks
from .months import FIRST_SCORED, LAST_SEEN

#: A warning flaps if it comes within this many months of the end of the last.
SOON = 3


def _pauses(watch: pd.DataFrame) -> Iterator[float]:
    """Yield for each warning the months since the last one ended."""
    state, ended, settings = None, -float("inf"), AlertSettings()
    for month, row in enumerate(watch.assign(price=1.0, note=None, renewed=False).to_dict("records")):
        if (judged := rule.judge(row, state, settings)) and judged.name != state:
            if judged.name == "high":
                yield month - ended
            elif state == "high":
                ended = month
            state = judged.name


def tables(saved: Saved) -> Tables:
    imf = [watch_crash(price).dropna(subset="probability") for _, price in prices().items()]
    families = {
        "IMF up to 2014": [watch[:LAST_SEEN] for watch in imf],
        "IMF from 2015": [watch[FIRST_SCORED:] for watch in imf],
        "random walks": [watch_crash(walk).dropna(subset="probability") for _, walk in walks().items()],
    }
    rows = []
    for family, watches in families.items():
        for ends in (rule.ENDS_BELOW, HIGH):
            with patch.object(rule, "ENDS_BELOW", ends):
                pauses = [pause for watch in watches for pause in _pauses(watch)]
            years, flaps = sum(map(len, watches)) / 12, sum(pause <= SOON for pause in pauses)
            counts = {"warnings": len(pauses), "years between": years / len(pauses), "flaps": flaps}
            rows.append({"prices": family, "ends below": 100 * ends} | counts)
    yield f"Warnings, and those that came within {SOON} months of the last one's end", pd.DataFrame(rows)
