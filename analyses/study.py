"""What analyses and forecasters are given, and what an analysis returns."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Concatenate, Self, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..calendars.periods import Days
from ..config import SeriesConfig
from .book import Book
from .sample import Sample

Value = TypeVar("Value")

#: A table's name and one of its rows, without series_id, as_of, origin and run_id. Absent columns are NULL.
#: In a table that keeps the newest as_of only, a row of arrays stands for a row per element.
Row = tuple[str, dict[str, Any]]
#: The same with arrays, in which a single value stands for all rows. "at" has each row's place in `origins`.
Columns = tuple[str, dict[str, Any]]


@dataclass(frozen=True)
class Lead:
    name: str
    #: The mean move of the group in each period of the sample; None if the leader is left out.
    moves: NDArray[np.float64] | None
    note: str | None = None


@dataclass(frozen=True)
class PeriodStudy:
    """The configured sample as it stood from the end of one period to the end of the next."""

    study: "Study"
    #: The places among a rolling study's origins at which it was the newest.
    at: NDArray[np.int64]


@dataclass(frozen=True)
class Study:
    """One series as of some origins. The sample ends at the last of them.

    A method that is fitted anew at each origin gets one, and a sample with the series' window. A rolling one
    gets many, and the whole history. Its result at an origin must depend neither on later values nor on the
    other origins. If an origin allows none, raise DataError: the run is then split until it stands alone.
    """

    sample: Sample
    settings: SeriesConfig
    #: Rising positions in the sample.
    origins: NDArray[np.int64]
    #: For a rolling method: each date's open, high and low, with NaN where there are none.
    bars: NDArray[np.float64]
    #: With them: the log of the new shares for each old one where a move is taken for a split; else 0.
    splits: NDArray[np.float64]
    leads: tuple[Lead, ...] = ()
    #: A column for each series that the method names: its newest value that was known on each date.
    inputs: pd.DataFrame | None = None
    #: The date of each of those values, in days since 1970.
    input_days: pd.DataFrame | None = None
    #: For a book or a daily portfolio: its lines on the sample's dates.
    book: Book | None = None
    #: For a method that asks for them: the whole periods before its origins, oldest first.
    periods: tuple[PeriodStudy, ...] = ()
    _shared: dict[object, object] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, sample: Sample, settings: SeriesConfig, leads: tuple[Lead, ...] = ()) -> Self:
        """Return the study of a sample's last date, with nothing beside its values."""
        length = len(sample.days)
        return cls(
            sample, settings, np.array([length - 1]), np.full((length, 3), np.nan), np.zeros(length), leads
        )

    @property
    def days(self) -> Days:
        """The origins' dates."""
        return self.sample.days[self.origins]

    @property
    def seed(self) -> int:
        """The seed of every simulation: it follows the sample, but not its units, id or run."""
        return self.sample.last_date.toordinal() * 100_003 + len(self.sample.values)

    def shared(self, compute: Callable[Concatenate["Study", ...], Value], *arguments: Hashable) -> Value:
        """Return `compute(self, *arguments)`, computed once however many analyses need it."""
        key = compute, arguments
        if key not in self._shared:
            self._shared[key] = compute(self, *arguments)
        return cast(Value, self._shared[key])
