"""From a daily history and a run of origins to every model's figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..compiling.jit import Indices, Vector
from ..quotes.filled import STILL, slow_steps
from .ensemble import ensemble
from .gjr_garch import gjr_garch
from .history import FEWEST_RETURNS, History
from .request import Model, Request
from .simple_rivals import historical, riskmetrics
from .tails import Array, losses

MODELS: dict[str, Model] = {
    "ensemble": ensemble,
    "gjr_garch": gjr_garch,
    "riskmetrics": riskmetrics,
    "historical": historical,
}
HORIZONS = (1, 5, 20)
CONFIDENCES = (0.975, 0.99)
#: A price that has stood still for more days is fixed or dead, and its past says nothing of its risk.
LONGEST_HALT = 60
FIGURES = (
    "volatility",
    "value_at_risk",
    "expected_shortfall",
    "short_value_at_risk",
    "short_expected_shortfall",
)


@dataclass(frozen=True, eq=False)
class RiskForecasts:
    """Arrays by model, origin, horizon and confidence. A figure is NaN exactly where there is a reason.

    The volatility is 100 times the standard deviation of the log return over the whole horizon. The others
    are losses in percent of the position's value.
    """

    models: tuple[str, ...]
    horizons: tuple[int, ...]
    confidences: tuple[float, ...]
    volatility: Array
    value_at_risk: Array
    expected_shortfall: Array
    short_value_at_risk: Array
    short_expected_shortfall: Array
    #: A sentence or None.
    reasons: NDArray[np.object_]


def forecast_risk(
    history: History,
    origins: ArrayLike,
    horizons: Sequence[int] = HORIZONS,
    confidences: Sequence[float] = CONFIDENCES,
    models: Sequence[str] = tuple(MODELS),
) -> RiskForecasts:
    """Forecast from the close of the observations at the positions `origins`.

    A figure depends on nothing after its origin, nor on what else is asked for.
    """
    if unknown := [name for name in models if name not in MODELS]:
        raise ValueError(f"there is no risk model {unknown[0]!r}; choose from {', '.join(MODELS)}")
    return forecast_with({name: MODELS[name] for name in models}, history, origins, horizons, confidences)


def forecast_with(
    models: dict[str, Model],
    history: History,
    origins: ArrayLike,
    horizons: Sequence[int],
    confidences: Sequence[float],
    curvature: float = 1.0,
) -> RiskForecasts:
    days, probabilities = _checked(horizons, confidences)
    positions = np.asarray(origins)
    whole = positions.dtype.kind in "iu" or not positions.size
    if positions.ndim != 1 or not whole or ((positions < 0) | (positions >= len(history.dates))).any():
        raise ValueError(f"origins must be a list of positions from 0 to {len(history.dates) - 1}")
    positions = positions.astype(np.int64)
    known, blocked = history.known[positions], obstacles(history, positions)
    shape = (len(models), len(positions), len(days), len(probabilities))
    figures, reasons = np.full((len(FIGURES), *shape), np.nan), np.full(shape, blocked[:, None, None])
    rows = np.flatnonzero(np.equal(blocked, np.array(None)))
    request = Request(history, known[rows], days, probabilities)
    for i, model in enumerate(models.values() if len(rows) else ()):
        outlook = request.answer(model)
        with np.errstate(over="ignore"):
            at_risk, shortfall = losses(outlook.tails, curvature)
        volatility = np.broadcast_to(100 * outlook.deviation[..., None], at_risk.shape[:-1])
        own = np.stack([volatility, at_risk[..., 0], shortfall[..., 0], at_risk[..., 1], shortfall[..., 1]])
        failed, still = ~np.isfinite(own).all(axis=0), volatility == 0
        if failed.any() or still.any():
            why = np.where(failed, "its figures are too large to compute", np.array(None))
            why[still] = "the price has not moved in the days that it looks at"
            given = np.not_equal(outlook.reasons, np.array(None))
            why[given] = outlook.reasons[given, None, None]
            own[:, failed | still], reasons[i, rows] = np.nan, why
        figures[:, i, rows] = own
    named = dict(zip(FIGURES, figures, strict=True))
    return RiskForecasts(tuple(models), tuple(horizons), tuple(confidences), reasons=reasons, **named)


def _checked(horizons: Sequence[int], confidences: Sequence[float]) -> tuple[Indices, Vector]:
    """Return the horizons, and the probability of each tail."""
    if not len(horizons) or not all(isinstance(days, Integral) and days >= 1 for days in horizons):
        raise ValueError(f"horizons must be whole numbers of days from 1 on, not {horizons}")
    if not len(confidences) or not all(0.5 < confidence < 1 for confidence in confidences):
        raise ValueError(f"confidences must lie between 0.5 and 1, such as 0.975, not {confidences}")
    return np.array(horizons, dtype=np.int64), 1 - np.array(confidences, dtype=np.float64)


def obstacles(history: History, positions: Indices) -> NDArray[np.object_]:
    """Return for each origin why no model can forecast from it, or None."""
    known, reasons = history.known[positions], np.full(len(positions), None)
    moved = np.abs(history.returns) >= STILL
    steps = np.append(0.0, slow_steps(moved))[known]
    reasons[steps > 0] = [
        f"the price changes only {_how_often(step)}, and risk needs a new one each day"
        for step in steps[steps > 0]
    ]
    moves = np.concatenate([[0], np.flatnonzero(moved) + 1])
    unchanged = known - moves[np.searchsorted(moves, known, "right") - 1]
    fixed = unchanged > LONGEST_HALT
    reasons[fixed] = [f"the price has not moved for {days} days" for days in unchanged[fixed]]
    few = known < FEWEST_RETURNS
    reasons[few] = [f"risk needs {FEWEST_RETURNS} returns, but there are {n}" for n in known[few]]
    if history.faults:
        for row in np.flatnonzero(np.isin(positions, list(history.faults))):
            reasons[row] = history.faults[positions[row]]
    return reasons


def _how_often(step: float) -> str:
    """Name a step in observations, of which a week has five or seven."""
    named = {"weekly": (4.5, 7.5), "monthly": (19, 32), "quarterly": (60, 95)}
    fitting = (name for name, (shortest, longest) in named.items() if shortest <= step <= longest)
    return next(fitting, f"about every {step:.0f} days")
