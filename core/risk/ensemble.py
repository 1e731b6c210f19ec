"""The risk forecast to use: the pooled regression and the series' own GJR-GARCH, with quantiles averaged."""

import numpy as np

from .gjr_garch import gjr_garch
from .predictors import Predictors
from .regression import Weights, at_horizon, regression
from .request import Model, Request
from .tails import Array, ReturnForecasts
from .weights import WEIGHTS

#: At 1, 5 and 20 days, chosen on data up to 2014 (python -m benchmarks.risk_model choices).
GARCH_SHARE = (0.2, 0.3, 0.35)
#: The share for an index or a portfolio. Its falls raise its risk, which over weeks makes its losses far
#: larger than its gains. GARCH's paths have that, and the regression, pooled with single stocks, too little.
GARCH_SHARE_OF_INDEX = (0.2, 0.5, 0.7)
#: The predictor `leverage` of a usual stock and of a usual index, between which the share rises.
_LEVERAGES = (0.2, 0.4)
#: GARCH counts as at most this far from the regression, as one jump can throw it off for months.
_FARTHEST = 0.5


def ensemble(request: Request, weights: Weights = WEIGHTS, garch: Model = gjr_garch) -> ReturnForecasts:
    """Where GARCH has no fit, as after years of a fixed price, the regression stands alone."""
    main, other = regression(request, weights), request.answer(garch)
    leverage = Predictors(request.history, request.known).leverage
    share = np.column_stack([garch_share(leverage, horizon) for horizon in request.horizons.tolist()])
    tails = blend(main.tails, other.tails, share[..., None, None, None])
    return ReturnForecasts(blend(main.deviation, other.deviation, share), tails, main.reasons)


def garch_share(leverage: Array, horizon: int) -> Array:
    """The sign does not count: a short position in an index has the index's leverage, mirrored."""
    shares = [at_horizon(GARCH_SHARE, horizon), at_horizon(GARCH_SHARE_OF_INDEX, horizon)]
    return np.asarray(np.interp(np.abs(leverage), _LEVERAGES, shares))


def blend(main: Array, other: Array, share: Array | float) -> Array:
    reach = _FARTHEST * np.abs(main)
    return np.where(np.isnan(other), main, main + share * (other - main).clip(-reach, reach))
