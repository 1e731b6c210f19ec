"""What one analysis says of a series: on the terminal, in a card of the page, and in the watchlist."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date


@dataclass(frozen=True)
class Column:
    """One of the watchlist's columns of figures. It is left out if no series fills it."""

    heading: str
    #: Equally urgent series are ordered by the columns that have a rank: 1 first, and high values first.
    rank: int | None = None
    #: What its figures are, in a sentence under the watchlist.
    meaning: str = ""


#: The series' last observation, unless an answer has a better figure for it.
LAST = Column("last")


@dataclass(frozen=True)
class Cell:
    text: str
    below: str
    #: What the column is sorted by.
    value: float | None
    #: Set for the cells of an answer whose period is over.
    is_over: bool = False


@dataclass(frozen=True)
class Answer:
    """A card shows the topic, the headline and the text. The terminal prints `label: opening. text`."""

    #: A word or two, such as risk.
    label: str
    topic: str
    #: The answer in a figure or a word.
    headline: str
    text: str
    #: The date of these results, which another analysis of the series need not share.
    as_of: date
    #: What the text leaves to the topic and the headline, for the terminal, which has neither.
    opening: str = ""
    #: How such answers have turned out. Only the page has the rows for it, and only the page shows it.
    record: str = ""
    notes: Sequence[str | None] = ()
    #: The same answer for longer horizons, which the terminal prints on request.
    farther: Sequence[str] = ()
    is_warning: bool = False
    cells: Mapping[Column, Cell] = field(default_factory=dict)
    #: What the headline's figure is, in small letters beside it, such as "USD a barrel, median".
    caption: str = ""
    #: The last day of the period that it is about. After that day it says that the period is over.
    until: date | None = None
    #: The tests and models behind it, for an expert. The page folds them away, and `--details` prints them.
    evidence: str = ""

    def is_over(self, today: date) -> bool:
        return self.until is not None and self.until < today
