"""Names and figures as the page, the terminal and the alerts write them. This module loads no numerics."""

import functools
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from ..registry.analyses import folders
from ..registry.forecasters import FORECASTERS

MISSING = "–"
NO_BREAK = "\N{NO-BREAK SPACE}"
#: The models' constants were fitted to data before this date, so a track record starts here.
FIRST_UNSEEN = date(2015, 1, 1)
BACKFILL = "`foreshock backfill` replays earlier dates."
SEEN = f"The model was trained on the years before {FIRST_UNSEEN.year}, so they are no test of it."
SIGNIFICANCE = 0.05

_ENOUGH = 30
_LARGE = ((1e12, "T"), (1e9, "B"), (1e6, "M"))
_PERIODS = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter", "annual": "year"}


def luck(overview: Mapping[str, Any]) -> str:
    """Return what to add to a skill that proves nothing. On few forecasts the test rejects too often."""
    p = overview["skill_p_value"]
    return (
        "" if p is not None and p < SIGNIFICANCE and overview["scored"] >= _ENOUGH else ", which may be luck"
    )


def label(name: str) -> str:
    """Return what a person reads for a name in a table, such as a model's."""
    return _labels().get(name, words(name))


@functools.cache
def _labels() -> dict[str, str]:
    of_folders = {name: text for folder in folders().values() for name, text in folder.labels.items()}
    return {forecaster.name: forecaster.label for forecaster in FORECASTERS} | of_folders


def alert_tag(alert: Mapping[str, Any]) -> str:
    return str(alert["tag"] or label(alert["rule"]))


def plain(text: str) -> str:
    """Return text for a terminal or a message, where a figure may be searched for or copied."""
    return text.replace(NO_BREAK, " ").replace("−", "-")


def words(name: str | None) -> str:
    return (name or "").replace("_", " ")


def first_sentence(text: str | None) -> str:
    """Return the first sentence, which in a verdict stands by itself."""
    return f"{text.partition('. ')[0].removesuffix('.')}." if text else ""


def figure(value: float) -> str:
    """Return a value to four digits, for a sentence that is stored. `number` keeps the zeros at its end."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def number(value: float | None, digits: int = 4) -> str:
    if value is None:
        return MISSING
    large = 10 ** (digits - 1) <= abs(float(f"{value:.{digits}g}")) < 1e15 or value == 0
    return (f"{value:,.0f}" if large else f"{value:#.{digits}g}").replace("-", "−")


def amount(value: float | None) -> str:
    """Return a series' value, with millions and billions short enough for a column."""
    if value is None or not 1e6 <= abs(value) < 1e15:
        return number(value)
    rounded = float(f"{value:.3g}")
    unit, suffix = next(large for large in _LARGE if abs(rounded) >= large[0])
    return f"{number(rounded / unit, 3)}{NO_BREAK}{suffix}"


def money(value: float | None, currency: str | None = None) -> str:
    """Return a sum of money: in whole units below 100 million, and else to three digits, as in 125 M USD."""
    if value is None:
        return MISSING
    text = amount(value) if abs(value) >= 1e8 else f"{round(value):,}".replace("-", "−")
    return with_unit(text, currency)


def with_unit(text: str, unit: str | None) -> str:
    return f"{text}{NO_BREAK}{unit}" if unit and text != MISSING else text


def with_sign(text: str) -> str:
    """Put a plus before a written figure, unless it is negative or was rounded to zero."""
    digits = text.partition(NO_BREAK)[0]
    return f"+{text}" if digits[0].isdigit() and digits.strip("0.") else text


def points(value: float | None) -> str:
    """Return a figure that is in percent already, such as a loss."""
    return with_unit(bare_points(value), "%")


def bare_points(value: float | None) -> str:
    """Return the same without its sign of percent, for a narrow table."""
    if value is None:
        return MISSING
    decimals = 1 if abs(value) >= 0.995 else 2 if abs(value) >= 0.01 or abs(value) < 0.0005 else 3
    # Adding zero turns a negative zero into a plain one.
    return fixed(round(value, decimals) + 0.0, decimals)


def share(value: float) -> str:
    """Return a setting such as a confidence, in percent and with all its digits."""
    return f"{round(100 * value, 6):g}{NO_BREAK}%"


def signed(value: float | None) -> str:
    return with_sign(points(value))


def fixed(value: float | None, decimals: int = 3) -> str:
    """Return a figure for a column in which the decimal points should line up."""
    if value is None or abs(value) >= 1e5 or 0 < abs(value) < 10**-decimals:
        return number(value, 2)
    return f"{value:.{decimals}f}".replace("-", "−")


def percent(value: float | None, space: str = NO_BREAK) -> str:
    """Return a probability in whole percent. Outside HTML, give it a plain space."""
    if value is None:
        return MISSING
    return f"<1{space}%" if value <= 0.005 else f"{100 * value:.0f}{space}%"


def chance_of_fall(forecast: Mapping[str, Any]) -> tuple[float | None, float | None]:
    """Return the chance of a fall that people are shown, and the price that it is measured from.

    That is the last price. A forecast from before it was stored has the chance from the period's average.
    """
    if forecast.get("last_value") is None:
        return forecast.get("p_fall"), forecast.get("origin_value")
    return forecast.get("p_fall_from_last"), forecast["last_value"]


def seen_at(origin: date | None) -> str | None:
    return SEEN if origin is not None and origin < FIRST_UNSEEN else None


def seen_among(seen: int, total: int) -> str:
    """Return the sentence that ends a record with so many forecasts from before FIRST_UNSEEN."""
    if not seen:
        return ""
    which = "All" if seen == total else f"{seen:,} of them"
    verb = "is" if seen == 1 != total else "are"
    return f" {which} {verb} from before {FIRST_UNSEEN.year}, the years that the model was trained on."


def p_value(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else fixed(value)


def day(value: date | None) -> str:
    return MISSING if value is None else f"{value.day} {value:%b %Y}"


def span_of(first: date, last: date) -> str:
    return f"on {day(first)}" if first == last else f"between {day(first)} and {day(last)}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1 and not noun.endswith('series'))}"


def some(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def only_stored(names: Sequence[str]) -> str:
    """Return the one line for the series that no analysis reads, and that are well."""
    verb = "is" if len(names) == 1 else "are"
    return f"{count(len(names), 'series')} {verb} only stored, and in good order: {some(names)}."


def steps(horizon: int, frequency: str | None) -> str:
    """Return a horizon in words, such as 3 months."""
    return count(horizon, period_noun(frequency))


def period_noun(frequency: str | None) -> str:
    return _PERIODS.get(frequency or "", "observation")
