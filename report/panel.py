"""One figure of a series' section."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..drawing.marks import Chart


@dataclass(frozen=True)
class Panel:
    """A chart, a table or both, with what it shows and when not to trust it."""

    title: str
    meaning: str
    caution: str = ""
    chart: Chart | None = None
    header: Sequence[str] = ()
    #: Cells as text; a row's first is words and the others figures.
    rows: Sequence[Sequence[str]] = ()
    #: Positions of the rows to set in bold.
    marked: frozenset[int] = frozenset()
    #: What the model itself had to say about these figures.
    notes: Sequence[str] = ()


def chart_panel(chart: Chart, meaning: str, caution: str) -> Panel:
    return Panel(chart.title, meaning, caution, chart)
