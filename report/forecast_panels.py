"""The figures of a forecast, and then those of its track record."""

import bisect
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from ..drawing import charts
from ..drawing.marks import Line, Vector, numbers, positions
from .forecast_answers import figure_of, is_whole
from .large_move import large_move
from .panel import Panel, chart_panel
from .periods import period_of, subject
from .results import Results, Row
from .track_record_panels import track_record_panels
from .wording import amount, day, number, percent

#: Observations before the fan, for each step that it reaches ahead.
HISTORY_PER_STEP = 4
MIN_HISTORY, MIN_DAYS = 12, 60
_QUANTILES = ("q05", "q25", "q50", "q75", "q95")


def forecast_panels(series: Results) -> Iterator[Panel]:
    for rows in series.forecasts:
        if is_whole(rows[0]):
            yield _fan(series, [row for row in rows if is_whole(row)])
            yield from _density(series, rows[0])
        yield from track_record_panels(series, rows[0], rows[-1])


def _history(series: Results, forecast: Row, length: int) -> tuple[list[date], list[float]]:
    """Return the last values before the origin, if the store has them as the forecast's sample did.

    An analysis that stores its prepared series offers that as the detail `sample`.
    """
    frequency, parts = series.sample_of(forecast)["frequency"], series.first("sample")
    if forecast["target"] != "level":
        return [], []
    if parts and series.sample_of(parts)["frequency"] == frequency:
        dates, values = parts["dates"], list(series.own_scale(parts, parts["value"]))
    elif series.first("series").get("frequency") in {None, frequency} and series.kind != "return":
        dates, values = (series.first("observations").get(name, []) for name in ("dates", "value"))
    else:
        return [], []
    end = bisect.bisect_left(dates, forecast["origin"])
    return dates[max(0, end - length) : end], values[max(0, end - length) : end]


def _finer_history(series: Results, forecast: Row, length: int) -> tuple[Line, ...]:
    """Return the observations behind a resampled level, which are in its units, up to the newest."""
    observed, origin = series.first("observations"), forecast["origin"]
    is_finer = series.first("series").get("frequency") not in {None, series.sample_of(forecast)["frequency"]}
    if not (observed and is_finer and forecast["target"] == "level") or series.kind in {"return", "volume"}:
        return ()
    base = forecast["base_date"] or origin
    first = base - length * ((forecast["target_date"] or base) - base) / forecast["horizon"]
    start = bisect.bisect_left(observed["dates"], first)
    x = positions(np.array(observed["dates"][start:]))[0]
    return (Line(x, numbers(observed["value"][start:]), "muted", "observations"),)


def _starting_value(forecast: Row) -> float:
    return float(forecast["last_value" if forecast["renewed"] else "origin_value"])


def _fan(series: Results, rows: list[Row]) -> Panel:
    nearest = rows[0]
    fewest = MIN_DAYS if series.sample_of(nearest)["frequency"] == "daily" else MIN_HISTORY
    length = max(fewest, HISTORY_PER_STEP * rows[-1]["horizon"])
    dates, values = _history(series, nearest, length)
    chart = charts.fan(
        np.array([*dates, nearest["origin"]]),
        [*values, _starting_value(nearest)],
        [row["target_date"] for row in rows],
        [[row[name] for name in _QUANTILES] for row in rows],
    )
    moves = [large_move(series, row) for row in rows]
    headings = []
    meaning = (
        f"The forecast from {day(nearest['origin'])}. One outcome in ten should fall outside the 90 % band."
    )
    if told := next(filter(None, moves), None):
        meaning += (
            f" The last column is the chance of ending so far {told.direction.preposition} "
            f"{amount(told.price)}."
        )
        headings = [f"{percent(told.size)} {told.direction.comparative}"]
    return Panel(
        "Forecast of the log return, in percent" if nearest["target"] == "return" else chart.title,
        meaning,
        "The bands come from the series' own past, and know of no news.",
        replace(chart, marks=(*_finer_history(series, nearest, length), *chart.marks)),
        (_first_heading(nearest), "5 %", "median", "95 %", *headings),
        [
            (
                period_of(row) or series.ahead(row),
                *(figure_of(row, name) for name in _QUANTILES[::2]),
                *[percent(move.chance if move else None)] * len(headings),
            )
            for row, move in zip(rows, moves, strict=True)
        ],
        is_diagnostic=False,
    )


def _first_heading(forecast: Row) -> str:
    if not period_of(forecast):
        return "ahead"
    return "up to the end of" if forecast["target"] == "return" else f"{forecast['statistic']} of"


def _density(series: Results, forecast: Row) -> Iterator[Panel]:
    which = {"model": forecast["model"], "horizon": forecast["horizon"]}
    # Densities are stored at a period's start only.
    stored = None if forecast["renewed"] else series.first("densities", **which)
    quantiles = series.first("quantiles", **which, target=forecast["target"])["quantiles"]
    if stored:
        x, y = numbers(stored["value"]), numbers(stored["density"])
    else:
        x, y = _density_between(numbers(quantiles or []))
    if not x.size == y.size > 2:
        return
    peaks = [number(x[peak], 3) for peak in charts.modes(y)]
    shape = (
        f"It peaks near {' and near '.join(peaks)}: the move either goes on or collapses."
        if len(peaks) > 1
        else "It has one peak."
    )
    yield chart_panel(
        charts.density(x, y, _starting_value(forecast)),
        f"{subject(series, forecast)}: how likely each value is. {shape}",
        ("The median can lie between the peaks, at an unlikely value. " if len(peaks) > 1 else "")
        + "1 % lies beyond each edge."
        + ("" if stored else " This curve is rebuilt from the stored percentiles, and is coarse."),
    )


def _density_between(percentiles: Vector) -> tuple[Vector, Vector]:
    """Each gap between every second percentile holds 2 % of the mass."""
    edges = np.unique(percentiles[::2][np.isfinite(percentiles[::2])])
    return (edges[1:] + edges[:-1]) / 2, 0.02 / np.diff(edges)
