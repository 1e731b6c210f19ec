"""Something about a series that a person should know."""

from dataclasses import dataclass
from datetime import date
from enum import IntEnum


class Level(IntEnum):
    """The most urgent first."""

    FAILURE = 0
    WARNING = 1
    ALERT = 2
    CHANGE = 3
    DOUBT = 4
    NONE = 5
    DORMANT = 6


@dataclass(frozen=True)
class Concern:
    level: Level
    label: str
    text: str
    #: Whether the run before the last did not have it.
    is_new: bool = False
    #: The alert rule that tells the same news, and takes its place among the changes.
    rule: str | None = None
    #: The date of an alert.
    raised: date | None = None
    #: For an alert: whether it tells that something is well again.
    is_good_news: bool = False
