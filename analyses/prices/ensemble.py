"""The `ensemble` analysis: the forecast to use, and the fit of its main member."""

from collections.abc import Iterator

from ..rows import fit_rows
from ..study import Row, Study
from .forecast_rows import forecast_row, forecast_rows
from .forecasters.ensemble import curve_alone, ensemble_fit


def ensemble(study: Study) -> Iterator[Row]:
    fit = study.shared(ensemble_fit, study.settings.forecast.horizons)
    yield from fit_rows("ensemble", fit.score_driven)
    yield from forecast_rows(study, "ensemble")
    for law in curve_alone(study):
        yield forecast_row(study, "curve", law.horizon, law, ess=law.ess)
