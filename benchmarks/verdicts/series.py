"""Made-up series whose truth is known. Each function takes a random generator and returns one series."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator
from pandas.tseries import holiday
from scipy.signal import lfilter

from foreshock.core import AllPass, Marst

Draw = Callable[[Generator], pd.Series]
Shocks = Callable[[Generator, int], np.ndarray]

HISTORY, WATCHED = 240, 60
MONTHS = pd.date_range(end="2019-12-31", periods=HISTORY + WATCHED, freq="ME")
QUARTERS = pd.date_range(end="2019-12-31", periods=240, freq="QE")
TEN_DAYS = MONTHS[-1] - pd.to_timedelta(np.round(9.9156 * np.arange(440))[::-1], "D")
_DAYS_A_MONTH, _BURN_IN = 21, 200


def gaussian(rng: Generator, size: int) -> np.ndarray:
    return rng.standard_normal(size)


def student(rng: Generator, size: int, nu: float = 4) -> np.ndarray:
    """With variance 1."""
    return rng.standard_t(nu, size) * np.sqrt(1 - 2 / nu)


def skewed(rng: Generator, size: int) -> np.ndarray:
    """A t(8) whose falls are half as large again as its rises, with mean 0 and variance 1."""
    sizes = np.abs(student(rng, size, 8))
    draws = np.where(rng.random(size) < 0.6, -1.5 * sizes, sizes)
    mean = -0.5 * np.sqrt(6 / 8) * 0.8839
    return (draws - mean) / np.sqrt(0.6 * 2.25 + 0.4 - mean**2)


def garch(
    rng: Generator,
    size: int,
    shocks: Shocks = partial(student, nu=6),  # noqa: B008
    gain: float = 0.12,
    memory: float = 0.85,
    after_falls: float = 0.0,
) -> np.ndarray:
    draws, variance = shocks(rng, size + _BURN_IN).tolist(), 1.0
    floor = 1 - gain - after_falls / 2 - memory
    for t, shock in enumerate(draws):
        draws[t] = step = shock * variance**0.5
        variance = floor + (gain + after_falls * (step < 0)) * step**2 + memory * variance
    return np.array(draws[_BURN_IN:])


def doubling(rng: Generator, size: int) -> np.ndarray:
    """Gaussian, and twice as large from a random date in the first four of the five watched years."""
    onset = size * (HISTORY + rng.uniform(0, 0.8 * WATCHED)) / len(MONTHS)
    return rng.standard_normal(size) * np.where(np.arange(size) < onset, 1, 2)


skewed_gjr = partial(garch, shocks=skewed, gain=0.03, memory=0.85, after_falls=0.16)
daily_garch = partial(garch, gain=0.06, memory=0.935)


def walk(rng: Generator, steps: Shocks, drift: float = 0.0) -> pd.Series:
    return pd.Series(100 * np.exp(np.cumsum(drift + 0.05 * steps(rng, len(MONTHS)))), MONTHS)


def averaged_walk(rng: Generator, steps: Shocks) -> pd.Series:
    daily = 100 * np.exp(np.cumsum(0.05 / _DAYS_A_MONTH**0.5 * steps(rng, len(MONTHS) * _DAYS_A_MONTH)))
    return pd.Series(daily.reshape(-1, _DAYS_A_MONTH).mean(axis=1), MONTHS)


def sea_level(rng: Generator, dates: pd.DatetimeIndex = MONTHS) -> pd.Series:
    """In millimetres: 3.3 a year, a cycle of 5 either way, and AR(1) noise that keeps 0.8 after a month."""
    years = (dates - dates[0]).days.to_numpy() / 365.25
    memory = 0.8 ** (12 * years[-1] / (len(years) - 1))
    noise = lfilter([3 * np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal(len(dates) + _BURN_IN))
    return pd.Series(3.3 * years + 5 * np.sin(2 * np.pi * (years + rng.random())) + noise[_BURN_IN:], dates)


def marst_bubble(rng: Generator, psi: float, size: float, peak: int) -> pd.Series:
    """MARST(1,1) in logs, with the one large shock at `peak` that lifts the price by the factor `size`."""
    truth = {"delta": 0, "alpha": 0.1, "phi1": 0.3, "psi1": psi, "sigma": 0.02, "nu": 3}
    ahead = peak - np.arange(len(MONTHS))
    bubble = lfilter([1], [1, -truth["phi1"]], np.where(ahead >= 0, psi ** np.abs(ahead), 0))
    logs = Marst(1, 1).simulate(truth, len(MONTHS), rng) + np.log(size) * bubble / bubble[peak]
    return pd.Series(100 * np.exp(logs), MONTHS)


def returns(rng: Generator, shocks: Shocks, memory: float = 0.0) -> pd.Series:
    """Quarterly, in percent, such that 100 times the log return follows the law."""
    logs = 2 + 8 * lfilter([1], [1, -memory], shocks(rng, len(QUARTERS)))
    return pd.Series(100 * np.expm1(logs / 100), QUARTERS)


def all_pass(rng: Generator, size: int) -> np.ndarray:
    return AllPass(1).simulate({"a1": 0.7, "sigma": 1, "nu": 4}, size, rng)


class _Holidays(holiday.AbstractHolidayCalendar):
    rules = (
        holiday.Holiday("New Year", month=1, day=1, observance=holiday.sunday_to_monday),
        holiday.USMartinLutherKingJr,
        holiday.USPresidentsDay,
        holiday.GoodFriday,
        holiday.USMemorialDay,
        holiday.Holiday("Independence", month=7, day=4, observance=holiday.nearest_workday),
        holiday.USLaborDay,
        holiday.USThanksgivingDay,
        holiday.Holiday("Christmas", month=12, day=25, observance=holiday.nearest_workday),
    )


TRADING_DAYS = pd.bdate_range("2016-01-01", "2018-12-31").difference(_Holidays().holidays("2016", "2019"))


def _calendar_effects(days: pd.DatetimeIndex) -> np.ndarray:
    """New York's, at about their size in the S&P 500's log volume. Written apart from the product's."""
    month, day, weekday = days.month, days.day, days.day_of_week
    expiry = (weekday == 4) & (day >= 15) & (day <= 21)
    after_thanksgiving = (month == 11) & (weekday == 4) & (day >= 23) & (day <= 29)
    half_day = after_thanksgiving | ((month == 7) & (day == 3)) | ((month == 12) & (day == 24))
    month_end = np.append(month[1:] != month[:-1], True)
    by_expiry = np.where(month % 3 == 0, 0.45, 0.08) * expiry
    return (
        by_expiry
        - 0.64 * half_day
        + 0.15 * month_end
        - 0.3 * ((month == 12) & (day > 25))
        - 0.06 * (weekday == 0)
    )


def volume(rng: Generator, shocks: Shocks, noncausal: int | None = None) -> pd.Series:
    """An AR(2) in logs with the inverse roots 0.8 and -0.25. `noncausal` is the place of one that leads."""
    logs = 0.12 * shocks(rng, len(TRADING_DAYS) + 2 * _BURN_IN)
    for position, root in enumerate((0.8, -0.25)):
        direction = -1 if position == noncausal else 1
        logs = lfilter([1], [1, -root], logs[::direction])[::direction]
    return pd.Series(np.exp(20 + logs[_BURN_IN:-_BURN_IN] + _calendar_effects(TRADING_DAYS)), TRADING_DAYS)
