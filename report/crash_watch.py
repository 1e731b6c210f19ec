"""The crash watch of a series: its answer, its news and its figures."""

import bisect
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from ..drawing import charts
from .answer import Answer, Cell, Column
from .concern import Concern, Level
from .panel import Panel, marking_seen
from .results import Results, Row
from .wording import BACKFILL, FIRST_UNSEEN, MISSING, count, first_sentence, percent

#: The price is drawn from this long before the first month that was rated.
RUN_UP = timedelta(days=5 * 365)
#: With fewer months, their probabilities make no picture.
MIN_MONTHS = 12


def crash_answers(series: Results) -> Iterator[Answer]:
    for row in series.rows("crash"):
        topic = f"Crash watch, {row['origin']:%b %Y}" if row["origin"] else "Crash watch"
        if row["probability"] is None:
            yield Answer(topic, MISSING, row["note"] or "There is no probability.", row["as_of"])
            continue
        chance, level = percent(row["probability"]), row["level"] or ""
        yield Answer(
            topic,
            f"{level} · {chance}",
            row["detail"] or "",
            row["as_of"],
            _record(series.first("crash_record")),
            (row["note"],),
            is_warning=level == "high",
            cells={Column.CRASH: Cell(chance, level, row["probability"])},
        )


def crash_concerns(series: Results) -> Iterator[Concern]:
    for row in series.rows("crash"):
        level, before = row["level"], series.first("earlier_crash").get("level")
        text = first_sentence(row["detail"])
        if level == "high":
            yield Concern(Level.WARNING, "crash watch high", text, before != level, "crash_watch")
        elif level and before not in {None, level}:
            text = f"The crash watch went from {before} to {level}. {text}"
            yield Concern(Level.CHANGE, f"crash watch {level}", text, True, "crash_watch")


def crash_panels(series: Results) -> Iterator[Panel]:
    months = series.rows("crash_history")
    if not (months and series.rows("crash")):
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


def _record(scored: Row) -> str:
    if not scored:
        return f"No month has an outcome yet, which takes 24 months. {BACKFILL}"
    period = (
        f"before {FIRST_UNSEEN.year}, seen by the constants"
        if scored["seen"]
        else f"from {FIRST_UNSEEN.year}"
    )
    high = f"It followed {scored['high_fell']} of the {scored['high']} rated high."
    return (
        f"A crash followed {scored['fell']} of {count(scored['n'], 'month')} ({period}), "
        f"where {scored['expected']:.0f} were expected. {high if scored['high'] else 'None was rated high.'}"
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
