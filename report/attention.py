"""What about a series needs a person's attention, and which of that is news."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta

from ..storage.tables.state import LACKING
from .concern import Concern, Level
from .declared import presentations
from .results import Results, Row
from .wording import alert_tag, day, words

#: An alert, or a series' last run, stays worth a mention for about one monthly observation.
RECENT = timedelta(days=31)


def concerns(series: Results, newest_run: date) -> list[Concern]:
    """Return each concern once, the most urgent first."""
    if newest_run - series.as_of > RECENT:
        # Otherwise the last failure of a series that left the configuration would head every report.
        return [Concern(Level.DORMANT, f"last run {day(series.as_of)}", "Later runs left this series out.")]
    found = (
        *_analyses(series),
        *_data(series),
        *(concern for presentation in presentations() for concern in presentation.concerns(series)),
    )
    alerts = list(_alerts(series, {concern.rule for concern in found if concern.level is Level.WARNING}))
    told = {alert.rule for alert in alerts if alert.is_new}
    untold = [
        replace(concern, is_new=False) if concern.rule in told else concern
        for concern in found
        if concern.level is not Level.CHANGE or concern.rule not in told
    ]
    distinct: dict[str, Concern] = {}
    for concern in sorted((*untold, *alerts), key=lambda concern: (concern.level, not concern.is_new)):
        distinct.setdefault(concern.text, concern)
    return list(distinct.values())


def has_new_observations(series: Results) -> bool:
    now, before = (
        max((row["last_date"] for row in series.rows(name) if row["last_date"]), default=date.min)
        for name in ("status", "earlier_status")
    )
    reach = series.first("reach")
    return now > before or (bool(reach) and reach["now"] > (reach["before"] or date.min))


def _analyses(series: Results) -> Iterator[Concern]:
    for status, level in (("failed", Level.FAILURE), ("skipped", Level.DOUBT)):
        rows = series.rows("status", status=status)
        everything = len(rows) == len(series.rows("status"))
        for row in rows:
            label = status if everything else f"{words(row['analysis'])} {status}"
            is_new = not series.rows("earlier_status", analysis=row["analysis"], status=status)
            rule = "source" if row["analysis"] == "source" else None
            yield Concern(level, label, row["message"] or "No reason was recorded.", is_new, rule)
    if series.rows("earlier_status", status="failed") and not series.rows("status", status="failed"):
        yield Concern(Level.CHANGE, "mended", "It no longer fails.", True, "source")


def _data(series: Results) -> Iterator[Concern]:
    # A failed analysis and lost history are told already. That leaves results lost to a skip.
    if series.rows("status", status="skipped"):
        is_new = not series.rows("earlier_status", status="skipped")
        for row in series.rows("losses"):
            yield Concern(Level.FAILURE, "results lost", row["loss"], is_new)
    by_rule: dict[str, list[Row]] = {}
    for row in series.rows("quality"):
        if row["severity"] != "info":
            by_rule.setdefault(row["rule"], []).append(row)
    for rule, (newest, *others) in by_rule.items():
        level = Level.WARNING if rule in LACKING else Level.DOUBT
        level = Level.FAILURE if newest["severity"] == "error" else level
        more = f" ({len(others)} more like it are in data_quality.)" if others else ""
        is_new = _is_after_last_run(series, newest) and not series.rows("earlier_quality", rule=rule)
        yield Concern(level, words(rule), f"{newest['detail']}{more}", is_new, rule)


def _alerts(series: Results, warned: set[str | None]) -> Iterator[Concern]:
    """A new alert about a standing warning is a warning. An old one counts until its rule fires again."""
    for row in series.rows("alerts"):
        is_new = _is_after_last_run(series, row)
        is_recent = series.as_of - row["as_of"] < RECENT or (is_new and series.since)
        if is_recent and (is_new or row["as_of"] == series.first("alerts", rule=row["rule"])["as_of"]):
            is_good_news = row["severity"] == "info"
            is_warning = is_new and row["rule"] in warned and not is_good_news
            level, text = Level.WARNING if is_warning else Level.ALERT, row["detail"] or words(row["rule"])
            yield Concern(level, alert_tag(row), text, is_new, row["rule"], row["as_of"], is_good_news)


def _is_after_last_run(series: Results, row: Row) -> bool:
    return series.since is None or row["as_of"] > series.since
