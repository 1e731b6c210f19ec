"""The annual cycle of a series, and the evidence that it has one.

The changes of the last whole years are split into waves by a Fourier transform. A cycle shows as waves of
exactly 1, 2, ... turns a year that are stronger than the waves of slightly other lengths. Comparing with
those neighbours needs no model of the noise, so it suits a random walk as well as a line with AR errors.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import special

from ..compiling.jit import Vector
from ..errors import DataError
from ..inputs import as_vector, robust_scale

MIN_YEARS = 3
#: Harvests and trade change, so older years are left out.
MAX_YEARS = 30
#: The share of series without a cycle that may be given one.
LEVEL = 0.01

_HARMONICS = 6
_DAYS_A_YEAR = 365.2425
# A change counts for at most this many median deviations, so one spike does not make a season.
_CLIP = 5.0


@dataclass(frozen=True)
class AnnualCycle:
    """A sum of waves that repeats every year and averages zero. `fit_annual_cycle` makes it.

    Args:
        waves: The complex amplitudes of the waves of 1, 2, ... turns a year.
        p_value: The probability of so strong a cycle in a series that has none.
        by_month: Whether all days of a month count as the same time of year.

    Example:
        >>> import numpy as np
        >>> from foreshock.core import AnnualCycle
        >>> AnnualCycle(np.array([2 + 0j]), 0.0, by_month=True).at(["2020-01-31", "2020-07-31"])
        array([ 2., -2.])
    """

    waves: NDArray[np.complex128]
    p_value: float
    by_month: bool

    @property
    def significant(self) -> bool:
        """Whether the evidence passes a test at 1 %."""
        return self.p_value < LEVEL

    def at(self, dates: ArrayLike) -> Vector:
        """Evaluate the cycle.

        Args:
            dates: Any dates, in the sample or beyond it.

        Returns:
            The cycle on each date, in the units of the series.

        Example:
            >>> import numpy as np
            >>> from foreshock.core import AnnualCycle
            >>> AnnualCycle(np.array([1 + 0j]), 0.0, by_month=True).at(["2031-07-01"])
            array([-1.])
        """
        turn = np.exp(2j * np.pi * _years(dates, self.by_month))
        return np.asarray((turn * np.polyval(self.waves[::-1], turn)).real)


def fit_annual_cycle(y: "pd.Series[float]") -> AnnualCycle:
    """Estimate the annual cycle from the last 3 to 30 whole years of a series.

    Each wave is shrunk towards zero by the share of its strength that is noise.

    Args:
        y: A series with dates, at least three observations a year. The steps may be uneven.

    Returns:
        The cycle, with the p-value of the hypothesis that there is none.

    Raises:
        DataError: If the series has no dates, or too few years or observations a year.

    Example:
        >>> import numpy as np
        >>> import pandas as pd
        >>> from foreshock.core import fit_annual_cycle
        >>> dates = pd.date_range("2000-01-31", periods=240, freq="ME")
        >>> walk = np.random.default_rng(0).normal(0, 0.02, 240).cumsum()
        >>> fit_annual_cycle(pd.Series(walk, dates)).significant
        False
        >>> fit_annual_cycle(pd.Series(walk + 0.1 * (dates.month > 6), dates)).significant
        True
    """
    values = as_vector(y)
    if not isinstance(getattr(y, "index", None), pd.DatetimeIndex):
        raise DataError("an annual cycle needs a series with dates")
    days = y.index.tz_localize(None).to_numpy().astype("datetime64[D]")  # type: ignore[attr-defined]
    if len(days) <= _HARMONICS:
        raise DataError(f"an annual cycle needs {MIN_YEARS} years of observations")
    step = float(np.median(np.diff(days).astype(np.int64)))
    by_month = step > 29
    times = _years(days, by_month)
    per_year = min(round(_DAYS_A_YEAR / max(step, 1)), 12 if by_month else 365)
    if per_year < 3:
        raise DataError("an annual cycle needs at least three observations a year")
    # One step may be missing, so that the observations of three calendar years are enough.
    years = min(int(times[-1] - times[0] + 1.5 / per_year), MAX_YEARS)
    if years < MIN_YEARS:
        raise DataError(f"an annual cycle needs {MIN_YEARS} years of observations")

    grid = times[-1] - np.arange(years * per_year, -1, -1) / per_year
    changes = _clipped(np.diff(np.interp(grid, times, values)).reshape(years, per_year))
    spectrum = np.fft.fft(changes.ravel()) / changes.size
    turns = np.arange(1, min(_HARMONICS, per_year // 2) + 1)
    strength, p_values = _against_neighbours(np.abs(spectrum) ** 2, turns * years, years)

    # From the waves of the changes to those of the levels, with time counted from the start of a year.
    sides = np.where(2 * turns == per_year, 1, 2)
    to_levels = sides * np.exp(-2j * np.pi * turns * grid[1]) / (1 - np.exp(-2j * np.pi * turns / per_year))
    waves = spectrum[turns * years] * to_levels * (1 - 1 / np.maximum(strength, 1))
    # Most cycles are mainly their first wave, so it gets half of the level, and Fisher's sum the rest.
    together = special.chdtrc(2 * len(turns), -2 * np.log(np.maximum(p_values, 1e-300)).sum())
    return AnnualCycle(waves, float(min(1, 2 * p_values[0], 2 * together)), by_month)


def _years(dates: ArrayLike, by_month: bool) -> Vector:
    days = np.asarray(dates, dtype="datetime64[D]")
    if by_month:
        return days.astype("datetime64[M]").astype(np.int64) / 12
    return days.astype(np.int64) / _DAYS_A_YEAR


def _clipped(changes: Vector) -> Vector:
    """Limit how far each change lies from the usual one for its time of year."""
    usual = np.median(changes, axis=0)
    limit = _CLIP * robust_scale((changes - usual).ravel())
    return np.asarray(usual + np.clip(changes - usual, -limit, limit))


def _against_neighbours(power: Vector, places: NDArray[np.int64], years: int) -> tuple[Vector, Vector]:
    """Return each wave's power over the mean of its neighbours', and the p-value of that F-ratio."""
    offsets = np.arange(1, (years + 1) // 2)
    noise = (power[places[:, None] + offsets] + power[places[:, None] - offsets]).mean(axis=1) / 2
    # The floor keeps rounding errors from passing for a cycle in a straight line.
    strength = power[places] / np.maximum(noise, 1e-20 * power.max() + 1e-300)
    # The shortest wave that the grid can hold has no phase, and its neighbours mirror each other.
    freedom = np.where(2 * places == len(power), 1, 2)
    p_values = special.fdtrc(freedom, 2 * len(offsets) * freedom, strength)
    return strength, np.asarray(p_values, dtype=np.float64)
