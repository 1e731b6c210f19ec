"""What one analysis says of a series, in its section and in the watchlist."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import Enum


class Column(Enum):
    """The watchlist's columns of figures, by their headings. One that no series fills is left out."""

    LAST = "last"
    VALUE_AT_RISK = "value at risk"
    RISK_PERCENTILE = "risk against its past"
    CRASH = "chance of a crash"
    RANGE = "next, 90 % range"
    FALL = "chance of a fall"


@dataclass(frozen=True)
class Cell:
    text: str
    below: str
    #: What the column is sorted by.
    value: float | None


@dataclass(frozen=True)
class Answer:
    topic: str
    #: The answer in a figure or a word.
    headline: str
    text: str
    #: The date of these results, which another analysis of the series need not share.
    as_of: date
    #: How such answers have turned out.
    record: str = ""
    notes: Sequence[str | None] = ()
    is_warning: bool = False
    cells: Mapping[Column, Cell] = field(default_factory=dict)
