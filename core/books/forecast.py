"""A book's volatility, value at risk and expected shortfall, in money.

Every model of a single series reads the history that today's exposures would have had. The book's `ensemble`
averages the quantiles of the series' ensemble, which knows the whole, with those of a simulation that knows
each holding.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector
from ..risk.ensemble import ensemble
from ..risk.forecast import FIGURES, MODELS, RiskForecasts, forecast_with
from ..risk.gjr_garch import WINDOW
from ..risk.history import FEWEST_RETURNS, History
from ..risk.regression import at_horizon
from ..risk.request import Request
from ..risk.standing import Standing, standing
from ..risk.tails import Array, ReturnForecasts
from .market import Market
from .simulation import scenarios, shortfall_shares, simulated, widening
from .spells import Spell, spells
from .sums import weighted_sums

#: At 1, 5 and 20 days, chosen on data up to 2014 (python -m benchmarks.book_risk choices).
SIMULATION_SHARE = (0.7, 0.6, 0.5)
#: The book's own history begins once this share of its exposure has prices, unless that leaves under a year.
_LEAST_COVERED, _YEAR = 0.2, 250
#: Any smaller curvature is as good as none, and could not be divided by.
_LEAST_CURVATURE = 1e-6
#: A day on which the book would have lost everything counts as having left this share.
_LEAST_KEPT = 0.01


@dataclass(frozen=True, eq=False)
class BookRisk:
    """It starts without figures, and is filled in."""

    #: As for a series, but in the units of the exposures and not in percent.
    figures: RiskForecasts
    #: By origin, confidence and name: the shares of the ensemble's shortfall at the first horizon.
    shares: Array
    #: How the volatility stands against what the same exposures would have had before.
    standing: Standing

    @classmethod
    def blank(
        cls, market: Market, exposures: Matrix, confidences: Sequence[float], models: Sequence[str]
    ) -> "BookRisk":
        """A book with no exposure can lose nothing. Any other has no figures yet."""
        origins, names = exposures.shape
        shape = len(models), origins, len(market.horizons), len(confidences)
        is_empty = ~exposures.any(axis=1).reshape(-1, 1, 1)
        too_few = f"risk needs {FEWEST_RETURNS} returns, but no holding has any"
        figures = RiskForecasts(
            tuple(models),
            tuple(market.horizons),
            tuple(confidences),
            reasons=np.full(shape, np.where(is_empty, np.array(None), too_few)),
            **{name: np.full(shape, np.where(is_empty, 0.0, np.nan)) for name in FIGURES},
        )
        shares = np.full((origins, len(confidences), names), np.where(exposures != 0, np.nan, 0.0)[:, None])
        return cls(figures, shares, Standing(*np.full((2, origins), np.nan)))

    def add(self, spell: Spell) -> None:
        gross = float(np.abs(spell.exposures).sum())
        weights, figures = spell.exposures / gross, self.figures
        curvature = math.copysign(max(abs(weights.sum()), _LEAST_CURVATURE), weights.sum())
        history, origins = _history(spell, weights, curvature)
        gains = {day: scenarios(spell.panel, weights, day) for day in spell.days.tolist()}
        skipped = int(spell.days[0] - origins[0])

        def book_ensemble(request: Request) -> ReturnForecasts:
            return _averaged(request, [gains[skipped + known - 1] for known in request.known.tolist()])

        models = {name: book_ensemble if name == "ensemble" else MODELS[name] for name in figures.models}
        found = forecast_with(models, history, origins, figures.horizons, figures.confidences, curvature)
        figures.reasons[:, spell.places] = found.reasons
        for name in FIGURES:
            getattr(figures, name)[:, spell.places] = getattr(found, name) * (gross / 100)
        for name, values in vars(standing(history, origins)).items():
            getattr(self.standing, name)[spell.places] = values
        probabilities = 1 - np.array(figures.confidences)
        for place, day in zip(spell.places.tolist(), spell.days.tolist(), strict=True):
            if day + 1 >= FEWEST_RETURNS:
                shares = shortfall_shares(spell.panel, weights, day, gains[day], probabilities)
                self.shares[place][:, spell.columns] = shares


def forecast_book(
    market: Market,
    names: Sequence[str],
    origins: Indices,
    exposures: Matrix,
    confidences: Sequence[float],
    models: Sequence[str] = tuple(MODELS),
) -> BookRisk:
    """Forecast from the market's rows `origins`, each with its own row of exposures to the names.

    A figure depends on nothing after its origin, on no other origin, and on no name that is not held at it.
    """
    risk = BookRisk.blank(market, exposures, confidences, models)
    for spell in spells(market, names, origins, exposures):
        risk.add(spell)
    return risk


def _history(spell: Spell, weights: Vector, curvature: float) -> tuple[History, Indices]:
    """Return the history that the weights would have had, as far back as GARCH looks, and the origins in it.

    A long book can lose no more than all, and a short one gain no more. So its "log return" is
    log(1 + curvature·gain) / curvature, where the curvature is the net exposure over the gross.
    """
    days = spell.panel.days
    january = days[spell.days[0]].astype("datetime64[Y]").astype("datetime64[D]")
    covered = min(spell.panel.first_covered(weights, _LEAST_COVERED), spell.panel.since - _YEAR)
    first, end = max(int(np.searchsorted(days, january)) - WINDOW, covered, 0), int(spell.days.max()) + 1
    gains = weighted_sums(spell.panel.returns, weights, first, end)
    moves = np.log1p(np.maximum(curvature * gains, _LEAST_KEPT - 1)) / curvature
    return History.of_returns(days[first:end], moves), spell.days - first


def _averaged(request: Request, gains: Sequence[Matrix]) -> ReturnForecasts:
    """Take the scenarios of each of the request's origins."""
    whole, outlook = ensemble(request), request.blank()
    share = np.array([at_horizon(SIMULATION_SHARE, horizon) for horizon in request.horizons.tolist()])
    for row, own in enumerate(gains):
        deviation, tails = simulated(own, request.probabilities)
        wider = widening(own, request.horizons)
        # The scenarios say little of a loss that is rarer than the worst of them.
        in_tails = (share[:, None] * np.minimum(own.shape[1] * request.probabilities, 1))[..., None, None]
        outlook.deviation[row] = wider * (share * deviation + (1 - share) * whole.deviation[row])
        outlook.tails[row] = wider[:, None, None, None] * (
            in_tails * tails + (1 - in_tails) * whole.tails[row]
        )
    return outlook
