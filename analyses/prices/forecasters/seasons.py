"""The annual cycle that the models of prices and levels leave out, and their forecasts put back."""

import functools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....calendars.periods import to_days
from ....core.compiling.cached import cached_property
from ....core.compiling.jit import Vector
from ....core.errors import DataError
from ....core.stattests.seasons import AnnualCycle, fit_annual_cycle
from ...sample import Sample
from ...study import Study


@dataclass(frozen=True)
class Seasons:
    """What is taken out of a sample. It is false, and the cycle is zero, where nothing is."""

    sample: Sample
    cycle: AnnualCycle | None = None
    #: Why `seasons = true` could not be followed.
    refusal: str | None = None

    def __bool__(self) -> bool:
        return self.cycle is not None

    @cached_property
    def values(self) -> Vector:
        """The cycle at the sample's dates."""
        days = self.sample.days
        return self.cycle.at(days.astype("datetime64[D]")) if self.cycle else np.zeros(len(days))

    @cached_property
    def adjusted(self) -> "pd.Series[float]":
        """The prepared series less the cycle."""
        return self.sample.values - self.values if self.cycle else self.sample.values

    def without(self, prepared: "pd.Series[float]") -> "pd.Series[float]":
        """Return other prepared values of the series, such as `sample.year_before`, less the cycle."""
        return prepared - self.cycle.at(prepared.index.to_numpy()) if self.cycle else prepared

    def ahead(self, horizon: int) -> float:
        """Return the cycle at the date that lies `horizon` observations after the sample."""
        if self.cycle is None:
            return 0.0
        return float(self.cycle.at(np.array([self.sample.target_date(horizon)]))[0])


def annual_cycle(study: Study) -> Seasons:
    """Estimate the cycle from earlier years, so that all dates of a year take out the same one."""
    sample, wanted = study.sample, study.settings.seasons
    if wanted is False or (wanted is None and study.settings.verdicts == "paper"):
        return Seasons(sample)
    try:
        cycle = _cycle_of(earlier_years(sample))
    except DataError:
        try:
            cycle = _cycle_of(sample.values)
        except DataError as error:
            return Seasons(sample, refusal=f"No cycle is taken out: {error}." if wanted else None)
    return Seasons(sample, cycle if wanted or cycle.significant else None)


def _cycle_of(prepared: "pd.Series[float]") -> AnnualCycle:
    return _fitted(to_days(prepared.index).tobytes(), prepared.to_numpy(dtype=np.float64).tobytes())


@functools.lru_cache(maxsize=64)
def _fitted(days: bytes, values: bytes) -> AnnualCycle:
    dates = pd.DatetimeIndex(np.frombuffer(days, "datetime64[D]"))
    return fit_annual_cycle(pd.Series(np.frombuffer(values), dates))


def earlier_years(sample: Sample) -> "pd.Series[float]":
    """Return the prepared values as they stood at the end of the year before the last observation's."""
    if sample.year_before is not None:
        return sample.year_before
    new_year = np.datetime64(f"{sample.last_date.year:04}-01-01").astype(np.int64)
    return sample.values.iloc[: int(np.searchsorted(sample.days, new_year))]
