"""Sums, ratios and portfolios of series. No value depends on an observation after its date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...calendars.periods import LONGEST_HOLIDAY, Days, to_date
from ...config import SeriesConfig
from ...config.series import RETURN_UNITS
from ...config.sources import DerivedSource, PortfolioSource, RatioSource, SumSource
from ...sources import Finding
from ...sources.reading import counted
from .quality import STALE_STEPS
from .vintages import Values

#: A portfolio's value on its first date.
BASE = 100.0
# A series' step at a date is the shortest of so many before it, which passes over weekends and holidays.
_RECENT_STEPS = 5
# Two series have different frequencies if one's step is this many times the other's.
_OTHER_FREQUENCY = 1.25


@dataclass(frozen=True)
class Input:
    settings: SeriesConfig
    days: Days
    values: Values

    def on(self, days: Days) -> Values:
        return self.values[np.searchsorted(self.days, days)]

    def steps(self) -> Values:
        """Return the step at each date, in days; infinite at the first."""
        gaps = np.concatenate([np.full(_RECENT_STEPS, np.inf), np.diff(self.days)])
        return np.asarray(sliding_window_view(gaps, _RECENT_STEPS).min(axis=1))


@dataclass(frozen=True)
class Combined:
    days: Days
    values: Values
    #: What was left out, and why.
    findings: tuple[Finding, ...] = ()


def combine(source: DerivedSource, inputs: Mapping[str, Input], lag_days: int) -> Combined:
    """Return the series that a source makes of its inputs, for publication `lag_days` after each date."""
    if not all(len(one.days) for one in inputs.values()):
        return Combined(np.empty(0, np.int64), np.empty(0))
    if isinstance(source, RatioSource):
        return _ratio(inputs[source.of], inputs[source.to], lag_days)
    if isinstance(source, PortfolioSource):
        return _portfolio(source.weights, inputs)
    assert isinstance(source, SumSource)
    days = _shared(list(inputs.values()))
    terms = (weight * inputs[name].on(days) for name, weight in source.weights.items())
    return Combined(days, reduce(np.add, terms))


def differ_in_frequency(steps: Values, others: Values) -> NDArray[np.bool_]:
    return np.maximum(steps, others) > _OTHER_FREQUENCY * np.minimum(steps, others)


def holding_returns(holdings: Sequence[Input]) -> tuple[Days, Values]:
    """Return the dates on which all have a price, and a column each of the returns since the date before."""
    prices = [_as_prices(one) for one in holdings]
    days = _shared(prices)
    held = np.column_stack([one.on(days) for one in prices])
    return days, np.concatenate([np.zeros_like(held[:1]), held[1:] / held[:-1] - 1])


def _shared(inputs: Sequence[Input]) -> Days:
    return reduce(lambda days, one: days[np.isin(days, one.days)], inputs[1:], inputs[0].days)


def _ratio(of: Input, to: Input, lag_days: int) -> Combined:
    """Divide by the value of the same date or, where `to` has another frequency, by its last known one."""
    wait = max(to.settings.lag_days - lag_days, 0)
    last = np.searchsorted(to.days, of.days - wait, side="right") - 1
    age, step = of.days - wait - to.days[last], to.steps()[last]
    carried = differ_in_frequency(of.steps(), step) & (age <= STALE_STEPS * step + LONGEST_HOLIDAY)
    matched = (last >= 0) & (carried | (to.days[last] == of.days))
    divisors = to.values[last]
    zero, kept = matched & (divisors == 0), matched & (divisors != 0)
    findings = _left_out(of.days[zero], f"{to.settings.id} is zero")
    return Combined(of.days[kept], of.values[kept] / divisors[kept], findings)


def _portfolio(weights: Mapping[str, float], inputs: Mapping[str, Input]) -> Combined:
    days, returns = holding_returns([inputs[name] for name in weights])
    findings: tuple[Finding, ...] = ()
    for name in weights:
        priced = _as_prices(inputs[name]).days
        findings += _left_out(np.setdiff1d(inputs[name].days, priced), f"{name} has no positive price")
    # Not a matrix product, whose rounding depends on the number of rows.
    growth = 1 + reduce(np.add, (weight * returns[:, i] for i, weight in enumerate(weights.values())))
    solvent = np.logical_and.accumulate(growth > 0)
    if not solvent.all():
        ruin = to_date(days[~solvent][0])
        findings += (Finding("left_out", "warning", f"The portfolio lost everything on {ruin}.", ruin),)
    return Combined(days[solvent], BASE * np.cumprod(growth[solvent]), findings)


def _as_prices(holding: Input) -> Input:
    """Compound returns, and leave out the dates without a positive price."""
    prices = holding.values
    if unit := RETURN_UNITS.get(holding.settings.input or ""):
        gross: Values = np.maximum(1 + prices / unit, 0)
        prices = gross.cumprod() if holding.settings.holds_returns else gross
    return Input(holding.settings, holding.days[prices > 0], prices[prices > 0])


def _left_out(days: Days, reason: str) -> tuple[Finding, ...]:
    if not len(days):
        return ()
    first = to_date(days[0])
    detail = f"Left out {counted(len(days), 'date')} on which {reason}, from {first} on."
    return (Finding("left_out", "warning", detail, first),)
