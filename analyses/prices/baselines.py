"""The `baselines` analysis: what simpler models forecast, in the same table as the ensemble."""

from collections.abc import Iterator

from ...core.errors import DataError
from ..study import Row, Study
from .forecast_rows import forecast_rows


def baselines(study: Study) -> Iterator[Row]:
    """Yield the forecasts of every baseline that can be fitted, and then raise for the first that can't."""
    refusals = []
    for name in dict.fromkeys(study.settings.forecast.baselines):
        try:
            yield from forecast_rows(study, name, densities=False)
        except DataError as error:
            refusals.append(error)
    if refusals:
        raise refusals[0]
