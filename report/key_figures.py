"""The figures that lead "What changed", each beside its value at the origin before."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from .results import Results
from .units import Unit
from .wording import MISSING

#: A table's rows of the origin before are kept under its name with this in front.
PREVIOUS = "previous "


@dataclass(frozen=True)
class KeyFigure:
    #: The same from day to day, since the two days' figures are paired by it.
    name: str
    value: float | None
    unit: Unit
    #: The observation that it is from.
    origin: date | None
    #: A few words beside it, such as "limit 4.0 %".
    remark: str = ""
    is_warning: bool = False
    #: False for a figure that is itself a change, such as the day's profit.
    shows_change: bool = True


@dataclass(frozen=True)
class Move:
    now: KeyFigure
    before: KeyFigure | None

    @property
    def name(self) -> str:
        return ", ".join(filter(None, (self.now.name, self.now.unit.name)))

    @property
    def text(self) -> str:
        return self.now.unit.write(self.now.value)

    @property
    def text_before(self) -> str:
        return self.before.unit.write(self.before.value) if self.before else MISSING

    @property
    def change(self) -> str:
        now, before = self.now.value, self.before.value if self.before else None
        if now is None or before is None or not self.now.shows_change:
            return ""
        return "none" if now == before else self.now.unit.write_change(now, before)


def paired(now: Iterable[KeyFigure], before: Iterable[KeyFigure]) -> list[Move]:
    earlier = {figure.name: figure for figure in before}
    return [Move(figure, earlier.get(figure.name)) for figure in now]


def previous(series: Results, tables: Iterable[str]) -> Results:
    """Return the series as it stood one origin earlier, with the rows of these tables."""
    earlier = Results(series.id)
    for row in series.rows("series"):
        earlier.add("series", row)
    for table in tables:
        for row in series.rows(PREVIOUS + table):
            earlier.add(table, row)
    return earlier


def previous_rows(table: str, newest: str) -> str:
    """Return the SQL for a table's rows of the origin before that of its newest rows."""
    return f"""(
        FROM {table} SEMI JOIN (
            SELECT series_id, analysis, max(as_of) AS as_of FROM {table} JOIN (
                SELECT series_id, analysis, max(origin) AS newest_origin FROM {newest} GROUP BY ALL
            ) USING (series_id, analysis)
            WHERE origin < newest_origin AND NOT late GROUP BY ALL
        ) USING (series_id, analysis, as_of) WHERE NOT late
    )"""
