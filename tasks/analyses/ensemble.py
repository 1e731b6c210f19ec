"""The `ensemble` analysis: the forecast to use, and the fit of its main member."""

from collections.abc import Iterator

from ..forecasters.ensemble import score_driven_fit
from ..study import Row, Study
from .forecast_rows import forecast_rows
from .rows import fit_rows


def ensemble(study: Study) -> Iterator[Row]:
    yield from fit_rows("ensemble", study.shared(score_driven_fit))
    yield from forecast_rows(study, "ensemble")
