"""The futures curve of a study: which contracts count at each origin, and why the others do not."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

from ....calendars.periods import Calendar, Days, to_date
from ....core.compiling.jit import Indices, Matrix, Vector
from ....core.forecasters.curve import HALF_MONTH, Curve
from ....core.renewal.ahead import MEDIAN
from ...periods import statistic
from ...rows import sentences
from ...study import Study
from .seasons import annual_cycle

#: A contract is late if its last price is more weekdays older than the origin. Exchanges differ in holidays.
MOST_WEEKDAYS = 2
#: A contract at more than so many times the last period's price, or so far below, is in other units.
MOST_TIMES = 5
MOST_NAMED = 3

_MONTHS = Calendar.named("monthly")
_DAYS_A_MONTH = 365.2425 / 12


@dataclass(frozen=True, eq=False)
class Futures:
    """The curve at origins that follow the same whole period."""

    curve: Curve
    period: Study
    #: By origin: the contracts that are left out, in a sentence or two.
    notes: list[str | None]

    def lean(self, points: Matrix, start: int, end: int) -> Vector:
        """Return how far each origin's percentiles move, for the period after `start` and up to `end`."""
        return self.curve.lean(self._means(points), *self._target(start, end))

    def gap(self, points: Matrix, start: int, end: int) -> Vector:
        """Return the move that puts their median on the curve; NaN where no contract reaches the period."""
        return np.asarray(self.curve.price(*self._target(start, end)) - points[:, MEDIAN])

    def _means(self, points: Matrix) -> Vector:
        """A future is an expected price. For a wide law in logs, that lies well above the median."""
        if self.period.sample.transform == "log":
            return np.asarray(logsumexp(points, axis=1, b=1 / points.shape[1]))
        return np.asarray(points.mean(axis=1))

    def _target(self, start: int, end: int) -> tuple[Vector, Vector]:
        """Return the time that stands for what is left of a period, and the annual cycle then."""
        now, (opening, closing) = self.curve.times[:, 0], _times(np.array([start, end]))
        is_average = statistic(self.period) == "average"
        target = (np.maximum(now, opening) + closing) / 2 if is_average else np.full(len(now), closing)
        return target, _seasons(self.period, target)


def futures(study: Study, at: Indices, period: Study, last: Vector) -> Futures | None:
    """Return the curve at some of a study's origins, where the prepared series stands at `last`."""
    if study.inputs is None or study.input_days is None:
        return None
    contracts = study.settings.forecast.curve
    names, rows = [name for _, name in contracts], study.origins[at]
    origins = study.days[at, None]
    prices, dates = study.inputs[names].to_numpy()[rows], study.input_days[names].to_numpy()[rows]
    is_missing = np.isnan(prices)
    quoted = np.where(is_missing, origins, dates).astype(np.int64)
    deliveries = np.column_stack([_delivery(month, quoted[:, i]) for i, (month, _) in enumerate(contracts)])
    months_ahead = deliveries - _MONTHS.period(origins)

    is_late = np.busday_count(quoted.astype("M8[D]"), origins.astype("M8[D]")) > MOST_WEEKDAYS
    # Trading in a contract ends a month or two before its delivery, and then nothing is amiss.
    is_dated = np.array([not month.isdecimal() for month, _ in contracts])
    has_expired = is_dated & ((months_ahead < 1) | (months_ahead == 1) & (is_late | is_missing))
    is_off = _is_in_other_units(prices, period)
    counts = ~(is_missing | is_late | is_off) & (months_ahead >= 1)

    def fault(row: int, column: int) -> str:
        if is_missing[row, column]:
            return "has no price"
        if is_late[row, column] or not is_off[row, column]:
            return f"has no price after {to_date(quoted[row, column])}"
        return f"is at {prices[row, column]:g}, too far from the price"

    times = np.column_stack([_times(origins), deliveries + HALF_MONTH])
    prepared = np.column_stack([last, np.where(counts, period.sample.to_prepared(prices), np.nan)])
    notes = [_note(names, amiss, row, fault) for row, amiss in enumerate(~counts & ~has_expired)]
    return Futures(Curve(times, prepared, _seasons(period, times)), period, notes)


def _delivery(month: str, quoted: Days) -> Days:
    if month.isdecimal():
        return _MONTHS.period(quoted) + int(month)
    return np.full(len(quoted), np.datetime64(month, "M").astype(np.int64))


def _is_in_other_units(prices: Matrix, period: Study) -> NDArray[np.bool_]:
    """A level, such as a spread, may be any multiple of its future."""
    usual = period.sample.last_level
    if not (period.settings.is_price and usual > 0):
        return ~np.isfinite(period.sample.to_prepared(prices))
    return (prices > MOST_TIMES * usual) | (prices < usual / MOST_TIMES)


def _note(
    names: list[str], amiss: NDArray[np.bool_], row: int, fault: Callable[[int, int], str]
) -> str | None:
    columns = np.flatnonzero(amiss).tolist()
    parts = [f"The contract {names[i]} {fault(row, i)}, and is left out." for i in columns[:MOST_NAMED]]
    if others := [names[i] for i in columns[MOST_NAMED:]]:
        parts.append(f"Also left out: {', '.join(others)}.")
    return sentences(parts)


def _times(days: Days) -> Matrix:
    """Return the ends of days, in months since 1970."""
    months = _MONTHS.period(days)
    opening, closing = _MONTHS.last_day(months - 1), _MONTHS.last_day(months)
    return np.asarray(months + (days - opening) / (closing - opening))


def _seasons(period: Study, times: Matrix) -> Matrix:
    if (cycle := period.shared(annual_cycle).cycle) is None:
        return np.zeros_like(times)
    dates = (times.ravel() * _DAYS_A_MONTH).astype(np.int64).astype("M8[D]")
    return np.asarray(cycle.at(dates)).reshape(times.shape)
