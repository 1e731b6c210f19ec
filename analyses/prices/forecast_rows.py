"""Turn a forecast of the prepared series into rows on the series' own scale."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...calendars.periods import days_of
from ...core.compiling.jit import Vector
from ...core.errors import TooShortError
from ...core.forecasters.plausibility import Plausibility
from ...core.forecasting.distribution import Distribution
from ...core.forecasting.scores import PERCENTILES
from ..forecast_columns import CAN_FALL, MOST_NOT_POSITIVE, NAMED_PERCENTILES, OVERFLOW
from ..periods import period_names, statistic
from ..rows import sentences
from ..study import Row, Study
from .forecasters import FUNCTIONS
from .forecasters.history import history
from .forecasters.walks import prepared_closes

EVEN_POINTS = 100
#: With more unchanged observations than this share, a Student-t fit buys their likelihood with its tails.
MOST_REPEATS = 0.1


def forecast_rows(study: Study, model: str, densities: bool = True) -> Iterator[Row]:
    """Yield what a forecaster of the registry predicts at the configured horizons."""
    for horizon, one in study.shared(FUNCTIONS[model], study.settings.forecast.horizons).items():
        table, row = forecast_row(study, model, horizon, one.law, one.p_crash, sentences(one.notes), one.ess)
        yield table, row | {"marst_weight": one.marst_weight}
        if densities and "quantiles" in row:
            yield density_row(study, model, horizon, one.law)


def forecast_row(
    study: Study,
    model: str,
    horizon: int,
    distribution: Distribution,
    p_crash: float | None = None,
    note: str | None = None,
    ess: float | None = None,
) -> Row:
    """Return the row of `forecasts` for the law of the prepared series `horizon` steps ahead."""
    sample = study.sample
    target, edges = study.shared(target_of, horizon)
    reachable, below = np.isfinite(edges), np.zeros(len(edges))
    below[reachable] = distribution.cdf(edges[reachable])
    down, not_up, fallen, fallen_from_last = np.clip(below, 0.0, 1.0).tolist()
    events = {"p_down": down, "p_flat": max(not_up - down, 0.0), "p_up": 1 - not_up}
    row: dict[str, Any] = {"model": model, **target, **events, "p_crash": p_crash, "ess": ess}
    notes = [note, study.shared(repeats_warning)]
    prepared = distribution.quantile(PERCENTILES)
    quantiles = sample.to_level(prepared)
    if reason := reason_to_withhold(study, horizon, prepared, quantiles):
        notes.insert(0, reason)
    else:
        asked = target["fall"] is not None
        row["p_fall"] = fallen if asked else None
        row["p_fall_from_last"] = fallen_from_last if asked and target["last_value"] > 0 else None
        row["quantiles"] = quantiles.tolist()
        row |= {f"q{percent:02}": row["quantiles"][percent - 1] for percent in NAMED_PERCENTILES}
    return "forecasts", row | {"note": sentences(filter(None, notes))}


def reason_to_withhold(study: Study, horizon: int, prepared: Vector, quantiles: Vector) -> str | None:
    if not np.isfinite(quantiles).all():
        return OVERFLOW
    if study.settings.marst.search == "paper":
        return None
    fault = study.shared(_plausibility).fault(prepared[4], prepared[94], horizon)
    return fault and f"The forecast is withheld, as {fault}."


def _plausibility(study: Study) -> Plausibility:
    values, closes = study.shared(_moving_values), study.shared(prepared_closes)
    # After a jump late in a period, the last price is far from the average, and a forecast may be too.
    seen = values if closes is None else np.append(values, closes[-1])
    return Plausibility(seen, study.sample.transform == "log")


def _moving_values(study: Study) -> Vector:
    return study.sample.values.to_numpy()[study.shared(history).kept]


def repeats_warning(study: Study) -> str | None:
    share = np.mean(np.diff(study.shared(_moving_values)) == 0)
    if share <= MOST_REPEATS:
        return None
    return f"{share:.0%} of the observations repeat the one before, which can make the fitted tails absurd."


def density_row(study: Study, model: str, horizon: int, distribution: Distribution) -> Row:
    """Return the row of `forecast_densities`, which covers the first to the last percentile."""
    # The percentiles crowd into each mode however narrow; the even points draw the valley between.
    percentiles = distribution.quantile(PERCENTILES)
    even = np.linspace(percentiles[0], percentiles[-1], EVEN_POINTS + 2)[1:-1]
    points = np.sort(np.concatenate([percentiles, even]))
    values = study.sample.to_level(points)
    with np.errstate(all="ignore"):
        density = distribution.pdf(points) / (values if study.sample.transform == "log" else 1)
    drawn = np.isfinite(values) & np.isfinite(density)
    row = {"value": values[drawn].tolist(), "density": density[drawn].tolist()}
    return "forecast_densities", {"model": model, "horizon": horizon, **row}


def target_of(study: Study, horizon: int) -> tuple[dict[str, Any], Vector]:
    """Return what every model's row for this horizon says, and the prepared values that bound its events."""
    sample = study.sample
    levels = sample.levels.to_numpy()
    if len(levels) < horizon + 2:
        raise TooShortError(f"a forecast {horizon} steps ahead", horizon + 2, len(levels))
    last, band = sample.last_level, float(np.std(levels[horizon:] - levels[:-horizon], ddof=1))
    dates = {"origin": sample.last_date, "target_date": sample.target_date(horizon)}
    fall = study.settings.forecast.fall
    newest = last if sample.closes is None else float(sample.closes[-1])
    edges = sample.to_prepared([last - band, last + band, (1 - fall) * last, (1 - fall) * newest])
    positive = study.settings.kind in CAN_FALL and last > 0
    positive = positive and bool(np.mean(levels <= 0) <= MOST_NOT_POSITIVE)
    return {
        **dates,
        "horizon": horizon,
        "target": sample.target,
        "period": str(period_names(sample.frequency, days_of([dates["target_date"]]))[0]),
        "statistic": statistic(study),
        "origin_value": last,
        "last_value": newest,
        "band": band,
        "fall": fall if positive else None,
    }, edges
