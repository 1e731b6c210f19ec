"""A series as a source delivered it, with what a person should know about it."""

import datetime
from dataclasses import dataclass
from typing import Literal

import pandas as pd

Severity = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Finding:
    """A doubt about the data, or something done in reading it: a row of `data_quality`."""

    rule: str
    severity: Severity
    detail: str
    date: datetime.date | None = None


def remark(detail: str, severity: Severity = "info") -> Finding:
    """Tell of a choice made, or of lines left out, in reading a file."""
    return Finding("reading", severity, detail)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


@dataclass(frozen=True)
class Reading:
    """One column of a file: finite floats on sorted, unique dates.

    `dated` is false for a file without dates, whose rows are given consecutive days. `published` is the
    file's vintage where it states one, `vintages` are the provider's own revisions (date, known_from and
    value, which is NaN once withdrawn), and `splits` are the dates of the stock splits that it lists.
    """

    values: pd.Series
    column: str
    findings: tuple[Finding, ...] = ()
    dated: bool = True
    published: datetime.date | None = None
    vintages: pd.DataFrame | None = None
    splits: tuple[datetime.date, ...] = ()
