"""The figures of a series that has a trend and forecasts."""

import bisect
from collections.abc import Iterator
from datetime import date

import numpy as np

from . import charts
from .marks import Vector, numbers
from .panel import Panel, chart_panel
from .results import Results, Row
from .wording import MISSING, count, day, fixed, model_name, number, p_value, percent, steps

#: Observations before the fan, for each step that it reaches ahead.
HISTORY_PER_STEP = 4
MIN_HISTORY = 12
#: With fewer outcomes than bins, a histogram shows nothing.
MIN_OUTCOMES = charts.PIT_BINS
_QUANTILES = ("q05", "q25", "q50", "q75", "q95")
_BACKFILL = "`foreshock backfill` replays earlier dates."


def forecast_panels(series: Results) -> Iterator[Panel]:
    yield from _trend_and_bubble(series)
    if nearest := series.first("forecasts"):
        if _is_whole(nearest):
            yield _fan(series, nearest)
            yield from _density(series, nearest)
        else:
            yield Panel("Forecast", nearest["note"] or "No forecast could be made.")
        yield from _track_record(series, nearest)


def _is_whole(forecast: Row) -> bool:
    return all(forecast[name] is not None for name in (*_QUANTILES, "origin_value"))


def _own_scale(series: Results, values: list[float]) -> Vector:
    return np.exp(numbers(values)) if _is_logged(series) else numbers(values)


def _is_logged(series: Results) -> bool:
    return (series.first("status").get("transform") or series.first("series").get("transform")) == "log"


def _ahead(series: Results, forecast: Row) -> str:
    return steps(forecast["horizon"], series.first("status")["frequency"])


def _trend_and_bubble(series: Results) -> Iterator[Panel]:
    # Only a series' newest date has a decomposition; an earlier report joins up the readings of each date.
    readings = series.rows("readings")
    joined = {"dates": [row["date"] for row in readings]}
    joined |= {name: [row[name] for row in readings] for name in ("value", "trend")}
    parts = series.first("decomposition") or joined
    if len(parts["dates"]) < 2:
        yield from _observations(series)
        return
    values, trend = _own_scale(series, parts["value"]), _own_scale(series, parts["trend"])
    episodes = series.rows("episodes")
    spans = ([row[name] for row in episodes] for name in ("start_date", "end_date"))
    yield chart_panel(
        charts.trend(parts["dates"], values, trend, *spans),
        "MARST splits the series into a slow trend and a bubble that returns to it. "
        + ("Each point of the trend is the reading made at that date. " if parts is joined else "")
        + ("In the shaded periods a separate test, BSADF, found explosive movement." if episodes else ""),
        "The trend is the model's estimate, and another order or sample can move it a long way.",
    )
    relative = _is_logged(series)
    yield chart_panel(
        charts.bubble(parts["dates"], values / trend - 1 if relative else values - trend, relative),
        f"How far the series stands from its trend, {'in percent' if relative else 'in its own units'}. "
        "A bubble is called active only when its forward-looking part is in the rarest 5 %.",
        "It is a statistical term: it does not say that the series is mispriced, or when it will turn.",
    )


def _observations(series: Results) -> Iterator[Panel]:
    if observed := series.first("observations"):
        chart = charts.series(observed["dates"], observed["value"])
        yield chart_panel(
            chart,
            "The observations as the source last delivered them.",
            "The models may have seen them resampled, in logs or over a shorter span.",
        )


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
    return source["dates"][recent], list(_own_scale(series, values)) if parts else values


def _fan(series: Results, nearest: Row) -> Panel:
    rows = [row for row in series.rows("forecasts", model=nearest["model"]) if _is_whole(row)]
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
        f"Where {model_name(nearest['model'])} expects the series after {day(nearest['origin'])}. "
        "One outcome in ten should fall outside the 90 % band.",
        "The bands take the estimates as exact, so they err on the narrow side.",
        chart,
        ("ahead", "5 %", "median", "95 %", "crash"),
        [
            (_ahead(series, row), *(number(row[name]) for name in _QUANTILES[::2]), percent(row["p_crash"]))
            for row in rows
        ],
        notes=list(dict.fromkeys(row["note"] for row in rows if row["note"]))[:1],
    )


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
        else "It has one peak; deep in a bubble it has two, one for going on and one for the crash."
    )
    yield chart_panel(
        charts.density(x, y, forecast["origin_value"]),
        f"How likely each value is {_ahead(series, forecast)} ahead. {shape}",
        "With two peaks, the median can lie between them at an unlikely value. 1 % lies beyond each edge."
        + ("" if stored else " This curve is rebuilt from the stored percentiles, and is coarse."),
    )


def _density_between(percentiles: Vector) -> tuple[Vector, Vector]:
    """Each gap between every second percentile holds 2 % of the mass."""
    edges = np.unique(percentiles[::2][np.isfinite(percentiles[::2])])
    return (edges[1:] + edges[:-1]) / 2, 0.02 / np.diff(edges)


def _track_record(series: Results, nearest: Row) -> Iterator[Panel]:
    which = {"model": nearest["model"], "horizon": nearest["horizon"]}
    ahead = _ahead(series, nearest)
    crashes, pits = series.rows("crashes", **which), series.first("pits", **which).get("pits", [])
    if len(crashes) > 1:
        yield _crashes(crashes, ahead)
    if league := series.rows("league", horizon=nearest["horizon"]):
        yield _league(series, league, nearest["model"], ahead)
    if len(pits) >= MIN_OUTCOMES:
        yield chart_panel(
            charts.pit_histogram(pits),
            f"Where {count(len(pits), 'outcome')} fell within their forecasts, {ahead} ahead. "
            "Honest forecasts give level bars; tall ends mean overconfidence, and a hump too much caution.",
            "Bars inside the grey range differ by chance alone, and one in twenty leaves it by chance.",
        )
    else:
        yield Panel(
            "Track record",
            f"Too few forecasts have an outcome to judge the model ({len(pits)}). {_BACKFILL}",
        )


def _crashes(rows: list[Row], ahead: str) -> Panel:
    active = sum(row["p_crash"] is not None for row in rows)
    if not active:
        return Panel(
            "Crash probability",
            f"No bubble was active at any of the {count(len(rows), 'date')} analysed from "
            f"{day(rows[0]['origin'])} to {day(rows[-1]['origin'])}, so there was none to crash.",
            "A series can fall steeply without a bubble before it.",
        )
    # One calm run, years after a backfill, would squeeze all the bars into a corner.
    first, before_last, last = (rows[index]["origin"] for index in (0, -2, -1))
    drawn = rows[:-1] if rows[-1]["p_crash"] is None and last - before_last > before_last - first else rows
    return chart_panel(
        charts.crash_probability([row["origin"] for row in drawn], [row["p_crash"] for row in drawn]),
        f"The chance that an active bubble has halved {ahead} later, as judged at each date from the data "
        f"up to then. A bubble was active at {active} of {count(len(rows), 'date')}.",
        "It levels off as a bubble grows: the model knows that a crash will come, but not when. "
        "A downward bubble crashes upwards.",
    )


def _league(series: Results, league: list[Row], model: str, ahead: str) -> Panel:
    compared = series.rows("comparisons", model=model, horizon=league[0]["horizon"], score="brier")
    p_values = {row["baseline"]: p_value(row["p_value"]) for row in compared}
    names = [model_name(row["model"]) for row in league]
    chart = charts.scores(names, [row["brier"] for row in league], model_name(model))
    return Panel(
        chart.title,
        f"Errors of {count(league[0]['n'], 'forecast')} made {ahead} ahead; lower is better. "
        "Brier scores the call of down, flat or up, and CRPS the whole forecast. "
        f"p tests the gap in Brier score to {model_name(model)}.",
        "A gap with p above 0.05 may be luck, and a few dozen forecasts seldom settle anything.",
        chart,
        ("model", "Brier", "CRPS", "p"),
        [
            (name, fixed(row["brier"]), number(row["crps"]), p_values.get(row["model"], MISSING))
            for name, row in zip(names, league, strict=True)
        ],
    )
