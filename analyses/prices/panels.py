"""The figures of a price: its trend and bubble, and the fits behind them."""

from collections.abc import Iterator

import numpy as np

from ...drawing import charts
from ...report.model_panels import fit_panels
from ...report.panel import Panel
from ...report.results import Results
from .split import ESTIMATE, has_bubbles, is_straight, title

_SHADING = (
    "In the shaded periods the plain BSADF test found explosive movement, up or down. It often does so by "
    "chance, so the default verdict asks for more."
)
_STRAIGHT = (
    "The trend does not follow the series (alpha = 0). It is only a straight line from the first "
    "observations, and the distance from it is no bubble."
)


def panels(series: Results) -> Iterator[Panel]:
    yield from _trend(series)
    yield from fit_panels(series, ("ensemble",))
    yield from fit_panels(series, ("marst", "mar"))


def _trend(series: Results) -> Iterator[Panel]:
    # Only a series' newest date has a decomposition; an earlier report joins up the readings of each date.
    readings = series.rows("readings")
    joined = {"dates": [row["date"] for row in readings]}
    joined |= {name: [row[name] for row in readings] for name in ("value", "trend")}
    parts = series.first("sample") or joined
    if len(parts["dates"]) < 2:
        return
    values, trend = series.own_scale(parts, parts["value"]), series.own_scale(parts, parts["trend"])
    gains = series.rows("parameters", model="marst", mode_rank=1, name="alpha")
    straight = any(is_straight(series, row["estimate"]) for row in gains)
    yield Panel(
        title(series),
        "The series and MARST's slow trend. "
        + (
            "The gap between them is what the model calls the bubble. "
            * (has_bubbles(series) and not straight)
        )
        + ("Each point of the trend is the reading made at that date." * (parts is joined)),
        _STRAIGHT if straight else ESTIMATE,
        charts.trend(parts["dates"], values, trend),
        is_diagnostic=straight,
    )
    if episodes := series.rows("episodes"):
        spans = ([row[name] for row in episodes] for name in ("start_date", "end_date"))
        yield Panel("Explosive periods", _SHADING, chart=charts.trend(parts["dates"], values, trend, *spans))
    if straight:
        return
    relative = series.is_logged(parts)
    cycle = [value or 0.0 for value in parts.get("cycle") or [0.0]]
    usual = series.own_scale(parts, np.array(parts["trend"], dtype=float) + cycle)
    unit = "percent" if relative else series.unit or "its own units"
    chart = charts.bubble(parts["dates"], values / usual - 1 if relative else values - usual, relative)
    yield Panel(
        chart.title,
        f"How far the series stands from its trend, in {unit}.",
        "It does not say that the series is mispriced, or when it will turn." * has_bubbles(series),
        chart,
        is_diagnostic=False,
    )
