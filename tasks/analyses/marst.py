"""The `marst` analysis: order, fit, residual checks, trend and bubble, forecasts."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...core.fit import CLOSE_MODES
from ...core.marst import Marst, MarstFit
from ...core.outlook import Forecast
from .base import Row, Study
from .mar import forecast_rows, forecasts
from .order import order_of, order_rows
from .rows import fit_rows, number, residual_check_rows


def marst(study: Study) -> Iterator[Row]:
    fit = study.shared(marst_fit)
    yield from order_rows("marst", Marst, study.sample.values, study.settings.marst, fit)
    yield from fit_rows("marst", fit)
    yield from residual_check_rows("marst", fit)
    yield "components", dict(study.shared(marst_reading))
    yield from _decomposition_rows(study.sample.values, fit)
    yield from forecast_rows(study, "marst", study.shared(marst_forecasts))


def marst_fit(study: Study) -> MarstFit:
    values = study.sample.values
    return Marst(*order_of(Marst, values, study.settings.marst)).fit(values)


def marst_forecasts(study: Study) -> dict[int, Forecast]:
    return forecasts(study, study.shared(marst_fit))


def marst_reading(study: Study) -> dict[str, Any]:
    """Return the row of `components`."""
    fit, values = study.shared(marst_fit), study.sample.values
    reading, rivals = fit.reading, fit.modes[1:]
    value, bubble = float(values.iloc[-1]), float(fit.bubble.iloc[-1])
    close = [rival for rival in rivals if fit.loglik - rival.loglik < CLOSE_MODES]
    return {
        "date": values.index[-1].date(),
        "value": value,
        "trend": value - bubble,
        "bubble": bubble,
        "noncausal": reading.noncausal,
        "threshold": reading.threshold,
        "active": reading.active,
        "rival_gap": fit.loglik - rivals[0].loglik if rivals else None,
        "contested": any(rival.reading.active != reading.active for rival in close),
    }


def _decomposition_rows(values: "pd.Series[float]", fit: MarstFit) -> Iterator[Row]:
    columns = np.array([values, fit.trend, fit.bubble, fit.residuals.reindex(values.index)]).tolist()
    for day, value, trend, bubble, residual in zip(
        pd.DatetimeIndex(values.index).date, *columns, strict=True
    ):
        yield (
            "decomposition",
            {"date": day, "value": value, "trend": trend, "bubble": bubble, "residual": number(residual)},
        )
