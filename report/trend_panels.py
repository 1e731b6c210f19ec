"""The figures of the series itself: its trend and bubble, or without them its observations."""

from collections.abc import Iterator

from ..drawing import charts
from .panel import Panel, chart_panel
from .results import Results


def trend_panels(series: Results) -> Iterator[Panel]:
    # Only a series' newest date has a decomposition; an earlier report joins up the readings of each date.
    readings = series.rows("readings")
    joined = {"dates": [row["date"] for row in readings]}
    joined |= {name: [row[name] for row in readings] for name in ("value", "trend")}
    parts = series.first("decomposition") or joined
    if len(parts["dates"]) < 2:
        yield from _observations(series)
        return
    values, trend = series.own_scale(parts["value"]), series.own_scale(parts["trend"])
    episodes = series.rows("episodes")
    spans = ([row[name] for row in episodes] for name in ("start_date", "end_date"))
    yield chart_panel(
        charts.trend(parts["dates"], values, trend, *spans),
        "MARST splits the series into a slow trend and a bubble that returns to it. "
        + ("Each point of the trend is the reading made at that date. " if parts is joined else "")
        + ("In the shaded periods a separate test, BSADF, found explosive movement." if episodes else ""),
        "The trend is the model's estimate, and another order or sample can move it a long way.",
    )
    relative = series.is_logged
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
