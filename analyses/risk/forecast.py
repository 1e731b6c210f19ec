"""The analysis `risk`: volatility, value at risk and expected shortfall, from each day's close."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ...core.errors import DataError
from ...core.quotes.splits import split_name
from ...core.risk.forecast import FIGURES, forecast_risk, obstacles
from ...core.risk.history import History
from ...core.risk.regression import regression
from ...core.risk.request import Request
from ...core.risk.tails import Array
from ...core.risk.weights import WEIGHTS
from ..study import Columns, Study
from .shares import risk_shares

#: `jump` compares with the mean of so many days before, of those that have a forecast.
_MONTH = 20


def risk(study: Study) -> Iterator[Columns]:
    history, settings = _history(study), study.settings.risk
    found = forecast_risk(history, study.origins, settings.horizons, settings.confidences)
    # Within a file, each model, horizon and confidence is then one stretch, which a query can skip to.
    shape = (len(found.models), len(found.horizons), len(found.confidences), len(study.origins))
    model, horizon, confidence, at = (index.ravel() for index in np.indices(shape))
    figures = {name: _rounded(np.moveaxis(getattr(found, name), 1, -1).ravel()) for name in FIGURES}
    described = (model == found.models.index("ensemble")) & (horizon == 0) & ~np.isnan(figures["volatility"])
    standing = {
        name: np.where(described, values[study.origins].round(3)[at], np.nan)
        for name, values in _standing(history).items()
    }
    yield (
        "risk",
        {
            "at": at,
            "model": pa.chunked_array([pa.repeat(name, len(at) // shape[0]) for name in found.models]),
            "origin": study.days[at].astype("M8[D]"),
            "horizon": np.array(found.horizons)[horizon],
            "confidence": np.array(found.confidences)[confidence],
            **figures,
            **standing,
            "note": _notes(np.moveaxis(found.reasons, 1, -1), figures, study.splits[study.origins][at]),
        },
    )
    shortfalls = _rounded(found.expected_shortfall[found.models.index("ensemble"), :, 0])
    yield from risk_shares(study, found.horizons[0], shortfalls)


def _history(study: Study) -> History:
    sample, settings = study.sample, study.settings
    if not (settings.is_price or settings.kind == "return"):
        raise DataError(
            f'risk is a loss in percent, which needs a price or a return, not kind "{settings.kind}"'
        )
    if sample.frequency != "daily":
        raise DataError(f"risk needs daily observations, but these are {sample.frequency}")
    dates, levels = sample.days.astype("M8[D]"), sample.levels.to_numpy()
    if settings.kind == "return":
        return History.of_returns(dates, levels / 100)
    opens, highs, lows = study.bars.T
    return History.of_prices(dates, levels, opens, highs, lows, study.splits)


def _standing(history: History) -> dict[str, Array]:
    """Compare each day's volatility with those before it, so that no backfill is needed."""
    days = np.arange(len(history.dates))
    usable, volatility = np.equal(obstacles(history, days), np.array(None)), pd.Series(np.nan, days)
    if usable.any():
        # The ensemble without its GARCH, which would need a fit for every year of the history.
        request = Request(history, history.known[usable], np.array([1]), np.array([]))
        volatility[usable] = regression(request, WEIGHTS).deviation[:, 0]
    ranks, counts, known = volatility.expanding().rank(), volatility.notna().cumsum(), volatility.dropna()
    return {
        "percentile": np.asarray(((ranks - 0.5) / counts).where(counts > _MONTH)),
        "jump": np.asarray(volatility / known.shift().rolling(_MONTH).mean().reindex(days)),
    }


def _rounded(figures: Array) -> Array:
    """Keep seven digits. The others mean nothing, and would double the size of the store."""
    mantissas, exponents = np.frexp(figures)
    return np.asarray(np.ldexp(mantissas.astype(np.float32).astype(np.float64), exponents))


def _notes(reasons: NDArray[np.object_], figures: dict[str, Array], splits: Array) -> pa.Array:
    missing = np.isnan(figures["volatility"])
    if not (missing.any() or splits.any()):
        return pa.nulls(len(missing), pa.string())
    notes = np.full(len(missing), None)
    notes[splits != 0] = [
        f"The day's move is taken for {split_name(ratio)}." for ratio in np.exp(splits[splits != 0])
    ]
    notes[missing] = [f"No forecast: {reason}." for reason in reasons.ravel()[missing]]
    return pa.array(notes, pa.string())
