"""The part of `risk` that only a portfolio has: each holding's share of the expected shortfall."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from ...config.sources import PortfolioSource
from ...core.risk.history import FEWEST_RETURNS
from ...core.risk.shares import shortfall_shares
from ...core.risk.tails import Array
from ..study import Columns, Study

_NONE = (
    f"No share: it needs {FEWEST_RETURNS} returns of every holding, and a loss on the portfolio's worst days."
)


def risk_shares(study: Study, horizon: int, shortfalls: Array) -> Iterator[Columns]:
    """Divide up a horizon's expected shortfalls, given as a row per origin and a column per confidence."""
    source, holdings = study.settings.source, study.holdings
    if holdings is None or not isinstance(source, PortfolioSource):
        return
    weights, confidences = (
        np.array([source.weights[str(name)] for name in holdings]),
        study.settings.risk.confidences,
    )
    # The first date has no return, and none counts from the first that is not known.
    returns = holdings.to_numpy()[1:]
    known = int(np.logical_and.accumulate(np.isfinite(returns).all(axis=1)).sum())
    usable = (study.origins > 0) & (study.origins <= known)
    shares = np.full((len(study.origins), len(confidences), len(weights)), np.nan)
    for column, confidence in enumerate(confidences if usable.any() else ()):
        shares[usable, column] = shortfall_shares(returns, weights, study.origins[usable] - 1, confidence)
    at, confidence_of, holding = (index.ravel() for index in np.indices(shares.shape))
    yield (
        "risk_shares",
        {
            "at": at,
            "origin": study.days[at].astype("M8[D]"),
            "horizon": horizon,
            "confidence": np.array(confidences)[confidence_of],
            "holding": pa.array(list(holdings)).take(holding),
            "weight": weights[holding],
            "share": shares.ravel(),
            "expected_shortfall": (shares * shortfalls[:, :, None]).ravel(),
            "note": pa.array([_NONE]).take(pa.array(0 * at, mask=~np.isnan(shares.ravel()))),
        },
    )
