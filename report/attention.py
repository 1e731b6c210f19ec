"""What about a series needs a person's attention."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from enum import IntEnum

from .results import Results, Row
from .wording import chance_of_fall, day, first_sentence, number, percent, words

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
    if not (verdict := series.first("verdicts", question="bubble", verdict="active")):
        return
    text, forecast = first_sentence(verdict["detail"]), series.farthest
    chance, price = chance_of_fall(forecast)
    if chance is not None:
        text += (
            f" The chance that it is at least {percent(forecast['fall'])} below {number(price)} "
            f"on {day(forecast['target_date'])} is {percent(chance)}."
        )
    yield Concern(Level.BUBBLE, "bubble active", text)


def _alerts(series: Results) -> Iterator[Concern]:
    for row in series.rows("alerts"):
        if series.as_of - row["as_of"] < NEWS:
            yield Concern(Level.ALERT, f"alert, {day(row['as_of'])}", row["detail"] or words(row["rule"]))
