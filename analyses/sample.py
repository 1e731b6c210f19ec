"""A series as the models see it on one date."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..calendars.periods import Calendar, Days, to_date, to_days
from ..core.compiling.cached import cached_property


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
    #: The dates of the prices of zero or below that were left out.
    strays: tuple[date, ...] = ()
    #: Where each value is an average: the last observation of each period, on the series' own scale,
    #: and how many observations a period usually has.
    closes: NDArray[np.float64] | None = None
    averaged_over: int = 1
    #: With a window: the prepared values as they stood at the end of the year before the last one's.
    year_before: pd.Series | None = None
    #: If a long gap cut the sample short: the sentence among `notes` that says so.
    restart: str | None = None
    #: What a forecast of these values is a forecast of.
    target: str = "level"
    #: The day on which each value was known to be whole.
    known: Days = field(default_factory=lambda: np.empty(0, np.int64))

    # An analysis reads these dozens of times, and pandas is slow to hand out a single value.
    @cached_property
    def days(self) -> Days:
        return to_days(self.values.index)

    @cached_property
    def last_date(self) -> date:
        return to_date(self.days[-1])

    @cached_property
    def last_value(self) -> float:
        return float(self.values.to_numpy()[-1])

    @cached_property
    def last_level(self) -> float:
        return float(self.levels.to_numpy()[-1])

    @cached_property
    def calendar(self) -> Calendar:
        regular = self.frequency not in {"daily", "irregular"}
        return Calendar.named(self.frequency) if regular else Calendar.of(self.days)

    @property
    def per_year(self) -> float:
        return self.calendar.per_year

    def target_date(self, horizon: int) -> date:
        """Return the date on which the observation `horizon` steps ahead is due."""
        return to_date(self.calendar.targets(self.days, self.days[-1:], horizon)[0])

    def to_level(self, prepared: ArrayLike) -> NDArray[np.float64]:
        """Map prepared values back to the series' own scale."""
        values = np.asarray(prepared, dtype=np.float64)
        with np.errstate(over="ignore"):
            return np.exp(values) if self.transform == "log" else values + (self.last_level - self.last_value)

    def to_prepared(self, levels: ArrayLike) -> NDArray[np.float64]:
        """Invert `to_level`. Under a log, a value that is not positive has no finite image."""
        own = np.asarray(levels, dtype=np.float64)
        with np.errstate(divide="ignore", invalid="ignore"):
            change = np.log(own / self.last_level) if self.transform == "log" else own - self.last_level
        return np.asarray(self.last_value + change)
