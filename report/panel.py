"""One figure of a series' section."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from ..drawing.marks import Boxes, Chart, numbers, positions
from .wording import FIRST_UNSEEN

#: The most characters in a line of a table that fits a phone, or stands beside other figures.
NARROW = 42


@dataclass(frozen=True)
class Panel:
    """A chart, a table or both, with what it shows and when not to trust it."""

    title: str
    meaning: str
    caution: str = ""
    chart: Chart | None = None
    header: Sequence[str] = ()
    #: Cells as text.
    rows: Sequence[Sequence[str]] = ()
    #: How many of the first columns are words. The others are figures.
    word_columns: int = 1
    #: Positions of the rows to set in bold.
    marked: frozenset[int] = frozenset()
    #: What the model itself had to say about these figures.
    notes: Sequence[str] = ()
    #: Folded away, unlike the figures of an answer or of its record.
    is_diagnostic: bool = True

    @property
    def is_wide(self) -> bool:
        """Whether its table needs the page's whole width."""
        widths = []
        for place, cells in enumerate(zip(*self.rows, strict=False)):
            unbroken = " ".join(cells).split(" ") if place < self.word_columns else cells
            widths.append(1 + max(map(len, unbroken)))
        return sum(widths) > NARROW


def chart_panel(chart: Chart, meaning: str, caution: str) -> Panel:
    return Panel(chart.title, meaning, caution, chart)


def marking_seen(chart: Chart, since: date = date.min) -> Chart:
    """Mark, along the foot of a chart over time, the results that the models' constants have seen."""
    (first, last), (low, high) = chart.limits("x"), chart.limits("y")
    unseen = float(positions(np.array([FIRST_UNSEEN]))[0][0])
    if first >= unseen or since >= FIRST_UNSEEN:
        return chart
    foot = low - (high - low) / 25
    left, right, bottom, top = numbers([[first], [min(last, unseen)], [foot], [low]])
    strip = Boxes(left, right, bottom, top, "muted", f"before {FIRST_UNSEEN.year}: training years", 0.55)
    x, y = replace(chart.x, limits=(first, last)), replace(chart.y, limits=(foot, high))
    return replace(chart, marks=(*chart.marks, strip), x=x, y=y)
