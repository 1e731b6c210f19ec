"""The scores of forecasts that are given by their percentiles, in the store or in `cross_validate`."""

import numpy as np
import pyarrow as pa

from ...core.forecasting.scores import PERCENTILES, Array, crps, excess, pit


def quantile_scores(quantiles: pa.ChunkedArray, outcome: Array) -> dict[str, Array]:
    """Return each forecast's crps, pit and excess: NaN where it has no quantiles, or no outcome."""
    points = np.full((len(outcome), len(PERCENTILES)), np.nan)
    given = quantiles.combine_chunks().flatten().to_numpy()
    points[quantiles.is_valid().to_numpy()] = given.reshape(-1, len(PERCENTILES))
    return {"crps": crps(points, outcome), "pit": pit(points, outcome), "excess": excess(points, outcome)}
