"""The ways in which a date is written, as patterns over the shapes of cells."""

import functools
import re
from dataclasses import dataclass
from typing import Literal

from .words import MONTH_NUMBERS, key

Precision = Literal["day", "week", "month", "quarter", "half year", "year"]

_WORD = r"(?P<name>[^\W\d_]{3,10})\.?"
_YEAR = r"'?(?P<year>0000|00)"
_SEPARATOR = r"\s?[-/.\s]\s?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s)?"
# The clock and the UTC offset are passed over: the date as written is the exchange's own.
CLOCK = r"00?:00(?::00(?:[.,]0+(?=[z+-]|$))?)?\s?(?:[ap]m)?\s?(?:z|[a-z]{2,3}t|utc)?(?:\s?[+-]00:?(?:00)?)?"
_ZONE = r"(?:\s?\([a-z/]{3,9}\))?"
# A range of times, such as ENTSO-E's `01.03.2024 23:00 - 02.03.2024 00:00`, is dated by its start.
_RANGE_END = rf"(?:\s[-–]\s|/)(?:0[-0./]{{5,9}}(?:t|\s))?{CLOCK}{_ZONE}"
_TIME = rf"(?:(?:t|,?\s+){CLOCK}{_ZONE}(?:{_RANGE_END})?|z|[+-]00:00)?"

#: The precision, whether the text could as well be a number, and the pattern. The first match counts.
_FORMS: tuple[tuple[Precision, bool, str], ...] = (
    (
        "day",
        False,
        rf"(?P<year>0000)(?:{_SEPARATOR}|[年년]\s?)(?:(?P<month>00?)|{_WORD})(?:{_SEPARATOR}|[月월]\s?)(?P<day>00?)[.日일]?",
    ),
    ("day", False, rf"(?P<first>00?)(?P<mark>{_SEPARATOR})(?P<second>00?){_SEPARATOR}{_YEAR}"),
    ("day", False, rf"(?P<day>00?)(?:st|nd|rd|th|er|\sde)?[-/.\s]*{_WORD}(?:\sde)?[-/,\s]*{_YEAR}"),
    ("day", False, rf"{_WORD}[-/\s]*(?P<day>00?)(?:st|nd|rd|th)?[-/,\s]+{_YEAR}"),
    ("day", True, r"(?P<year>0000)(?P<month>00)(?P<day>00)(?:\.0)?"),
    ("month", False, r"(?P<year>0000)(?:[-/:_]|[年년]\s?|[-\s]?m)(?P<month>00?)[月월]?"),
    ("month", False, r"(?P<month>00?)[-/](?P<year>0000)"),
    ("month", False, rf"{_WORD}[-/,\s]*{_YEAR}"),
    ("month", False, rf"(?P<year>0000)[-/\s]*{_WORD}"),
    ("month", True, r"(?P<year>0000)(?P<month>00)(?:\.0)?"),
    ("month", True, r"(?P<month>00)\.(?P<year>0000)"),
    ("quarter", False, r"(?P<year>0000)[-/:.\s]?q(?P<quarter>00?)"),
    ("quarter", False, rf"q(?P<quarter>0)[-/\s]?{_YEAR}"),
    ("quarter", False, rf"(?P<quarter>0)q[-/\s]?{_YEAR}"),
    ("half year", False, r"(?P<year>0000)[-\s]?[sh](?P<half>0)"),
    ("week", False, r"(?P<year>0000)[-\s]?w(?P<week>00?)"),
    ("year", True, r"(?P<year>0000)(?:[.,](?P<fraction>0{1,15})0*)?"),
    ("day", True, r"(?P<serial>00000)(?:[.,]0+)?"),
    ("day", True, r"(?P<epoch>0{9,10})(?:000){0,3}(?:\.0+)?"),
)


@dataclass(frozen=True)
class Spelling:
    """Where the fields of a date stand in a shape."""

    precision: Precision
    numeric: bool
    spans: dict[str, tuple[int, int]]
    named_month: int | None
    dotted: bool


@functools.lru_cache(maxsize=4096)
def spelling(shape: str) -> Spelling | None:
    """Return how a shape spells a date, or None if it is no date."""
    for precision, numeric, form in _FORMS:
        if not (match := re.fullmatch(_WEEKDAY + form + _TIME, shape, re.IGNORECASE)):
            continue
        fields = {name: text for name, text in match.groupdict().items() if text}
        word, mark = fields.pop("name", None), fields.pop("mark", "")
        if word is None or key(word) in MONTH_NUMBERS:
            spans = {name: match.span(name) for name in fields}
            return Spelling(precision, numeric, spans, MONTH_NUMBERS.get(key(word or "")), "." in mark)
    return None


def is_plain_date(shape: str) -> bool:
    """Tell whether a shape is a date that could not be a number."""
    found = spelling(shape)
    return found is not None and not found.numeric
