"""Origins in groups that can share their work: by the names that are held, and then by their weights."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..compiling.jit import Indices, Matrix, Vector
from .market import Market
from .panel import Panel, panel_of

#: Proxies are measured again each month, and each week while a holding has fewer returns than this.
_YOUNG = 60


@dataclass(frozen=True, eq=False)
class Spell:
    """Some origins at which the same exposures are held."""

    panel: Panel
    #: Their places among all origins, and among the panel's days.
    places: Indices
    days: Indices
    #: The places of the held names among all names. They are the panel's first rows.
    columns: Indices
    exposures: Vector


def spells(
    market: Market, names: Sequence[str], origins: Indices, exposures: Matrix, beside: Sequence[str] = ()
) -> Iterator[Spell]:
    """Yield every origin at which something is held that has a return, or whose proxy has one.

    `exposures` has a row for each origin and a column for each name. What an origin gets depends on its own
    row alone, and not on how the book came to hold it.
    """

    def panel_key(place: int) -> tuple[tuple[int, ...], int]:
        columns = tuple(np.flatnonzero(exposures[place]).tolist())
        return columns, _measured_before(market, [names[column] for column in columns], int(origins[place]))

    for (columns, since), group in itertools.groupby(range(len(origins)), panel_key):
        held = [names[column] for column in columns]
        start = _first_move(market, held)
        if not (places := [place for place in group if origins[place] >= start]):
            continue
        panel = panel_of(market, held, beside, since, int(origins[places].max()))
        for _, alike in itertools.groupby(places, lambda place: exposures[place].tobytes()):
            rows, kept = np.array(list(alike)), np.array(columns)
            yield Spell(panel, rows, origins[rows] - panel.first, kept, exposures[rows[0], kept])


def _measured_before(market: Market, held: Sequence[str], origin: int) -> int:
    """Return the market's first row of the origin's month, or of its week."""
    day = market.days[origin]
    is_young = any(0 < market.record(name).count[origin] < _YOUNG for name in held)
    month, week = (day.astype(unit).astype("datetime64[D]") for unit in ("datetime64[M]", "datetime64[W]"))
    return int(np.searchsorted(market.days, max(month, week) if is_young else month))


def _first_move(market: Market, held: Sequence[str]) -> int:
    """Return the first row on which any of them, or a proxy, has moved; past the end if none has."""
    proxies = [proxy for name in held if (proxy := market.holdings[name].proxy) in market.holdings]
    firsts = (int(np.searchsorted(market.record(str(name)).count, 1)) for name in (*held, *proxies))
    return min(firsts, default=len(market.days))
