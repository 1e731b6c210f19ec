"""The cards at the top of the page: a series' key figures, after its last value and the day's move."""

from collections.abc import Iterator

from .key_figures import KeyFigure, Move
from .results import Results
from .units import price_in

#: What the last observation of each kind is called. A book's is an index, which tells its reader nothing.
_NAMES = {"price": "Price", "commodity": "Price", "level": "Level", "sea_level": "Level"}


def last_move(series: Results) -> Iterator[Move]:
    """It needs the details, which have every series' last observations."""
    observed, name = series.first("observations"), _NAMES.get(series.kind or "")
    if not (observed and name):
        return
    name, unit = ("Index", None) if series.has_holdings else (name, series.unit)
    last_two = zip(observed["last_values"][::-1], observed["last_dates"], strict=False)
    now, *before = (KeyFigure(name, value, price_in(unit), day) for value, day in last_two)
    yield Move(now, before[0] if before else None)
