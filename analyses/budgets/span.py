"""A budget's span as it looks from some origins: the observations that it has, and those still to come."""

from dataclasses import dataclass, replace

import numpy as np

from ...calendars.periods import Days, to_day
from ...config.budgets import Budget
from ...core.compiling.jit import Indices, Matrix, Vector
from ...core.forecasting.span_average import Stretches, span_average
from ...core.renewal.ahead import MEDIAN
from ...core.renewal.model import last_price
from ...core.renewal.running import still_due
from ..prices.forecasters.walks import prepared_closes
from ..prices.renewal import Renewal
from ..study import Study


@dataclass(frozen=True, eq=False)
class Span:
    study: Study
    renewal: Renewal
    budget: Budget

    @property
    def origins(self) -> Indices:
        return self.study.origins[self.renewal.at]

    @property
    def horizons(self) -> range:
        """The months ahead that it touches, of which the running one is the first."""
        ends = np.array([to_day(self.budget.from_), to_day(self.budget.to)])
        months = self.renewal.period.sample.calendar.period(ends) - self.renewal.running.period[0] + 1
        first, last = np.maximum(months, 1).tolist()
        return range(first, last + 1)

    def so_far(self) -> tuple[Indices, Vector]:
        """Return by origin how many observations it has, and their sum."""
        sample = self.study.sample
        first, end = np.searchsorted(sample.days, [to_day(self.budget.from_), to_day(self.budget.to) + 1])
        seen = np.clip(self.origins + 1, first, end) - first
        return seen, np.append(0.0, sample.levels.to_numpy()[first:end].cumsum())[seen]

    def left(self) -> Vector:
        """Return by origin how many observations are still expected."""
        return np.asarray(self._stretches(*self._ends()).count.sum(axis=1))

    def rest(self, model: str) -> Matrix:
        """Return by origin the percentiles of their mean, on the series' own scale; NaN if there are none.

        The model forecasts each month's average or close. The part of the month that the span has is nearer
        or farther than that, and so its expected move and its range are scaled as a random walk's would be.
        """
        renewal = self.renewal
        points = np.stack([self._of_month(horizon, model) for horizon in self.horizons], axis=1)
        wanted, given = self._stretches(*self._ends()), self._stretches(*self._month_ends())
        if not renewal.outlook.averages:
            given = Stretches(np.maximum(given.before + given.count - 1, 0), np.ones_like(given.count))
        last, medians = renewal.recent.last[:, None], points[..., MEDIAN]
        centres = last + (medians - last) * wanted.middle / given.middle
        spreads = (points - medians[..., None]) * np.sqrt(wanted.variance / given.variance)[..., None]
        with np.errstate(invalid="ignore", over="ignore"):
            return span_average(
                centres[..., None] + spreads, wanted, renewal.period.sample.transform == "log"
            )

    def _of_month(self, horizon: int, model: str) -> Matrix:
        """Beyond the running month, the rival has the volatility of the series' monthly changes.

        RiskMetrics' after a spike, kept up for a year, would make it too easy to beat.
        """
        renewal = self.renewal
        if model != "last_price" or horizon == 1:
            return renewal.rest(horizon, model)
        closes = renewal.period.shared(prepared_closes)
        changes = np.diff(renewal.period.sample.values.to_numpy() if closes is None else closes)
        of_step = np.full(len(self.origins), changes.std() / np.sqrt(renewal.running.usual))
        return last_price(replace(renewal.ahead(horizon), riskmetrics=of_step))

    def _month_ends(self) -> tuple[Days, Days]:
        """Return the day before each of its months, and the last. The running one starts at the origin."""
        befores = [
            self.renewal.target_day(h - 1) if h > 1 else self.study.sample.days[0] for h in self.horizons
        ]
        return np.array(befores), np.array([self.renewal.target_day(h) for h in self.horizons])

    def _ends(self) -> tuple[Days, Days]:
        """Return the same, cut to the span."""
        befores, ends = self._month_ends()
        return np.maximum(befores, to_day(self.budget.from_) - 1), np.minimum(ends, to_day(self.budget.to))

    def _stretches(self, befores: Days, ends: Days) -> Stretches:
        sample = self.study.sample
        origins = sample.days[self.origins, None]
        # Holidays two years ahead would otherwise be learned from days after the origin.
        past = sample.days[sample.days <= self.renewal.period.sample.days[-1]]
        before, until = (
            still_due(past, origins, np.maximum(days, origins), sample.calendar) for days in (befores, ends)
        )
        return Stretches(before.astype(np.float64), np.maximum(until - before, 0.0))
