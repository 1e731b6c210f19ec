"""One fit of the volume model, and its forecasts from any later day.

    y[t + h] = calendar[t + h] + level[t] + weights' inputs[t] + error

The error has one scale above its median and another below, each log-linear in a few more inputs.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...calendars.periods import Days
from ..compiling.jit import Indices, Matrix, Vector
from ..inputs import median
from . import priors
from .averages import weighted_sum
from .days import Almanac, Announced, follows_thanksgiving
from .inputs import Inputs, usual_forecast
from .refits import LogVolumes
from .regression import robust_ridge, side_percentiles, size_ridge

_YEAR = 365
_YEARS_SEEN = 12
#: The half-lives, in years, of a day's weight in a fit. The calendar's effects change fastest.
_CALENDAR_MEMORY, _MEMORY = 2.0, 4.0
#: The first days of a series only start the averages.
WARM_UP = 10
#: The pooled weights count as much as this many of the series' own days.
_CENTRE_DAYS, _SPREAD_DAYS = 800.0, 100.0
#: A calendar effect may differ from the usual one by so much, plus this share of it; and all may, in step.
_OWN_EFFECT, _OWN_SHARE, _COMMON_SHARE = 0.04, 0.25, 0.3
#: For the kinds of day of which US stocks say nothing.
_UNKNOWN_EFFECT = 0.15
_WIDEST = 2.5


@dataclass(frozen=True, eq=False)
class Weights:
    """The estimates for one horizon. `below` and `above` are those of the two scales."""

    centre: Vector
    shift: float
    below: Vector
    above: Vector
    #: The distances of the percentiles from the median, in units of their side's scale.
    lower: Vector
    upper: Vector


@dataclass(frozen=True, eq=False)
class VolumeForecasts:
    """The forecasts at one horizon, a row for each origin."""

    percentiles: Matrix
    target_days: Days
    #: The name of each target day's kind if it is a special one; else None.
    special: NDArray[np.object_]
    #: The same for each origin, which may also be the day of a "split".
    origin_special: NDArray[np.object_]


class Estimate:
    """The model fitted to the first `cut` observations. Later ones move only the inputs of later origins."""

    def __init__(self, history: LogVolumes, cut: int, end: int, longest: int, announced: Announced) -> None:
        """Forecasts can then start before position `end`, and reach `longest` days ahead."""
        self._start = start = int(np.searchsorted(history.days, history.days[cut - 1] - _YEARS_SEEN * _YEAR))
        self._days, y = history.days[start:end], history.y[start:end]
        self._cut = cut - start
        # Room for a market that opens on one day in three, and for its longest holiday.
        last = int(self._days[-1]) + 3 * longest + 30
        self._almanac = almanac = Almanac(history.days, cut, int(self._days[0]), last, announced)
        self._splits = history.splits[start:end]
        self._shares = np.cumsum(self._splits)
        kinds = np.array([almanac.kinds[name] for name in priors.CALENDAR], dtype=np.float64)
        self.kinds, self.y = kinds[:, self._days - almanac.first], y - self._shares
        self.effects = self._fit_effects()
        self._calendar = weighted_sum(kinds, self.effects)
        observed = self._calendar[self._days - almanac.first]
        self._adjusted = self.y - observed
        self._inputs = Inputs(self._adjusted, observed, self._days, almanac)

    def _recency(self, positions: Indices, years: float) -> Vector:
        return np.asarray(0.5 ** ((self._days[self._cut - 1] - self._days[positions]) / (years * _YEAR)))

    def _fit_effects(self) -> Vector:
        usual, seen = np.array(list(priors.CALENDAR.values())), np.arange(WARM_UP, self._cut)
        both = np.vstack([self.y, self.kinds])[:, : self._cut]
        errors = (both - usual_forecast(both))[:, seen]
        y, rows = errors[0], errors[1:]
        size = np.sqrt(np.mean((y - usual @ rows) ** 2)) + 1e-3
        unknown = np.isin(list(priors.CALENDAR), list(priors.UNKNOWN))
        own, common = np.where(unknown, _UNKNOWN_EFFECT, _OWN_EFFECT), _COMMON_SHARE * usual * ~unknown
        covariance = np.diag(own**2 + (_OWN_SHARE * usual) ** 2) + np.outer(common, common)
        weights = self._recency(seen, _CALENDAR_MEMORY)
        return robust_ridge(rows / size, y / size, weights, usual, np.linalg.inv(covariance))

    def cases(self, horizon: int) -> tuple[Indices, Matrix, Matrix, Vector, Vector]:
        """Return the origins whose outcome is seen, both sets of inputs, the outcomes and their units."""
        origins = np.arange(WARM_UP, self._cut - horizon)
        centre, spread = self._rows(origins, self._days[origins + horizon])
        outcomes = self._adjusted[origins + horizon] - self._inputs.level[origins]
        return origins, centre, spread, outcomes, self._inputs.size[origins]

    def weights(self, horizon: int) -> Weights:
        origins, centre, spread, outcomes, size = self.cases(horizon)
        # Overlapping outcomes repeat part of each other's evidence.
        recency = self._recency(origins, _MEMORY) / horizon**0.5
        (sizes, usual), unit = priors.at_horizon(priors.CENTRE, horizon), priors.TYPICAL_ERROR * size
        b = robust_ridge(centre / unit, outcomes / unit, recency, usual, np.diag(_CENTRE_DAYS * sizes**2))
        errors = (outcomes - b @ centre) / size
        shift = median(errors) * len(errors) / (len(errors) + _SPREAD_DAYS) if len(errors) else 0.0
        scales, sides = [], []
        for sign, table in ((-1, priors.BELOW), (1, priors.ABOVE)):
            distances, (sizes, usual) = sign * (errors - shift), priors.at_horizon(table, horizon)
            side = distances > 0
            precision = np.diag(_SPREAD_DAYS * sizes**2)
            scales.append(size_ridge(spread[:, side], distances[side], recency[side], usual, precision))
            sides.append(side_percentiles(distances[side] / np.exp(scales[-1] @ spread[:, side])))
        return Weights(b, shift, scales[0], scales[1], sides[0], sides[1])

    def forecast(self, origins: Indices, horizon: int, weights: Weights) -> VolumeForecasts:
        """`origins` are positions in the whole history."""
        origins = origins - self._start
        targets = self._almanac.after(self._days[origins], horizon)
        (centre, spread), size = self._rows(origins, targets), self._inputs.size[origins]
        known = (
            self._inputs.level[origins]
            + self._shares[origins]
            + self._calendar[targets - self._almanac.first]
        )
        middle = (known + weighted_sum(centre, weights.centre) + weights.shift * size)[:, None]
        below, above = (
            (size * np.exp(np.minimum(weighted_sum(spread, side), _WIDEST)))[:, None]
            for side in (weights.below, weights.above)
        )
        percentiles = np.hstack(
            [middle - below * weights.lower[::-1], middle, middle + above * weights.upper]
        )
        effects = dict(zip(priors.CALENDAR, self.effects, strict=True))
        ahead, today = (self._almanac.special(days, effects) for days in (targets, self._days[origins]))
        today[follows_thanksgiving(self._days[origins], self._days[origins - 1])] = "half_day"
        return VolumeForecasts(percentiles, targets, ahead, np.where(self._splits[origins], "split", today))

    def _rows(self, origins: Indices, targets: Days) -> tuple[Matrix, Matrix]:
        centre, spread = self._inputs.at(origins, targets)
        return (
            np.array([centre[name] for name in priors.CENTRE]),
            np.array([spread[name] for name in priors.ABOVE], dtype=np.float64),
        )
