"""An instrument's daily quotes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...calendars.periods import Days

Values = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Quotes:
    """A value for each day in every column, and NaN where there is none."""

    days: Days
    close: Values
    open: Values
    high: Values
    low: Values
    volume: Values
    #: The new shares for each old one, as the source lists them: 1 on most days, and NaN without a list.
    split: Values

    @classmethod
    def of(cls, days: Days, **columns: Values) -> "Quotes":
        """Take the columns that there are."""
        absent = np.full(len(days), np.nan)
        return cls(
            days, **dict.fromkeys(("close", "open", "high", "low", "volume", "split"), absent) | columns
        )

    def __getitem__(self, rows: Flags) -> "Quotes":
        return Quotes(**{name: column[rows] for name, column in vars(self).items()})
