"""MAR, for a series without a trend, and the steps that it shares with MARST."""

from collections.abc import Callable, Mapping

from ....core.forecasting.mar_forecast import Forecast
from ....core.forecasting.simple_distributions import Shifted
from ....core.models.mar import Mar, MarFit
from ...study import Study
from .base import Horizons, Prediction
from .order import Choice, choose_order


def mar(study: Study, horizons: Horizons) -> dict[int, Prediction]:
    return predictions(forecasts(study, study.shared(mar_fit), horizons))


def mar_choice(study: Study) -> Choice:
    return choose_order(Mar, study.sample.values, study.sample.year_before, study.settings.marst)


def mar_fit(study: Study) -> MarFit:
    return Mar(*study.settings.marst.order or study.shared(mar_choice).selection.order).fit(
        study.sample.values
    )


def forecasts(study: Study, fit: MarFit, horizons: Horizons) -> dict[int, Forecast]:
    return {h: fit.forecast(h, seed=study.seed, sampler=study.settings.marst.sampler) for h in horizons}


def predictions(
    by_horizon: Mapping[int, Forecast],
    taken_out: Callable[[int], float] | None = None,
    notes: tuple[str, ...] = (),
) -> dict[int, Prediction]:
    """`taken_out` gives, for each horizon, the trend or the cycle that the model did not see."""
    return {
        h: Prediction(
            Shifted(one, taken_out(h)) if taken_out else one, (*notes, *one.warnings), one.ess, one.p_crash
        )
        for h, one in by_horizon.items()
    }
