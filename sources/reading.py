"""A series as a source delivered it, with what a person should know about it."""

import datetime
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

Severity = Literal["info", "warning", "error"]
#: What a table of quotes has beside the close.
BAR = ("open", "high", "low")
#: What tells a split from a crash: a volume's close, a close's volume, and the splits that the file lists.
SPLIT_SIGNS = ("close", "volume", "split")
#: All that is kept beside a value.
BESIDE = BAR + SPLIT_SIGNS
#: As a table's columns. Making them anew for each series would take longer than the table.
BESIDE_COLUMNS = pd.Index(BESIDE)
#: The rule of a finding whose date was left out, since the file has only some of that day's rows.
PARTIAL_DAY = "partial_day"
#: Likewise for a week, month, quarter or year that the last row cuts short.
PARTIAL_PERIOD = "partial_period"
#: The rule of a finding whose bar was left out for now, since its market had not closed.
OPEN_SESSION = "open_session"


@dataclass(frozen=True)
class Finding:
    """A doubt about the data, or something done in reading it: a row of `data_quality`.

    Args:
        rule: The check that found it, such as "gap", or "reading" for a choice of the reader.
        severity: "info", "warning" or "error".
        detail: The finding in a sentence.
        date: The observation concerned, if there is one.

    Example:
        >>> from foreshock.sources import Finding
        >>> Finding("reading", "info", "Left out 1 row whose value is missing.").severity
        'info'
    """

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

    Args:
        values: The series. A month, quarter or year is dated at its last day.
        column: The name of the column that was read.
        findings: What was left out or chosen in reading.
        dated: False for a file without dates, whose rows are given consecutive days.
        published: The file's vintage, where it states one.
        vintages: The provider's own revisions: date, known_from and value, which is NaN once withdrawn.
        splits: The dates of the stock splits that the file lists.
        bars: If the column is a close with a high and a low beside it: `open`, `high` and `low` on the
            dates and the scale of `values`, as the file has them, and NaN where it has none. A volume
            has those of its price.
        split_signs: On the same dates, what tells a split from a crash: the `close` beside a volume, the
            `volume` beside a close, and `split`, the new shares for each old one, which is 1 on other days
            if the file lists splits. An adjusted price has its plain `close`. NaN where the file has none.
        in_percent: Whether the file writes the values with a percent sign.
        reaches: The last date that the file has a row for, even if that row has no value.
        void: Dates that have no value, though the file seems to give one: periods that are not whole, and
            the eves of days whose bars are stamped too early.

    Example:
        >>> import pandas as pd
        >>> from foreshock.sources import Reading
        >>> reading = Reading(pd.Series([2.5], pd.to_datetime(["2024-01-31"])), "price")
        >>> reading.values.tolist(), reading.findings
        ([2.5], ())
    """

    values: pd.Series
    column: str
    findings: tuple[Finding, ...] = ()
    dated: bool = True
    published: datetime.date | None = None
    vintages: pd.DataFrame | None = None
    splits: tuple[datetime.date, ...] = ()
    bars: pd.DataFrame | None = None
    split_signs: pd.DataFrame | None = None
    in_percent: bool = False
    reaches: datetime.date | None = None
    void: tuple[datetime.date, ...] = ()

    @cached_property
    def beside(self) -> pd.DataFrame | None:
        """`bars` and `split_signs` in one table, or None if there are neither."""
        if self.bars is None and self.split_signs is None:
            return None
        parts = [
            np.full((len(self.values), len(names)), np.nan) if part is None else part.to_numpy()
            for names, part in ((BAR, self.bars), (SPLIT_SIGNS, self.split_signs))
        ]
        return pd.DataFrame(np.hstack(parts), self.values.index, BESIDE_COLUMNS, copy=False)
