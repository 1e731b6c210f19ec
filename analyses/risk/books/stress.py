"""The rows of `stress_tests`."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from ....config.risk import Episode, RiskSettings, Shock
from ....core.books import stress
from ....core.books.panel import Panel
from ....core.books.spells import Spell
from ...book import Book, Positions
from .episodes import EPISODES
from .market import series_name

_TOO_EARLY = "too few of the holdings have prices that go back so far"
_SCHEMA = pa.schema(
    {
        **dict.fromkeys(("kind", "name", "hardest_hit", "proxied", "note"), pa.string()),
        **dict.fromkeys(("start_date", "end_date"), pa.date32()),
        **dict.fromkeys(("loss_amount", "proxied_share"), pa.float64()),
        "at": pa.int64(),
    }
)


@dataclass(frozen=True)
class Test:
    kind: str
    name: str
    #: The holdings' moves, or why there are none.
    moves: stress.Stress | str
    start: date | None = None
    end: date | None = None


class StressTests:
    """Gathers the tests of each origin, as its spell comes by."""

    def __init__(self, book: Book, origins: Positions, settings: RiskSettings) -> None:
        self._book, self._origins, self._shocks = book, origins, settings.shocks
        self._episodes = {one.name: one for one in (*EPISODES, *settings.episodes)}.values()
        self._panel: Panel | None = None
        self._of_panel: list[Test] = []
        self._rows: list[dict[str, Any]] = []

    def add(self, spell: Spell) -> None:
        panel = spell.panel
        if panel is not self._panel:
            self._panel, self._of_panel = panel, [_episode(panel, one) for one in self._episodes]
            self._of_panel += [_shock(panel, len(spell.columns), one) for one in self._shocks]
        results = [(test.end, _result(test, spell)) for test in self._of_panel]
        for place, day in zip(spell.places.tolist(), spell.days.tolist(), strict=True):
            today = panel.days[day].item()
            rows = [row for end, row in results if end is None or end <= today]
            rows += [_result(test, spell) for test in _worst_days(spell, day)]
            self._rows += [row | {"at": place} for row in rows]

    def columns(self) -> dict[str, Any]:
        """Return nothing if no origin has a test. A portfolio has no money."""
        if not self._rows:
            return {}
        table = pa.Table.from_pylist(self._rows, _SCHEMA)
        columns: dict[str, Any] = dict(zip(table.column_names, table.columns, strict=True))
        at, lost = table["at"].to_numpy(), columns.pop("loss_amount").to_numpy()
        money = {"loss_amount": lost, "currency": self._book.currency} if self._book.currency else {}
        return columns | money | {"at": at, "loss": 100 * lost / self._book.base[self._origins[at]]}


def _episode(panel: Panel, episode: Episode) -> Test:
    moves = stress.episode(panel, np.datetime64(episode.start), np.datetime64(episode.end))
    return Test(
        "episode",
        episode.name,
        moves or _TOO_EARLY,
        episode.start,
        episode.end,
    )


def _worst_days(spell: Spell, day: int) -> Iterator[Test]:
    for rank, (worst, moves) in enumerate(stress.worst_days(spell.panel, spell.exposures, day), 1):
        start, end = spell.panel.close_before(worst), spell.panel.days[worst]
        yield Test("worst day", f"Worst day {rank}", moves, start.astype(date), end.astype(date))


def _shock(panel: Panel, held: int, shock: Shock) -> Test:
    moves = {}
    for name, percent in shock.moves.items():
        if name not in panel.names[:held] and series_name(name) not in panel.names:
            return Test("shock", shock.name, f"{name} is not held, and is no series with prices")
        moves[name if name in panel.names[:held] else _line_of(panel, held, series_name(name))] = (
            percent / 100
        )
    found = stress.shock(panel, moves, shock.follow)
    too_few = f"the other holdings can follow only what has {stress.FEWEST_MEASURED} returns"
    return Test("shock", shock.name, found or too_few)


def _line_of(panel: Panel, held: int, series: str) -> str:
    """Return the line that has a series' recent returns, and so is that series; or else the series."""
    recent = panel.expected[:, max(panel.since - stress.FEWEST_MEASURED, 0) : panel.since]
    own = recent[panel.names.index(series)]
    lines = np.flatnonzero((recent[:held] == own).all(axis=1))
    return panel.names[lines[0]] if len(lines) and own.any() else series


def _result(test: Test, spell: Spell) -> dict[str, Any]:
    row = {"kind": test.kind, "name": test.name, "start_date": test.start, "end_date": test.end}
    if isinstance(test.moves, str):
        return row | {"note": f"No figure: {test.moves}."}
    exposures, names = spell.exposures, spell.panel.names
    if test.start and not stress.is_covered(spell.panel, exposures, np.datetime64(test.start)):
        return row | {"note": f"No figure: {_TOO_EARLY}."}
    lost, is_proxied = -exposures * test.moves.moves[: len(exposures)], test.moves.proxied[: len(exposures)]
    return row | {
        "loss_amount": lost.sum(),
        "hardest_hit": names[lost.argmax()] if lost.max() > 0 else None,
        "proxied": ", ".join([names[line] for line in np.flatnonzero(is_proxied).tolist()]) or None,
        "proxied_share": np.abs(exposures[is_proxied]).sum() / np.abs(exposures).sum(),
    }
