"""MARST's split of the last observation into trend and bubble, in words."""

from collections.abc import Iterator

from ...report.answer import Answer
from ...report.results import Results, Row
from ...report.wording import amount, day, points, with_unit
from .tables import LEAST_GAIN

ESTIMATE = "The trend is the model's estimate, and another order or sample can move it a long way."
_NO_VERDICT = " MARST calls this distance the bubble. Some distance is normal, and no warning."
_STRAIGHT = "MARST finds no trend that follows this series, so it can't be split into a trend and a bubble."


def has_bubbles(series: Results) -> bool:
    """Nobody speaks of a bubble in the sea."""
    return series.kind != "sea_level"


def title(series: Results) -> str:
    return "Trend and bubble" if has_bubbles(series) else "Level and trend"


def is_straight(series: Results, gain: float) -> bool:
    """A straight line from the first observations is a fair trend of the sea, and of no price."""
    return has_bubbles(series) and gain < LEAST_GAIN


def answers(series: Results) -> Iterator[Answer]:
    for row in series.rows("components"):
        if None in (row["gain"], row["value"], row["trend"], row["bubble"]):
            continue
        if is_straight(series, row["gain"]):
            headline, text = "no split", _STRAIGHT
        else:
            headline, text = _split(series, row)
        yield Answer(title(series).lower(), title(series), headline, text, row["as_of"], evidence=ESTIMATE)


def _split(series: Results, row: Row) -> tuple[str, str]:
    value, usual = series.own_scale(row, [row["value"], row["value"] - row["bubble"]])
    if series.is_logged(row):
        size = points(100 * abs(value / usual - 1))
    else:
        size = with_unit(amount(abs(value - usual)), series.unit)
    distance = f"{size} {'above' if value >= usual else 'below'}"
    season = " for the time of year" if row["cycle"] is not None else ""
    text = (
        f"{_subject(series, row)} was {with_unit(amount(value), series.unit)}, which is {distance} MARST's "
        f"trend of {amount(usual)}{season}."
    )
    return f"{distance} trend", text + _NO_VERDICT * has_bubbles(series)


def _subject(series: Results, row: Row) -> str:
    noun = "price" if series.kind in {"price", "commodity"} else "level"
    frequency = series.sample_of(row)["frequency"]
    if frequency == "monthly":
        return f"The monthly {noun} of {row['date']:%b %Y}"
    if frequency in {"weekly", "quarterly", "annual"}:
        return f"The {frequency} {noun} up to {day(row['date'])}"
    return f"The {noun} on {day(row['date'])}"
