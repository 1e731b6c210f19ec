"""Each holding's share of a portfolio's expected shortfall."""

from typing import Any

import numpy as np
import pyarrow as pa

from ....core.risk.history import FEWEST_RETURNS
from ..columns import note_where
from .assessment import Assessment

NO_SHARE = f"No share: it needs {FEWEST_RETURNS} returns, and a loss on the worst days."


def share_columns(found: Assessment) -> dict[str, Any]:
    shares, figures = found.shares, found.figures
    at, confidence, holding = (index.ravel() for index in np.indices(shares.shape))
    return {
        "at": at,
        "horizon": figures.horizons[0],
        "confidence": np.array(figures.confidences)[confidence],
        "holding": pa.array(found.book.symbols).take(holding),
        "weight": found.book.exposures[found.origins[at], holding],
        "share": shares.ravel(),
        "expected_shortfall": (shares * found.ensemble("expected_shortfall")[:, 0, :, None]).ravel(),
        "note": note_where(np.isnan(shares.ravel()), NO_SHARE),
    }
