"""The analysis `risk`: volatility, value at risk and expected shortfall, from each day's close."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...core.errors import DataError
from ...core.quotes.splits import split_name
from ...core.risk.forecast import FIGURES, forecast_risk
from ...core.risk.history import History
from ...core.risk.standing import standing
from ...core.risk.tails import Array
from ..rows import seven_digits
from ..study import Columns, Study
from .shares import risk_shares


def risk(study: Study) -> Iterator[Columns]:
    history, settings = _history(study), study.settings.risk
    found = forecast_risk(history, study.origins, settings.horizons, settings.confidences)
    # Within a file, each model, horizon and confidence is then one stretch, which a query can skip to.
    shape = (len(found.models), len(found.horizons), len(found.confidences), len(study.origins))
    model, horizon, confidence, at = (index.ravel() for index in np.indices(shape))
    figures = {name: seven_digits(np.moveaxis(getattr(found, name), 1, -1).ravel()) for name in FIGURES}
    described = (model == found.models.index("ensemble")) & (horizon == 0) & ~np.isnan(figures["volatility"])
    against_past = {
        name: np.where(described, values.round(3)[at], np.nan)
        for name, values in vars(standing(history, study.origins)).items()
    }
    yield (
        "risk",
        {
            "at": at,
            "model": pa.chunked_array([pa.repeat(name, len(at) // shape[0]) for name in found.models]),
            "horizon": np.array(found.horizons)[horizon],
            "confidence": np.array(found.confidences)[confidence],
            **figures,
            **against_past,
            "note": _notes(np.moveaxis(found.reasons, 1, -1), figures, study.splits[study.origins][at]),
        },
    )
    shortfalls = seven_digits(found.expected_shortfall[found.models.index("ensemble"), :, 0])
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
