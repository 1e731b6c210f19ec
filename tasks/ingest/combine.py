"""Sums, ratios and portfolios of series. No value depends on an observation after its date."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...calendars.periods import LONGEST_HOLIDAY, Days, to_date
from ...config import SeriesConfig
from ...config.sources import DerivedSource, RatioSource, SumSource
from ...sources import Finding
from ...sources.reading import counted
from .holdings.portfolio import BASE, portfolio_days, portfolio_growth
from .holdings.prices import Prices
from .quality import STALE_STEPS
from .vintages import Values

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
    """Return a sum or a ratio of its inputs, for publication `lag_days` after each date."""
    if not all(len(one.days) for one in inputs.values()):
        return Combined(np.empty(0, np.int64), np.empty(0))
    if isinstance(source, RatioSource):
        return _ratio(inputs[source.of], inputs[source.to], lag_days)
    assert isinstance(source, SumSource)
    days = _shared(list(inputs.values()))
    terms = (weight * inputs[name].on(days) for name, weight in source.weights.items())
    return Combined(days, reduce(np.add, terms))


def differ_in_frequency(steps: Values, others: Values) -> NDArray[np.bool_]:
    return np.maximum(steps, others) > _OTHER_FREQUENCY * np.minimum(steps, others)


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


def portfolio(weights: Mapping[str, float], prices: Mapping[str, Prices], today: int) -> Combined:
    """Return the value of fixed weights."""
    days = portfolio_days([prices[name] for name in weights])
    if len(days):
        days = days[
            days <= over_by(days, np.array([days[-1] not in prices[name].days for name in weights]), today)
        ]
    growth = portfolio_growth(weights, prices, days)
    findings: tuple[Finding, ...] = ()
    solvent = np.logical_and.accumulate(growth > 0)
    if not solvent.all():
        ruin, gross = to_date(days[~solvent][0]), sum(map(abs, weights.values()))
        detail = f"The portfolio lost everything on {ruin}. Its weights are {gross:g} times its value."
        findings = (Finding("left_out", "warning", detail, ruin),)
    return Combined(days[solvent], BASE * np.cumprod(growth[solvent]), findings)


def over_by(days: Days, lacking: NDArray[np.bool_], today: int) -> int:
    """Return the last day that is over. While some holdings lack today's price, their markets may be open."""
    return today - 1 if days[-1] == today and lacking.any() else int(days[-1])


def _left_out(days: Days, reason: str) -> tuple[Finding, ...]:
    if not len(days):
        return ()
    first = to_date(days[0])
    detail = f"Left out {counted(len(days), 'date')} on which {reason}, from {first} on."
    return (Finding("left_out", "warning", detail, first),)
