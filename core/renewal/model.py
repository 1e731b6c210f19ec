"""The percentiles of what is still to come of a period: the renewed ensemble, and its rival."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ..compiling.jit import Matrix, Vector
from ..forecasting.scores import PERCENTILES
from .ahead import Ahead

#: The degrees of freedom of the rival's errors.
RIVAL_NU = 5.0
#: The width of a law is the distance between these percentiles.
_LOW, _HIGH = 9, 89


@dataclass(frozen=True)
class Constants:
    #: An average's expected move counts half if it is this share of the range's width, and more if larger.
    half_heard: float = 0.29
    #: The risk model's share of the range is 1 at first, and a half after so many days.
    risk_days: float = 250.0
    #: The degrees of freedom of its errors.
    nu: float = 8.0
    #: The factors on the two widths that are combined.
    risk_scale: float = 0.95
    ensemble_scale: float = 0.8


#: Chosen on prices up to 2014 (python -m benchmarks.renewal constants).
CONSTANTS = Constants()


def renewed(ahead: Ahead, constants: Constants = CONSTANTS) -> Matrix:
    """Start from the last price, go on as the ensemble expected, and take the near range from daily risk."""
    spread = _spread(ahead, constants)
    centre = ahead.last - ahead.passing + ahead.move - (1 - ahead.staying) * ahead.surprise
    if ahead.is_average:
        # A faint move is mostly the error of its estimate. A clear season or leader is kept whole.
        doubt = 1 / (1 + (ahead.move / (constants.half_heard * _width(spread)[:, 0])) ** 2)
        centre -= ahead.staying * doubt * ahead.move
    return np.asarray(centre[:, None] + spread)


def _spread(ahead: Ahead, constants: Constants) -> Matrix:
    """Return the percentiles less their median. Without the risk model, they are the ensemble's."""
    share = (ahead.informed / (1 + ahead.steps / constants.risk_days))[:, None]
    near = (constants.risk_scale * ahead.deviation * np.sqrt(ahead.steps))[:, None] * _unit_t(constants.nu)
    far = constants.ensemble_scale ** ahead.informed[:, None] * ahead.spread
    # A mean of the logs, since the volatility after a spike can be ten times that at the period's start.
    width = _width(near) ** share * _width(far) ** (1 - share)
    shape = share * near / _width(near) + (1 - share) * far / _width(far)
    return np.where(np.isnan(near), ahead.spread, width * shape)


def last_price(ahead: Ahead) -> Matrix:
    """Expect no change, with RiskMetrics' volatility and Student-t errors."""
    deviation = ahead.riskmetrics * np.sqrt(ahead.steps)
    return np.asarray(ahead.last[:, None] + deviation[:, None] * _unit_t(RIVAL_NU))


def _width(percentiles: Matrix) -> Matrix:
    return percentiles[:, [_HIGH]] - percentiles[:, [_LOW]]


@functools.lru_cache(maxsize=8)
def _unit_t(nu: float) -> Vector:
    return np.asarray(stdtrit(nu, PERCENTILES) * np.sqrt(1 - 2 / nu))
