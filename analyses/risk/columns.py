"""Every model's figures as the columns of `risk`."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ...core.risk.forecast import FIGURES, RiskForecasts
from ...core.risk.standing import Standing
from ..rows import seven_digits

Notes = NDArray[np.object_]


def risk_columns(found: RiskForecasts, standing: Standing, notes: Notes) -> dict[str, Any]:
    """`notes` has a sentence or None for each origin. A row without figures gives its reason instead."""
    # Within a file, each model, horizon and confidence is then one stretch, which a query can skip to.
    shape = (len(found.models), len(found.horizons), len(found.confidences), len(notes))
    model, horizon, confidence, at = (index.ravel() for index in np.indices(shape))
    figures = {name: seven_digits(np.moveaxis(getattr(found, name), 1, -1).ravel()) for name in FIGURES}
    missing = np.isnan(figures["volatility"])
    described = (model == found.models.index("ensemble")) & (horizon == 0) & ~missing
    against_past = {
        name: np.where(described, values.round(3)[at], np.nan) for name, values in vars(standing).items()
    }
    return {
        "at": at,
        "model": pa.chunked_array([pa.repeat(name, len(at) // shape[0]) for name in found.models]),
        "horizon": np.array(found.horizons)[horizon],
        "confidence": np.array(found.confidences)[confidence],
        **figures,
        **against_past,
        "note": _notes(np.moveaxis(found.reasons, 1, -1), missing, notes, at),
    }


def note_where(rows: NDArray[np.bool_], sentence: str) -> pa.Array:
    return pa.array(np.where(rows, sentence, np.array(None)), pa.string())


def _notes(reasons: Notes, missing: NDArray[np.bool_], of_origins: Notes, at: NDArray[np.intp]) -> pa.Array:
    if not (missing.any() or of_origins.any()):
        return pa.nulls(len(missing), pa.string())
    notes = of_origins[at]
    notes[missing] = [f"No forecast: {reason}." for reason in reasons.ravel()[missing]]
    return pa.array(notes, pa.string())
