"""A series as the models see it on one date."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..sources.periods import Calendar, to_date, to_days


@dataclass(frozen=True)
class Sample:
    """The prepared `values`, and the `levels` of the same dates on the series' own scale.

    A return's own scale is 100 times its log return, before the mean is taken out. `notes` tell a
    person what preparation left out or bridged, and `slips` are the dates that hold a likely unit slip.
    """

    values: pd.Series
    levels: pd.Series
    transform: str
    frequency: str
    notes: tuple[str, ...] = ()
    slips: tuple[date, ...] = ()

    def target_date(self, horizon: int) -> date:
        """Return the date on which the observation `horizon` steps ahead is due, holidays aside."""
        days = to_days(self.values.index)
        regular = self.frequency not in {"daily", "irregular"}
        calendar = Calendar.named(self.frequency) if regular else Calendar.of(days)
        return to_date(calendar.after(days[-1:], horizon)[0])

    def to_level(self, prepared: ArrayLike) -> NDArray[np.float64]:
        """Map prepared values back to the series' own scale."""
        values = np.asarray(prepared, dtype=np.float64)
        if self.transform == "log":
            return np.exp(values)
        return values + float(self.levels.iloc[-1] - self.values.iloc[-1])
