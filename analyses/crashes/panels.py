"""The figures of the crash watch: the price shaded by its level, and its record."""

import bisect
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from ...drawing import charts
from ...report.panel import Panel, marking_seen
from ...report.results import Results, Row
from ...report.wording import BACKFILL

#: The price is drawn from this long before the first month that was rated.
RUN_UP = timedelta(days=5 * 365)
#: With fewer months, their probabilities make no picture.
MIN_MONTHS = 12


def panels(series: Results) -> Iterator[Panel]:
    months = series.rows("crash_history")
    if not (months and series.rows("crash_watch")):
        return
    yield from _shaded_price(series, months)
    if len(scored := [row for row in months if row["fell"] is not None]) >= MIN_MONTHS:
        origins, chances, fell = ([row[name] for row in scored] for name in ("origin", "probability", "fell"))
        chart = replace(charts.fall_probability(origins, chances, fell), title="The crash watch's record")
        yield Panel(
            chart.title,
            "The chance of a crash as given each month, and whether one followed within 24 months.",
            "One crash counts for many months, so a single series proves little. The view crash_calibration "
            "pools them all.",
            marking_seen(chart),
        )


def _shaded_price(series: Results, months: list[Row]) -> Iterator[Panel]:
    observed = series.first("observations") if series.kind != "return" else {}
    dates = observed.get("dates") or [row["origin"] for row in months]
    prices = observed.get("value") or [row["price"] for row in months]
    start = bisect.bisect_left(dates, months[0]["origin"] - RUN_UP)
    if len(dates[start:]) < 2:
        return
    ends = np.array([row["origin"] for row in months], dtype="M8[D]")
    starts = ends.astype("M8[M]").astype("M8[D]") - 1
    chart = charts.shaded_by_level(
        np.array(dates[start:]), prices[start:], starts, ends, [row["level"] for row in months]
    )
    yield Panel(
        chart.title,
        f"Each month since {months[0]['origin']:%b %Y} is shaded by the level given at its end. "
        + (BACKFILL if len(months) < MIN_MONTHS else ""),
        "The level says that a boom is dangerous, not when it will end.",
        marking_seen(chart, since=months[0]["origin"]),
        is_diagnostic=False,
    )
