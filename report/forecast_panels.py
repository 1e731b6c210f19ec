"""The figures of a forecast, between those of the trend and those of the track record."""

import bisect
from collections.abc import Iterator
from datetime import date

import numpy as np

from ..drawing import charts
from ..drawing.marks import Vector, numbers
from .panel import Panel, chart_panel
from .results import Results, Row
from .track_record_panels import track_record_panels
from .trend_panels import trend_panels
from .wording import chance_of_fall, day, model_name, number, percent

#: Observations before the fan, for each step that it reaches ahead.
HISTORY_PER_STEP = 4
MIN_HISTORY = 12
_QUANTILES = ("q05", "q25", "q50", "q75", "q95")


def forecast_panels(series: Results) -> Iterator[Panel]:
    nearest = series.first("forecasts")
    if nearest and _is_whole(nearest):
        yield _fan(series, nearest)
        yield from _density(series, nearest)
    elif nearest:
        yield Panel("Forecast", nearest["note"] or "No forecast could be made.")
    yield from trend_panels(series)
    if nearest:
        yield from track_record_panels(series, nearest)


def _is_whole(forecast: Row) -> bool:
    return all(forecast[name] is not None for name in (*_QUANTILES, "origin_value"))


def _is_modelled_as_delivered(series: Results) -> bool:
    """Tell whether the observations are on the forecasts' scale: neither resampled nor made log returns."""
    about = series.first("series")
    resampled = about.get("frequency") not in {None, series.first("status")["frequency"]}
    return not resampled and about.get("kind") != "return"


def _history(series: Results, origin: date, length: int) -> tuple[list[date], list[float]]:
    """Return the last observations before the origin."""
    parts = series.first("decomposition")
    observed = series.first("observations") if _is_modelled_as_delivered(series) else {}
    source = parts or observed or {"dates": [], "value": []}
    end = bisect.bisect_left(source["dates"], origin)
    recent = slice(max(0, end - length), end)
    values = source["value"][recent]
    return source["dates"][recent], list(series.own_scale(values)) if parts else values


def _fan(series: Results, nearest: Row) -> Panel:
    rows = [row for row in series.rows("forecasts", model=nearest["model"]) if _is_whole(row)]
    left_out = {row["horizon"] for row in rows if row["marst_weight"] == 0}
    others = [row for row in series.rows("forecasts") if row["model"] != nearest["model"]]
    beside = [row for row in others if row["horizon"] not in left_out]
    _, price = chance_of_fall(nearest)
    fall = f" The last column is the chance of ending at least so far below {number(price)}."
    length = max(MIN_HISTORY, HISTORY_PER_STEP * rows[-1]["horizon"])
    dates, values = _history(series, nearest["origin"], length)
    chart = charts.fan(
        np.array([*dates, nearest["origin"]]),
        [*values, nearest["origin_value"]],
        [row["target_date"] for row in rows],
        [[row[name] for name in _QUANTILES] for row in rows],
    )
    return Panel(
        chart.title,
        f"The forecast ({model_name(nearest['model'])}) from {day(nearest['origin'])}. "
        "One outcome in ten should fall outside the 90 % band." + (fall if nearest["fall"] else ""),
        "The bands come from the series' own past, and know of no news.",
        chart,
        (
            "ahead",
            "5 %",
            "median",
            "95 %",
            *([f"{percent(nearest['fall'])} lower"] if nearest["fall"] else []),
        ),
        [_figures(series, row, row["model"] != nearest["model"]) for row in (*rows, *beside)],
        notes=list(dict.fromkeys(row["note"] for row in rows if row["note"]))[:1],
    )


def _figures(series: Results, forecast: Row, named: bool) -> tuple[str, ...]:
    when = f"{model_name(forecast['model'])}, {series.ahead(forecast)}" if named else series.ahead(forecast)
    fall = [percent(chance_of_fall(forecast)[0])] if forecast["fall"] else []
    return when, *(number(forecast[name]) for name in _QUANTILES[::2]), *fall


def _density(series: Results, forecast: Row) -> Iterator[Panel]:
    which = {"model": forecast["model"], "horizon": forecast["horizon"]}
    stored = series.first("densities", **which)
    if stored:
        x, y = numbers(stored["value"]), numbers(stored["density"])
    else:
        x, y = _density_between(numbers(series.first("quantiles", **which)["quantiles"] or []))
    if not x.size == y.size > 2:
        return
    peaks = [number(x[peak], 3) for peak in charts.modes(y)]
    shape = (
        f"It peaks near {' and near '.join(peaks)}: the move either goes on or collapses."
        if len(peaks) > 1
        else "It has one peak."
    )
    yield chart_panel(
        charts.density(x, y, forecast["origin_value"]),
        f"How likely each value is {series.ahead(forecast)} ahead. {shape}",
        ("The median can lie between the peaks, at an unlikely value. " if len(peaks) > 1 else "")
        + "1 % lies beyond each edge."
        + ("" if stored else " This curve is rebuilt from the stored percentiles, and is coarse."),
    )


def _density_between(percentiles: Vector) -> tuple[Vector, Vector]:
    """Each gap between every second percentile holds 2 % of the mass."""
    edges = np.unique(percentiles[::2][np.isfinite(percentiles[::2])])
    return (edges[1:] + edges[:-1]) / 2, 0.02 / np.diff(edges)
