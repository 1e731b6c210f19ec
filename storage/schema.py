"""How a table is declared. Parquet types, catalog comments and the reference page come from this.

Stores outlive releases: add tables and columns freely, but never rename a column or change its type.
"""

import functools
from dataclasses import dataclass
from typing import Literal

from ..registry.analyses import SampleName

SqlType = Literal["VARCHAR", "DATE", "TIMESTAMPTZ", "INTEGER", "DOUBLE", "BOOLEAN", "DOUBLE[]"]

#: The results of a series as of a date.
RESULT_KEY = ("series_id", "as_of")
#: What analyses wrote is replaced by date, or by date and analysis. Late results stand apart from the others.
DATE_KEY = (*RESULT_KEY, "late")
ANALYSIS_KEY = (*DATE_KEY, "analysis")


@dataclass(frozen=True)
class Column:
    name: str
    type: SqlType
    comment: str
    #: What stands for NULL, also in the rows that are older than the column.
    default: str | float | bool | None = None


@dataclass(frozen=True)
class Awaited:
    """What a table's rows forecast. The table has the columns series_id and origin."""

    sample: SampleName
    target: str
    #: A column of the table, or a number.
    horizon: str = "horizon"
    #: In a long table, a condition on rows that between them have every origin and horizon.
    among: str = "true"
    #: The table that has, for a book, the `symbol` and `weight` of each line that the rows were made for.
    weights: str | None = None
    #: For the target `average`: the columns that have the first and the last day of its span.
    span: tuple[str, ...] = ()

    @property
    def target_sql(self) -> str:
        """Its name in `outcomes`, for a query of the table."""
        return " || ' ' || ".join((f"'{self.target}'", *self.span))


@dataclass(frozen=True)
class Table:
    """Rows kept in Parquet. New rows replace all stored rows that share their `key`."""

    name: str
    comment: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    #: Analyses write it, so a rerun of a series and date clears it even when it has no rows for it.
    analysed: bool = False
    #: Only the newest as_of of each series and analysis is kept.
    newest_only: bool = False
    #: Where having no rows is an answer: the tables whose newer as_of makes this one's rows out of date.
    follows: tuple[str, ...] = ()
    #: For forecasts that views score: what each run adds to `outcomes` for them.
    awaits: Awaited | None = None
    #: The columns that tell apart rows which share a key and an analysis, such as model and horizon.
    per: tuple[str, ...] = ()
    #: Where one analysis renews another's rows: the columns whose newest origin alone is in `latest_`.
    newest_origin_per: tuple[str, ...] = ()

    @property
    def identity(self) -> tuple[str, ...]:
        """The columns that identify a row: no two rows agree in all of them. NULL counts as a value."""
        return (*(ANALYSIS_KEY if self.analysed else self.key), *self.per)

    @functools.cached_property
    def column_names(self) -> frozenset[str]:
        return frozenset(column.name for column in self.columns)

    @property
    def dated(self) -> bool:
        """Whether rows are results of a series as of a date, which gives the table a `latest_` view."""
        return tuple(column.name for column in self.columns[:2]) == RESULT_KEY


@dataclass(frozen=True)
class View:
    """A query over tables and earlier views; `columns` describes what it selects."""

    name: str
    comment: str
    sql: str
    columns: tuple[Column, ...]
    #: The columns that identify a row. Put first the two by which rows come and go together.
    identity: tuple[str, ...] = ("series_id",)
    #: Whether a row is made only of those rows of its tables that have the same identity.
    rowwise: bool = False


SERIES_ID = Column("series_id", "VARCHAR", "The series' id in the configuration.")
RUN_ID = Column("run_id", "VARCHAR", "The run that wrote the row.")
ANALYSIS = Column("analysis", "VARCHAR", "The analysis that made the row; NULL before release 0.3.")
ORIGIN = Column("origin", "DATE", "The newest observation that the result used; NULL before release 0.4.")
LATE = Column(
    "late",
    "BOOLEAN",
    "True if it was made afterwards, for an origin that no run had as its newest. It is not as_of's answer.",
    default=False,
)


def result_table(
    name: str,
    comment: str,
    *columns: Column,
    key: tuple[str, ...] | None = None,
    newest_only: bool = False,
    follows: tuple[str, ...] = (),
    awaits: Awaited | None = None,
    per: tuple[str, ...] = (),
    newest_origin_per: tuple[str, ...] = (),
) -> Table:
    """Declare a table of dated results, which starts with the columns that all of them carry.

    It has one row for each series, date and analysis, or one `per` value of some further columns.
    A table that a later step fills, and not the analyses, names its own `key`.
    """
    stamp = (SERIES_ID, Column("as_of", "DATE", "The row depends on no observation after this date."), RUN_ID)
    if key is None:
        names = {column.name for column in columns}
        columns += tuple(column for column in (ANALYSIS, ORIGIN, LATE) if column.name not in names)
    return Table(
        name,
        comment,
        stamp + columns,
        key or DATE_KEY,
        key is None,
        newest_only,
        follows,
        awaits,
        per,
        newest_origin_per,
    )
