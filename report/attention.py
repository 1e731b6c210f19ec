"""What about a series needs a person's attention."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from enum import IntEnum

from .results import Results, Row
from .wording import day, percent, words

#: An alert, or a series' last run, stays news for about one monthly observation.
NEWS = timedelta(days=31)


class Level(IntEnum):
    """The most urgent first."""

    FAILURE = 0
    BUBBLE = 1
    ALERT = 2
    DOUBT = 3
    NONE = 4
    DORMANT = 5


@dataclass(frozen=True)
class Concern:
    level: Level
    label: str
    text: str


def concerns(series: Results, newest_run: date) -> list[Concern]:
    """Return each concern once, the most urgent first."""
    if newest_run - series.as_of > NEWS:
        # Otherwise the last failure of a series that left the configuration would head every report.
        return [Concern(Level.DORMANT, f"last run {day(series.as_of)}", "Later runs left this series out.")]
    found = (*_analyses(series), *_data(series), *_bubble(series), *_alerts(series))
    distinct: dict[str, Concern] = {}
    for concern in sorted(found, key=lambda concern: concern.level):
        distinct.setdefault(concern.text, concern)
    return list(distinct.values())


def _analyses(series: Results) -> Iterator[Concern]:
    for status, level in (("failed", Level.FAILURE), ("skipped", Level.DOUBT)):
        rows = series.rows("status", status=status)
        everything = len(rows) == len(series.rows("status"))
        for row in rows:
            label = status if everything else f"{row['analysis']} {status}"
            yield Concern(level, label, row["message"] or "No reason was recorded.")


def _data(series: Results) -> Iterator[Concern]:
    by_rule: dict[str, list[Row]] = {}
    for row in series.rows("quality"):
        if row["severity"] != "info":
            by_rule.setdefault(row["rule"], []).append(row)
    for rule, (newest, *others) in by_rule.items():
        level = Level.FAILURE if newest["severity"] == "error" else Level.DOUBT
        more = f" ({len(others)} more like it are in data_quality.)" if others else ""
        yield Concern(level, words(rule), f"{newest['detail']}{more}")


def _bubble(series: Results) -> Iterator[Concern]:
    reading, forecast = series.first("components"), series.first("forecasts")
    if not reading.get("active"):
        return
    direction = "a downward" if (reading["noncausal"] or 0) < 0 else "an upward"
    text = f"On {day(reading['date'])}, MARST read {direction} bubble."
    if forecast.get("p_crash") is not None:
        horizon = series.ahead(forecast)
        text += f" The chance that it has halved {horizon} later is {percent(forecast['p_crash'])}."
    if reading["contested"]:
        text += " A fit that is nearly as good sees none."
    yield Concern(Level.BUBBLE, "bubble active", text)


def _alerts(series: Results) -> Iterator[Concern]:
    for row in series.rows("alerts"):
        if series.as_of - row["as_of"] < NEWS:
            yield Concern(Level.ALERT, f"alert, {day(row['as_of'])}", row["detail"] or words(row["rule"]))
